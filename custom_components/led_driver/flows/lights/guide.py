"""Finds a light's channels by lighting one at a time and asking what is seen."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigSubentry

from ...const import CONF_MAX_CURRENT
from ...coordinator import LedConfigEntry
from ...core.errors import PortError
from ...core.lighting.color import Kind
from ...model.light_options import STRIP, pixel_kind
from .limit import CurrentLimit

OTHER, AGAIN, STOP = "other", "again", "stop"
ONLY_LED, SINGLE_PIXELS = "lit", "single"


class Guide:
    """The channels that are left to try, and the LEDs that have been found."""

    def __init__(
        self,
        entry: LedConfigEntry,
        light: ConfigSubentry | None,
        kind: str,
        channels: Sequence[int],
    ) -> None:
        self.untried = list(channels)
        self.is_stopped = False
        self._entry = entry
        self._light = light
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

    def wiring(self) -> dict[str, Any]:
        """Return the fields that follow. A strip runs on, over its own channels."""
        found = self._found
        if self._kind != STRIP:
            return {"channels": [found[led] for led in self._leds]}
        own = self._light.data["channels"] if self._light else ()
        run = [*found.values()]
        run += [c for c in self.untried if c in own or run[0] not in own]
        return {
            "channels": run[: len(run) // len(found) * len(found)],
            "pixel": SINGLE_PIXELS if len(found) == 1 else "".join(c[0] for c in found),
        }

    async def async_light(self) -> None:
        """Light the next channel within every limit that applies, or raise."""
        entry = self._entry
        if entry.state is not ConfigEntryState.LOADED:
            raise PortError("not_running")
        max_ma, key = CurrentLimit.of(entry).suggested_ma, None
        if light := self._light:
            max_ma, key = min(max_ma, light.data[CONF_MAX_CURRENT]), light.subentry_id
        await entry.runtime_data.channel_finder.async_light(
            self.untried[0], max_ma, darken=key
        )

    async def async_end(self) -> None:
        """Go dark, if the chip can be reached."""
        if self._entry.state is ConfigEntryState.LOADED:
            with suppress(PortError):
                await self._entry.runtime_data.channel_finder.async_light(None)
