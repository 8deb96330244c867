"""How effects, speeds and palettes change a look, and how one is saved."""

from collections.abc import Mapping
from dataclasses import replace
import math

from homeassistant.components.light import ATTR_EFFECT, EFFECT_OFF

from ..const import EFFECT_CUSTOM
from ..core import parse
from ..core.errors import InputError
from ..core.lighting.color import Kind
from ..core.lighting.programs import Blink, Pattern, Program, Steps
from ..core.lighting.state import Look
from ..core.rendering import transition
from ..core.rendering.playback import Playing
from ..storage.library import Effect, SavedLook
from ..storage.subentries import LightSpec
from . import color_fields
from .color_fields import Changes, Fields

SPEEDS = 0.1, 10
SHORTEST_PERIOD_S = 0.035
"""Two frames, and just under `blink_fast` at the highest speed."""


def speed(value: object) -> float:
    """Return a speed: `2`, `"2x"` or `"200 %"`."""
    if isinstance(value, str) and "%" in value:
        return parse.number("speed", value, 100 * SPEEDS[0], 100 * SPEEDS[1], "%") / 100
    unit = "×" if isinstance(value, str) and "×" in value else "x"
    return parse.number("speed", value, *SPEEDS, unit)


def style(fields: Fields) -> Changes:
    """Return the speed and the palette among some fields."""
    readers = {"speed": speed, "palette": color_fields.palette}
    return {key: read(fields[key]) for key, read in readers.items() if key in fields}


def styled(
    look: Look, asked: Changes, before: Look, now: float, playing: Playing | None
) -> Look:
    """Return a look in a style. A program that ran before goes on from where it is."""
    pace = asked.get("speed", look.speed)
    if "palette" in asked:
        look = replace(look, palette=asked["palette"])
    restyled = (pace, look.palette) != (before.speed, before.palette)
    if restyled and look.source == before.source and _moves_on(before, now):
        look = replace(
            look, program=before.program, speed=before.speed, started=before.started
        )
    look = transition.at_speed(look, pace, now, playing)
    program = look.program
    if isinstance(program, Blink | Steps) and program.period < SHORTEST_PERIOD_S:
        most = int(look.speed * program.period / SHORTEST_PERIOD_S * 10) / 10
        raise InputError("too_fast", field="speed", value=look.speed, most=most)
    return look


def _moves_on(look: Look, now: float) -> bool:
    """Return whether a look's program has begun, has no end and does not rest yet."""
    if look.program is None or look.started is None:
        return False
    endless = look.program.duration == math.inf
    return endless and now < look.started + look.program.rests_s


def chosen(
    light: LightSpec, look: Look, typed: object, before: Look, *, colored: bool
) -> Look:
    """Return a look with the effect that was typed, if any, and perhaps a new colour.

    A colour ends a program with colours of its own, and replaces any other's palette.
    """
    name = None if typed is None else _effect_name(light, typed)
    if colored:
        effect = look.program if name is None else light.effects.get(name)
        if look.palette and isinstance(effect, Pattern) and not effect.colorful:
            look = replace(look, palette=None, own_palette=None)
        if name is None and look.program and look.program.has_colors:
            return look.still()
    if name is None:
        return look
    return with_effect(light, look, name, before, keep_color=colored)


def _effect_name(light: LightSpec, typed: object) -> str:
    """Return the effect that was meant. One that only other lights can show is off."""
    if isinstance(typed, str) and typed in light.effects:
        return typed
    # YAML reads a bare `off` as false.
    offs = {"false", "none", *map(parse.slug, light.lacks)}
    offs -= set(map(parse.slug, light.effects))
    if typed is False or parse.slug(typed) in offs:
        return EFFECT_OFF
    return parse.choice(ATTR_EFFECT, typed, [EFFECT_OFF, *light.effects])


def with_effect(
    light: LightSpec, look: Look, name: str, before: Look, *, keep_color: bool = False
) -> Look:
    """Return a look with one of the light's effects, in place of another look."""
    if name == EFFECT_OFF:
        return replace(look.still(), effect=None, pixels=None)
    if look.styled_for not in (None, name):
        look = replace(
            look, speed=look.own_speed, palette=look.own_palette, styled_for=None
        )
    if isinstance(effect := light.effects[name], Program):
        return look.playing(effect, name, before)
    kind = light.config.kind
    if kind is not Kind.SINGLE and not keep_color:
        color = kind.from_kind(effect.kind, effect.color)
        look = replace(look, color=color, kelvin=None)
        if effect.kelvin:
            look = color_fields.at_kelvin(light, look, effect.kelvin)
    pixels = effect.pixels_for(kind, light.config.pixels)
    look = replace(look.still(), effect=name, pixels=pixels)
    if program := program_of(light, effect):
        look = replace(
            look, speed=effect.speed, palette=effect.palette, styled_for=name
        )
        return look.playing(program, name, before)
    return look


def as_custom(look: Look, custom: Look | None, before: Look) -> Look:
    """Return the last nameless look, for a scene that was taken while it showed."""
    look = replace(look.still(), effect=None, pixels=custom.pixels if custom else None)
    if custom and custom.source:
        look = replace(
            look, speed=custom.speed, palette=custom.palette, styled_for=EFFECT_CUSTOM
        )
        return look.playing(custom.source, None, before)
    return look


def counted(look: Look, count: int, before: Look) -> Look:
    """Return a look whose effect ends after so many periods."""
    if not count or look.effect is None:
        return look
    if not isinstance(look.source, Blink | Steps):
        raise InputError("conflict", field="count", other=f"effect: {look.effect}")
    return look.playing(replace(look.source, count=count), look.effect, before)


def program_of(light: LightSpec, effect: Effect | None) -> Program | None:
    """Return what moves a light under one of its effects, if anything does."""
    if not isinstance(effect, SavedLook):
        return effect
    return light.built_in[effect.effect] if effect.effect else effect.program


def takes_palette(light: LightSpec, typed: object) -> bool:
    """Return whether an effect shows a palette on a light."""
    effect = light.effects.get(_effect_name(light, typed))
    return isinstance(program_of(light, effect), Pattern)


def truly_named(light: LightSpec, look: Look) -> Look:
    """Return a look that has the name of a saved one only while it is that one."""
    name = look.effect
    if name is None or not isinstance(light.effects.get(name), SavedLook):
        return look
    if _shown(with_effect(light, look, name, look)) == _shown(look):
        return look
    return replace(look, effect=_built_in_name(light, look))


def _shown(look: Look) -> object:
    """Return what tells saved looks apart. A program takes any colour."""
    if look.program:
        return look.pixels, look.source, look.speed, look.palette
    return look.pixels or tuple(map(round, look.color))  # As a scene keeps it.


def _built_in_name(light: LightSpec, look: Look) -> str | None:
    return next((n for n, p in light.built_in.items() if p == look.source), None)


def saved(light: LightSpec, look: Look) -> SavedLook:
    """Return what is kept of a look."""
    effect = _built_in_name(light, look)
    return SavedLook(
        kind=light.config.kind,
        color=look.color,
        kelvin=look.kelvin,
        pixels=look.pixels if light.strip else None,
        effect=effect,
        program=None if effect else look.source,
        speed=look.speed if look.program else 1,
        palette=look.palette if look.program else None,
    )


def after_edit(
    old: Mapping[str, Effect], light: LightSpec, renamed: Mapping[str, str], look: Look
) -> Look:
    """Return a look whose effect may have been renamed, changed or deleted."""
    if look.then:
        then = after_edit(old, light, renamed, look.then)
        look = look if then is look.then else replace(look, then=then)
    if look.effect is None:
        return look
    name = renamed.get(look.effect, look.effect)
    if (effect := light.effects.get(name)) == old.get(look.effect):
        return look if name == look.effect else replace(look, effect=name)
    if look.then:
        return replace(look, effect=None)  # A counted run ends as it began.
    if effect is None or not look.on:
        return replace(look.still(), effect=None)
    return with_effect(light, look, name, look)
