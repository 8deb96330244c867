"""Finds a light's channels by lighting one at a time and asking what is seen."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigSubentry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant
from homeassistant.helpers.event import async_call_later

from ..const import CONF_MAX_CURRENT
from ..coordinator import LedConfigEntry, LedCoordinator
from ..core.errors import PortError
from ..core.lighting.color import Kind
from ..subentries import STRIP, pixel_kind
from .limit import CurrentLimit

LIT_MINUTES = 2
"""A browser that is closed does not end its flow, so an LED goes dark by itself."""
OTHER, AGAIN, STOP = "other", "again", "stop"
ONLY_LED, SINGLE_PIXELS = "lit", "single"


class Guide:
    """The channels that are left to try, and the LEDs that have been found."""

    def __init__(self, kind: str, channels: Sequence[int]) -> None:
        self.untried = list(channels)
        self.is_stopped = False
        self._kind = kind
        self._leds = (
            [ONLY_LED] if kind == Kind.SINGLE else pixel_kind({"kind": kind}).leds
        )
        self._found: dict[str, int] = {}

    @property
    def answers(self) -> list[str]:
        """Return what the user may say of the channel that is lit."""
        lacking = [led for led in self._leds if led not in self._found]
        if self._kind == STRIP and not self._found:
            lacking.append(SINGLE_PIXELS)
        return [*lacking, OTHER, AGAIN, STOP]

    @property
    def is_complete(self) -> bool:
        """Return whether every LED of a pixel has been found."""
        return SINGLE_PIXELS in self._found or len(self._found) == len(self._leds)

    def take(self, answer: str) -> None:
        """Take what the user says of the channel that is lit."""
        if answer == STOP:
            self.untried, self.is_stopped = [], True
        elif answer != AGAIN:
            channel = self.untried.pop(0)
            if answer != OTHER:
                self._found[answer] = channel

    def wiring(self, own: Sequence[int]) -> dict[str, Any]:
        """Return the fields that follow. A strip runs on, over its own channels."""
        found = self._found
        if self._kind != STRIP:
            return {"channels": [found[led] for led in self._leds]}
        run = [*found.values()]
        run += [c for c in self.untried if c in own or run[0] not in own]
        return {
            "channels": run[: len(run) // len(found) * len(found)],
            "pixel": SINGLE_PIXELS if len(found) == 1 else "".join(c[0] for c in found),
        }


class Spotlight:
    """One dimly lit channel, while the light that is being edited is dark."""

    def __init__(
        self, hass: HomeAssistant, entry: LedConfigEntry, light: ConfigSubentry | None
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._light = light
        self._cancel_timer: CALLBACK_TYPE | None = None
        """None while nothing is lit."""

    async def async_light(self, channel: int) -> None:
        """Light a channel, within both the chip's last limit and the light's own."""
        max_ma, key = CurrentLimit.of(self._entry).suggested_ma, None
        if light := self._light:
            max_ma, key = min(max_ma, light.data[CONF_MAX_CURRENT]), light.subentry_id
        if self._cancel_timer:
            self._cancel_timer()
        end = HassJob(self.async_end, cancel_on_shutdown=True)
        self._cancel_timer = async_call_later(self._hass, LIT_MINUTES * 60, end)
        await self._coordinator.async_spotlight(channel, max_ma, darken=key)

    async def async_end(self, _: datetime | None = None) -> None:
        """Go dark. A chip that is away does when it returns."""
        if self._cancel_timer:
            self._cancel_timer()
            self._cancel_timer = None
            with suppress(PortError):
                await self._coordinator.async_spotlight(None, 0)

    @property
    def _coordinator(self) -> LedCoordinator:
        if self._entry.state is not ConfigEntryState.LOADED:
            raise PortError("not_running")
        return self._entry.runtime_data
