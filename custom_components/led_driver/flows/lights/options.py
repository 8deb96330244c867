"""The kinds of light that a chip can have, and the options of each."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ...core import parse
from ...core.chips.base import Chip
from ...core.errors import InputError
from ...core.lighting.color import Kind
from ...storage.subentries import LIGHT_DEFAULTS, PIXEL_ORDERS, STRIP, pixel_kind
from ..fields import box, dropdown
from ..form import Data

WIDTHS = {kind.value: len(kind.leds) for kind in Kind} | {STRIP: 6}
"""How many channels a chip needs for each kind of light."""
TEXTS = (CONF_NAME, "channels")
NUMBERS: Mapping[str, tuple[float, float, str | None]] = {
    "min_level": (0, 99, "%"),
    "gamma": (0.5, 4, None),
    "warm_kelvin": (1000, 12_000, "K"),
    "cold_kelvin": (1000, 12_000, "K"),
    "transition": (0, 3600, "s"),
} | {f"balance_{led}": (1, 100, "%") for kind in Kind for led in kind.leds}
"""The lowest value, the highest value and the unit of each number."""
CHOICES = {
    "pixel": PIXEL_ORDERS,
    "curve": ("perceptual", "linear", "gamma"),
    "start": ("restore", "on", "off"),
}


def is_finished_led(chip: Chip | type[Chip]) -> bool:
    """Return whether a chip is one LED as its maker wired it, and not a driver."""
    return not chip.knows_current


def is_prewired(chip: Chip | type[Chip]) -> bool:
    """Return whether all of a chip's channels are one light, with nothing to choose."""
    return chip.channels == 1 or is_finished_led(chip)


def kinds_of(chip: Chip) -> list[str]:
    """Return the kinds of light that a chip can have."""
    if is_prewired(chip):
        return [kind for kind, width in WIDTHS.items() if width == chip.channels]
    return [kind for kind, width in WIDTHS.items() if width <= chip.channels]


def default_options(chip: Chip, kind: str) -> dict[str, Any]:
    """Return what a light has besides its name, channels and limit."""
    leds = pixel_kind({"kind": kind}).leds
    whites = ("warm_kelvin", "cold_kelvin", "constant_brightness")
    dimming = [
        *(("pixel", "reverse") if kind == STRIP else ()),
        *(whites if kind == Kind.CCT else ()),
        *("min_level", "curve", "gamma"),
        *(f"balance_{led}" for led in leds if len(leds) > 1),
        *("transition", "report_progress"),
    ]
    options = [*(dimming if chip.dimmable else ()), "start"]
    return {option: LIGHT_DEFAULTS[option] for option in options}


def picker(field: str) -> Any:
    """Return the selector for one of a light's fields."""
    if field in TEXTS:
        return selector.TextSelector()
    if field in NUMBERS:
        return box(NUMBERS[field][2])
    if field in CHOICES:
        return dropdown(field, CHOICES[field])
    return selector.BooleanSelector()


def parse_options(typed: Data) -> dict[str, Any]:
    """Return options to store, or say which one is wrong."""
    data = dict(typed)
    for option in typed:
        if option in NUMBERS:
            low, high, _ = NUMBERS[option]
            data[option] = parse.number(option, typed[option], low, high)
    if "warm_kelvin" in data and int(data["warm_kelvin"]) >= int(data["cold_kelvin"]):
        raise InputError("kelvin_order", field="warm_kelvin")
    return data
