"""Turns off the LEDs of a chip that has been deleted, since nothing could later."""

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

    A node that is away gets as long to return as it would for a command.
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
            # The settings say what is dark. An inverted output, for example, is high.
            settings = load_settings(link.chip, entry).items()
            await link.async_configure({k: stored_value(s, entry) for k, s in settings})
            await link.async_show({})
            await link.async_hand_back()
    except DriverError as error:
        return error
    return None
