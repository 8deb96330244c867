"""The repair for a bus, a GPIO chip or an LED that stays missing."""

from typing import TYPE_CHECKING

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import CONF_INTERFACE, DOMAIN
from ..core.errors import PortMissingError
from .hub import async_get_hub

if TYPE_CHECKING:
    from ..coordinator import LedCoordinator

CHECKS_BEFORE_REPAIR = 3
SECONDS_BEFORE_REPAIR = 30
REPAIRS = {"i2c": "bus_missing", "led": "led_missing"}
"""The repair for each interface that is not on pins."""


@callback
def async_note_presence(
    coordinator: LedCoordinator, fault: Exception | None, *, checked: bool = True
) -> None:
    """Raise the repair after some health checks, or as long without, or clear it."""
    hass, entry, link = coordinator.hass, coordinator.config_entry, coordinator.link
    if not isinstance(fault, PortMissingError):
        async_clear_repair(hass, entry)
        return
    misses = coordinator.hub.times_missing
    if checked:
        misses[entry.entry_id] += 1
    elif coordinator.hub.clock.now() > link.driver.fault_since + SECONDS_BEFORE_REPAIR:
        misses[entry.entry_id] = CHECKS_BEFORE_REPAIR
    if misses[entry.entry_id] == CHECKS_BEFORE_REPAIR:
        ir.async_create_issue(
            hass,
            DOMAIN,
            f"missing_{entry.entry_id}",
            is_fixable=False,
            severity=ir.IssueSeverity.ERROR,
            translation_key="node_missing"
            if link.connection.remote
            else REPAIRS.get(entry.data[CONF_INTERFACE], "pins_missing"),
            translation_placeholders={
                "chip": coordinator.chip.name,
                "connection": link.connection.label,
            },
        )


@callback
def async_clear_repair(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Forget that an entry's bus was missing."""
    if async_get_hub(hass).times_missing.pop(entry.entry_id, 0):
        ir.async_delete_issue(hass, DOMAIN, f"missing_{entry.entry_id}")
