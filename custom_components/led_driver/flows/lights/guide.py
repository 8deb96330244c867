"""Finds a light's channels by lighting one at a time and asking what the user sees."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigSubentry

from ...coordinator import LedConfigEntry
from ...core.errors import PortError
from ...core.lighting.color import Kind
from ...model.light_options import STRIP, pixel_kind
from .limit import Currents, limit_form_of

# Besides the name of an LED, such as "red", the user can give these answers.
OTHER, AGAIN, STOP = "other", "again", "stop"
ONLY_LED = "lit"
"""The lit LED belongs to this single-colour light."""
SINGLE_PIXELS = "single"
"""The lit LED is the first of a strip whose pixels have one LED each."""


class Guide:
    """Keeps track of the channels that are left to try and the LEDs that were found."""

    def __init__(
        self,
        entry: LedConfigEntry,
        light: ConfigSubentry | None,
        kind: str,
        channels: Sequence[int],
    ) -> None:
        """Start with the channels to try. `light` is the light that is being edited."""
        self.untried = list(channels)
        """The first of these is the channel that is lit."""
        self.is_stopped = False
        self._entry = entry
        self._light = light
        self._kind = kind
        self._leds = (
            [ONLY_LED] if kind == Kind.SINGLE else pixel_kind({"kind": kind}).leds
        )
        self._channel_of_led: dict[str, int] = {}

    @property
    def answers(self) -> list[str]:
        """Return the answers that the user can give for the channel that is lit."""
        missing = [led for led in self._leds if led not in self._channel_of_led]
        if self._kind == STRIP and not self._channel_of_led:
            missing.append(SINGLE_PIXELS)
        return [*missing, OTHER, AGAIN, STOP]

    @property
    def is_complete(self) -> bool:
        """Return whether every LED of one pixel has been found."""
        found = self._channel_of_led
        return SINGLE_PIXELS in found or len(found) == len(self._leds)

    def record(self, answer: str) -> None:
        """Record the answer for the channel that is lit, and go on to the next."""
        if answer == STOP:
            self.untried, self.is_stopped = [], True
        elif answer != AGAIN:
            channel = self.untried.pop(0)
            if answer != OTHER:
                self._channel_of_led[answer] = channel

    def channels(self) -> list[int]:
        """Return the light's channels, once the search is complete.

        Of a strip, only the first pixel was searched. The strip continues over the
        following free channels. If it starts on one of the edited light's channels, it
        continues only over those.
        """
        found = self._channel_of_led
        if self._kind != STRIP:
            return [found[led] for led in self._leds]
        first_pixel, following = list(found.values()), self.untried
        own = self._light.data["channels"] if self._light else ()
        if first_pixel[0] in own:
            following = [channel for channel in following if channel in own]
        more_pixels = len(following) // len(first_pixel)
        return first_pixel + following[: more_pixels * len(first_pixel)]

    def options(self) -> dict[str, Any]:
        """Return the options that the search has found: a strip's order of colours."""
        if self._kind != STRIP:
            return {}
        if SINGLE_PIXELS in self._channel_of_led:
            return {"pixel": SINGLE_PIXELS}
        return {"pixel": "".join(led[0] for led in self._channel_of_led)}

    async def async_light(self) -> None:
        """Light the next channel within every limit that applies, or raise."""
        entry, light = self._entry, self._light
        if entry.state is not ConfigEntryState.LOADED:
            raise PortError("not_running")
        limit = limit_form_of(entry)
        currents = limit.suggested
        if light:
            currents = limit.capped(Currents.from_data(light.data))
        await entry.runtime_data.channel_finder.async_light(
            self.untried[0],
            limit.chip_limit_ma(currents),
            darken=light.subentry_id if light else None,
        )

    async def async_end(self) -> None:
        """Turn the lit channel off, if the chip can be reached."""
        if self._entry.state is ConfigEntryState.LOADED:
            with suppress(PortError):
                await self._entry.runtime_data.channel_finder.async_light(None)
