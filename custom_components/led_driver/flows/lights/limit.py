"""The fields that ask for a light's current limit.

Most chips set their own current, and the limit is a required value in mA. A chip that
only switches its outputs on and off is different. There the user says what a channel
draws, and the limit is an optional share of that.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isclose
from typing import override

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ...const import CONF_CHANNEL_CURRENT, CONF_MAX_CURRENT
from ...core import parse
from ...core.chips.base import Chip
from ...core.errors import InputError
from ...storage.limits import (
    remembered_limit_ma,
    rescaled_limit_ma,
)
from ...storage.subentries import intact_lights
from ..chip import chip_class, parse_channel_current, round_up, rounded_full_ma
from ..fields import Data, Fields, Section, number_box
from ..notes import Note, async_render_notes

CONF_LIMIT_PERCENT = "limit_percent"
FULL_PERCENT = 100


@dataclass(frozen=True, slots=True)
class Currents:
    """The currents that are stored for a light."""

    max_ma: float
    channel_ma: float | None = None
    """What each channel draws when fully on. None stands for the chip's figure."""

    @classmethod
    def from_data(cls, data: Data) -> Currents:
        """Return the currents in a light's stored data."""
        return cls(data[CONF_MAX_CURRENT], data.get(CONF_CHANNEL_CURRENT))

    def as_data(self) -> dict[str, float]:
        """Return the part of a light's stored data that holds the currents."""
        if self.channel_ma is None:
            return {CONF_MAX_CURRENT: self.max_ma}
        return {CONF_MAX_CURRENT: self.max_ma, CONF_CHANNEL_CURRENT: self.channel_ma}


class LimitForm:
    """The limit's part of a form, for a chip that sets its own current.

    Each method takes `start`, the currents that the form was opened with.
    """

    def __init__(self, data: Data, remembered_ma: float | None) -> None:
        self._data = data
        self._chip = chip_class(data)
        low_ma, high_ma = self._chip.limit_range_ma(data)
        # The lowest limit is rounded up, so that it still lights the LED.
        self.low_ma = round_up(low_ma, decimals=3)
        self._high_ma = rounded_full_ma(high_ma)
        self.suggested = Currents(min(remembered_ma or self.low_ma, self._high_ma))
        """The currents for a new light."""

    def channel_current_fields(self, start: Currents) -> Fields:
        """Return the fields that only a single light's form has."""
        return {}

    def limit_fields(self, start: Currents) -> Fields:
        """Return the fields that are outside any section."""
        if not self._chip.knows_current:
            return {}
        return {vol.Required(CONF_MAX_CURRENT, default=start.max_ma): number_box("mA")}

    def sections(self, start: Currents) -> list[Section]:
        """Return the sections that hold the other fields."""
        return []

    def parse(self, start: Currents, typed: Data) -> Currents:
        """Return the currents for what was typed, or raise `InputError`."""
        if not self._chip.knows_current:
            return Currents(FULL_PERCENT)
        typed_ma = typed.get(CONF_MAX_CURRENT, start.max_ma)
        if typed_ma == start.max_ma:
            return start
        return Currents(_parse_limit_ma(typed_ma, self.low_ma, self._high_ma))

    def capped(self, own: Currents) -> Currents:
        """Return a light's currents, with a limit no higher than a new light's."""
        return Currents(min(own.max_ma, self.suggested.max_ma))

    def chip_limit_ma(self, currents: Currents) -> float:
        """Return the limit for the driver, which knows only the chip's own current."""
        return currents.max_ma

    def is_for_next_light(
        self, old: Currents | None, new: Currents, others: Sequence[Currents]
    ) -> bool:
        """Return whether a light's saved limit becomes the suggestion for new lights.

        `old` is what the light had before, and `others` are the chip's other lights.
        """
        return old is None or new.max_ma != old.max_ma

    async def async_describe(self, hass: HomeAssistant, start: Currents) -> str:
        """Return the help text that says what the limit does, and what it cannot do."""
        return await async_render_notes(hass, self._notes(start), " ")

    def _notes(self, start: Currents) -> list[Note]:
        chip = self._chip
        if not chip.knows_current:
            return []
        limits = {
            "low_ma": f"{_named_low_ma(self.low_ma):g}",
            "high_ma": f"{self._high_ma:g}",
        }
        notes = [Note("limit_of_peak" if chip.limits_peak else "limit_of_mean", limits)]
        if chip.module_size > 1:
            notes.append(Note("limit_is_shared", {"size": str(chip.module_size)}))
        if chip.wakes_at_full:
            notes.append(Note("limit_is_passed"))
        return notes


class ShareLimitForm(LimitForm):
    """The limit's part of a form, for a chip that only switches its outputs.

    The brightness depends on the limit's share of the channel current. So that share
    stays the same when the user corrects the channel current.
    """

    def __init__(self, data: Data, remembered_ma: float | None) -> None:
        super().__init__(data, remembered_ma)
        step_ma, self._chip_ma = self._chip.limit_range_ma(data)
        self._lowest_share = step_ma / self._chip_ma
        self.suggested = Currents(min(remembered_ma or self._chip_ma, self._chip_ma))

    def _full_ma(self, currents: Currents) -> float:
        return currents.channel_ma or self._chip_ma

    def _percent(self, currents: Currents) -> float:
        """Return the limit as the form shows it, with three significant digits."""
        share = min(currents.max_ma / self._full_ma(currents), 1)
        return float(f"{share * FULL_PERCENT:.3g}")

    @override
    def channel_current_fields(self, start: Currents) -> Fields:
        marker = vol.Required(CONF_CHANNEL_CURRENT, default=self._full_ma(start))
        return {marker: number_box("mA")}

    @override
    def limit_fields(self, start: Currents) -> Fields:
        return {}

    @override
    def sections(self, start: Currents) -> list[Section]:
        percent = self._percent(start)
        fields = {
            vol.Required(CONF_LIMIT_PERCENT, default=percent): number_box("%"),
            vol.Optional(CONF_MAX_CURRENT): number_box("mA"),
        }
        # A limit that is in force must not be hidden.
        return [Section("limit", fields, collapsed=percent == FULL_PERCENT)]

    @override
    def parse(self, start: Currents, typed: Data) -> Currents:
        channel_ma = start.channel_ma
        full_ma = old_full_ma = self._full_ma(start)
        if typed.get(CONF_CHANNEL_CURRENT, old_full_ma) != old_full_ma:
            full_ma = parse_channel_current(self._data, typed[CONF_CHANNEL_CURRENT])
            channel_ma = None if full_ma == self._chip_ma else full_ma

        typed_ma = typed.get(CONF_MAX_CURRENT)
        percent = typed.get(CONF_LIMIT_PERCENT, self._percent(start))
        if (typed_ma, full_ma) == (start.max_ma, old_full_ma):
            # The stored limit is repeated, and an earlier release may have allowed it.
            max_ma = start.max_ma
        elif typed_ma is not None:
            # Messages round the full current, so that rounded figure is accepted too.
            low_ma, named_ma = full_ma * self._lowest_share, float(f"{full_ma:g}")
            typed_ma = _parse_limit_ma(typed_ma, low_ma, max(full_ma, named_ma))
            max_ma = min(typed_ma, full_ma)
        elif percent != self._percent(start):
            lowest = round_up(self._lowest_share * FULL_PERCENT, decimals=2)
            percent = parse.number(CONF_LIMIT_PERCENT, percent, lowest, FULL_PERCENT)
            max_ma = rescaled_limit_ma(percent, FULL_PERCENT, full_ma)
        else:
            max_ma = rescaled_limit_ma(start.max_ma, old_full_ma, full_ma)
        return Currents(max_ma, channel_ma)

    @override
    def capped(self, own: Currents) -> Currents:
        suggested_ma = rescaled_limit_ma(
            self.suggested.max_ma, self._chip_ma, self._full_ma(own)
        )
        return Currents(min(own.max_ma, suggested_ma), own.channel_ma)

    @override
    def chip_limit_ma(self, currents: Currents) -> float:
        full_ma = self._full_ma(currents)
        return rescaled_limit_ma(currents.max_ma, full_ma, self._chip_ma)

    @override
    def is_for_next_light(
        self, old: Currents | None, new: Currents, others: Sequence[Currents]
    ) -> bool:
        # One light's limit fits no other. But the suggestion must not stay at a low
        # limit that the user has just taken off the last light that had it.
        def has_suggested_limit(light: Currents) -> bool:
            return isclose(self.chip_limit_ma(light), self.suggested.max_ma)

        return (
            old is not None
            and has_suggested_limit(old)
            and not any(map(has_suggested_limit, others))
            and self.chip_limit_ma(new) > self.suggested.max_ma
        )

    @override
    def _notes(self, start: Currents) -> list[Note]:
        notes = [Note("limit_of_share")]
        if (percent := self._percent(start)) < FULL_PERCENT:
            figures = {
                "max_ma": f"{round(start.max_ma, 2 if start.max_ma >= 1 else 5):g}",
                "full_ma": f"{self._full_ma(start):g}",
                "percent": f"{percent:g}",
            }
            notes.append(Note("limit_in_force", figures))
        return notes


def _named_low_ma(low_ma: float) -> float:
    """Return the lowest limit as the forms name it: 4.883 mA is 4.9 mA."""
    return round_up(low_ma, decimals=1 if low_ma >= 1 else 3)


def _parse_limit_ma(typed: object, low_ma: float, high_ma: float) -> float:
    try:
        return parse.number(CONF_MAX_CURRENT, typed, low_ma, high_ma, "mA")
    except InputError:
        raise InputError(
            "bad_number",
            field=CONF_MAX_CURRENT,
            value=typed,
            low=_named_low_ma(low_ma),
            high=high_ma,
        ) from None


def limit_form(data: Data, remembered_ma: float | None) -> LimitForm:
    """Return the limit's part of a form, for the chip in an entry's data."""
    form_class = ShareLimitForm if chip_class(data).load_of(data) else LimitForm
    return form_class(data, remembered_ma)


def limit_form_of(entry: ConfigEntry) -> LimitForm:
    """Return the limit's part of a form, for a chip that is set up."""
    return limit_form(entry.data, remembered_limit_ma(entry))


def check_lights_suit_board(entry: ConfigEntry, chip: Chip, new_data: Data) -> None:
    """Refuse a new resistor or wiring that does not suit one of the chip's lights."""
    old_load, load = chip.load_of(entry.data), chip.load_of(new_data)
    low_ma = limit_form(new_data, None).low_ma
    is_rating_lower = load and old_load and load.most_ma < old_load.most_ma
    for light in intact_lights(entry, chip):
        currents = Currents.from_data(light.data)
        # A chip that only switches has its limits rescaled, so none becomes too low.
        if not load and currents.max_ma < low_ma:
            raise InputError(
                "limit_too_low", field="resistor", light=light.title, low=low_ma
            )
        if load and is_rating_lower and (currents.channel_ma or 0) > load.most_ma:
            raise InputError(
                "light_above_pin_rating",
                field="wiring",
                light=light.title,
                most=load.most_ma,
            )
