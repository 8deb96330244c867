"""One chip's coordinator: its lights, its settings and its availability."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import override

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .const import DOMAIN, LOGGER
from .core.chips.base import SettingValue
from .core.connections.catalogue import connect
from .core.errors import DriverError, PortError
from .core.lighting.mixer import LightConfig
from .core.lighting.state import LightState
from .core.rendering.driver import Report
from .errors import translated
from .model.color_fields import default_look
from .runtime.channel_finder import Spotlight
from .runtime.hub import async_get_hub
from .runtime.link import Link
from .runtime.missing_bus import async_note_presence
from .storage.library import Library, load_library
from .storage.restore import async_restore, state_after_edit
from .storage.settings import load_settings, stored_value
from .storage.subentries import LightSpec, load_lights

HEALTH_INTERVAL = timedelta(seconds=10)
CURRENTS = "currents"
EDITS = "edits"
ANYTHING = "anything"

type LedConfigEntry = ConfigEntry[LedCoordinator]


class LedCoordinator(DataUpdateCoordinator[None]):
    """Awaits a chip's worker, and tells each entity when it has something new."""

    config_entry: LedConfigEntry
    device_id: str

    def __init__(self, hass: HomeAssistant, entry: LedConfigEntry) -> None:
        super().__init__(
            hass,
            LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=HEALTH_INTERVAL,
            always_update=False,
        )
        self.hub = async_get_hub(hass)
        connection = connect(entry.data, self.hub.context)
        self.chip = connection.chip
        self.settings = load_settings(self.chip, entry)
        self._stored = self._read_stored()
        self.lights = self._load_lights()
        self.link = Link(self.hub, connection, self._async_take_news)
        self.link.driver.polled = not entry.pref_disable_polling
        self.async_spotlight = Spotlight(self).async_light
        self._reports: Mapping[str, Report] = {}
        self._currents_ma = 0.0, 0.0
        self._watchers: dict[str, list[CALLBACK_TYPE]] = defaultdict(list)
        self._started = False

    @override
    async def _async_update_data(self) -> None:
        """Start the chip the first time, and check its health from then on."""
        try:
            if self._started:
                await self.link.async_call(self.link.driver.check)
            else:
                await self._async_start()
            if isinstance(fault := self.link.fault, DriverError):
                raise fault.with_traceback(None)  # A command timed out meanwhile.
        except DriverError as error:
            self._async_take_news()
            async_note_presence(self, error)
            raise translated(UpdateFailed, error) from error
        async_note_presence(self, None)
        self._async_take_news()

    async def _async_start(self) -> None:
        values = {key: self.setting(key) for key in self.settings}
        await self.link.async_call(partial(self.link.driver.configure, values))
        now, known = self.hub.clock.now(), self.hub.started_lights
        states = {
            key: await async_restore(self.hass, light, now, reloading=key in known)
            for key, light in self.lights.items()
        }
        await self.link.async_set_lights(self.configs, states)
        known.update(self.lights)
        self._started = True

    @override
    async def async_shutdown(self) -> None:
        await super().async_shutdown()
        await self.link.async_close()

    @property
    def configs(self) -> dict[str, LightConfig]:
        """Return how each light is wired."""
        return {key: light.config for key, light in self.lights.items()}

    def _read_stored(self) -> tuple[Library, object]:
        """Return all that the lights are built from."""
        subentries = self.config_entry.subentries.values()
        return load_library(self.hass), [subentry.as_dict() for subentry in subentries]

    def _load_lights(self) -> dict[str, LightSpec]:
        library, _ = self._stored
        return load_lights(self.config_entry, library, dimmable=self.chip.dimmable)

    @callback
    def async_take_edits(self) -> None:
        """Follow the subentries. A light that they leave as it was notices nothing."""
        if (stored := self._read_stored()) == self._stored:
            return
        self._stored = stored
        old, lights, now = self.lights, self._load_lights(), self.hub.clock.now()
        if lights == old:
            return

        def edit(key: str, state: LightState) -> LightState:
            return state_after_edit(old[key], lights[key], state, now)

        states, changed = {}, []
        for key, light in lights.items():
            if key not in old:
                states[key] = LightState(default_look(light))
                continue
            state = self.link.state(key)
            edited = edit(key, state)
            if edited is not state or light.config != old[key].config:
                states[key] = edited
            if edited is not state or light.outline != old[key].outline:
                changed.append(key)
        self.lights = lights
        self.hub.started_lights.update(lights)
        with suppress(PortError):
            # A chip that is out of reach gets them when it returns.
            sent = self.link.async_set_lights(self.configs, states, edit)
            sent.add_done_callback(lambda done: done.exception())
        self._async_tell([EDITS, *changed, ANYTHING])

    async def async_darken(self, keys: Iterable[str]) -> None:
        """Turn off lights that are being disabled, since nothing else could."""
        dark = {key: LightState(default_look(self.lights[key])) for key in keys}
        with suppress(PortError):
            await self.link.async_show(dark, for_good=True)

    async def async_call[T](self, job: Callable[[], T]) -> T:
        """Run a job that may move lights. If it fails, they move back."""
        driver, before = self.link.driver, dict[str, Report]()

        def run() -> T:
            before.update(driver.reports)
            return job()

        try:
            return await self.link.async_call(run, partial(driver.give_back, before))
        finally:
            self._async_take_news()
            self._async_tell([ANYTHING])

    def setting(self, key: str) -> SettingValue:
        """Return the value of one of the chip's settings."""
        return stored_value(self.settings[key], self.config_entry)

    async def async_set_setting(self, key: str, value: SettingValue) -> None:
        """Apply a setting, and store it once the chip has it."""
        entry, configure = self.config_entry, self.link.driver.configure
        try:
            await self.async_call(partial(configure, {key: value}))
        except PortError:
            with suppress(PortError):
                self.link.async_post(partial(configure, {key: self.setting(key)}))
            raise
        options = {**entry.options, key: value}
        self.hass.config_entries.async_update_entry(entry, options=options)

    @callback
    def async_watch(self, key: str, watcher: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call back when a light has changed, or the `CURRENTS`, or after `EDITS`."""
        self._watchers[key].append(watcher)
        return partial(self._watchers[key].remove, watcher)

    @callback
    def async_on_news(self, watcher: CALLBACK_TYPE) -> CALLBACK_TYPE:
        """Call back when anything about the chip has changed."""
        return self.async_watch(ANYTHING, watcher)

    @callback
    def _async_take_news(self, answered: Collection[str] = ()) -> None:
        """Tell the lights whose report is new, or whose command has been answered."""
        if not self._started:
            return
        driver, old = self.link.driver, self._reports
        self._reports = reports = dict(driver.reports)
        changed = [
            key
            for key, report in reports.items()
            if (key in answered or report is not old.get(key)) and key in self.lights
        ]
        for key in changed:
            # A command that is still unanswered hides this report, so tell it again.
            if self.link.state(key) is not reports[key].state:
                del reports[key]
        currents_ma = round(driver.current_ma, 3), round(driver.peak_ma, 3)
        if currents_ma != self._currents_ma:
            self._currents_ma = currents_ma
            changed.append(CURRENTS)
        if self._async_follow_fault() or changed:
            self._async_tell([*changed, ANYTHING])

    @callback
    def _async_follow_fault(self) -> bool:
        """Be available unless the chip is out of reach. Return whether that changed."""
        if (fault := self.link.fault) is None and self.last_update_success:
            return False
        if self.config_entry.pref_disable_polling or not fault:
            async_note_presence(self, fault, checked=False)
        if self.last_update_success == (fault is None):
            return False
        if fault is None:
            LOGGER.info("%s answers again", self.name)
            self.async_set_updated_data(None)
        elif isinstance(fault, DriverError):
            self.async_set_update_error(translated(UpdateFailed, fault))
        else:
            self.async_set_update_error(fault)
        return True

    @callback
    def _async_tell(self, keys: Iterable[str]) -> None:
        for key in keys:
            for watcher in tuple(self._watchers.get(key, ())):
                watcher()


@callback
def async_share_edits(hass: HomeAssistant) -> None:
    """Let every chip follow the subentries, since all share the programs and looks."""
    for entry in hass.config_entries.async_loaded_entries(DOMAIN):
        entry.runtime_data.async_take_edits()


async def async_apply_edits(entry: LedConfigEntry) -> None:
    """Return once a chip has its lights as they are stored, if it can be reached."""
    if entry.state is ConfigEntryState.LOADED:
        coordinator = entry.runtime_data
        async_share_edits(coordinator.hass)
        with suppress(PortError):
            await coordinator.link.async_show({})
