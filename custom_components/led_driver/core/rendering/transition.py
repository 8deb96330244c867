"""Gives a new look the fades that lead to it from the look before.

This runs when a command is given, so it does not matter whether the look before ever
reached the chip. The mixers here are ideal ones, with a ceiling of 1 and no steps.
"""

from dataclasses import replace
import math

from ..lighting.color import Pixels
from ..lighting.fades import LONG_FADE_S, NO_FADES, Fade, Fades
from ..lighting.mixer import Mixer
from ..lighting.programs import Blink, Pattern, Steps
from ..lighting.state import Look
from .playback import Playback, Playing, colors_of

PALETTE_FADE_S = 0.4
"""A running effect changes its palette in this time, unless a transition is given."""


def brightness_at(mixer: Mixer, look: Look, now: float) -> float:
    """Return the brightness that a look shows."""
    if (fade := look.fades.brightness) is None:
        return look.target
    return mixer.between(fade.origin, look.target, fade.progress(now))


def reported_brightness(mixer: Mixer, look: Look, now: float) -> int:
    """Return the target, or what shows if the light reports a long fade's progress."""
    fade = mixer.config.report_progress and _running(look.fades.brightness, now)
    if fade and fade.seconds >= LONG_FADE_S:
        return max(round(brightness_at(mixer, look, now)), 1)
    return look.target


def following(
    mixer: Mixer,
    before: Look,
    look: Look,
    now: float,
    seconds: float,
    *,
    dims: bool = False,
    recolors: bool = False,
    playing: Playing | None = None,
) -> Look:
    """Return a look with the fades that lead to it from what `before` shows.

    The brightness and the colour each get a new fade if they change. If they do not,
    their running fade goes on, unless `dims` or `recolors` forces a new one. A new
    program is blended in. `playing` says how the program of `before` really runs.
    """
    old = look.fades
    brightness, colors = _running(old.brightness, now), _running(old.colors, now)
    palette, before_steps = _running(old.palette, now), None
    from_program = colors is not None and old.colors_from_program

    if dims or look.target != before.target:
        shown = brightness_at(mixer, before, now)
        moves = seconds and shown != look.target
        brightness = Fade(shown, now, seconds) if moves else None
        # A fade that began in a dark moment of a program starts from a dark colour. To
        # the user it is a fade of brightness, so the new brightness must restart it.
        if colors and from_program and _peak(colors.origin) < _peak(look.colors):
            recolors = True
        recolors = recolors or not (look.on and before.on)

    blend = None
    if seconds and _needs_blend(before, look) and brightness_at(mixer, before, now):
        blend = Fade(_blend_origin(mixer, before, now, playing), now, seconds)
        colors = palette = None  # The blend changes these too.
    else:
        if look.program and _goes_on(before, look):
            cuts_to_color = not seconds and (recolors or look.colors != before.colors)
            blend = None if cuts_to_color else _running(old.blend, now)
            if look.palette != before.palette:
                palette = Fade(before.palette, now, PALETTE_FADE_S)
        stops_program = seconds and before.program and not look.program
        if recolors or stops_program or look.colors != before.colors:
            colors = _color_fade(mixer, before, look, now, seconds)
            from_program = from_program or bool(stops_program)

    if isinstance(look.program, Steps) and look.program.steps[0].fade:
        goes_on = _goes_on(before, look)
        before_steps = old.before_steps if goes_on else _shown(mixer, before, now)

    fades = NO_FADES
    if brightness or colors or palette or blend or before_steps:
        fades = Fades(
            brightness=brightness,
            colors=colors,
            colors_from_program=from_program and colors is not None,
            palette=palette,
            blend=blend,
            before_steps=before_steps,
        )
    return look if fades == old else replace(look, fades=fades)


def _needs_blend(before: Look, look: Look) -> bool:
    """Return whether a look's program would cut to another picture without a blend."""
    if (program := look.program) is None:
        return False
    if isinstance(program, Pattern) and look.palette != before.palette:
        return True
    if look.started is not None:
        return False
    # A light that is given its running program again carries on with it. Only a program
    # with an end, such as a sunrise or a counted blink, starts from its beginning.
    has_end = min(program.duration, program.rests_s) < math.inf
    return has_end or not _goes_on(before, look)


def _blend_origin(
    mixer: Mixer, before: Look, now: float, playing: Playing | None
) -> Look:
    """Return the look that a blend starts from."""
    if before.then or (before.program and _running(before.fades.blend, now)):
        # Start from a still picture. A counted program would run past its end, and a
        # chain of blends would make each frame cost more than the one before.
        colors = _colors_at(mixer, before, now)
        return Look(color=colors[0], pixels=colors if len(colors) > 1 else None)
    fades = replace(before.fades, brightness=None, blend=None)
    origin = replace(before, fades=fades, to_resume=None)
    if playing and before.program and playing.asked == before.program:
        return replace(origin, program=playing.program, started=playing.started)
    return origin


def _color_fade(
    mixer: Mixer, before: Look, look: Look, now: float, seconds: float
) -> Fade[Pixels] | None:
    """Return the fade from the colours that show to those of a look, if any."""
    if not (seconds and brightness_at(mixer, before, now)):
        return None
    origin = _colors_at(mixer, before.still() if look.program else before, now)
    if origin == look.colors:
        return None
    # A light that is turned off keeps the colours that it showed until it is dark.
    holds = not look.on and look.colors == before.lasting().colors
    return Fade(origin, now, math.inf if holds else seconds)


def _goes_on(before: Look, look: Look) -> bool:
    """Return whether a look's program is the one that was running."""
    return look.started is not None or (
        look.source == before.source and before.then is None
    )


def at_speed(look: Look, speed: float, now: float, playing: Playing | None) -> Look:
    """Return a look at another speed. Its program goes on from where it is."""
    if speed == look.speed:
        return look
    if look.source is None or look.started is None:
        program = look.source and look.source.at_speed(speed)
        return replace(look, program=program, speed=speed)
    program = look.source.at_speed(speed)
    running, started = look.program, look.started
    if playing and playing.asked == running:
        # The timers have a start and a period of their own.
        running, started = playing.program, playing.started
    stretch = look.speed / speed
    if isinstance(running, Blink) and isinstance(program, Blink):
        stretch = program.period / running.period
    started = now - (now - started) * stretch
    return replace(look, program=program, speed=speed, started=started)


def _running[T](fade: Fade[T] | None, now: float) -> Fade[T] | None:
    return fade if fade and now < fade.ends else None


def _shown(mixer: Mixer, look: Look, now: float) -> tuple[float, ...]:
    """Return each channel's share of its ceiling, as a look shows it now."""
    return tuple(Playback(mixer, look, mixer.dark, now).render(now, staged=False)[0])


def _colors_at(mixer: Mixer, look: Look, now: float) -> Pixels:
    if look.program is None and _running(look.fades.colors, now) is None:
        return look.colors
    return colors_of(mixer, _shown(mixer, look, now), brightness_at(mixer, look, now))


def _peak(pixels: Pixels) -> float:
    return round(max(map(max, pixels)))
