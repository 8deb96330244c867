"""Stores the current limit that the forms suggest for a chip's next light.

It is kept in the entry's options, so it outlives the lights that have it.
"""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import CONF_CHANNEL_CURRENT, CONF_MAX_CURRENT, SUBENTRY_LIGHT
from ..core.chips.base import Chip
from .subentries import intact_lights


def remembered_limit_ma(entry: ConfigEntry) -> float | None:
    """Return the limit that was entered last, or else the lowest limit in use."""
    stored = entry.options.get(CONF_MAX_CURRENT)
    if isinstance(stored, int | float) and stored > 0:
        return stored
    if CONF_CHANNEL_CURRENT in entry.data:
        # Such a chip's lights draw different currents, so one's limit fits no other.
        return None
    limits_ma = (light.data[CONF_MAX_CURRENT] for light in intact_lights(entry))
    return min(limits_ma, default=None)


@callback
def async_remember_limit(
    hass: HomeAssistant, entry: ConfigEntry, max_ma: float
) -> None:
    """Store the limit that the user has just entered."""
    options = {**entry.options, CONF_MAX_CURRENT: max_ma}
    hass.config_entries.async_update_entry(entry, options=options)


@callback
def async_keep_limit(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Copy the lights' lowest limit into the options of an entry that has none."""
    if max_ma := remembered_limit_ma(entry):
        async_remember_limit(hass, entry, max_ma)


def rescaled_limit_ma(max_ma: float, old_full_ma: float, new_full_ma: float) -> float:
    """Return the limit that is the same share of another full current.

    For example, 5 of 20 mA becomes 500 of 2000 mA.
    """
    if new_full_ma == old_full_ma:
        return max_ma
    if max_ma >= old_full_ma:
        return new_full_ma
    return max_ma * new_full_ma / old_full_ma


@callback
def async_rescale_limits(
    hass: HomeAssistant, entry: ConfigEntry, chip: Chip, new_data: Mapping[str, Any]
) -> None:
    """Keep every light as bright as it is when the chip's channel current changes.

    A light with a channel current of its own does not depend on the chip's.
    """
    old, new = chip.load_of(entry.data), chip.load_of(new_data)
    if not (old and new):
        return

    def rescaled(data: Mapping[str, Any]) -> float:
        return rescaled_limit_ma(data[CONF_MAX_CURRENT], old.nominal_ma, new.nominal_ma)

    for light in entry.get_subentries_of_type(SUBENTRY_LIGHT):
        # A light that only shares a channel is usable again once the other is deleted.
        others = entry.subentries.keys() - {light.subentry_id}
        is_usable = bool(intact_lights(entry, chip, without=others))
        if is_usable and CONF_CHANNEL_CURRENT not in light.data:
            data = {**light.data, CONF_MAX_CURRENT: rescaled(light.data)}
            hass.config_entries.async_update_subentry(entry, light, data=data)
    if remembered_limit_ma(entry):
        async_remember_limit(hass, entry, rescaled(entry.options))
