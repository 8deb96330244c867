"""Sends one card what its user may see of a chip: all of it first, then the changes.

A message is made of sections, such as `lights` and `currents`. Each section maps keys
to items. Permissions are checked for every message, because they may change while a
card is open.
"""

from collections.abc import Mapping, Sequence
import math
from typing import Any

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.components import websocket_api
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN
from ..coordinator import LedCoordinator
from ..core.lighting.palettes import PALETTES
from ..core.lighting.programs import Pattern
from ..model.light_spec import LightSpec
from ..runtime.hub import async_get_hub
from .feed import Update
from .scenes import lost_in_scene

REGISTERS_INTERVAL_S = 0.5
"""The shortest time between two messages with registers."""
FAILED_STATES = (ConfigEntryState.SETUP_RETRY, ConfigEntryState.SETUP_ERROR)
LIVE_SECTIONS = ("currents", "programs", "notifications")
"""The sections that are empty while the chip is unavailable."""

type Section = Mapping[Any, Any]


class Subscription:
    """One card's subscription. It remembers what it has sent, to send only changes."""

    def __init__(
        self,
        hass: HomeAssistant,
        connection: websocket_api.ActiveConnection,
        request: Mapping[str, Any],
        entry: ConfigEntry,
        light_key: str | None,
    ) -> None:
        """Take the key of the one light to follow, or None for the whole chip."""
        self._hass = hass
        self._connection = connection
        self._request = request
        self._entry = entry
        self._light_key = light_key
        self._sent: dict[str, Section] = {}
        self._sent_registers: Sequence[int] = ()
        self._registers_allowed_at = -math.inf

    @callback
    def async_send(self, update: Update) -> float:
        """Send what has changed.

        Return the seconds until delayed registers may be sent, or else infinity.
        """
        sections = self._sections(update)
        registers = self._unsent_registers(update)
        now = self._hass.loop.time()
        if registers and update.coordinator and now >= self._registers_allowed_at:
            known = update.coordinator.chip.registers
            sections["registers"] = {r.address: r.decode(registers) for r in known}

        changes = {
            name: changed
            for name, section in sections.items()
            if (changed := _changes(self._sent.get(name, {}), section))
        }
        if changes:
            message = {"now": async_get_hub(self._hass).clock.now(), **changes}
            self._connection.send_event(self._request["id"], message)

        # Record this only after sending, so that a failed message is sent again.
        self._sent.update(sections)
        if "registers" in sections:
            self._sent_registers = registers
            if registers:
                self._registers_allowed_at = now + REGISTERS_INTERVAL_S
        elif registers:
            return self._registers_allowed_at - now
        return math.inf

    def may_read_any(self, entity_ids: Mapping[str, str]) -> bool:
        """Return whether the user may see any of what the subscription follows."""
        if self._light_key:
            return self._may_read(entity_ids.get(self._light_key))
        return self._may_read_all() or any(map(self._may_read, entity_ids.values()))

    def _may_read_all(self) -> bool:
        user = self._connection.user
        return user.is_admin or user.permissions.access_all_entities(POLICY_READ)

    def _may_read(self, entity_id: str | None) -> bool:
        """Return whether the user may see a light, which may have no entity yet."""
        if self._may_read_all():
            return True
        permissions = self._connection.user.permissions
        return entity_id is not None and permissions.check_entity(
            entity_id, POLICY_READ
        )

    def _may_control(self, entity_id: str | None) -> bool:
        """Return whether the user may control a light. A disabled one has no state."""
        if entity_id is None or self._hass.states.get(entity_id) is None:
            return False
        user = self._connection.user
        return user.is_admin or user.permissions.check_entity(entity_id, POLICY_CONTROL)

    def _sections(self, update: Update) -> dict[str, Section]:
        """Return what the user may see. A section that is left out stays as it is."""
        if self._is_removed():
            return self._nothing_but("removed")
        if not self.may_read_any(update.entity_ids):
            return self._nothing_but("forbidden")

        sections: dict[str, Section] = {name: {} for name in LIVE_SECTIONS}
        sections["chip"] = self._chip_status(update)
        if not self._connection.user.is_admin:
            sections["registers"] = {}
        if (coordinator := update.coordinator) is None:
            # The card keeps its lights during a reload, so the dashboard does not jump.
            return sections

        lights = {
            key: light
            for key, light in coordinator.lights.items()
            if self._light_key in (None, key)
            and self._may_read(update.entity_ids.get(key))
        }
        channels = [channel for light in lights.values() for channel in light.channels]
        spare = []
        if not self._light_key and self._may_read_all():
            spare = sorted(set(range(1, coordinator.chip.channels + 1)) - set(channels))
        sections["chip"] = {**sections["chip"], **_chip(coordinator), "spare": spare}
        sections["lights"] = {
            key: self._light(light, update.entity_ids.get(key))
            for key, light in lights.items()
        }
        if self._request["controls"]:
            sections["palettes"] = PALETTES
            sections["controls"] = {
                key: self._controls(coordinator, light)
                for key, light in lights.items()
                if self._may_control(update.entity_ids.get(key))
            }
        if update.snapshot:
            currents_ma = update.snapshot.currents_ma
            sections["currents"] = {
                channel: round(currents_ma[channel - 1], 4)
                for channel in channels + spare
            }
            sections["programs"] = {
                key: program
                for key, program in update.programs.items()
                if key in lights
            }
            sections["notifications"] = {
                key: tags for key in lights if (tags := _tags(coordinator, key))
            }
        return sections

    def _nothing_but(self, status: str) -> dict[str, Section]:
        """Return sections that clear the card, and leave it a status to show."""
        cleared: dict[str, Section] = {name: {} for name in (*self._sent, "registers")}
        return cleared | {"chip": {"status": status}}

    def _is_removed(self) -> bool:
        """Return whether the light or the device that was asked for is gone."""
        if self._light_key:
            entry = self._hass.config_entries.async_get_entry(self._entry.entry_id)
            return entry is None or self._light_key not in entry.subentries
        return dr.async_get(self._hass).async_get(self._request["device_id"]) is None

    def _chip_status(self, update: Update) -> Section:
        """Return the `chip` section as it was last sent, with a new name and status."""
        entry = self._entry
        if update.snapshot:
            status = "ok"
        elif update.coordinator or entry.state in FAILED_STATES:
            status = "unavailable"
        else:
            status = "disabled" if entry.disabled_by else "loading"
        device = dr.async_get(self._hass).async_get_device_by_identifier(
            (DOMAIN, entry.entry_id), entry.entry_id
        )
        return {
            **self._sent.get("chip", {}),
            "name": (device and device.name_by_user) or entry.title,
            "status": status,
            "problem": update.problem if self._connection.user.is_admin else None,
        }

    def _light(self, light: LightSpec, entity_id: str | None) -> dict[str, Any]:
        """Return a light's item in the `lights` section."""
        state = self._hass.states.get(entity_id) if entity_id else None
        item: dict[str, Any] = {
            "entity_id": entity_id,
            "name": state.name if state else light.name,
            "leds": light.config.kind.leds,
            "channels": light.channels,
            "max_ma": light.max_ma,
        }
        if light.strip:
            item["strip"] = True
        if len(light.white_kelvins) == 1:
            item["white_kelvin"] = light.white_kelvins[0]
        return item

    def _controls(
        self, coordinator: LedCoordinator, light: LightSpec
    ) -> dict[str, Any]:
        """Return a light's item in the `controls` section."""
        look = coordinator.link.state(light.key).look
        item: dict[str, Any] = {"palette": isinstance(look.program, Pattern)}
        if lost := lost_in_scene(light, look):
            item["lost_in_scene"] = lost
        return item

    def _unsent_registers(self, update: Update) -> Sequence[int]:
        """Return the registers' values if they are wanted, allowed and new."""
        is_wanted = self._request["registers"] and self._connection.user.is_admin
        if not is_wanted or update.snapshot is None or self._is_removed():
            return ()
        registers = update.snapshot.registers
        return () if registers == self._sent_registers else registers


def _chip(coordinator: LedCoordinator) -> dict[str, Any]:
    """Return the items of the `chip` section that describe the hardware."""
    chip = coordinator.chip
    has_timers = chip.timers is not None and chip.timers.present
    return {
        "outputs": chip.outputs_per_channel,
        "simulated": coordinator.link.is_simulated,
        # These two are only sent if they are false.
        "knows_current": None if chip.knows_current else False,
        "has_timers": None if has_timers else False,
    }


def _tags(coordinator: LedCoordinator, light_key: str) -> list[str]:
    """Return the tags of a light's notifications, the top one first."""
    notifications = coordinator.link.state(light_key).notifications
    return [item.tag for item in reversed(notifications) if item.tag]


def _changes(old: Section, new: Section) -> dict[Any, Any]:
    """Return the items that are new or different, and None for each that is gone."""
    keys = (*new, *(old.keys() - new.keys()))
    return {key: new.get(key) for key in keys if new.get(key) != old.get(key)}
