"""Reads the parts of a stored look. Saved looks and lights' states both use these.

Stored data may have been edited by hand or cut short, so no reader trusts it. Each one
raises one of the exceptions in `DAMAGE` for a value that it cannot use.
"""

from collections.abc import Mapping
import math
from typing import Any

from ..core.errors import InputError
from ..core.lighting.color import Color, Kind, Palette, Pixels
from ..core.lighting.program_data import load_program
from ..core.lighting.programs import Program
from ..model.color_fields import MAX_KELVIN, MAX_PALETTE_COLORS, SPEEDS

DAMAGE = (
    InputError,
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
)
ROUNDING = 1e-6
"""How far a computed value may lie outside its range, such as 255.00000000000003."""


def number(value: Any, low: float, high: float) -> float:
    """Return a number within a range."""
    is_number = type(value) in (int, float) and math.isfinite(value)
    if not (is_number and low - ROUNDING <= value <= high + ROUNDING):
        raise ValueError(f"{value!r:.40} is not a number from {low:g} to {high:g}")
    in_range: float = min(max(value, low), high)
    return in_range


def color(value: Any, kind: Kind) -> Color:
    """Return a colour with one value for each LED of a kind of pixel."""
    if len(value) != len(kind.leds):
        raise ValueError(f"a colour needs {len(kind.leds)} values")
    return tuple(number(part, 0, 255) for part in value)


def pixels(value: Any, kind: Kind, count: int | None = None) -> Pixels:
    """Return the colours of `count` pixels, or of at least one if no count is given."""
    if len(value) != (count or len(value) or 1):
        raise ValueError("the number of pixels is wrong")
    return tuple(color(pixel, kind) for pixel in value)


def palette(value: Any) -> Palette:
    """Return a palette's colours."""
    if len(value) > MAX_PALETTE_COLORS:
        raise ValueError("the palette has too many colours")
    return pixels(value, Kind.RGB)


def kelvin(value: Any) -> int:
    """Return a colour temperature."""
    return round(number(value, 1, MAX_KELVIN))


def speed(value: Any) -> float:
    """Return an effect's speed."""
    return number(value, *SPEEDS)


def program(value: Mapping[str, Any]) -> Program:
    """Return a blink or steps."""
    if not value:
        raise ValueError("the program is empty")
    if value.get("one_shot") and value.get("count") not in (None, 0, 1):
        # Version 0.2.0 stored this for a one-shot that was run with a count.
        value = {**value, "one_shot": False}
    return load_program(value)


def as_lists(colors: Pixels | None) -> list[list[float]] | None:
    """Return pixels or a palette as JSON stores them."""
    return [list(each) for each in colors] if colors else None


def cause(error: Exception) -> str:
    """Return a few words about the damage that raised an error, for a repair."""
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)
