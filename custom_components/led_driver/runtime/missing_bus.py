"""The repair for a bus, a GPIO chip, a node or an LED that stays missing."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import callback
from homeassistant.helpers import issue_registry as ir

from ..const import CONF_INTERFACE, DOMAIN
from ..core.errors import PortMissingError
from .hub import Hub
from .link import Link

CHECKS_BEFORE_REPAIR = 3
SECONDS_BEFORE_REPAIR = 30
"""This applies when polling is off, so that there are no health checks to count."""
REPAIRS = {"i2c": "bus_missing", "led": "led_missing"}
"""The repair for each interface. The other interfaces use pins."""


class MissingBusRepair:
    """Raises and deletes one chip's repair. A USB adapter may be away for a moment."""

    def __init__(
        self, hub: Hub, entry: ConfigEntry, link: Link, chip_name: str
    ) -> None:
        self._hub = hub
        self._entry = entry
        self._link = link
        self._chip_name = chip_name

    @callback
    def async_note(self, fault: Exception | None, *, from_check: bool) -> None:
        """Take the chip's fault, or None if it answers."""
        hub, entry, link = self._hub, self._entry, self._link
        if not isinstance(fault, PortMissingError):
            async_clear_repair(hub, entry)
            return
        if from_check:
            hub.times_missing[entry.entry_id] += 1
        elif hub.clock.now() > link.fault_since + SECONDS_BEFORE_REPAIR:
            hub.times_missing[entry.entry_id] = CHECKS_BEFORE_REPAIR
        if hub.times_missing[entry.entry_id] != CHECKS_BEFORE_REPAIR:
            return
        on_host = REPAIRS.get(entry.data[CONF_INTERFACE], "pins_missing")
        ir.async_create_issue(
            hub.hass,
            DOMAIN,
            f"missing_{entry.entry_id}",
            is_fixable=False,
            severity=ir.IssueSeverity.ERROR,
            translation_key="node_missing" if link.is_on_node else on_host,
            translation_placeholders={
                "chip": self._chip_name,
                "connection": link.label,
            },
        )


@callback
def async_clear_repair(hub: Hub, entry: ConfigEntry) -> None:
    """Delete an entry's repair, and start counting again."""
    if hub.times_missing.pop(entry.entry_id, 0):
        ir.async_delete_issue(hub.hass, DOMAIN, f"missing_{entry.entry_id}")
