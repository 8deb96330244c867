"""Takes snapshots of a chip for the cards that show it.

A chip has one feed, however many cards are open. The feed is one task, which sleeps
until something about the chip changes or its LEDs are due to change.
"""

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
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..coordinator import LedConfigEntry, LedCoordinator
from ..core.bugs import BugLog
from ..core.errors import DriverError
from ..core.inspection.plot import plot
from ..core.inspection.snapshot import Showing, Snapshot
from ..core.lighting.mixer import Mixer
from ..errors import translated

MIN_INTERVAL_S = 1 / 20
"""The shortest time between two updates."""
SNAPSHOT_DELAY_S = 0.02
"""How long a snapshot waits after a change, so that the driver has written it."""
RETRY_S = 1
"""The delay before retrying a failed update."""

FEEDS: HassKey[dict[str, Feed]] = HassKey(f"{DOMAIN}_feeds")
"""The feed of each chip that a card shows, by entry ID."""
BUGS: HassKey[BugLog] = HassKey(f"{DOMAIN}_card_bugs")
"""One log for all feeds, because a feed ends whenever its card leaves the screen."""

type ProgramInfo = dict[str, Any]
"""An item of the subscription's `programs` section."""


@dataclass(frozen=True, slots=True)
class Update:
    """The state of a chip at one moment, before any user's permissions are applied."""

    entity_ids: Mapping[str, str]
    """The entity ID of each light, by the light's key."""
    coordinator: LedCoordinator | None = None
    """The coordinator, or None while the entry is not loaded."""
    snapshot: Snapshot | None = None
    """The currents and registers, or None while the chip is unavailable."""
    programs: Mapping[str, ProgramInfo] = field(default_factory=dict)
    """The program that each light shows, by the light's key."""
    problem: str | None = None
    """Why the chip is unavailable. The text may name a bus, a node or a MAC address."""
    valid_for_s: float = math.inf
    """How long this update stays true if no command or other change arrives."""


type Viewer = Callable[[Update], float]
"""Takes an update. Returns the seconds until it needs the next, changed or not."""


@callback
def async_add_viewer(
    hass: HomeAssistant, entry: LedConfigEntry, viewer: Viewer
) -> CALLBACK_TYPE:
    """Send a chip's updates to a viewer, and return a function that stops that."""
    feeds = hass.data.setdefault(FEEDS, {})
    if (feed := feeds.get(entry.entry_id)) is None:
        feed = feeds[entry.entry_id] = Feed(hass, entry)
    feed.viewers.append(viewer)
    feed.async_request_update()

    @callback
    def remove_viewer() -> None:
        feed.viewers.remove(viewer)
        if not feed.viewers:
            feeds.pop(entry.entry_id).async_stop()

    return remove_viewer


@callback
def async_light_entity_ids(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, str]:
    """Return the entity IDs of a chip's lights, even while the entry is not loaded."""
    registry = er.async_get(hass)
    return {
        key: entity_id
        for key in entry.subentries
        if (entity_id := registry.async_get_entity_id(Platform.LIGHT, DOMAIN, key))
    }


class Feed:
    """Takes one snapshot of a chip at a time, and gives it to all the viewers."""

    def __init__(self, hass: HomeAssistant, entry: LedConfigEntry) -> None:
        self.viewers: list[Viewer] = []
        self._hass = hass
        self._entry = entry
        self._bugs = hass.data.setdefault(BUGS, BugLog("the dashboard card"))
        self._changed = asyncio.Event()

        # The programs that were plotted last, and the result. Plotting is slow, so a
        # program is only plotted again when it changes.
        self._plotted: Mapping[str, Showing] = {}
        self._programs: dict[str, ProgramInfo] = {}

        # A reload replaces the coordinator and an edit changes the lights, so their
        # listeners are renewed. The others last as long as the feed.
        self._tracked_coordinator: LedCoordinator | None = None
        self._tracked_entity_ids: list[str] = []
        self._chip_listeners: list[CALLBACK_TYPE] = []
        listen, request = hass.bus.async_listen, self.async_request_update
        self._listeners = [
            async_dispatcher_connect(
                hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            ),
            listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, request, self._is_our_device),
            listen(er.EVENT_ENTITY_REGISTRY_UPDATED, request, self._is_our_entity),
            listen(EVENT_USER_UPDATED, request),
        ]

        # Like a websocket's own writer, the task ends with its connections. It is not
        # registered with Home Assistant, so nothing waits for it to finish.
        self._task = hass.loop.create_task(self._async_run(), name=f"{DOMAIN} card")

    @callback
    def async_stop(self) -> None:
        """Cancel the task and remove the listeners."""
        self._task.cancel()
        for remove_listener in (*self._listeners, *self._chip_listeners):
            remove_listener()

    @callback
    def async_request_update(self, _event: object = None) -> None:
        """Have the task publish an update soon."""
        self._changed.set()

    async def _async_run(self) -> None:
        """Publish updates until the feed is stopped. No exception ends the loop."""
        await asyncio.sleep(SNAPSHOT_DELAY_S)
        while True:
            try:
                next_update_s = await self._async_publish()
            except Exception as error:
                self._bugs.report(error)
                next_update_s = RETRY_S
            await self._async_wait(next_update_s)

    async def _async_wait(self, next_update_s: float) -> None:
        """Sleep until something changes or the next update is due."""
        loop = self._hass.loop
        earliest = loop.time() + MIN_INTERVAL_S
        due = max(loop.time() + next_update_s + SNAPSHOT_DELAY_S, earliest)
        try:
            async with asyncio.timeout_at(None if due == math.inf else due):
                await self._changed.wait()
        except TimeoutError:
            return
        await asyncio.sleep(max(earliest - loop.time(), SNAPSHOT_DELAY_S))

    async def _async_publish(self) -> float:
        """Give every viewer an update, and return the seconds until the next one."""
        coordinator = self._coordinator
        if coordinator and coordinator.link.has_unsent_commands:
            # Taking a snapshot would send the waiting commands now, and could split a
            # scene that should reach the chip in one piece.
            return 0
        self._changed.clear()
        entity_ids = async_light_entity_ids(self._hass, self._entry)
        self._async_track(coordinator, list(entity_ids.values()))
        update = await self._async_make_update(coordinator, entity_ids)

        next_update_s = update.valid_for_s
        for viewer in tuple(self.viewers):
            try:
                next_update_s = min(next_update_s, viewer(update))
            except Exception as error:
                self._bugs.report(error)
                next_update_s = min(next_update_s, RETRY_S)
        return next_update_s

    async def _async_make_update(
        self, coordinator: LedCoordinator | None, entity_ids: Mapping[str, str]
    ) -> Update:
        """Return the chip's state, or the reason why it cannot be had."""
        if coordinator is None:
            return Update(entity_ids, problem=self._entry.reason)
        if not coordinator.last_update_success:
            problem = str(coordinator.last_exception)
            return Update(entity_ids, coordinator, problem=problem)
        try:
            snapshot = await coordinator.link.async_snapshot()
        except Exception as error:
            cause = (
                error if isinstance(error, DriverError) else self._bugs.report(error)
            )
            problem = str(translated(HomeAssistantError, cause))
            return Update(entity_ids, coordinator, problem=problem, valid_for_s=RETRY_S)
        if snapshot.programs != self._plotted:
            # Plotting the programs of many lights would block the event loop.
            self._programs = await self._hass.async_add_executor_job(
                self._describe_programs, snapshot.programs
            )
            self._plotted = snapshot.programs
        return Update(
            entity_ids,
            coordinator,
            snapshot,
            self._programs,
            valid_for_s=max(snapshot.rest_s, 0),
        )

    def _describe_programs(
        self, programs: Mapping[str, Showing]
    ) -> dict[str, ProgramInfo]:
        """Return each light's program with its plot. One that fails is left out."""
        described = {}
        for key, showing in programs.items():
            if key in self._programs and showing == self._plotted.get(key):
                described[key] = self._programs[key]
                continue
            try:
                described[key] = _describe_program(showing)
            except Exception as error:
                self._bugs.report(error)
        return described

    @property
    def _coordinator(self) -> LedCoordinator | None:
        is_loaded = self._entry.state is ConfigEntryState.LOADED
        return self._entry.runtime_data if is_loaded else None

    @callback
    def _async_track(
        self, coordinator: LedCoordinator | None, entity_ids: list[str]
    ) -> None:
        """Listen to the coordinator, and to the lights' states for their names."""
        if (
            coordinator is self._tracked_coordinator
            and entity_ids == self._tracked_entity_ids
        ):
            return
        for remove_listener in self._chip_listeners:
            remove_listener()
        self._tracked_coordinator, self._tracked_entity_ids = coordinator, entity_ids
        request = self.async_request_update
        self._chip_listeners = [
            async_track_state_change_event(self._hass, entity_ids, request)
        ]
        if coordinator:
            self._chip_listeners.append(coordinator.async_on_news(request))

    @callback
    def _async_entry_changed(self, _: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry is self._entry:
            self.async_request_update()

    @callback
    def _is_our_device(self, event: dr.EventDeviceRegistryUpdatedData) -> bool:
        registry = dr.async_get(self._hass)
        devices = dr.async_entries_for_config_entry(registry, self._entry.entry_id)
        return any(device.id == event["device_id"] for device in devices)

    @callback
    def _is_our_entity(self, event: er.EventEntityRegistryUpdatedData) -> bool:
        if entity := er.async_get(self._hass).async_get(event["entity_id"]):
            return entity.config_entry_id == self._entry.entry_id
        # The entity has just been removed.
        return event["entity_id"] in self._tracked_entity_ids


def _describe_program(showing: Showing) -> ProgramInfo:
    """Return what the card shows of a running program."""
    playing, canvas = showing.playing, showing.canvas
    if playing.hardware:
        # The chip's own ramps are smooth, so they are not rounded to current steps.
        smooth = Mixer(canvas.mixer.config, canvas.mixer.ceiling_ma, step_ma=0)
        canvas = replace(canvas, mixer=smooth)
    return {
        **playing.describe(),
        "effect": showing.effect,
        "tag": showing.tag,
        "started": playing.started,
        "plot": plot(playing.program, canvas),
    }
