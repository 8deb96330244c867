"""The programs that animate a light: a blink, a list of steps, or a pattern."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
import math
from typing import Any, Self, override

from .color import WHITE, Color, Palette
from .fades import Crossfade
from .mixer import Mixer
from .palettes import blends

EDGE_S = 1e-6
"""A moment this close before an edge counts as past it, in spite of rounding."""


@dataclass(frozen=True)
class Canvas:
    """All that a program may know about the light that it runs on."""

    mixer: Mixer
    brightness: float
    color: Color
    steady_ma: Sequence[float]
    """The currents that the light would have without the program."""
    origin_ma: Sequence[float]
    """The currents that it had before the program began."""
    palette: Palette | None = None
    """None leaves the choice of colours to the effect."""

    @cached_property
    def level_ma(self) -> float:
        """Return the current of a full colour at the light's brightness."""
        return self.mixer.level(self.brightness) * self.mixer.ceiling_ma

    @cached_property
    def fades(self) -> dict[tuple[Step | None, Step], Crossfade]:
        """Return a cache of the crossfades from one step to the next."""
        return {}


class Program(ABC):
    """A function from the seconds since its start to a light's currents."""

    @property
    def duration(self) -> float:
        """Return the seconds until the program ends."""
        return math.inf

    @property
    def rests_s(self) -> float:
        """Return the seconds until the picture stays as it is, as after a sunrise."""
        return math.inf

    @property
    def has_colors(self) -> bool:
        """Return whether the program chooses its colours itself."""
        return False

    @abstractmethod
    def render(self, canvas: Canvas, elapsed: float) -> tuple[Sequence[float], float]:
        """Return the currents, and for how many seconds they stay as they are."""

    def glide_s(self, elapsed: float) -> float:
        """Return for how long each current is sure not to change its direction.

        For that long, `Pace` may skip the frames in which the chip would show no
        change.
        """
        return 0

    def at_speed(self, speed: float) -> Self:
        """Return this program at another speed. A speed of 2 is twice as fast."""
        return self

    def tops_ma(self, canvas: Canvas) -> list[Sequence[float]]:
        """Return the pictures that may draw more current than the steady light does."""
        return []

    def mean_ma(self, canvas: Canvas) -> float:
        """Return the sum of the currents, averaged over time."""
        if self.rests_s < math.inf:
            return sum(self.render(canvas, self.rests_s)[0])
        # Sample at an irrational interval, which does not keep in step with a period.
        moments = [index * math.tau / 4 for index in range(1, 17)]
        return sum(sum(self.render(canvas, t)[0]) for t in moments) / len(moments)


@dataclass(frozen=True, kw_only=True)
class Blink(Program):
    """One flash per period, as the datasheets define it. All times are seconds."""

    period: float
    on_time: float
    """The time from the start of the rise to the start of the fall."""
    rise: float = 0
    fall: float = 0
    linear: bool = False
    """Whether the ramps are straight. Otherwise they are S curves."""
    phase: float = 0
    """The time from the start of a period to the start of its flash."""
    count: int | None = None
    one_shot: bool = False
    """Whether it is a single flash, which ends without waiting out its period."""

    @property
    def last_light(self) -> float:
        """Return the seconds until the last flash is dark."""
        flashes = self.count or math.inf
        return self.phase + (flashes - 1) * self.period + self.on_time + self.fall

    @property
    @override
    def duration(self) -> float:
        if self.one_shot:
            return self.last_light
        return self.phase + (self.count or math.inf) * self.period

    def envelope(self, elapsed: float) -> tuple[float, float]:
        """Return the share of the full current, and for how many seconds that stays."""
        if self.count and elapsed + EDGE_S < self.phase:
            return 0, self.phase - elapsed
        moment = (elapsed - self.phase + EDGE_S) % self.period
        if moment < min(self.rise, self.on_time):
            return self._ramp(moment / self.rise), 0
        if moment < self.on_time:
            return 1, self.on_time - moment + EDGE_S
        if moment < self.on_time + self.fall:
            return self._ramp(1 - (moment - self.on_time) / self.fall), 0
        return 0, self.period - moment + EDGE_S

    def _ramp(self, progress: float) -> float:
        return progress if self.linear else progress * progress * (3 - 2 * progress)

    @override
    def render(self, canvas: Canvas, elapsed: float) -> tuple[Sequence[float], float]:
        share, steady_s = self.envelope(elapsed)
        return [current * share for current in canvas.steady_ma], steady_s

    @override
    def glide_s(self, elapsed: float) -> float:
        moment = (elapsed - self.phase + EDGE_S) % self.period
        corners = self.rise, self.on_time, self.on_time + self.fall, self.period
        return min(corner for corner in corners if corner > moment) - moment

    @override
    def at_speed(self, speed: float) -> Self:
        return _with_speed(self, speed, "period", "on_time", "rise", "fall", "phase")

    @override
    def mean_ma(self, canvas: Canvas) -> float:
        lit = self.on_time + (self.fall - self.rise) / 2
        return sum(canvas.steady_ma) * lit / self.period


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A step fades to a colour and a share of the light's brightness, and holds."""

    rgb_color: Color | None = None
    """None for the light's own colour."""
    brightness: int = 255
    fade: float = 0
    hold: float = 0

    def currents(self, canvas: Canvas) -> Sequence[float]:
        """Return the currents at the end of the fade."""
        color = canvas.color
        if self.rgb_color is not None:
            color = canvas.mixer.kind.from_rgb(self.rgb_color)
        return canvas.mixer.solid(canvas.brightness * self.brightness / 255, color)


@dataclass(frozen=True)
class Steps(Program):
    """Steps that repeat, for ever or `count` times."""

    steps: tuple[Step, ...]
    count: int | None = None

    @cached_property
    def _starts(self) -> list[float]:
        """Return when each step starts within a round, and then when the round ends."""
        return list(accumulate((s.fade + s.hold for s in self.steps), initial=0))

    @property
    def period(self) -> float:
        """Return the seconds that one round of the steps takes."""
        return self._starts[-1]

    @property
    @override
    def duration(self) -> float:
        return self.period * (self.count or math.inf)

    @property
    @override
    def has_colors(self) -> bool:
        return any(step.rgb_color is not None for step in self.steps)

    @override
    def render(self, canvas: Canvas, elapsed: float) -> tuple[Sequence[float], float]:
        rounds, moment = divmod(max(elapsed, 0) + EDGE_S, self.period)
        index = bisect_right(self._starts, moment) - 1
        step = self.steps[index]
        moment -= self._starts[index]
        if moment >= step.fade:
            return step.currents(canvas), step.fade + step.hold - moment + EDGE_S
        before = self.steps[index - 1] if rounds or index else None
        if (fade := canvas.fades.get((before, step))) is None:
            start = before.currents(canvas) if before else canvas.origin_ma
            fade = Crossfade(canvas.mixer, start, step.currents(canvas))
            canvas.fades[before, step] = fade
        return fade.at(moment / step.fade), 0

    @override
    def glide_s(self, elapsed: float) -> float:
        moment = (max(elapsed, 0) + EDGE_S) % self.period
        index = bisect_right(self._starts, moment) - 1
        fades_until = self._starts[index] + self.steps[index].fade
        return (
            fades_until if moment < fades_until else self._starts[index + 1]
        ) - moment

    @override
    def at_speed(self, speed: float) -> Self:
        steps = (_with_speed(step, speed, "fade", "hold") for step in self.steps)
        return replace(self, steps=tuple(steps))

    @override
    def tops_ma(self, canvas: Canvas) -> list[Sequence[float]]:
        return [step.currents(canvas) for step in self.steps]


@dataclass(frozen=True, slots=True)
class Pattern(Program):
    """A program that a function draws for each frame.

    The function has its own time, which passes `speed` times as fast as real time.
    """

    draw: Callable[[Canvas, float], Sequence[float]]
    colorful: bool = False
    """Whether it has colours of its own, and so ignores the light's colour."""
    period: float | None = None
    """After how many of its own seconds it repeats, if it does."""
    rests_after: float = math.inf
    """After how many of its own seconds the picture stays as it is."""
    speed: float = 1
    palette: Palette | None = None
    """The colours that it shows unless the light has a palette."""
    whitens: bool = False
    """Whether some of its pixels turn white, which a budget has to allow for."""

    @property
    @override
    def rests_s(self) -> float:
        return self.rests_after / self.speed

    @property
    @override
    def has_colors(self) -> bool:
        return self.colorful

    @override
    def render(self, canvas: Canvas, elapsed: float) -> tuple[Sequence[float], float]:
        moment = elapsed * self.speed
        if moment < self.rests_after:
            return self.draw(canvas, moment), 0
        return self.draw(canvas, self.rests_after), math.inf

    @override
    def glide_s(self, elapsed: float) -> float:
        return self.rests_s - elapsed if self.rests_s < math.inf else 0

    @override
    def at_speed(self, speed: float) -> Self:
        return replace(self, speed=round(self.speed * speed, 9))

    @override
    def tops_ma(self, canvas: Canvas) -> list[Sequence[float]]:
        palette, mixer = canvas.palette or self.palette or (), canvas.mixer
        colors = [*blends(palette), *([WHITE] if self.whitens else [])]
        return [mixer.solid(canvas.brightness, mixer.kind.from_rgb(c)) for c in colors]


def _with_speed[T: Blink | Step](timed: T, speed: float, *times: str) -> T:
    """Return a blink or a step with some of its times divided by a speed.

    The times are rounded, so that the inverse speed gives the original times again.
    """
    if speed == 1:
        return timed
    changes: dict[str, Any] = {t: round(getattr(timed, t) / speed, 9) for t in times}
    return replace(timed, **changes)
