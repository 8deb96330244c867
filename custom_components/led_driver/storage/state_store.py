"""Keeps the states of all lights in one file, so that they survive a crash.

Home Assistant's own restore state is written only every 15 minutes, and belongs to an
entity. This file is written soon after a change, and belongs to the light. To spare an
SD card, it is written at most every `WRITE_INTERVAL_S`, and only if something changed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
import math
from typing import Any

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.storage import Store

from ..const import DOMAIN, LOGGER
from ..core.clock import Clock
from ..core.lighting.state import LightState
from ..model.light_spec import LightSpec
from . import restore
from .clock_jumps import RestoredState, deadlines
from .old_states import async_read_old_state
from .restore import LastCustom

STORAGE_KEY = f"{DOMAIN}.lights"
WRITE_INTERVAL_S = 10
GATHER_S = 1
"""After a rest, a write waits this long, so that it includes a whole scene."""

type StateSource = Callable[[], tuple[LightSpec, LightState]]
"""Returns a running light as it is set up, and its state."""


@dataclass(slots=True)
class _Record:
    """One light's part of the file."""

    data: Any
    earliest_epoch: float
    """The epoch if no time had passed since `data` was written.

    A host without a battery clock may boot days behind. Reading the data with at least
    this epoch keeps anything timed from lasting longer, or starting again.
    """
    made_from: object = None
    """The state that `data` was made from in this run, to tell if it has changed."""
    next_deadline: float = math.inf
    """When the first timed thing in `data` ends, on the core's clock."""


class StateStore:
    """The stored states of the lights of all chips, running or not."""

    def __init__(self, hass: HomeAssistant, clock: Clock) -> None:
        self._hass = hass
        self._clock = clock
        self._store = Store[dict[str, Any]](hass, 1, STORAGE_KEY, atomic_writes=True)
        self._records: dict[str, _Record] = {}
        self._last_custom: dict[str, LastCustom] = {}
        self._sources: dict[str, StateSource] = {}
        self._has_unwritten_records = False
        self._last_write = -math.inf
        self._cancel_write: CALLBACK_TYPE | None = None
        self._cancel_deadline: CALLBACK_TYPE | None = None
        self._write_job = HassJob(self.async_write, cancel_on_shutdown=True)
        note_change = callback(lambda _: self.async_note_change())
        self._deadline_job = HassJob(note_change, cancel_on_shutdown=True)

    async def async_load(self) -> None:
        """Read the file. If it is unreadable, the lights start with their defaults."""
        try:
            stored = await self._store.async_load()
        except (HomeAssistantError, LookupError, TypeError) as error:
            LOGGER.warning("The lights' stored states cannot be read: %r", error)
            stored = None
        now = self._clock.now()
        self._records = {
            key: _Record(data, restore.saved_at(data) - now)
            for key, data in (stored.items() if isinstance(stored, dict) else ())
        }
        self._hass.bus.async_listen_once(
            EVENT_HOMEASSISTANT_FINAL_WRITE, self.async_write
        )

    async def async_migrate(self, key: str) -> None:
        """Give a light without a record the state that 0.1.0 or 0.2.0 stored for it."""
        if key not in self._records and (
            old := await async_read_old_state(self._hass, key)
        ):
            data, saved_at = old
            self._records[key] = _Record(data, saved_at - self._clock.now())

    def restore(self, light: LightSpec) -> RestoredState:
        """Return a light's stored state, or its default if it has none."""
        record = self._records.get(light.key) or _Record({}, -math.inf)
        now = self._clock.now()
        epoch = max(restore.system_epoch(now), record.earliest_epoch)
        custom = self._last_custom[light.key] = restore.load_custom(
            light, record.data, now
        )
        state = restore.load_state(light, record.data, now, epoch)
        # Data is written again if it is old, or if a part of it was not restored. So is
        # data with times, since some may have run out.
        if record.made_from is None and restore.is_timeless(record.data):
            fresh = restore.dump_state(light, state, now, custom)
            if record.data | {"saved_at": fresh["saved_at"]} == fresh:
                record.made_from = state, custom
        return RestoredState(state, record.data, epoch)

    @callback
    def async_track(self, key: str, source: StateSource) -> None:
        """Store a running light's state from now on."""
        self._sources[key] = source
        self.async_note_change()

    @callback
    def async_untrack(self, key: str) -> None:
        """Take a light's state one last time, and keep it for the next start."""
        if source := self._sources.pop(key, None):
            self._update_record(key, source, is_last=True)
            self._last_custom.pop(key, None)
            self.async_note_change()

    @callback
    def async_note_change(self) -> None:
        """Plan a write, because a light's state may have changed."""
        if self._cancel_write is None:
            since_write_s = self._hass.loop.time() - self._last_write
            delay_s = max(GATHER_S, WRITE_INTERVAL_S - since_write_s)
            self._cancel_write = async_call_later(self._hass, delay_s, self._write_job)

    async def async_write(self, _: object = None) -> None:
        """Write the file now, if anything in it has changed."""
        for cancel in filter(None, (self._cancel_write, self._cancel_deadline)):
            cancel()
        self._cancel_write = self._cancel_deadline = None
        for key, source in self._sources.items():
            self._update_record(key, source)
        self._watch_next_deadline()
        entries = self._hass.config_entries.async_entries(DOMAIN)
        existing = {key for entry in entries for key in entry.subentries}
        for deleted in self._records.keys() - existing:
            del self._records[deleted]
            self._has_unwritten_records = True
        if self._has_unwritten_records:
            self._has_unwritten_records = False
            self._last_write = self._hass.loop.time()
            await self._store.async_save({k: r.data for k, r in self._records.items()})

    def _watch_next_deadline(self) -> None:
        """Plan a write for when a long fade or a sunrise has ended.

        The state stays the same then. But a record from its start would run it again
        after a boot with the clock behind.
        """
        ends = [self._records[key].next_deadline for key in self._sources]
        if (end := min(ends, default=math.inf)) < math.inf:
            delay_s = end - self._clock.now()
            self._cancel_deadline = async_call_later(
                self._hass, delay_s, self._deadline_job
            )

    def _update_record(
        self, key: str, source: StateSource, *, is_last: bool = False
    ) -> None:
        light, state = source()
        now, record = self._clock.now(), self._records.get(key)
        made_from = state.lasting(), self.last_custom(key)
        if record and record.made_from == made_from:
            # The last record of a run says how much time anything timed had left.
            times_are_old = record.next_deadline < (math.inf if is_last else now)
            if not times_are_old:
                return
        data = restore.dump_state(light, state, now, made_from[1])
        next_deadline = min(deadlines(made_from[0], now), default=math.inf)
        earliest_epoch = restore.saved_at(data) - now
        self._records[key] = _Record(data, earliest_epoch, made_from, next_deadline)
        self._has_unwritten_records = True

    def last_custom(self, key: str) -> LastCustom:
        """Return the nameless look and palette that a running light showed last."""
        return self._last_custom.get(key) or LastCustom()

    @callback
    def async_remember_custom(self, key: str, **nameless: Any) -> None:
        """Keep a light's nameless `look` or `palette`, for a scene to ask for later."""
        self._last_custom[key] = replace(self.last_custom(key), **nameless)
