"""Reads the state that 0.1.0 and 0.2.0 left in Home Assistant's restore state."""

from typing import Any

from homeassistant.const import STATE_ON, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.restore_state import RestoreEntity

from ..const import DOMAIN


async def async_read_old_state(
    hass: HomeAssistant, key: str
) -> tuple[Any, float] | None:
    """Return a light's data and the Unix time of its last change, if it has any."""
    entity_id = er.async_get(hass).async_get_entity_id(Platform.LIGHT, DOMAIN, key)
    if entity_id is None:
        return None
    # Only an entity has a public way to read the restore state.
    stand_in = RestoreEntity()
    stand_in.hass, stand_in.entity_id = hass, entity_id
    if (last := await stand_in.async_get_last_state()) is None:
        return None
    if extra := await stand_in.async_get_last_extra_data():
        return extra.as_dict(), last.last_updated_timestamp
    plain = last.attributes
    look = {
        "on": last.state == STATE_ON,
        "brightness": plain.get("brightness"),
        "color": plain.get("rgbw_color") or plain.get("rgb_color"),
        "kelvin": plain.get("color_temp_kelvin"),
        "effect": plain.get("effect"),
    }
    return {"look": look}, last.last_updated_timestamp
