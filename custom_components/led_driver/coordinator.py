"""One chip's coordinator: its lights, its settings and its availability."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import override

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import Platform
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .const import DOMAIN, LOGGER, SUBENTRY_LIGHT
from .core.bugs import BugLog
from .core.chips.base import SettingValue
from .core.connections.catalogue import connect
from .core.errors import DriverError, PortError
from .core.lighting.mixer import LightConfig
from .core.lighting.state import LightState
from .core.rendering.driver import Driver, Report
from .errors import translated
from .model import commands, looks
from .model.edits import state_after_edit
from .model.light_spec import LightSpec
from .model.whites import default_look
from .runtime.channel_finder import ChannelFinder
from .runtime.command_sender import ignore_result
from .runtime.hub import async_get_hub
from .runtime.link import Link
from .runtime.missing_bus import MissingBusRepair
from .runtime.stored_states import StoredStates
from .storage.damage import async_report_damage
from .storage.library import load_library
from .storage.settings import load_settings, stored_value
from .storage.subentries import damaged_lights, load_lights

HEALTH_INTERVAL = timedelta(seconds=10)

# Besides a light's key, these are the topics that `async_watch` takes.
CURRENTS = "currents"
EDITS = "edits"
ANYTHING = "anything"

type LedConfigEntry = ConfigEntry[LedCoordinator]


class LedCoordinator(DataUpdateCoordinator[None]):
    """Runs one chip's health checks, and tells each entity when it has changed.

    It has no `data`: entities read the lights' states from the link. An entity watches
    only its own topic, so that one light's command does not write every entity's state.
    """

    config_entry: LedConfigEntry
    device_id: str

    def __init__(self, hass: HomeAssistant, entry: LedConfigEntry) -> None:
        # This may raise, so it comes before the base class registers the shutdown.
        self.hub = hub = async_get_hub(hass)
        connection = connect(entry.data, hub.context)
        super().__init__(
            hass,
            LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=HEALTH_INTERVAL,
            always_update=False,
        )
        self.chip = connection.chip
        self._loaded_subentries = self._current_subentries()
        self.lights = self._load_lights()
        self.settings = load_settings(self.chip, entry, self.lights.values())
        polled = not entry.pref_disable_polling
        self.link = Link(hub, connection, self._async_handle_reports, polled=polled)
        self.channel_finder = ChannelFinder(self.link, hub.clock, self._configs)
        self._missing_bus = MissingBusRepair(hub, entry, self.link, self.chip.name)
        self._bugs = BugLog(entry.title)
        self._reports: Mapping[str, Report] = {}
        """The reports that the entities have been told of."""
        self._currents_ma = 0.0, 0.0
        self._stored_states = StoredStates(hub, self.link, lambda: self.lights)
        self._watchers: dict[str, list[CALLBACK_TYPE]] = defaultdict(list)
        self._outage_is_logged_elsewhere = False
        self._started = False

    # Starting, health checks and stopping.

    @override
    async def _async_update_data(self) -> None:
        """Start the chip at the first call, and check its health at the later ones."""
        try:
            if self._started:
                await self.link.async_check()
            else:
                await self._async_start()
            if isinstance(fault := self.link.fault, DriverError):
                raise fault.with_traceback(None)  # A command has timed out meanwhile.
        except DriverError as error:
            self._async_handle_reports()
            self._missing_bus.async_note(error, from_check=True)
            raise translated(UpdateFailed, error) from error
        self._missing_bus.async_note(None, from_check=True)
        self._async_handle_reports()

    async def _async_start(self) -> None:
        """Send the settings and all stored states together, so that no LED flickers."""
        await self.link.async_configure(
            {key: self.setting(key) for key in self.settings}
        )
        enabled = [light for light in self.lights.values() if self._is_enabled(light)]
        for light in enabled:
            await self.hub.state_store.async_migrate(light.key)
        states = {key: LightState(default_look(x)) for key, x in self.lights.items()}
        states |= {x.key: self._stored_states.first_state(x) for x in enabled}
        await self.link.async_set_lights(self._configs(), states)
        for light in enabled:
            self._stored_states.async_track(light.key)
        self.hub.started_lights.update(self.lights)
        self._started = True

    def _is_enabled(self, light: LightSpec) -> bool:
        registry = er.async_get(self.hass)
        entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, light.key)
        return not (entity_id and registry.entities[entity_id].disabled)

    async def async_darken(self, keys: Collection[str]) -> None:
        """Turn off lights that are being disabled.

        Their stored state stays as it was.
        """
        for key in keys:
            self._stored_states.async_untrack(key)
        dark = {key: LightState(default_look(self.lights[key])) for key in keys}
        with suppress(PortError):
            # As an edit, this holds even if an earlier command is undone.
            await self.link.async_set_lights(self._configs(), dark, dark.get)

    @override
    async def async_shutdown(self) -> None:
        await super().async_shutdown()
        # Only after the close is it known which of the last commands have succeeded.
        await self.link.async_close()
        if self._started:
            self._started = False
            for key in self.lights:
                self._stored_states.async_untrack(key)

    # Edits of the lights, programs and looks.

    def _configs(self) -> dict[str, LightConfig]:
        return {key: light.config for key, light in self.lights.items()}

    def _current_subentries(self) -> object:
        """Return everything that the lights are built from, to compare it later."""
        lights = self.config_entry.get_subentries_of_type(SUBENTRY_LIGHT)
        return load_library(self.hass), [
            (s.subentry_id, s.title, s.data) for s in lights
        ]

    def _load_lights(self) -> dict[str, LightSpec]:
        entry = self.config_entry
        async_report_damage(self.hass, entry.entry_id, damaged_lights(entry, self.chip))
        return load_lights(entry, load_library(self.hass), self.chip)

    @callback
    def async_take_edits(self) -> None:
        """Apply changed subentries without a reload. Other lights are not disturbed."""
        try:
            if (stored := self._current_subentries()) != self._loaded_subentries:
                self._loaded_subentries = stored
                if (lights := self._load_lights()) != self.lights:
                    self._async_replace_lights(self.lights, lights)
        except Exception as error:  # The other chips must still get their edits.
            self._bugs.report(error)

    @callback
    def _async_replace_lights(
        self, old: dict[str, LightSpec], new: dict[str, LightSpec]
    ) -> None:
        def edit(key: str, state: LightState) -> LightState:
            return state_after_edit(old[key], new[key], state) if key in old else state

        # A light that was damaged, and has been repaired, still has a stored state.
        restore = self.hub.state_store.restore
        states = {key: restore(new[key]).state for key in new if key not in old}
        changed = []
        for key in (key for key in new if key in old):
            state = self.link.state(key)
            edited = edit(key, state)
            if edited is not state or new[key].config != old[key].config:
                states[key] = edited
            if edited is not state or new[key].entity_facts != old[key].entity_facts:
                changed.append(key)
            if new[key].shape != old[key].shape:
                self.hub.state_store.async_remember_custom(key, look=None)
        for key in old.keys() - new.keys():
            self._stored_states.async_untrack(key)
        self.lights = new
        self.settings = load_settings(self.chip, self.config_entry, new.values())
        self.hub.started_lights.update(new)
        with suppress(PortError):
            # A chip that cannot be reached gets the edit when it returns.
            ignore_result(self.link.async_set_lights(self._configs(), states, edit))
            for key in new.keys() - old.keys():
                self._stored_states.async_track(key)
        self._async_notify([EDITS, *changed, ANYTHING])

    async def async_name_program(self, key: str, name: str) -> None:
        """Let a light report a saved program's name, if it is running that program."""
        state, light = self.link.state(key), self.lights[key]
        program = light.effects.get(name)
        if looks.is_custom(light, state.look) and state.look.source == program:
            await self.async_name_look(key, name)

    async def async_name_look(self, key: str, name: str) -> None:
        """Let a light report the name under which its look has just been saved."""
        named = commands.with_name(self.link.state(key), name)
        with suppress(PortError):  # The look is saved, whether or not the chip answers.
            await self.link.async_show({key: named}, keep_on_failure=True)

    # Settings and raw writes.

    def setting(self, key: str) -> SettingValue:
        """Return the value of one of the chip's settings."""
        return stored_value(self.settings[key], self.config_entry)

    async def async_set_setting(self, key: str, value: SettingValue) -> None:
        """Change a setting, and store it once the chip has it."""
        await self.async_change(lambda driver: driver.configure({key: value}))
        options = {**self.config_entry.options, key: value}
        self.hass.config_entries.async_update_entry(self.config_entry, options=options)

    async def async_change[T](self, job: Callable[[Driver], T]) -> T:
        """Run a job that changes settings or registers, and update the entities."""
        try:
            return await self.link.async_change(job)
        finally:
            self._async_handle_reports()
            self._async_notify([ANYTHING])

    async def async_read[T](self, job: Callable[[Driver], T]) -> T:
        """Run a job that only reads. If the chip does not answer, it is unavailable."""
        try:
            return await self.link.async_read(job)
        finally:
            self._async_handle_reports()

    # Telling the entities.

    @callback
    def async_watch(self, topic: str, watcher: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call back when a light or another topic has changed. Return how to stop."""
        self._watchers[topic].append(watcher)
        return partial(self._watchers[topic].remove, watcher)

    @callback
    def async_on_news(self, watcher: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call back when anything about the chip has changed. Return how to stop."""
        return self.async_watch(ANYTHING, watcher)

    @callback
    def _async_handle_reports(self, answered: Collection[str] = ()) -> None:
        """Notify the lights that have a new report, or whose command was answered."""
        if not self._started:
            return
        link, old = self.link, self._reports
        self._reports = reports = dict(link.reports)
        changed = [
            key
            for key, report in reports.items()
            if (key in answered or report is not old.get(key)) and key in self.lights
        ]
        for key in changed:
            # The entity shows a pending command now, and must get this report later.
            if link.state(key) is not reports[key].state:
                del reports[key]
        if changed:
            self.hub.state_store.async_note_change()
        if (currents_ma := link.currents_ma) != self._currents_ma:
            self._currents_ma = currents_ma
            changed.append(CURRENTS)
        if self._async_follow_fault() or changed:
            self._async_notify([*changed, ANYTHING])

    @callback
    def _async_follow_fault(self) -> bool:
        """Make the availability follow the link's fault. Return whether it changed."""
        if (fault := self.link.fault) is None and self.last_update_success:
            return False
        if self.config_entry.pref_disable_polling or not fault:
            self._missing_bus.async_note(fault, from_check=False)
        if self.last_update_success == (fault is None):
            return False
        if fault is None:
            if not self._outage_is_logged_elsewhere:
                LOGGER.info("%s answers again", self.name)
            self.async_set_updated_data(None)
            return True
        # A node logs its outage once for all its chips. The base class logs an error
        # only while `last_update_success` is true.
        self._outage_is_logged_elsewhere = (
            isinstance(fault, PortError) and fault.is_logged
        )
        if isinstance(fault, DriverError):
            fault = translated(UpdateFailed, fault)
        if self._outage_is_logged_elsewhere:
            self.last_exception, self.last_update_success = fault, False
            self.async_update_listeners()
        else:
            self.async_set_update_error(fault)
        return True

    @callback
    def _async_notify(self, topics: Iterable[str]) -> None:
        for topic in topics:
            for watcher in tuple(self._watchers.get(topic, ())):
                try:
                    watcher()
                except Exception as error:  # The other entities must still be told.
                    self._bugs.report(error)


@callback
def async_share_edits(hass: HomeAssistant) -> None:
    """Let every running chip take the edits, since all share the programs and looks."""
    load_library(hass)  # This updates the repairs, even if no chip is running.
    for entry in hass.config_entries.async_loaded_entries(DOMAIN):
        entry.runtime_data.async_take_edits()


async def async_apply_edits(entry: LedConfigEntry) -> None:
    """Return once a chip has its lights as they are stored, if it can be reached."""
    if entry.state is ConfigEntryState.LOADED:
        coordinator = entry.runtime_data
        async_share_edits(coordinator.hass)
        with suppress(PortError):
            await coordinator.link.async_show({})
