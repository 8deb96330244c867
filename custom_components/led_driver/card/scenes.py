"""Finds what a Home Assistant scene cannot be sure to bring back of what a light shows.

A scene stores the states of entities: the light with the name of its effect, and the
light's speed and palette entities. A saved look needs only its name, so saving is the
remedy for everything that is found here.
"""

from enum import StrEnum

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..core.lighting.programs import Pattern
from ..core.lighting.state import Look
from ..model.color_fields import palette_name
from ..model.light_spec import LightSpec
from ..model.saved import SavedLook


class Lost(StrEnum):
    """A part of a look that no entity's state describes."""

    PIXELS = "pixels"
    """Painted pixels, whether they are steady or an effect moves them."""
    PROGRAM = "program"
    """A program without a name, for which the light reports the effect `custom`."""
    OWN_COLORS = "own_colors"
    """A palette that is a list of colours, and has no name."""
    PALETTE = "palette"
    """A named palette, on a light whose palette entity is disabled."""
    SPEED = "speed"
    """A speed other than 1, on a light whose speed entity is disabled."""


@callback
def async_lost_in_scene(
    hass: HomeAssistant, light: LightSpec, look: Look
) -> list[Lost]:
    """Return the parts of a light's look that a scene may not bring back."""
    if not look.on or isinstance(light.effects.get(look.effect or ""), SavedLook):
        return []
    lost = [Lost.PIXELS] if light.strip and look.pixels else []
    if look.program is None:
        return lost
    if look.effect is None:
        return [*lost, Lost.PROGRAM]

    # A scene also stores these two as attributes of the light. That is not enough,
    # because Home Assistant skips a light whose effect and colour already match.
    if look.palette and isinstance(look.program, Pattern):
        if palette_name(look.palette) is None:
            lost.append(Lost.OWN_COLORS)
        elif not _is_enabled(hass, Platform.SELECT, f"{light.key}_palette"):
            lost.append(Lost.PALETTE)
    if look.speed != 1 and not _is_enabled(hass, Platform.NUMBER, f"{light.key}_speed"):
        lost.append(Lost.SPEED)
    return lost


def _is_enabled(hass: HomeAssistant, platform: Platform, unique_id: str) -> bool:
    """Return whether one of our entities exists and is enabled."""
    registry = er.async_get(hass)
    entity_id = registry.async_get_entity_id(platform, DOMAIN, unique_id)
    return entity_id is not None and not registry.entities[entity_id].disabled
