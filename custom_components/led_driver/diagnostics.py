"""What a bug report needs to know about a chip."""

from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.core import HomeAssistant

from .coordinator import LedConfigEntry
from .core.errors import PortError
from .storage.restore import dump_state

TO_REDACT = {"identity", "wire"}
"""They may hold a USB adapter's serial number."""


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: LedConfigEntry
) -> dict[str, Any]:
    """Return the set-up, the lights, the registers and the traffic."""
    coordinator = entry.runtime_data
    link, now = coordinator.link, coordinator.hub.clock.now()
    try:
        chip = await link.async_call(link.driver.diagnostics)
    except PortError:
        chip = link.driver.diagnostics()  # The worker hangs, so nothing is changing.
    lights = {
        key: {
            **dump_state(report.state, now),
            "playing": report.playing and report.playing.describe(),
        }
        for key, report in link.driver.reports.items()
    }
    return async_redact_data(
        {
            "data": entry.data,
            "settings": {key: coordinator.setting(key) for key in coordinator.settings},
            "subentries": [
                subentry.as_dict() for subentry in entry.subentries.values()
            ],
            "available": coordinator.last_update_success,
            "lights": lights,
            "chip": chip,
            "bus": {
                "chips": len(link.worker.drivers),
                "frames": link.worker.frames,
                "dropped_frames": int(link.worker.dropped_frames),
            },
        },
        TO_REDACT,
    )
