"""The card's subscription: what a user may see of a chip, and then what changes."""

from collections.abc import Mapping, Sequence
from typing import Any

import voluptuous as vol

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.components import websocket_api
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import (
    config_validation as cv,
    device_registry as dr,
    entity_registry as er,
)
from homeassistant.helpers.event import async_call_later

from ..const import DOMAIN
from ..coordinator import LedConfigEntry, LedCoordinator
from ..core.lighting.palettes import PALETTES
from ..core.lighting.programs import Pattern
from ..model.light_spec import LightSpec
from ..runtime.hub import async_get_hub
from .feed import Frame, async_light_entity_ids, async_watch

REGISTERS_S = 0.5
"""The least time between two updates of the registers."""
FAILED = (ConfigEntryState.SETUP_RETRY, ConfigEntryState.SETUP_ERROR)
LIVE = ("currents", "programs", "notifications")
"""The sections that are empty while the chip is out of reach."""

type Section = Mapping[Any, Any]


@websocket_api.websocket_command(
    vol.All(
        vol.Schema(
            {
                vol.Required("type"): f"{DOMAIN}/subscribe",
                vol.Exclusive("device_id", "target"): str,
                vol.Exclusive("entity_id", "target"): str,
                vol.Optional("controls", default=False): bool,
                vol.Optional("registers", default=False): bool,
            }
        ),
        cv.has_at_least_one_key("device_id", "entity_id"),
    )
)
@callback
def subscribe(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Follow one light, or the chip that a device is or belongs to."""
    entry: ConfigEntry | None
    if "entity_id" in msg:
        entry, key = async_find_light(hass, msg["entity_id"]) or (None, None)
    else:
        key = None
        _, entry = dr.async_get_device_and_config_entry_for_domain(
            hass, msg["device_id"], domain=DOMAIN
        )
    if entry is None:
        connection.send_error(msg["id"], websocket_api.ERR_NOT_FOUND, "No such chip")
        return
    user, lights = connection.user, async_light_entity_ids(hass, entry)
    wanted = [lights.get(key)] if key else [None, *lights.values()]
    if not user.is_admin and (
        msg["registers"] or not any(_may_read(user, light) for light in wanted)
    ):
        connection.send_error(msg["id"], websocket_api.ERR_UNAUTHORIZED, "Unauthorized")
        return
    connection.subscriptions[msg["id"]] = Subscription(
        hass, connection, msg, entry, key
    ).close
    connection.send_result(msg["id"])


@callback
def async_find_light(
    hass: HomeAssistant, entity_id: str
) -> tuple[LedConfigEntry, str] | None:
    """Return the entry and the key of a light, if it is one of ours."""
    light = er.async_get(hass).async_get(entity_id)
    if light is None or (light.domain, light.platform) != (Platform.LIGHT, DOMAIN):
        return None
    entry = hass.config_entries.async_get_entry(light.config_entry_id or "")
    return (entry, light.unique_id) if entry else None


def _may_read(user: User, entity_id: str | None) -> bool:
    """Return whether a user may see an entity. What has none is for who sees all."""
    permissions = user.permissions
    if user.is_admin or permissions.access_all_entities(POLICY_READ):
        return True
    return entity_id is not None and permissions.check_entity(entity_id, POLICY_READ)


class Subscription:
    """Sends sections of items: each item that changed, and null for one that went."""

    def __init__(
        self,
        hass: HomeAssistant,
        connection: websocket_api.ActiveConnection,
        request: Mapping[str, Any],
        entry: ConfigEntry,
        only: str | None,
    ) -> None:
        self._hass = hass
        self._connection = connection
        self._request = request
        self._entry = entry
        self._only = only
        """The key of the one light that is wanted, or None for the whole chip."""
        self._sent: dict[str, Section] = {}
        self._image: Sequence[int] = ()
        self._frame = Frame({})
        self._end_pause: CALLBACK_TYPE | None = None
        self._stop = async_watch(hass, entry, self.send)

    @callback
    def close(self) -> None:
        """Leave nothing running."""
        self._stop()
        if self._end_pause:
            self._end_pause()

    @callback
    def send(self, frame: Frame) -> None:
        """Send what is new in a frame, if anything is."""
        self._frame, changes = frame, {}
        for name, new in self._sections(frame).items():
            old, self._sent[name] = self._sent.get(name, {}), new
            if changed := {
                key: new.get(key)
                for key in (*new, *(old.keys() - new.keys()))
                if new.get(key) != old.get(key)
            }:
                changes[name] = changed
        if changes:
            now = async_get_hub(self._hass).clock.now()
            self._connection.send_event(self._request["id"], {"now": now, **changes})

    def _sections(self, frame: Frame) -> dict[str, Section]:
        """Return what the user may see now. A section that is left out stays."""
        if self._is_removed():
            return {name: {} for name in self._sent} | {"chip": {"status": "removed"}}
        user, entry, coordinator = self._connection.user, self._entry, frame.coordinator
        device = dr.async_get(self._hass).async_get_device_by_identifier(
            (DOMAIN, entry.entry_id), entry.entry_id
        )
        chip = {
            **self._sent.get("chip", {}),
            "name": (device and device.name_by_user) or entry.title,
            "status": self._status(frame),
            "problem": frame.problem if user.is_admin else None,
        }
        sections: dict[str, Section] = {name: {} for name in LIVE}
        sections["chip"] = chip
        if coordinator is None:
            return sections
        # Permissions may change while the card is open.
        lights = {
            key: self._light(light, frame.entity_ids.get(key))
            for key, light in coordinator.lights.items()
            if self._only in (None, key) and _may_read(user, frame.entity_ids.get(key))
        }
        channels = [c for light in lights.values() for c in light["channels"]]
        spare = []
        if not self._only and _may_read(user, None):
            spare = sorted({*range(1, coordinator.chip.channels + 1)} - {*channels})
        chip["spare"] = spare
        chip["outputs"] = coordinator.chip.outputs_per_channel
        chip["simulated"] = coordinator.link.connection.simulator is not None
        if not coordinator.chip.knows_current:
            chip["knows_current"] = False
        sections["lights"] = lights
        states = {key: coordinator.link.state(key) for key in lights}
        if self._request["controls"]:
            sections["controls"] = {
                key: {"palette": isinstance(state.look.program, Pattern)}
                for key, state in states.items()
                if self._may_control(frame.entity_ids.get(key))
            }
            sections["palettes"] = PALETTES
        if snapshot := frame.snapshot:
            currents = snapshot.currents_ma
            sections |= {
                "currents": {c: round(currents[c - 1], 4) for c in channels + spare},
                "programs": {k: p for k, p in frame.programs.items() if k in lights},
                "notifications": {
                    key: [item.tag for item in state.notifications[::-1] if item.tag]
                    for key, state in states.items()
                    if state.tag
                },
                **self._registers(coordinator, snapshot.registers),
            }
        return sections

    def _is_removed(self) -> bool:
        entry = self._hass.config_entries.async_get_entry(self._entry.entry_id)
        if self._only:
            return entry is None or self._only not in entry.subentries
        return dr.async_get(self._hass).async_get(self._request["device_id"]) is None

    def _may_control(self, entity_id: str | None) -> bool:
        """Return whether the user may act on a light. A disabled one has no state."""
        if entity_id is None or self._hass.states.get(entity_id) is None:
            return False
        user = self._connection.user
        return user.is_admin or user.permissions.check_entity(entity_id, POLICY_CONTROL)

    def _status(self, frame: Frame) -> str:
        if frame.snapshot:
            return "ok"
        if frame.coordinator or self._entry.state in FAILED:
            return "unavailable"
        return "disabled" if self._entry.disabled_by else "loading"

    def _light(self, light: LightSpec, entity_id: str | None) -> dict[str, Any]:
        state = self._hass.states.get(entity_id) if entity_id else None
        return {
            "entity_id": entity_id,
            "name": state.name if state else light.name,
            "leds": light.config.kind.leds,
            "channels": light.channels,
            "max_ma": light.config.max_ma,
            **({"strip": True} if light.strip else {}),
        }

    def _registers(
        self, coordinator: LedCoordinator, image: Sequence[int]
    ) -> dict[str, Section]:
        """Return the decoded registers, if they are wanted, allowed, new and due."""
        if not (self._request["registers"] and self._connection.user.is_admin):
            self._image = ()
            return {"registers": {}}
        if image == self._image or self._end_pause:
            return {}
        self._image = image
        self._end_pause = async_call_later(self._hass, REGISTERS_S, self._async_resume)
        registers = coordinator.chip.registers
        return {"registers": {r.address: r.decode(image) for r in registers}}

    @callback
    def _async_resume(self, _: object) -> None:
        """Send the registers that were held back, unless a frame is due anyway."""
        self._end_pause = None
        if self._frame.rest_s > REGISTERS_S:
            self.send(self._frame)
