"""Reads values as people type them. Each error names the field that it is about."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from difflib import get_close_matches
from itertools import groupby
import re
from typing import Protocol
import unicodedata

from .errors import InputError

MAX_TEXT = 200
MAX_SUGGESTIONS = 5
MAX_SECONDS = 7 * 24 * 3600

_NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_SECONDS_PER = {
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), 0.001),
    **dict.fromkeys(("", "s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}
_OHMS_PER = {"": 1, "r": 1, "k": 1000, "m": 1_000_000}


def _text(value: object) -> str:
    """Return a scalar as trimmed lower-case text. Anything else gives empty text."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return ""
    if isinstance(value, int) and value.bit_length() > 64:
        return ""
    if len(text := str(value)) > MAX_TEXT:
        return ""
    return unicodedata.normalize("NFKC", text).strip().lower()


def _quantity(value: object, units: Mapping[str, float]) -> float | None:
    """Return a number multiplied by its unit, or None if the value is no number."""
    match = re.fullmatch(rf"({_NUMBER})\s*(\S*)", _text(value))
    if match is None or match[2] not in units:
        return None
    return float(match[1].replace(",", ".")) * units[match[2]]


def number(field: str, value: object, low: float, high: float, unit: str = "") -> float:
    """Return a number within a range: `5`, `"2,5"` or `"5 mA"`."""
    if type(value) is int and low <= value <= high:
        return float(value)
    result = _quantity(value, {"": 1, unit.lower(): 1})
    if result is None or not low <= result <= high:
        raise InputError("bad_number", field=field, value=value, low=low, high=high)
    return result


def brightness(field: str, value: object, low: int) -> int:
    """Return a brightness up to 255: `128` or `"50 %"`."""
    if isinstance(value, str) and "%" in value:
        percent = number(field, value, low, 100, "%")
        return round(percent * 255 / 100)
    return round(number(field, value, low, 255))


def integer(field: str, value: object, low: int, high: int) -> int:
    """Return a whole number within a range: `92`, `"0x5C"`, `"5Ch"` or `"0b1011"`."""
    text = _text(value)
    result: float | None
    if match := re.fullmatch(r"0x([0-9a-f]+)|([0-9a-f]+)h", text):
        result = int(match[1] or match[2], 16)
    elif re.fullmatch(r"0b[01]+([_ ][01]+)*", text):
        result = int(text.replace(" ", ""), 2)
    else:
        result = _quantity(text, {"": 1})
    if result is None or not low <= result <= high or result % 1:
        raise InputError("bad_integer", field=field, value=value, low=low, high=high)
    return int(result)


def seconds(field: str, value: object, low: float = 0) -> float:
    """Return a time: `0.5`, `"500 ms"`, `"0:01:30"` or `{"minutes": 2}`."""
    parts: list[float | None]
    if isinstance(value, timedelta):
        parts = [value.total_seconds()]
    elif isinstance(value, Mapping) and 0 < len(value) <= len(_SECONDS_PER):
        parts = [_quantity(f"{n} {unit}", _SECONDS_PER) for unit, n in value.items()]
    elif match := re.fullmatch(r"(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?", _text(value)):
        parts = [int(match[1]) * 3600, int(match[2]) * 60, float(match[3] or 0)]
    else:
        parts = [_quantity(value, _SECONDS_PER)]
    total = sum(part or 0 for part in parts)
    if None in parts or not low <= total <= MAX_SECONDS:
        raise InputError(
            "bad_time", field=field, value=value, low=low, high=MAX_SECONDS
        )
    return float(total)


def choice(field: str, value: object, options: Sequence[str]) -> str:
    """Return the option that was meant, whatever its case and separators."""
    if value in options:
        return str(value)
    for option in options:
        if slug(option) == slug(value):
            return option
    suggested = ", ".join(nearest(value, options) or options)
    raise InputError("bad_choice", field=field, value=value, options=suggested)


def nearest(value: object, options: Sequence[str]) -> list[str]:
    """Return the options that a misspelt name may stand for, the likeliest first."""
    typed, by_slug = slug(value), {slug(option): option for option in options}
    similar = get_close_matches(typed, by_slug, n=MAX_SUGGESTIONS)
    # "evening" may be short for "evening_in_the_garden".
    containing = [name for name in by_slug if len(typed) > 2 and typed in name]
    names = list(dict.fromkeys([*similar, *containing]))
    return [by_slug[name] for name in names[:MAX_SUGGESTIONS]]


def slug(value: object) -> str:
    """Return a name in a form that ignores case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "_", _text(value))


def color(field: str, value: object) -> tuple[int, int, int]:
    """Return red, green and blue: `[255, 128, 0]`, `"255,128,0"` or `"#ff8000"`."""
    parts = _color_parts(_text(value)) if isinstance(value, str) else value
    if isinstance(parts, (list, tuple)) and len(parts) == 3:
        try:
            red, green, blue = [round(number(field, part, 0, 255)) for part in parts]
        except InputError:
            pass
        else:
            return red, green, blue
    raise InputError("bad_color", field=field, value=value)


def _color_parts(text: str) -> Sequence[object]:
    if re.fullmatch(r"#[0-9a-f]{3}", text):
        return [int(digit * 2, 16) for digit in text[1:]]
    if re.fullmatch(r"#?[0-9a-f]{6}", text):
        return list(bytes.fromhex(text.removeprefix("#")))
    return re.split(r"[\s,;]+", text.removeprefix("rgb").strip("[]() "))


def items(field: str, value: object, most: int) -> Sequence[object]:
    """Return a list of at least one item, and refuse a long list at once."""
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= most:
        raise InputError("bad_list", field=field, most=most)
    return value


def address(value: object, possible: Sequence[int]) -> int:
    """Return an I2C address: `0x31`, `31` as i2cdetect prints it, `31h` or `49`."""
    text = _text(value).removesuffix(".0")
    meant = [
        option
        for option in range(min(possible), max(possible) + 1)
        if re.fullmatch(rf"(0x)?0*{option:x} ?h?|{option}d?|0b0*{option:b}", text)
    ]
    if len(meant) > 1:
        as_decimal, as_hex = (f"0x{option:02X}" for option in meant)
        raise InputError(
            "ambiguous_address",
            field="address",
            value=value,
            as_hex=as_hex,
            as_decimal=as_decimal,
        )
    if not meant or meant[0] not in possible:
        raise InputError(
            "impossible_address",
            field="address",
            value=value,
            addresses=spell_addresses(possible),
        )
    return meant[0]


def spell_addresses(addresses: Sequence[int]) -> str:
    """Return ascending addresses for a message, with long runs as ranges."""
    parts: list[str] = []
    for _, pairs in groupby(enumerate(addresses), lambda pair: pair[1] - pair[0]):
        run = [f"0x{address:02X}" for _, address in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 4 else run
    return ", ".join(parts)


class _OhmRange(Protocol):
    """The part of a chip's `Resistor` that `ohms` needs."""

    @property
    def min_ohm(self) -> float: ...

    @property
    def max_ohm(self) -> float: ...


def ohms(value: object, resistor: _OhmRange) -> float:
    """Return a resistance: `4000`, `4,000`, `4k`, `4k7` or `63,4 kΩ`."""
    text = re.sub(r"\s+|ω$|ohms?$", "", _text(value))
    if match := re.fullmatch(r"(\d+)([rkm])(\d+)", text):
        text = f"{match[1]}.{match[3]}{match[2]}"
    elif match := re.fullmatch(r"(\d{1,3})[.,'](\d{3})", text):
        text = match[1] + match[2]  # This is a thousands separator.
    result = _quantity(text, _OHMS_PER)
    if result is None or not resistor.min_ohm <= result <= resistor.max_ohm:
        raise InputError(
            "bad_resistor",
            field="resistor",
            value=value,
            low=resistor.min_ohm / 1000,
            high=resistor.max_ohm / 1000,
        )
    return round(result, 3)


def name(field: str, value: object, longest: int) -> str:
    """Return a name or a tag, without the spaces around it."""
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    if not 0 < len(text) <= longest:
        raise InputError("bad_name", field=field, most=longest)
    return unicodedata.normalize("NFC", text)


def channels(value: object, count: int, first_output: int = 1) -> list[int]:
    """Return channels in the order given: `3, 2, 1`, `4-6` or `D1 D2 D3`.

    Channels count from 1. On a chip whose outputs are named from 0, `first_output` is
    0, and the names that its boards print count from there: `LED0-3` is 1, 2, 3 and 4.
    """
    if isinstance(value, list | tuple):
        value = " ".join(map(_text, value[: count + 1]))
    printed_name = re.search(r"\b(?:led|pwm|out) ?\d", _text(value))
    offset = 1 - first_output if printed_name else 0
    text = re.sub(r"\b(?:out|ch|led|pwm|d) ?(?=\d)", "", _text(value)).strip("[]() ,;")
    text = re.sub(r"\s*(?:[-–—]|\.\.+|to)\s*", "-", text)
    found: list[int] = []
    for part in re.split(r"[\s,;+]+", text):
        match = re.fullmatch(r"(\d{1,3})(?:-(\d{1,3}))?", part)
        if match is None:
            raise InputError("bad_channels", field="channels", most=count)
        first, last = int(match[1]) + offset, int(match[2] or match[1]) + offset
        step = 1 if first <= last else -1
        found += range(first, last + step, step)
    if printed_name and offset:
        # In `4, 5, LED6` it is not clear where the first two numbers count from.
        starts_with_number = re.search(r"\d", _text(value)[: printed_name.start()])
        if starts_with_number or max(found) > count:
            raise InputError("bad_outputs", field="channels", last=count - 1)
    if first_output == 0 and 0 in found:
        raise InputError("channels_from_one", field="channels", most=count)
    if len(set(found)) < len(found) or not 1 <= min(found) <= max(found) <= count:
        raise InputError("bad_channels", field="channels", most=count)
    return found
