"""The built-in effects, by name.

To add one: write its shape in `motions.py` or `moods.py`, add a line to `EFFECTS` or
`_ANY_LIGHT`, and give it a name in `translations/en.json`.
"""

from collections.abc import Sequence
import colorsys
from dataclasses import replace
import math

from . import moods, motions
from .color import Kind
from .palettes import PALETTES, color_among, color_around
from .programs import Blink, Canvas, Pattern, Program, Step, Steps
from .shading import Shading

COLORLOOP_PERIOD_S = 12
RAINBOW_PERIOD_S = 5
CHASE_PERIOD_S = 1.5
SCANNER_PERIOD_S = 2
SUNRISE_S = 180
"""A sunrise takes 18 seconds at the highest speed, and half an hour at the lowest."""
DAWN = ((255, 0, 0), (255, 60, 0), (255, 110, 10), (255, 150, 55), (255, 180, 110))


def _candle(canvas: Canvas, elapsed: float) -> Sequence[float]:
    # These waves have no common period, so their sum looks random and needs no state.
    slow = math.sin(elapsed * 1.7) + math.sin(elapsed * 5.3)
    flicker = (slow + math.sin(elapsed * 11.9) + math.sin(elapsed * 23.3)) / 4
    mixer, color = canvas.mixer, canvas.color
    if canvas.palette and mixer.width > 1:
        color = mixer.kind.from_rgb(color_around(canvas.palette, elapsed / 20))
    return mixer.solid(canvas.brightness * (0.78 + 0.22 * flicker), color)


def _colorloop(canvas: Canvas, elapsed: float) -> Sequence[float]:
    turns = elapsed / COLORLOOP_PERIOD_S
    if not canvas.palette:
        turns += colorsys.rgb_to_hsv(*canvas.color[:3])[0]
    rgb = color_around(canvas.palette or PALETTES["rainbow"], turns)
    return canvas.mixer.solid(canvas.brightness, canvas.mixer.kind.from_rgb(rgb))


def _endless(shading: Shading) -> Pattern:
    """Return a pattern that never repeats."""
    return Pattern(shading, colorful=bool(shading.palette), palette=shading.palette)


def _whitening(pattern: Pattern) -> Pattern:
    """Mark a pattern in which some pixels turn white."""
    return replace(pattern, whitens=True)


def _every(seconds: float, shading: Shading) -> Pattern:
    """Return a pattern that repeats after some seconds."""
    return replace(_endless(replace(shading, unit_s=seconds)), period=seconds)


def _once(seconds: float, shading: Shading) -> Pattern:
    """Return a pattern that runs once, and then keeps its last picture."""
    return replace(_endless(replace(shading, unit_s=seconds)), rests_after=seconds)


def _as_one_pixel(program: Program) -> Program:
    """Return an effect's form for a light that is not a strip."""
    if isinstance(program, Pattern) and isinstance(program.draw, Shading):
        return replace(program, draw=replace(program.draw, strip=False))
    return program


# These times are exact on the timers of every chip that has them, so an effect looks
# the same in hardware and in software.
BLINK = Blink(period=1.024, on_time=0.512)
BLINK_FAST = Blink(period=0.384, on_time=0.192)
_ANY_LIGHT: dict[str, Program] = {
    "blink": BLINK,
    "blink_fast": BLINK_FAST,
    "blink_slow": Blink(period=2.048, on_time=1.024),
    "breathe": Blink(period=4.096, on_time=1.792, rise=1.536, fall=1.536),
    "beacon": Blink(period=2.048, on_time=0.096),
    "heartbeat": Steps(
        (
            Step(fade=0.06, hold=0.06),
            Step(brightness=40, fade=0.12),
            Step(brightness=210, fade=0.06, hold=0.06),
            Step(brightness=0, fade=0.3, hold=0.54),
        )
    ),
    "candle": Pattern(_candle),
    "colorloop": Pattern(
        _colorloop,
        colorful=True,
        period=COLORLOOP_PERIOD_S,
        palette=PALETTES["rainbow"],
    ),
    "fire": _endless(Shading(moods.fire, PALETTES["lava"])),
    "aurora": _endless(Shading(moods.aurora, PALETTES["polar"])),
    "confetti": _endless(Shading(moods.confetti, PALETTES["party"], color_among)),
    "sparkle": _whitening(_endless(Shading(moods.sparkle, pick=color_around))),
    "lightning": _whitening(_endless(Shading(moods.lightning))),
    "sunrise": _once(SUNRISE_S, Shading(motions.sunrise, DAWN)),
    "sunset": _once(SUNRISE_S, Shading(motions.sunset, DAWN)),
}
EFFECTS: dict[str, Program] = _ANY_LIGHT | {
    "rainbow": _every(
        RAINBOW_PERIOD_S, Shading(motions.rainbow, PALETTES["rainbow"], color_around)
    ),
    "chase": _every(CHASE_PERIOD_S, Shading(motions.chase, pick=color_around)),
    "scanner": _every(SCANNER_PERIOD_S, Shading(motions.scanner)),
    "twinkle": _endless(Shading(moods.twinkle, pick=color_among)),
    "comet": _whitening(_every(2.5, Shading(motions.comet))),
    "wipe": _every(4, Shading(motions.wipe)),
    "spinner": _every(2.5, Shading(motions.spinner, pick=color_around)),
    "bounce": _every(5, Shading(motions.bounce)),
    "wave": _every(3, Shading(motions.wave)),
    "ripple": _endless(Shading(moods.ripple, pick=color_among)),
}
_ONE_PIXEL = {name: _as_one_pixel(program) for name, program in _ANY_LIGHT.items()}
_NEED_COLOR = {"colorloop", "rainbow", "aurora", "confetti"}


def effects_for(kind: Kind, *, strip: bool) -> dict[str, Program]:
    """Return the effects that a light can show."""
    return {
        name: program
        for name, program in (EFFECTS if strip else _ONE_PIXEL).items()
        if kind.has_color or name not in _NEED_COLOR
    }
