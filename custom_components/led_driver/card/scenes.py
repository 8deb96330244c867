"""Finds what a Home Assistant scene cannot bring back of what a light shows.

A scene stores a light's state, which names its effect but has no pixels and no steps.
A saved look needs only its name, so saving is the remedy for both.
"""

from enum import StrEnum

from ..core.lighting.state import Look
from ..model.light_spec import LightSpec
from ..model.saved import SavedLook


class Lost(StrEnum):
    """A part of a look that the light's state does not describe."""

    PIXELS = "pixels"
    """Painted pixels, whether they are steady or an effect moves them."""
    PROGRAM = "program"
    """A program without a name, for which the light reports the effect `custom`."""


def lost_in_scene(light: LightSpec, look: Look) -> list[Lost]:
    """Return the parts of a light's look that a scene may not bring back."""
    if not look.on or isinstance(light.effects.get(look.effect or ""), SavedLook):
        return []
    lost = [Lost.PIXELS] if light.strip and look.pixels else []
    if look.program is not None and look.effect is None:
        lost.append(Lost.PROGRAM)
    return lost
