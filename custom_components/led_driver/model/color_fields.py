"""Reads the actions' brightness, colour, speed and palette, as people type them."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
import re
from typing import Any

from homeassistant.components.light import (
    ATTR_BRIGHTNESS,
    ATTR_BRIGHTNESS_PCT,
    ATTR_BRIGHTNESS_STEP,
    ATTR_BRIGHTNESS_STEP_PCT,
    ATTR_COLOR_NAME,
    ATTR_COLOR_TEMP_KELVIN,
    ATTR_HS_COLOR,
    ATTR_RGB_COLOR,
    ATTR_RGBW_COLOR,
    ATTR_RGBWW_COLOR,
    ATTR_WHITE,
    ATTR_XY_COLOR,
)
from homeassistant.util import color as color_util

from ..const import PALETTE_DEFAULT
from ..core import parse
from ..core.errors import InputError
from ..core.lighting.color import WHITE, Color, Kind, Palette
from ..core.lighting.palettes import PALETTES
from .light_spec import COLOR_KELVINS, LightSpec
from .whites import nearest_white

SPEEDS = 0.1, 10
MAX_PALETTE_COLORS = 16
MAX_PALETTE_TEXT = 1000
MAX_KELVIN = 100_000
# One colour in a typed palette: three numbers, a hexadecimal colour or a name.
# Brackets and quotes between the colours are skipped.
_TYPED_COLOR = re.compile(
    r"(?:rgb\()?\d{1,3}(?:[\s,]+\d{1,3}\b){2}|#\w*|[^\s,;#()[\]'\"][^,;#()[\]'\"]*"
)

type Fields = Mapping[str, Any]
"""The data of an action's call."""


def rgb(field: str, value: object) -> tuple[int, int, int]:
    """Return an RGB colour, which may also be given as a name such as "orange"."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = color_util.color_name_to_rgb(value.strip())
    return parse.color(field, value)


def _numbers(field: str, value: object, *highs: float) -> list[float]:
    """Return one number for each upper limit, from `[30, 100]` or `"30, 100"`."""
    if isinstance(value, str) and len(value) <= parse.MAX_TEXT:
        value = re.split(r"[\s,;]+", value.strip("[]() "))
    if not isinstance(value, list | tuple) or len(value) != len(highs):
        raise InputError("bad_numbers", field=field, count=len(highs))
    return [
        parse.number(field, v, 0, high) for v, high in zip(value, highs, strict=True)
    ]


def _hs(field: str, value: object) -> Color:
    return color_util.color_hs_to_RGB(*_numbers(field, value, 360, 100))


def _xy(field: str, value: object) -> Color:
    x, y = _numbers(field, value, 1, 1)
    return color_util.color_xy_to_RGB(x, y)


_TO_RGB: Mapping[str, Callable[[str, object], Color]] = {
    ATTR_RGB_COLOR: rgb,
    ATTR_COLOR_NAME: rgb,
    ATTR_HS_COLOR: _hs,
    ATTR_XY_COLOR: _xy,
    ATTR_WHITE: lambda field, value: WHITE,
}
COLOR_FIELDS = (*_TO_RGB, ATTR_RGBWW_COLOR, ATTR_RGBW_COLOR, ATTR_COLOR_TEMP_KELVIN)
BRIGHTNESS_FIELDS = (
    ATTR_BRIGHTNESS,
    ATTR_BRIGHTNESS_PCT,
    ATTR_BRIGHTNESS_STEP,
    ATTR_BRIGHTNESS_STEP_PCT,
)


def one_of(fields: Fields, names: Collection[str]) -> str | None:
    """Return which of some fields was given, and refuse a call that gives two."""
    given = [name for name in fields if name in names]
    if len(given) > 1:
        raise InputError("conflict", field=given[1], other=given[0])
    return given[0] if given else None


def swap_whites(color: Color) -> Color:
    """Convert an RGB+CCT colour from Home Assistant's order, which has cold first."""
    red, green, blue, first, second = color
    return red, green, blue, second, first


def color(light: LightSpec, fields: Fields) -> tuple[Color | None, int | None]:
    """Return the colour that a call asks for, and its temperature if it has one."""
    if (field := one_of(fields, COLOR_FIELDS)) is None:
        return None, None
    kind, value = light.config.kind, fields[field]
    if field == ATTR_COLOR_TEMP_KELVIN:
        return nearest_white(light, parse.number(field, value, 0, MAX_KELVIN, "K"))
    if field == ATTR_RGBW_COLOR:
        rgbw = tuple(_numbers(field, value, *[255] * 4))
        return kind.from_kind(Kind.RGBW, rgbw), None
    if field == ATTR_RGBWW_COLOR:
        return _from_rgbww(kind, _numbers(field, value, *[255] * 5)), None
    wanted = _TO_RGB[field](field, value)
    if kind is Kind.RGBWW and field != ATTR_WHITE:
        # Convert as `light.turn_on` does, so that both give the same light.
        red, green, blue = map(round, wanted)
        rgbww = color_util.color_rgb_to_rgbww(red, green, blue, *light.kelvins)
        return swap_whites(rgbww), None
    return kind.from_rgb(wanted), None


def _from_rgbww(kind: Kind, values: list[float]) -> Color:
    if kind is Kind.RGBWW:
        return swap_whites(tuple(values))
    red, green, blue, cold, warm = map(round, values)
    mixed = color_util.color_rgbww_to_rgb(red, green, blue, cold, warm, *COLOR_KELVINS)
    return kind.from_rgb(mixed)


def brightness(fields: Fields, current: int) -> int | None:
    """Return the brightness that a call asks for. A step never goes below 1."""
    field = one_of(fields, BRIGHTNESS_FIELDS)
    if field is None:
        white = fields.get(ATTR_WHITE)
        if white is None or white is True:
            return None
        return parse.brightness(ATTR_WHITE, white, 1)
    value = fields[field]
    if field == ATTR_BRIGHTNESS:
        return parse.brightness(field, value, 1)
    if field == ATTR_BRIGHTNESS_PCT:
        wanted = parse.number(field, value, 0.1, 100, "%") * 255 / 100
    elif field == ATTR_BRIGHTNESS_STEP:
        wanted = current + parse.number(field, value, -255, 255)
    else:
        wanted = current + parse.number(field, value, -100, 100, "%") * 255 / 100
    return min(max(round(wanted), 1), 255)


def speed(value: object) -> float:
    """Return a speed, from `2`, `"2x"` or `"200 %"`."""
    if isinstance(value, str) and "%" in value:
        return parse.number("speed", value, 100 * SPEEDS[0], 100 * SPEEDS[1], "%") / 100
    unit = "×" if isinstance(value, str) and "×" in value else "x"
    return parse.number("speed", value, *SPEEDS, unit)


def palette(value: object) -> Palette:
    """Return a palette, from its name or from colours as a list or as `"red, #00f"`.

    The palette `default`, which leaves the colours to the effect, is empty.
    """
    if isinstance(value, str):
        typed = _TYPED_COLOR.findall(value) if len(value) <= MAX_PALETTE_TEXT else []
        if len(typed) < 2 and not any(map(_is_color, typed)):
            names = [PALETTE_DEFAULT, *PALETTES]
            return PALETTES.get(parse.choice("palette", value, names), ())
        value = typed
    elif _is_color(value):
        value = [value]
    listed = parse.items("palette", value, MAX_PALETTE_COLORS)
    return tuple(rgb(f"palette[{n}]", item) for n, item in enumerate(listed, 1))


def _is_color(value: object) -> bool:
    with suppress(InputError):
        return bool(rgb("", value))
    return False


def palette_name(colors: Palette | None) -> str | None:
    """Return a palette's name, or None if its colours are the user's own."""
    if not colors:
        return PALETTE_DEFAULT
    return next((name for name, known in PALETTES.items() if known == colors), None)
