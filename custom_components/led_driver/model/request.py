"""Parses an action's fields, once, into a typed request for one light."""

from dataclasses import dataclass
from typing import Any

from homeassistant.components.light import (
    ATTR_EFFECT,
    ATTR_RGB_COLOR,
    ATTR_TRANSITION,
    EFFECT_OFF,
)

from ..const import EFFECT_CUSTOM
from ..core import parse
from ..core.errors import InputError
from ..core.lighting.color import Color, Palette
from ..core.lighting.program_data import MAX_STEPS, load_program
from ..core.lighting.programs import Program, Steps
from . import color_fields
from .color_fields import Fields
from .light_spec import LightSpec


@dataclass(slots=True, kw_only=True)
class Request:
    """What one call asks of one light. None means that the call does not say."""

    brightness: int | None = None
    color: Color | None = None
    kelvin: int | None = None
    """The temperature that `color` stands for, if it was given as one."""
    effect: str | None = None
    """The name of one of the light's effects, or `off`, or `custom`."""
    program: Program | None = None
    """A nameless program, in place of an effect."""
    count: int = 0
    """After how many periods the effect ends. With 0, it does not."""
    speed: float | None = None
    palette: Palette | None = None
    """An empty palette leaves the choice of colours to the effect."""
    transition_s: float | None = None

    @property
    def has_style(self) -> bool:
        """Return whether the call gives a speed or a palette."""
        return self.speed is not None or self.palette is not None


def parse_request(
    light: LightSpec, fields: Fields, brightness: int, *, allow_custom: bool = False
) -> Request:
    """Return the request in a call's fields, or raise `InputError`.

    `brightness` is what the light reports, from which a brightness step starts.
    """
    color, kelvin = color_fields.color(light, fields)
    request = Request(
        color=color,
        kelvin=kelvin,
        brightness=color_fields.brightness(fields, brightness),
    )
    if "speed" in fields:
        request.speed = color_fields.speed(fields["speed"])
    if "palette" in fields:
        request.palette = color_fields.palette(fields["palette"])
    if (effect := fields.get(ATTR_EFFECT)) is not None:
        is_custom = allow_custom and effect == EFFECT_CUSTOM
        request.effect = EFFECT_CUSTOM if is_custom else effect_name(light, effect)
    if ATTR_TRANSITION in fields:
        request.transition_s = parse.seconds(ATTR_TRANSITION, fields[ATTR_TRANSITION])
    return request


def effect_name(light: LightSpec, typed: object) -> str:
    """Return the effect that was meant.

    An effect that only other lights can show counts as `off`, so that one call can go
    to a group of different lights.
    """
    if isinstance(typed, str) and typed in light.effects:
        return typed
    # YAML reads a bare `off` as false.
    means_off = {"false", "none", *map(parse.slug, light.lacks)}
    means_off -= set(map(parse.slug, light.effects))
    if typed is False or parse.slug(typed) in means_off:
        return EFFECT_OFF
    return parse.choice(ATTR_EFFECT, typed, [EFFECT_OFF, *light.effects])


def parse_program(fields: Fields) -> Program:
    """Return the blink or the steps in the fields of `run_program`."""
    if (steps := fields.get("steps")) is not None:
        steps = [
            _with_named_color_resolved(f"steps[{number}].{ATTR_RGB_COLOR}", step)
            for number, step in enumerate(parse.items("steps", steps, MAX_STEPS), 1)
        ]
    return load_program({**fields, "steps": steps})


def _with_named_color_resolved(field: str, step: object) -> object:
    if isinstance(step, dict) and step.get(ATTR_RGB_COLOR) is not None:
        return step | {ATTR_RGB_COLOR: color_fields.rgb(field, step[ATTR_RGB_COLOR])}
    return step


def load_steps(steps: list[Any], count: object) -> Steps:
    """Return steps that are to be saved, and refuse any step that would never show."""
    program = load_program({"steps": steps, "count": count})
    assert isinstance(program, Steps)
    for index, step in enumerate(program.steps):
        # A step that takes no time still gives the next step's fade its start.
        starts_a_fade = steps[index] and program.steps[(index + 1) % len(steps)].fade
        if not (step.fade or step.hold or starts_a_fade):
            raise InputError("empty_step", field="steps", number=index + 1)
    return program
