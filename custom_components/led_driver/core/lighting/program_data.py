"""Converts between programs and plain data.

The data has the fields of `run_program`. Saved programs are stored in the same form.
"""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from .. import parse
from ..errors import InputError
from .programs import EDGE_S, Blink, Program, Step, Steps

MAX_STEPS = 256
MAX_COUNT = 10_000
MIN_PERIOD_S = 0.04
CURVES = ("s_curve", "linear")
BLINK_FIELDS = ("period", "on_time", "rise", "fall", "curve", "phase", "one_shot")


def load_program(data: Mapping[str, Any]) -> Blink | Steps:
    """Return the program that some fields describe, or raise for the wrong field."""
    given = {key: value for key, value in data.items() if value is not None}
    # A count of 0 is the usual way to say "for ever".
    count = parse.integer("count", given.get("count", 0), 0, MAX_COUNT) or None
    if "steps" not in given:
        return _load_blink(given, count)
    for field in BLINK_FIELDS:
        if given.get(field):
            raise InputError("conflict", field=field, other="steps")
    items = parse.items("steps", given["steps"], MAX_STEPS)
    steps = Steps(tuple(_load_step(*item) for item in enumerate(items, 1)), count)
    if steps.period < MIN_PERIOD_S:
        raise InputError("steps_too_short", field="steps", low=MIN_PERIOD_S)
    return steps


def _load_blink(given: Mapping[str, Any], count: int | None) -> Blink:
    """Return a blink. A period or an on time that is left out is chosen to fit."""
    rise, fall, phase = (
        parse.seconds(field, given.get(field, 0)) for field in ("rise", "fall", "phase")
    )
    on_time = parse.seconds("on_time", given["on_time"]) if "on_time" in given else None
    one_shot = bool(given.get("one_shot"))
    if one_shot and count not in (None, 1):
        raise InputError("conflict", field="count", other="one_shot")
    if "period" in given:
        period = parse.seconds("period", given["period"], MIN_PERIOD_S)
    else:
        flash = (rise if on_time is None else on_time) + fall
        longest = max(flash, phase)
        period = 1.0 if longest < 1 else min(2 * longest, parse.MAX_SECONDS)
    if on_time is None:
        on_time = max(min(period / 2, period - fall), rise)
    for field, value, most in (
        ("on_time" if "on_time" in given else "rise", on_time, period),
        ("rise", rise, on_time),
        ("fall", fall, period - on_time),
        ("phase", phase, period),
    ):
        if value > most + EDGE_S:
            raise InputError("does_not_fit", field=field, value=value, most=most)
    curve = given.get("curve", "s")  # "s" is short for "s_curve".
    is_linear = (
        parse.slug(curve) != "s" and parse.choice("curve", curve, CURVES) == "linear"
    )
    return Blink(
        period=period,
        on_time=on_time,
        rise=rise,
        fall=fall,
        linear=is_linear,
        phase=phase,
        count=1 if one_shot else count,
        one_shot=one_shot,
    )


def _load_step(number: int, data: object) -> Step:
    name = f"steps[{number}]"
    known = [field.name for field in fields(Step)]
    if not isinstance(data, Mapping) or not set(data) <= set(known):
        raise InputError("bad_step", field=name, known=", ".join(known))
    given = {key: value for key, value in data.items() if value is not None}
    return Step(
        rgb_color=parse.color(f"{name}.rgb_color", given["rgb_color"])
        if "rgb_color" in given
        else None,
        brightness=parse.brightness(
            f"{name}.brightness", given.get("brightness", 255), 0
        ),
        fade=parse.seconds(f"{name}.fade", given.get("fade", 0)),
        hold=parse.seconds(f"{name}.hold", given.get("hold", 0)),
    )


def dump_program(program: Program) -> dict[str, Any]:
    """Return the fields that describe a program. A pattern has none."""
    data: dict[str, Any] = {}
    if isinstance(program, Blink):
        data = asdict(program)
        data["curve"] = CURVES[data.pop("linear")]
    elif isinstance(program, Steps):
        data = {"steps": [_dump_step(s) for s in program.steps], "count": program.count}
    return {key: value for key, value in data.items() if value is not None}


def _dump_step(step: Step) -> dict[str, Any]:
    data = {"brightness": step.brightness, "fade": step.fade, "hold": step.hold}
    return {"rgb_color": list(step.rgb_color), **data} if step.rgb_color else data
