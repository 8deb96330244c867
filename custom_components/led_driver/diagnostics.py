"""What a bug report needs to know about a chip."""

from collections.abc import Mapping
import re
from typing import Any

from homeassistant.components.diagnostics import REDACTED, async_redact_data
from homeassistant.core import HomeAssistant

from .coordinator import LedConfigEntry
from .storage.restore import dump_state

TO_REDACT = {"identity", "node", "wire"}
"""These hold a node's MAC address, and may hold a USB adapter's serial number."""
MAC_ADDRESS = re.compile(r"(?:[0-9a-f]{2}[:-]){5}[0-9a-f]{2}", re.IGNORECASE)


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: LedConfigEntry
) -> dict[str, Any]:
    """Return the set-up, the lights, the registers and the traffic."""
    coordinator = entry.runtime_data
    link, now = coordinator.link, coordinator.hub.clock.now()
    chip_and_bus = await link.async_diagnostics()
    lights = {
        key: {
            **dump_state(coordinator.lights[key], report.state, now),
            "playing": report.playing and report.playing.describe(),
        }
        for key, report in link.reports.items()
        if key in coordinator.lights
    }
    diagnostics = {
        "data": entry.data,
        "settings": {key: coordinator.setting(key) for key in coordinator.settings},
        "subentries": [subentry.as_dict() for subentry in entry.subentries.values()],
        "available": coordinator.last_update_success,
        "lights": lights,
        **chip_and_bus,
    }
    redacted: dict[str, Any] = _without_macs(async_redact_data(diagnostics, TO_REDACT))
    return redacted


def _without_macs(value: Any) -> Any:
    """Redact MAC addresses within texts.

    A label or an error may contain a node's.
    """
    if isinstance(value, str):
        return MAC_ADDRESS.sub(REDACTED, value)
    if isinstance(value, Mapping):
        return {_without_macs(key): _without_macs(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_macs(item) for item in value]
    return value
