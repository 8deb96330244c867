"""How a request changes a look: its brightness, colour, effect, speed and palette.

The speed and the palette together are called the *style*.
"""

from dataclasses import replace
import math

from homeassistant.components.light import EFFECT_OFF

from ..const import EFFECT_CUSTOM
from ..core.errors import InputError
from ..core.lighting.color import Kind, kelvin_of
from ..core.lighting.programs import Blink, Pattern, Program, Steps
from ..core.lighting.state import EffectToResume, Look
from ..core.rendering import transition
from ..core.rendering.playback import Playing
from .light_spec import LightSpec
from .request import Request, effect_name
from .saved import Effect, SavedLook
from .whites import at_kelvin, default_look

SHORTEST_PERIOD_S = 0.035
"""This is two frames, and just under `blink_fast` at the highest speed."""


def turned_on(light: LightSpec, look: Look, request: Request) -> Look:
    """Return a look turned on, with the request's brightness and colour.

    A colour or pixels that would leave the light dark are dropped.
    """
    color, kelvin, pixels = look.color, look.kelvin, look.pixels
    if request.color is not None:
        color, kelvin, pixels = request.color, request.kelvin, None
    elif max(color) < (255 if light.config.kind is Kind.SINGLE else 1):
        # A single LED has no colour control, so nothing else could raise its value.
        default = default_look(light)
        color, kelvin = default.color, default.kelvin
    if pixels and not (light.strip and (look.on or any(map(any, pixels)))):
        pixels = None
    return replace(
        look,
        on=True,
        brightness=request.brightness or look.brightness,
        color=color,
        kelvin=kelvin,
        pixels=pixels,
        to_resume=None,
    )


def turned_off(light: LightSpec, look: Look) -> Look:
    """Return a look turned off. With `resume_effect`, it remembers its effect."""
    look, to_resume = look.lasting(), None
    if light.resume_effect:
        to_resume = look.to_resume
        if look.source:
            to_resume = EffectToResume(look.effect, look.source)
    return replace(look.still(), on=False, to_resume=to_resume)


def resumed(light: LightSpec, look: Look, before: Look) -> Look:
    """Return a lit look with the effect that `before` had when it was turned off."""
    if (to_resume := before.to_resume) is None or not light.resume_effect:
        return look
    if to_resume.name and isinstance(light.effects.get(to_resume.name), SavedLook):
        # The saved look may have been replaced while the light was off.
        return slow_enough(
            with_effect(light, look, to_resume.name, before, keep_color=True)
        )
    return slow_enough(look.playing(to_resume.program, to_resume.name, before))


def repeats_color(light: LightSpec, look: Look, request: Request) -> bool:
    """Return whether a request's colour is the one that the light reports already."""
    if request.kelvin and light.config.kind is Kind.CCT:
        return request.kelvin == (look.kelvin or kelvin_of(look.color, *light.kelvins))
    if request.color is None or look.kelvin or request.kelvin:
        return request.kelvin == look.kelvin
    return list(map(round, request.color)) == list(map(round, look.color))


def without_hiding_palette(light: LightSpec, look: Look, effect: str | None) -> Look:
    """Return a look without a palette that would hide a newly chosen colour.

    For example, `comet` shows the palette if there is one, and else the light's colour.
    """
    program = look.program if effect is None else light.effects.get(effect)
    if look.palette and isinstance(program, Pattern) and not program.colorful:
        return replace(look, palette=None, own_palette=None)
    return look


def with_effect(
    light: LightSpec, look: Look, name: str, before: Look, *, keep_color: bool = False
) -> Look:
    """Return a look with one of the light's effects, or without any for `off`.

    `before` is the look that returns if the effect has an end. A saved look brings its
    own colour, unless `keep_color` is set.
    """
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
            look = at_kelvin(light, look, effect.kelvin)
    pixels = effect.pixels_for(kind, light.config.pixels)
    look = replace(look.still(), effect=name, pixels=pixels)
    if program := program_of(light, effect):
        look = replace(
            look, speed=effect.speed, palette=effect.palette, styled_for=name
        )
        return look.playing(program, name, before)
    return look


def with_custom(look: Look, custom: Look | None, before: Look) -> Look:
    """Return a look with the pixels and the program of the light's last nameless look.

    A scene asks for this with the effect `custom`.
    """
    look = replace(look.still(), effect=None, pixels=custom.pixels if custom else None)
    if custom and custom.source:
        look = replace(
            look, speed=custom.speed, palette=custom.palette, styled_for=EFFECT_CUSTOM
        )
        return look.playing(custom.source, None, before)
    return look


def is_custom(light: LightSpec, look: Look) -> bool:
    """Return whether a look has a program or pixels, but no name."""
    has_pixels = look.pixels and (light.strip or len(look.pixels) > 1)
    return look.effect is None and bool(look.program or has_pixels)


def counted(look: Look, count: int, before: Look) -> Look:
    """Return a look whose effect ends after a number of periods. 0 changes nothing."""
    if not count or look.effect is None:
        return look
    if not isinstance(look.source, Blink | Steps):
        raise InputError("conflict", field="count", other=f"effect: {look.effect}")
    program = replace(look.source, count=count)
    if isinstance(program, Blink) and count > 1:
        program = replace(program, one_shot=False)  # A one-shot is a single flash.
    return look.playing(program, look.effect, before)


def styled(
    look: Look, request: Request, before: Look, now: float, playing: Playing | None
) -> Look:
    """Return a look with the request's speed and palette.

    If `before` was running the same program, that goes on from where it is.
    """
    speed = request.speed or look.speed
    if request.palette is not None:
        look = replace(look, palette=request.palette or None)
    is_restyled = (speed, look.palette) != (before.speed, before.palette)
    if is_restyled and look.source == before.source and _is_moving(before, now):
        look = replace(
            look, program=before.program, speed=before.speed, started=before.started
        )
    look = transition.at_speed(look, speed, now, playing)
    if most := _lower_speed_needed(look):
        raise InputError("too_fast", field="speed", value=look.speed, most=most)
    return look


def _lower_speed_needed(look: Look) -> float | None:
    """Return the highest speed for a look's program, if the look is faster."""
    program = look.program
    if isinstance(program, Blink | Steps) and program.period < SHORTEST_PERIOD_S:
        return int(look.speed * program.period / SHORTEST_PERIOD_S * 10) / 10
    return None


def slow_enough(look: Look) -> Look:
    """Return a look at a speed that its program allows.

    This is for a resumed, edited or restored effect, where there is no call to refuse.
    """
    if (most := _lower_speed_needed(look)) is None or look.source is None:
        return look
    program, name = look.source.at_speed(most), look.effect or EFFECT_CUSTOM
    return replace(look, program=program, speed=most, styled_for=name)


def _is_moving(look: Look, now: float) -> bool:
    """Return whether a look's program has begun, is endless, and is not at rest."""
    if look.program is None or look.started is None:
        return False
    is_endless = look.program.duration == math.inf
    return is_endless and now < look.started + look.program.rests_s


def program_of(light: LightSpec, effect: Effect | None) -> Program | None:
    """Return the program that an effect runs on a light, if it runs any."""
    if not isinstance(effect, SavedLook):
        return effect
    return light.built_in[effect.effect] if effect.effect else effect.program


def takes_palette(light: LightSpec, typed: object) -> bool:
    """Return whether an effect would show a palette on a light."""
    effect = light.effects.get(effect_name(light, typed))
    return isinstance(program_of(light, effect), Pattern)


def without_stale_name(light: LightSpec, look: Look) -> Look:
    """Return a look without the name of a saved look, if it differs from that look.

    For example, the saved look "Evening" at another speed is just `comet` again.
    """
    name = look.effect
    if name is None or not isinstance(light.effects.get(name), SavedLook):
        return look
    if _comparison_key(with_effect(light, look, name, look)) == _comparison_key(look):
        return look
    return replace(look, effect=built_in_name(light, look))


def _comparison_key(look: Look) -> object:
    """Return what tells saved looks apart.

    A look with a program may have any colour.
    """
    if look.program:
        return look.pixels, look.source, look.speed, look.palette
    return look.pixels or tuple(map(round, look.color))  # A scene rounds the colour.


def built_in_name(light: LightSpec, look: Look) -> str | None:
    """Return the name of a look's program, if that is a built-in effect."""
    return next((n for n, p in light.built_in.items() if p == look.source), None)


def to_save(light: LightSpec, look: Look) -> SavedLook:
    """Return the part of a look that `save_look` keeps."""
    effect = built_in_name(light, look)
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
