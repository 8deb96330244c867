"""The brightness and colour fields of the actions, as people type them."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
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
from ..core.lighting.color import WHITE, Color, Kind, Palette, mix_whites
from ..core.lighting.palettes import PALETTES
from ..core.lighting.state import Look
from ..storage.subentries import COLOR_KELVINS, LightSpec

MAX_PALETTE_COLORS = 16
MAX_PALETTE_TEXT = 1000
MAX_KELVIN = 100_000
# Three numbers, a hexadecimal colour or a name. Brackets and quotes mean nothing.
_TYPED_COLOR = re.compile(
    r"(?:rgb\()?\d{1,3}(?:[\s,]+\d{1,3}\b){2}|#\w*|[^\s,;#()[\]'\"][^,;#()[\]'\"]*"
)

type Fields = Mapping[str, Any]
type Changes = dict[str, Any]
"""New values for the attributes of a look."""


def default_look(light: LightSpec) -> Look:
    """Return the look of a light that has never been used: off, and white."""
    look = Look(color=light.config.kind.from_rgb(WHITE))
    if light.config.kind is Kind.CCT:
        return at_kelvin(light, look, sum(light.kelvins) / 2)
    return look


def at_kelvin(light: LightSpec, look: Look, kelvin: float) -> Look:
    """Return a look in the white nearest to a colour temperature."""
    return replace(look, **_white(light, kelvin))


def _white(light: LightSpec, kelvin: float) -> Changes:
    kelvin = round(min(max(kelvin, light.kelvins[0]), light.kelvins[1]))
    if light.config.kind is Kind.CCT:
        color = mix_whites(kelvin, *light.kelvins)
    else:
        color = light.config.kind.from_rgb(color_util.color_temperature_to_rgb(kelvin))
    return {"color": color, "kelvin": kelvin, "pixels": None}


def rgb(field: str, value: object) -> tuple[int, int, int]:
    """Return a colour, which may also be a name such as "orange"."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = color_util.color_name_to_rgb(value.strip())
    return parse.color(field, value)


def _numbers(field: str, value: object, *highs: float) -> list[float]:
    """Return as many numbers as there are upper limits: `[30, 100]` or `"30, 100"`."""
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


def _rgbww(field: str, value: object) -> Color:
    red, green, blue, cold, warm = map(round, _numbers(field, value, *[255] * 5))
    return color_util.color_rgbww_to_rgb(red, green, blue, cold, warm, *COLOR_KELVINS)


_TO_RGB: Mapping[str, Callable[[str, object], Color]] = {
    ATTR_RGB_COLOR: rgb,
    ATTR_COLOR_NAME: rgb,
    ATTR_HS_COLOR: _hs,
    ATTR_XY_COLOR: _xy,
    ATTR_RGBWW_COLOR: _rgbww,
    ATTR_WHITE: lambda field, value: WHITE,
}
COLOR_FIELDS = (*_TO_RGB, ATTR_RGBW_COLOR, ATTR_COLOR_TEMP_KELVIN)
BRIGHTNESS_FIELDS = (
    ATTR_BRIGHTNESS,
    ATTR_BRIGHTNESS_PCT,
    ATTR_BRIGHTNESS_STEP,
    ATTR_BRIGHTNESS_STEP_PCT,
)


def one_of(fields: Fields, names: Collection[str]) -> str | None:
    """Return the one of some fields that was given, since two would conflict."""
    given = [name for name in fields if name in names]
    if len(given) > 1:
        raise InputError("conflict", field=given[1], other=given[0])
    return given[0] if given else None


def changes(light: LightSpec, fields: Fields, brightness: int) -> Changes:
    """Return what some fields ask of a light that has a brightness."""
    asked = _color(light, fields)
    if wanted := _brightness(fields, brightness):
        asked["brightness"] = wanted
    return asked


def lit(light: LightSpec, look: Look, asked: Changes) -> Look:
    """Return a look lit and changed, without what would leave it dark or uneven."""
    resets: Changes = {}
    # A single colour has no control that could raise it again.
    if max(look.color) < (255 if light.config.kind is Kind.SINGLE else 1):
        resets["color"] = default_look(light).color
    if look.pixels and not (light.strip and (look.on or any(map(any, look.pixels)))):
        resets["pixels"] = None
    return replace(look, on=True, **resets | asked)


def _color(light: LightSpec, fields: Fields) -> Changes:
    if (field := one_of(fields, COLOR_FIELDS)) is None:
        return {}
    kind, value = light.config.kind, fields[field]
    if field == ATTR_COLOR_TEMP_KELVIN:
        return _white(light, parse.number(field, value, 0, MAX_KELVIN, "K"))
    if field == ATTR_RGBW_COLOR:
        color = kind.from_kind(Kind.RGBW, tuple(_numbers(field, value, *[255] * 4)))
    else:
        color = kind.from_rgb(_TO_RGB[field](field, value))
    return {"color": color, "kelvin": None, "pixels": None}


def _brightness(fields: Fields, current: int) -> int | None:
    """Return the brightness that some fields ask for. No step goes below 1."""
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


def palette(value: object) -> Palette | None:
    """Return a palette: a name, or colours as a list or as `"red, #00f"`."""
    if isinstance(value, str):
        typed = _TYPED_COLOR.findall(value) if len(value) <= MAX_PALETTE_TEXT else []
        if len(typed) < 2 and not any(map(_is_color, typed)):
            names = [PALETTE_DEFAULT, *PALETTES]
            return PALETTES.get(parse.choice("palette", value, names))
        value = typed
    elif _is_color(value):
        value = [value]
    listed = parse.items("palette", value, MAX_PALETTE_COLORS)
    return tuple(rgb(f"palette[{n}]", color) for n, color in enumerate(listed, 1))


def _is_color(value: object) -> bool:
    with suppress(InputError):
        return bool(rgb("", value))
    return False


def palette_name(colors: Palette | None) -> str | None:
    """Return a palette's name, unless its colours are the user's own."""
    if not colors:
        return PALETTE_DEFAULT
    return next((name for name, known in PALETTES.items() if known == colors), None)
