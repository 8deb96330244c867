"""Watches a chip for as long as a card shows it, and sleeps while the chip does."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
import math
from typing import Any

from homeassistant.auth import EVENT_USER_UPDATED
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..coordinator import LedConfigEntry, LedCoordinator
from ..core.errors import DriverError
from ..core.inspection.plot import plot
from ..core.inspection.snapshot import Showing, Snapshot, take_snapshot
from ..core.lighting.mixer import Mixer

FRAME_S = 1 / 20
LAG_S = 0.02
"""How long after news, or the driver's next frame, to look: it is complete by then."""
SETTLE_S = 1
"""A simulated chip has acted on all that it was sent by then."""
RETRY_S = 1
"""The rest after a look that the worker did not take."""
FEEDS: HassKey[dict[str, Feed]] = HassKey(f"{DOMAIN}_feeds")


@dataclass(frozen=True, slots=True)
class Frame:
    """All that is known of a chip at one moment, whoever may see it."""

    entity_ids: Mapping[str, str]
    """Each light's entity."""
    coordinator: LedCoordinator | None = None
    """None while the entry is not loaded."""
    snapshot: Snapshot | None = None
    """None while the chip is out of reach."""
    programs: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    problem: str | None = None
    rest_s: float = math.inf
    """How long it holds, unless there is news."""


type Viewer = Callable[[Frame], None]


@callback
def async_watch(
    hass: HomeAssistant, entry: LedConfigEntry, viewer: Viewer
) -> CALLBACK_TYPE:
    """Give a viewer a chip's frames, and return how to stop."""
    feeds = hass.data.setdefault(FEEDS, {})
    if (feed := feeds.get(entry.entry_id)) is None:
        feed = feeds[entry.entry_id] = Feed(hass, entry)
    feed.viewers.append(viewer)
    feed.async_wake()

    @callback
    def stop() -> None:
        feed.viewers.remove(viewer)
        if not feed.viewers:
            feeds.pop(entry.entry_id).async_stop()

    return stop


@callback
def async_light_entity_ids(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, str]:
    """Return the entity of each of a chip's lights, even while it is not loaded."""
    find = er.async_get(hass).async_get_entity_id
    return {
        key: entity_id
        for key in entry.subentries
        if (entity_id := find(Platform.LIGHT, DOMAIN, key))
    }


class Feed:
    """Looks at one chip for all its viewers, with one job on the worker at a time."""

    def __init__(self, hass: HomeAssistant, entry: LedConfigEntry) -> None:
        self.viewers: list[Viewer] = []
        self._hass = hass
        self._entry = entry
        self._timer: asyncio.TimerHandle | None = None
        self._task: asyncio.Task[None] | None = None
        self._published = -math.inf
        self._woken = False
        self._showing: Mapping[str, Showing] = {}
        self._programs: dict[str, dict[str, Any]] = {}
        self._followed: LedCoordinator | None = None
        self._followed_lights: list[str] = []
        self._followers: list[CALLBACK_TYPE] = []
        listen, wake = hass.bus.async_listen, self.async_wake
        self._listeners = [
            async_dispatcher_connect(
                hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            ),
            listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, wake, self._async_is_our_device),
            listen(er.EVENT_ENTITY_REGISTRY_UPDATED, wake, self._async_is_our_light),
            listen(EVENT_USER_UPDATED, wake),
        ]

    @callback
    def async_stop(self) -> None:
        """Leave nothing running."""
        for stop in (*self._listeners, *self._followers):
            stop()
        for pending in (self._timer, self._task):
            if pending:
                pending.cancel()

    @callback
    def async_wake(self, _: object = None) -> None:
        """Take the next frame as soon as the pace allows."""
        if not self._woken and self._task is None:
            self._async_rest(0)
        self._woken = True

    @callback
    def _async_entry_changed(self, _: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry is self._entry:
            self.async_wake()

    @callback
    def _async_is_our_device(self, event: dr.EventDeviceRegistryUpdatedData) -> bool:
        entry_id = self._entry.entry_id
        devices = dr.async_entries_for_config_entry(dr.async_get(self._hass), entry_id)
        return any(device.id == event["device_id"] for device in devices)

    @callback
    def _async_is_our_light(self, event: er.EventEntityRegistryUpdatedData) -> bool:
        now = async_light_entity_ids(self._hass, self._entry).values()
        return event["entity_id"] in (*now, *self._followed_lights)

    @callback
    def _async_follow(self, entity_ids: list[str]) -> None:
        """Wake for the chip's news, and for its lights' states, which name them."""
        coordinator = self._coordinator
        if coordinator is self._followed and entity_ids == self._followed_lights:
            return
        for stop in self._followers:
            stop()
        self._followed, self._followed_lights = coordinator, entity_ids
        self._followers = [
            async_track_state_change_event(self._hass, entity_ids, self.async_wake)
        ]
        if coordinator:
            self._followers.append(coordinator.async_on_news(self.async_wake))

    @callback
    def _async_rest(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        if seconds < math.inf:
            loop = self._hass.loop
            until = max(loop.time() + seconds + LAG_S, self._published + FRAME_S)
            self._timer = loop.call_at(until, self._async_start)

    @callback
    def _async_start(self) -> None:
        coordinator = self._coordinator
        if coordinator and coordinator.link.has_unsent_commands:
            # A job now would send half of a scene that is still being gathered.
            self._timer = self._hass.loop.call_later(FRAME_S, self._async_start)
            return
        self._task = self._hass.async_create_background_task(
            self._async_publish(), f"{DOMAIN} card", eager_start=False
        )

    @property
    def _coordinator(self) -> LedCoordinator | None:
        loaded = self._entry.state is ConfigEntryState.LOADED
        return self._entry.runtime_data if loaded else None

    async def _async_publish(self) -> None:
        self._woken = False
        entity_ids = async_light_entity_ids(self._hass, self._entry)
        self._async_follow(list(entity_ids.values()))
        frame = await self._async_look(entity_ids)
        self._published, self._task = self._hass.loop.time(), None
        self._async_rest(0 if self._woken else frame.rest_s)
        for viewer in tuple(self.viewers):
            viewer(frame)

    async def _async_look(self, entity_ids: Mapping[str, str]) -> Frame:
        if (coordinator := self._coordinator) is None:
            return Frame(entity_ids, problem=self._entry.reason)
        if not coordinator.last_update_success:
            problem = str(coordinator.last_exception)
            return Frame(entity_ids, coordinator, problem=problem)
        try:
            snapshot = await coordinator.link.async_snapshot()
        except DriverError:
            return Frame(entity_ids, coordinator, rest_s=RETRY_S)
        if snapshot.programs != self._showing:
            self._programs = await self._hass.async_add_executor_job(
                self._describe, snapshot.programs
            )
            self._showing = snapshot.programs
        rest_s = max(snapshot.rest_s, 0)
        return Frame(entity_ids, coordinator, snapshot, self._programs, rest_s=rest_s)

    def _describe(self, programs: Mapping[str, Showing]) -> dict[str, dict[str, Any]]:
        """Plot the programs that are new. Many at once would hold up the loop."""
        return {
            key: self._programs[key]
            if showing == self._showing.get(key)
            else {
                **showing.playing.describe(),
                "effect": showing.effect,
                "tag": showing.tag,
                "started": showing.playing.started,
                "plot": _plot(showing),
            }
            for key, showing in programs.items()
        }


def _look_at(coordinator: LedCoordinator) -> Snapshot:
    """Return a snapshot, on the worker. A simulated chip may still be on its way."""
    link, now = coordinator.link, coordinator.hub.clock.now()
    simulator = link.connection.simulator
    snapshot = take_snapshot(link.driver, simulator, now)
    if simulator and simulator.currents_ma(now + SETTLE_S) != snapshot.currents_ma:
        return replace(snapshot, rest_s=0)
    return snapshot


def _plot(showing: Showing) -> dict[str, Any]:
    """Plot a program. A chip's own ramps are smooth, and know no current steps."""
    canvas = showing.canvas
    if showing.playing.hardware:
        smooth = Mixer(canvas.mixer.config, canvas.mixer.ceiling_ma, step_ma=0)
        canvas = replace(canvas, mixer=smooth)
    return plot(showing.playing.program, canvas)
