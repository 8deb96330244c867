"""Turns off the LEDs of a deleted chip, which no entity can turn off any more."""

import asyncio
from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.exceptions import HomeAssistantError

from ..const import LOGGER
from ..core.errors import DriverError
from ..core.ports.esphome.session import OUTAGE_ERRORS, OUTAGE_S, RETRY_S
from ..errors import translated
from ..storage.settings import load_settings, stored_value
from .hub import Hub


async def async_darken_deleted_chip(hub: Hub, entry: ConfigEntry) -> None:
    """Turn a deleted chip's LEDs off, or log a warning if that cannot be done.

    A temporary link does not wait for a node that is away, as a command does. So if the
    first attempt meets an outage, further attempts follow for `OUTAGE_S`.
    """
    error = await _async_try_to_darken(hub, entry)
    with suppress(TimeoutError):
        async with asyncio.timeout(OUTAGE_S):
            while error and error.key in OUTAGE_ERRORS:
                await asyncio.sleep(RETRY_S)
                error = await _async_try_to_darken(hub, entry)
    if error:
        cause = translated(HomeAssistantError, error)
        LOGGER.warning(
            "The LEDs of the deleted %s may still be lit: %s", entry.title, cause
        )


async def _async_try_to_darken(hub: Hub, entry: ConfigEntry) -> DriverError | None:
    """Try once, and return the error if there is one."""
    try:
        async with hub.async_visit(entry.data) as link:
            # The chip needs its settings first. For example, an inverted output has to
            # be high for its LED to be off.
            settings = load_settings(link.chip, entry).items()
            await link.async_configure({k: stored_value(s, entry) for k, s in settings})
            await link.async_show({})
            await link.async_hand_back()
    except DriverError as error:
        return error
    return None
