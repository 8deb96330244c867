"""Checks that a new connection is free, and that the chip answers on it."""

from collections.abc import Hashable, Iterable, Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ...const import CONF_INTERFACE
from ...core.errors import DriverError, InputError
from ...runtime.hub import async_get_hub
from ..fields import Data
from .i2c import I2C_FORM
from .led import LED_FORM
from .pins import ONE_WIRE_FORM, PULSE_FORM, PWM_FORM

FORMS = {
    "i2c": I2C_FORM,
    "pulse": PULSE_FORM,
    "one_wire": ONE_WIRE_FORM,
    "pwm": PWM_FORM,
    "led": LED_FORM,
}
"""The form of each interface."""


def _resources(data: Data) -> Mapping[str, Hashable]:
    return FORMS[data[CONF_INTERFACE]].resources(data)


def check_is_free(data: Data, others: Iterable[ConfigEntry]) -> None:
    """Refuse an address, a line or an LED that another chip uses."""
    for other in others:
        used = _resources(other.data).values()
        for field, resource in _resources(data).items():
            if resource in used:
                raise InputError("already_configured", field=field, title=other.title)


async def async_check_chip_answers(
    hass: HomeAssistant, data: Data, entry: ConfigEntry | None
) -> None:
    """Raise a `DriverError` unless the chip works on a new connection.

    `entry` is the entry that is being reconfigured. A GPIO line cannot be opened twice,
    so the entry is unloaded first if it holds a line of the new connection.
    """
    wanted = set(_resources(data).values())
    unloaded = None
    if entry and not wanted.isdisjoint(_resources(entry.data).values()):
        unloaded = entry
        await hass.config_entries.async_unload(entry.entry_id)
    try:
        async with async_get_hub(hass).async_visit(data) as link:
            await link.async_qualify()
    except DriverError:
        if unloaded:
            hass.config_entries.async_schedule_reload(unloaded.entry_id)
        raise
