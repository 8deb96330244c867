"""Keeps the pulse chips' last codes over a restart of Home Assistant.

These chips cannot be read. A driver that does not know the code must shut the chip down
and count again, which flashes the LEDs.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN
from ..core.connections.connection import ConnectionContext
from ..core.ports.pin.protocols import KnownCode
from .readers import DAMAGE

BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


async def async_keep_pulse_codes(
    hass: HomeAssistant, context: ConnectionContext
) -> None:
    """Load the pulse chips' last codes, unless the host has rebooted.

    Save them at shutdown.
    """
    chip_state = context.chip_state
    store = Store[dict[str, Any]](hass, 1, f"{DOMAIN}.codes")

    async def save(_: Event) -> None:
        codes = {k: s.code for k, s in chip_state.items() if isinstance(s, KnownCode)}
        if any(codes.values()) and (boot_id := await _async_boot_id(hass)):
            await store.async_save({boot_id: codes})

    if stored := await store.async_load():
        await store.async_remove()  # After a crash, the file would be out of date.
        boot_id = await _async_boot_id(hass)
        with suppress(*DAMAGE):
            for key, code in stored.get(boot_id, {}).items():
                is_lit = type(code) is int and code > 0
                chip_state.setdefault(key, KnownCode(code if is_lit else None))
    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_FINAL_WRITE, save)


async def _async_boot_id(hass: HomeAssistant) -> str:
    with suppress(OSError):
        return (await hass.async_add_executor_job(BOOT_ID.read_text)).strip()
    return ""
