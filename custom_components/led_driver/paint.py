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

from .const import PALETTE_DEFAULT
from .core import parse
from .core.errors import InputError
from .core.lighting.color import WHITE, Color, Kind, Palette, mix_whites
from .core.lighting.palettes import PALETTES
from .core.lighting.state import Look
from .subentries import COLOR_KELVINS, LightSpec

MAX_PALETTE_COLORS = 16
MAX_KELVIN = 100_000

type Fields = Mapping[str, Any]


def default_look(light: LightSpec) -> Look:
    """Return the look of a light that has never been used: off, and white."""
    look = Look(color=light.config.kind.from_rgb(WHITE))
    if light.config.kind is Kind.CCT:
        return at_kelvin(light, look, sum(light.kelvins) / 2)
    return look


def at_kelvin(light: LightSpec, look: Look, kelvin: float) -> Look:
    """Return a look in the white nearest to a colour temperature."""
    return replace(look, **_white(light, kelvin), pixels=None)


def _white(light: LightSpec, kelvin: float) -> dict[str, Any]:
    kelvin = round(min(max(kelvin, light.kelvins[0]), light.kelvins[1]))
    if light.config.kind is Kind.CCT:
        return {"color": mix_whites(kelvin, *light.kelvins), "kelvin": kelvin}
    rgb = color_util.color_temperature_to_rgb(kelvin)
    return {"color": light.config.kind.from_rgb(rgb), "kelvin": kelvin}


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
    given = [name for name in fields if name in names and fields[name] is not None]
    if len(given) > 1:
        raise InputError("conflict", field=given[1], other=given[0])
    return given[0] if given else None


def color_of(light: LightSpec, fields: Fields) -> dict[str, Any]:
    """Return what some fields change about a look's colour, which may be nothing."""
    if (field := one_of(fields, COLOR_FIELDS)) is None:
        return {}
    kind, value = light.config.kind, fields[field]
    if field == ATTR_COLOR_TEMP_KELVIN:
        kelvin = parse.number(field, value, 0, MAX_KELVIN, "K")
        return {**_white(light, kelvin), "pixels": None}
    if field == ATTR_RGBW_COLOR:
        color = kind.from_kind(Kind.RGBW, tuple(_numbers(field, value, *[255] * 4)))
    else:
        color = kind.from_rgb(_TO_RGB[field](field, value))
    return {"color": color, "kelvin": None, "pixels": None}


def brightness_of(fields: Fields, current: int) -> int | None:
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
    if isinstance(value, str) and not re.search("[,;#]", value):
        return PALETTES.get(
            parse.choice("palette", value, [PALETTE_DEFAULT, *PALETTES])
        )
    if isinstance(value, str):
        value = re.split(r"\s*[,;]\s*|\s+(?=#)", value.strip(" ,;"), maxsplit=99)
    listed = parse.items("palette", value, MAX_PALETTE_COLORS)
    return tuple(rgb(f"palette[{n}]", color) for n, color in enumerate(listed, 1))


def palette_name(colors: Palette | None) -> str | None:
    """Return a palette's name, unless its colours are the user's own."""
    if not colors:
        return PALETTE_DEFAULT
    return next((name for name, known in PALETTES.items() if known == colors), None)
