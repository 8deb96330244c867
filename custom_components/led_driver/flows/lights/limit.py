"""The maximum current: its range, and what the user last allowed on a chip."""

import math
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ...const import CONF_CHIP, CONF_MAX_CURRENT
from ...core import parse
from ...core.connections.catalogue import MODELS
from ...storage.subentries import intact_lights
from ..fields import async_word, box
from ..form import Data, Note

FULL_PERCENT = 100


class CurrentLimit:
    """The `max_current` field of one chip. One that knows no current has none."""

    def __init__(self, data: Data, allowed_ma: float | None) -> None:
        self._chip = MODELS[data[CONF_CHIP]].chip
        low, high = self._chip.limit_range_ma(data)
        # Rounded up, the lowest is still lit and the highest still reaches the top.
        self.low_ma = math.ceil(round(low * 1000, 6)) / 1000
        self.high_ma = math.ceil(round(high * 100, 6)) / 100
        self.suggested_ma = min(allowed_ma or self.low_ma, self.high_ma)

    @classmethod
    def of(cls, entry: ConfigEntry) -> CurrentLimit:
        """Return the field of a chip that is set up."""
        return cls(entry.data, _last_allowed_ma(entry))

    def field(self, shown_ma: float | None = None) -> dict[Any, Any]:
        """Return the field, at a given limit or else at the suggestion."""
        marker = vol.Required(CONF_MAX_CURRENT, default=shown_ma or self.suggested_ma)
        return {marker: box("mA")} if self._chip.knows_current else {}

    def parse(self, typed: Data) -> float:
        """Return the limit that was typed."""
        if not self._chip.knows_current:
            return FULL_PERCENT
        value = typed[CONF_MAX_CURRENT]
        return parse.number(CONF_MAX_CURRENT, value, self.low_ma, self.high_ma, "mA")

    async def async_describe(self, hass: HomeAssistant) -> str:
        """Return what the limit does on this chip, and what it cannot do."""
        chip = self._chip
        figures = {
            "low_ma": f"{self.low_ma:g}",
            "high_ma": f"{self.high_ma:g}",
            "size": str(chip.module_size),
        }
        applies = {
            "limit_of_peak": chip.limits_peak,
            "limit_of_mean": not chip.limits_peak,
            "limit_is_shared": chip.module_size > 1,
            "limit_is_passed": chip.wakes_at_full,
        }
        notes = (Note(key, figures) for key in applies if applies[key])
        return await async_word(hass, notes if chip.knows_current else (), " ")


def _last_allowed_ma(entry: ConfigEntry) -> float | None:
    """Return the limit that was typed last or, failing that, the lowest in use."""
    lights = intact_lights(entry)
    lowest_ma = min((light.data[CONF_MAX_CURRENT] for light in lights), default=None)
    allowed_ma: float | None = entry.options.get(CONF_MAX_CURRENT, lowest_ma)
    return allowed_ma


@callback
def async_allow(hass: HomeAssistant, entry: ConfigEntry, max_ma: float) -> None:
    """Remember what the user has just allowed."""
    options = {**entry.options, CONF_MAX_CURRENT: max_ma}
    hass.config_entries.async_update_entry(entry, options=options)


@callback
def async_keep_limit(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Let a limit that only the lights hold outlive their deletion."""
    if max_ma := _last_allowed_ma(entry):
        async_allow(hass, entry, max_ma)
