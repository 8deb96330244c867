"""Carries the codes of the chips that cannot be read through a restart."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import Event, HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN
from ..core.ports.pin.protocols import KnownCode
from ..runtime.hub import async_get_hub

BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


async def async_keep_pulse_codes(hass: HomeAssistant) -> None:
    """Take what the last run left, if the host has run since, and leave ours."""
    memories = async_get_hub(hass).context.chip_state
    store = Store[dict[str, Any]](hass, 1, f"{DOMAIN}.codes")

    async def save(_: Event) -> None:
        codes = {k: m.code for k, m in memories.items() if isinstance(m, KnownCode)}
        if any(codes.values()) and (boot := await _async_boot_id(hass)):
            await store.async_save({boot: codes})

    if stored := await store.async_load():
        await store.async_remove()  # After a crash it would be out of date.
        for key, code in stored.get(await _async_boot_id(hass), {}).items():
            memories.setdefault(key, KnownCode(code or None))
    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_FINAL_WRITE, save)


async def _async_boot_id(hass: HomeAssistant) -> str:
    with suppress(OSError):
        return (await hass.async_add_executor_job(BOOT_ID.read_text)).strip()
    return ""
