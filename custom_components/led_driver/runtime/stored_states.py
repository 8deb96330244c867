"""Connects one chip's running lights with the store of all lights' states."""

from collections.abc import Callable, Mapping
from datetime import timedelta

from homeassistant.core import CALLBACK_TYPE, callback
from homeassistant.helpers.event import async_track_time_interval

from ..core.lighting.state import LightState
from ..model import commands
from ..model.light_spec import LightSpec
from ..storage.clock_jumps import RestoredState, deadlines, with_corrected_times
from .command_sender import ignore_result
from .hub import Hub
from .link import Link

CLOCK_CHECK_INTERVAL = timedelta(seconds=5)


class StoredStates:
    """Restores the lights' states, has them stored, and corrects their deadlines."""

    def __init__(
        self, hub: Hub, link: Link, get_lights: Callable[[], Mapping[str, LightSpec]]
    ) -> None:
        self._hub = hub
        self._link = link
        self._get_lights = get_lights
        self._with_deadline: dict[str, RestoredState] = {}
        """The restored states that would be wrong if the system's clock was behind."""
        self._stop_clock_checks: CALLBACK_TYPE | None = None

    def first_state(self, light: LightSpec) -> LightState:
        """Return the state that a light starts with."""
        restored = self._hub.state_store.restore(light)
        if light.key in self._hub.started_lights:  # This is only a reload.
            return restored.state
        if deadlines(restored.state, self._hub.clock.now()):
            self._with_deadline[light.key] = restored
        return commands.at_start(light, restored.state)

    @callback
    def async_track(self, key: str) -> None:
        """Have a light's state stored from now on. The driver must have it."""

        def source() -> tuple[LightSpec, LightState]:
            return self._get_lights()[key], self._link.confirmed_state(key)

        self._hub.state_store.async_track(key, source)
        if self._with_deadline and not self._stop_clock_checks:
            self._stop_clock_checks = async_track_time_interval(
                self._hub.hass,
                self._async_check_clock,
                CLOCK_CHECK_INTERVAL,
                cancel_on_shutdown=True,
            )

    @callback
    def async_untrack(self, key: str) -> None:
        """Store a light's state one last time."""
        self._hub.state_store.async_untrack(key)
        self._forget_deadline(key)

    def _forget_deadline(self, key: str) -> None:
        self._with_deadline.pop(key, None)
        if self._stop_clock_checks and not self._with_deadline:
            self._stop_clock_checks()
            self._stop_clock_checks = None

    @callback
    def _async_check_clock(self, _: object) -> None:
        """Correct the restored deadlines if the system's clock has jumped forward."""
        link, now = self._link, self._hub.clock.now()
        for key, restored in list(self._with_deadline.items()):
            if not deadlines(restored.state, now):
                self._forget_deadline(key)
            elif restored.has_clock_jumped(now) and not link.is_closed:
                corrected = restored.read_again(self._get_lights()[key], now)
                self._with_deadline[key] = corrected
                state = with_corrected_times(
                    link.state(key), restored.state, corrected.state
                )
                ignore_result(link.async_show({key: state}, keep_on_failure=True))
