"""The one table of a light's options. The forms and the stored data both follow it.

To add an option: add a row here, use it in `LightSpec.from_options`, and give it a
label and a description in `translations/en.json`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final

from ..core import parse
from ..core.errors import InputError
from ..core.lighting.color import Kind

STRIP: Final = "strip"
"""The kind of light that is a row of separate pixels. All others are a `Kind`."""
KINDS: Final = (*(kind.value for kind in Kind), STRIP)
PIXEL_ORDERS: Final = ("rgb", "rbg", "grb", "gbr", "brg", "bgr", "single")
TWO_WHITES = Kind.CCT, Kind.RGBWW


def pixel_kind(data: Mapping[str, Any]) -> Kind:
    """Return the LEDs that make up one pixel of a light."""
    if data["kind"] != STRIP:
        return Kind(data["kind"])
    return Kind.SINGLE if data.get("pixel") == "single" else Kind.RGB


@dataclass(frozen=True, slots=True)
class Option:
    """One option of a light.

    It is a choice if it has `choices`, a number if it has `bounds`, and else a switch.
    """

    key: str
    default: bool | float | str | None
    """None for a number that may be left empty."""
    kinds: tuple[str, ...] = KINDS
    """The kinds of light that have the option."""
    choices: tuple[str, ...] = ()
    bounds: tuple[float, float] | None = None
    unit: str | None = None
    needs_dimming: bool = True
    """Whether the option is pointless for an LED that can only be on or off."""

    def parse(self, value: object) -> bool | float | str | None:
        """Return a typed or stored value as it is used, or raise `InputError`."""
        if self.choices:
            return parse.choice(self.key, value, self.choices)
        if self.bounds is None:
            return bool(value)
        if value is None and self.default is None:
            return None
        return parse.number(self.key, value, *self.bounds, self.unit or "")


def _kelvin(key: str, default: float | None, *kinds: str) -> Option:
    return Option(key, default, kinds, bounds=(1000, 12_000), unit="K")


def _balance(led: str) -> Option:
    leds_of = {kind: pixel_kind({"kind": kind}).leds for kind in KINDS}
    kinds = tuple(
        kind for kind, leds in leds_of.items() if led in leds and len(leds) > 1
    )
    return Option(f"balance_{led}", 100, kinds, bounds=(1, 100), unit="%")


OPTIONS: Final = {
    option.key: option
    for option in (
        Option("pixel", "rgb", (STRIP,), choices=PIXEL_ORDERS),
        Option("reverse", False, (STRIP,)),
        _kelvin("warm_kelvin", 2700, *TWO_WHITES),
        _kelvin("cold_kelvin", 6500, *TWO_WHITES),
        Option("constant_brightness", False, TWO_WHITES),
        _kelvin("white_kelvin", None, Kind.RGBW),
        Option("direct_white", False, (Kind.RGBW, Kind.RGBWW)),
        Option("min_level", 0, bounds=(0, 99), unit="%"),
        Option("curve", "perceptual", choices=("perceptual", "linear", "gamma")),
        Option("gamma", 2.2, bounds=(0.5, 4)),
        *map(_balance, ("red", "green", "blue", "white", "warm", "cold")),
        Option("transition", 0, bounds=(0, 3600), unit="s"),
        Option("report_progress", False),
        Option("resume_effect", False, needs_dimming=False),
        Option(
            "start", "restore", choices=("restore", "on", "off"), needs_dimming=False
        ),
    )
}
"""Every option by its key, in the order of the form."""
DEFAULTS: Final[Mapping[str, Any]] = {key: o.default for key, o in OPTIONS.items()}


def options_of(kind: str, *, dimmable: bool = True) -> list[Option]:
    """Return the options that a kind of light has."""
    return [
        option
        for option in OPTIONS.values()
        if kind in option.kinds and (dimmable or not option.needs_dimming)
    ]


def parse_options(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options among some values, without those that are left empty.

    Raise `InputError` for the first option that is wrong.
    """
    parsed = {key: OPTIONS[key].parse(values[key]) for key in values if key in OPTIONS}
    options = {key: value for key, value in parsed.items() if value is not None}
    full = {**DEFAULTS, **options}
    if int(full["warm_kelvin"]) >= int(full["cold_kelvin"]):
        raise InputError("kelvin_order", field="warm_kelvin")
    return options
