"""Reads a chip's lights from its subentries, and skips any that are damaged."""

from collections.abc import Collection, Mapping
import math
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry

from ..const import CONF_CHANNEL_CURRENT, CONF_MAX_CURRENT, SUBENTRY_LIGHT
from ..core.chips.base import Chip
from ..core.lighting.color import Kind
from ..model.light_options import STRIP, parse_options, pixel_kind
from ..model.light_spec import LightSpec, SavedEffects
from ..model.saved import Library
from . import readers
from .damage import Damage

LEAST_MA = 1e-5
"""This is below any current that a form accepts."""


def load_lights(
    entry: ConfigEntry, library: Library | None = None, chip: Chip | None = None
) -> dict[str, LightSpec]:
    """Return an entry's intact lights by their subentry ID."""
    saved = SavedEffects.on_chip(entry.entry_id, library or {})
    load = chip and chip.load_of(entry.data)
    return {
        light.subentry_id: LightSpec.from_options(
            light.subentry_id,
            light.title,
            {**light.data, **parse_options(light.data)},
            saved,
            dimmable=chip is None or chip.dimmable,
            nominal_ma=load.nominal_ma if load else None,
        )
        for light in intact_lights(entry, chip)
    }


def intact_lights(
    entry: ConfigEntry, chip: Chip | None = None, without: Collection[str] = ()
) -> list[ConfigSubentry]:
    """Return the subentries of an entry's lights, without the damaged ones.

    The lights whose IDs are in `without` are treated as if they had been deleted.
    """
    damages = damaged_lights(entry, chip, without)
    left_out = {*without, *(damage.subentry.subentry_id for damage in damages)}
    lights = entry.get_subentries_of_type(SUBENTRY_LIGHT)
    return [light for light in lights if light.subentry_id not in left_out]


def damaged_lights(
    entry: ConfigEntry, chip: Chip | None = None, without: Collection[str] = ()
) -> list[Damage]:
    """Return the lights that cannot be used.

    If two lights share a channel, the later one counts as damaged.
    """
    damages, taken, least_ma = [], set[int](), LEAST_MA
    if chip and chip.module_size > 1:
        # A lower limit would also keep the other lights of its module dark.
        least_ma = chip.limit_range_ma(entry.data)[0]
    for light in entry.get_subentries_of_type(SUBENTRY_LIGHT):
        if light.subentry_id in without:
            continue
        try:
            readers.number(light.data[CONF_MAX_CURRENT], least_ma, math.inf)
            _check(light.data, chip.channels if chip else math.inf, taken)
        except readers.DAMAGE as error:
            damages.append(Damage(entry, light, readers.cause(error)))
        else:
            taken.update(light.data["channels"])
    return damages


def _check(
    data: Mapping[str, Any], last_channel: float, taken: Collection[int]
) -> None:
    """Raise unless a light's data is usable."""
    options = parse_options(data)
    readers.number(data.get(CONF_CHANNEL_CURRENT, 1), LEAST_MA, math.inf)
    channels, width = data["channels"], len(pixel_kind({**data, **options}).leds)
    for channel in channels:
        if type(channel) is not int or not 1 <= channel <= last_channel:
            raise ValueError(f"the chip has no channel {channel!r:.40}")
        if channel in taken or channels.count(channel) > 1:
            raise ValueError(f"channel {channel} is used twice")
    pixels, left_over = divmod(len(channels), width)
    may_have_several = data["kind"] in (STRIP, Kind.SINGLE)
    if left_over or not pixels or (pixels > 1 and not may_have_several):
        raise ValueError("the number of channels does not suit the kind of light")
