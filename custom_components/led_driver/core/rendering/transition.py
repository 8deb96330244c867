"""Joins a new look to the one before it, so that what shows never jumps.

This happens as a command is given, and so it does not matter whether the look before
ever reached the chip. The mixers here are ideal ones, with a ceiling of 1.
"""

from dataclasses import replace
import math

from ..lighting.color import Pixels
from ..lighting.fades import LONG_FADE_S, NO_FADES, Fade, Fades
from ..lighting.mixer import Mixer
from ..lighting.programs import Blink, Steps
from ..lighting.state import Look
from .playback import Playback, Playing, colors_of

PALETTE_FADE_S = 0.4


def brightness_at(mixer: Mixer, look: Look, now: float) -> float:
    """Return the brightness that a look shows."""
    if (course := look.fades.brightness) is None:
        return look.target
    return mixer.between(course.origin, look.target, course.progress(now))


def reported_brightness(mixer: Mixer, look: Look, now: float) -> int:
    """Return the target, or what shows if the light reports a long fade's progress."""
    course = mixer.config.report_progress and _running(look.fades.brightness, now)
    if course and course.seconds >= LONG_FADE_S:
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
) -> Look:
    """Return a look with the fades that lead to it from what another shows.

    Brightness and colour each start anew if they change, or if the command insists
    (`dims`, `recolors`). Otherwise their running fade goes on.
    """
    old = look.fades
    brightness, colors = _running(old.brightness, now), _running(old.colors, now)
    if dims or look.target != before.target:
        shown = brightness_at(mixer, before, now)
        moves = seconds and shown != look.target
        brightness = Fade(shown, now, seconds) if moves else None
        # A fade from a program's dark moment is one of brightness, kept as colour.
        brightens = colors is not None and _peak(colors.origin) < _peak(look.colors)
        recolors = recolors or brightens or not (look.on and before.on)
    stops = seconds and before.program and not look.program
    if recolors or stops or look.colors != before.colors:
        colors = _color_course(mixer, before, look, now, seconds)
    palette, before_steps = _running(old.palette, now), None
    if look.program and look.palette != before.palette and _goes_on(before, look):
        palette = Fade(before.palette, now, PALETTE_FADE_S)
    if isinstance(look.program, Steps) and look.program.steps[0].fade:
        goes_on = _goes_on(before, look)
        before_steps = old.before_steps if goes_on else _shown(mixer, before, now)
    fades = NO_FADES
    if brightness or colors or palette or before_steps:
        fades = Fades(
            brightness=brightness,
            colors=colors,
            palette=palette,
            before_steps=before_steps,
        )
    return look if fades == old else replace(look, fades=fades)


def _color_course(
    mixer: Mixer, before: Look, look: Look, now: float, seconds: float
) -> Fade[Pixels] | None:
    """Return the way from the colours that show to those of a look, if there is one."""
    if not (seconds and brightness_at(mixer, before, now)):
        return None
    origin = _colors_at(mixer, before.still() if look.program else before, now)
    if origin == look.colors:
        return None
    # A light that is turned off goes out in the colours that it had.
    held = not look.on and look.colors == before.lasting().colors
    return Fade(origin, now, math.inf if held else seconds)


def _goes_on(before: Look, look: Look) -> bool:
    """Return whether a look's program is the one that was running."""
    return look.started is not None or (
        look.source == before.source and before.then is None
    )


def at_speed(look: Look, speed: float, now: float, playing: Playing | None) -> Look:
    """Return a look at another speed, with its program where it is now."""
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
    slower = look.speed / speed
    if isinstance(running, Blink) and isinstance(program, Blink):
        slower = program.period / running.period
    started = now - (now - started) * slower
    return replace(look, program=program, speed=speed, started=started)


def _running[T](course: Fade[T] | None, now: float) -> Fade[T] | None:
    return course if course and now < course.ends else None


def _shown(mixer: Mixer, look: Look, now: float) -> tuple[float, ...]:
    return tuple(Playback(mixer, look, mixer.dark, now).render(now, staged=False)[0])


def _colors_at(mixer: Mixer, look: Look, now: float) -> Pixels:
    if look.program is None and _running(look.fades.colors, now) is None:
        return look.colors
    return colors_of(mixer, _shown(mixer, look, now), brightness_at(mixer, look, now))


def _peak(pixels: Pixels) -> float:
    return round(max(map(max, pixels)))
