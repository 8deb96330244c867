"""Where a look's fades began, and the even path from one picture to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import starmap
import math
from operator import truediv

from .color import Kind, Palette, Pixels
from .curves import lightness, perceptual
from .mixer import Mixer

LONG_FADE_S = 10
"""A fade that takes this long outlives a restart, and can report its progress."""


@dataclass(frozen=True, slots=True)
class Fade[T]:
    """The way of one value from an origin to its target. An endless one stays put."""

    origin: T
    started: float
    seconds: float

    @property
    def ends(self) -> float:
        """Return when the value has reached its target."""
        return self.started + self.seconds

    def progress(self, now: float) -> float:
        """Return how much of the way is done, from 0 to 1."""
        progress = (now - self.started) / self.seconds
        return 0.0 if progress < 0.0 else progress if progress < 1.0 else 1.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Fades:
    """The ways on which a look is reached. Each goes by itself."""

    brightness: Fade[float] | None = None
    colors: Fade[Pixels] | None = None
    palette: Fade[Palette | None] | None = None
    before_steps: tuple[float, ...] | None = None
    """Each channel's share of its ceiling, from which a program's first step fades."""

    @property
    def ends(self) -> list[float]:
        """Return when each of the values that move arrives."""
        courses = self.brightness, self.colors, self.palette
        return [c.ends for c in courses if c and c.seconds < math.inf]

    def only_long(self) -> Fades:
        """Return the fades that are worth carrying over a restart."""

        def long[T](course: Fade[T] | None) -> Fade[T] | None:
            return course if course and course.seconds >= LONG_FADE_S else None

        return Fades(
            brightness=long(self.brightness),
            colors=long(self.colors),
            before_steps=self.before_steps,
        )


NO_FADES = Fades()

type _Way = tuple[float, float, tuple[tuple[float, float], ...]]
"""A pixel's lightness and its change, and each LED's part of the mix and its change."""


class Crossfade:
    """Each pixel's level moves evenly in lightness, and its mix evenly too."""

    __slots__ = ("_mixer", "_pixels", "_whites")

    def __init__(
        self, mixer: Mixer, start_ma: Sequence[float], end_ma: Sequence[float]
    ) -> None:
        self._mixer = mixer
        self._whites = mixer.kind is Kind.CCT
        ends = zip(mixer.split(start_ma), mixer.split(end_ma), strict=True)
        self._pixels = tuple(starmap(self._way, ends))

    def _way(self, start: Sequence[float], end: Sequence[float]) -> _Way:
        mixer = self._mixer
        first = lightness(mixer.strength(start) / (mixer.ceiling_ma or 1))
        last = lightness(mixer.strength(end) / (mixer.ceiling_ma or 1))
        # A dark end has no mix of its own, and takes that of the other end.
        mixes = self._mix(start if first else end), self._mix(end if last else start)
        shifts = tuple((a, b - a) for a, b in zip(*mixes, strict=True))
        return first, last - first, shifts

    def _mix(self, pixel_ma: Sequence[float]) -> list[float]:
        """Return a pixel at full level. Whites add up to it, to be even in mireds."""
        mixer = self._mixer
        whole = mixer.strength(pixel_ma)
        if self._whites:
            whole = sum(map(truediv, pixel_ma, mixer.config.balance, strict=False))
        return [current / (whole or 1) * mixer.ceiling_ma for current in pixel_ma]

    def at(self, progress: float, level: float = 1.0) -> list[float]:
        """Return the currents at a point from 0 to 1, times a level."""
        currents = []
        for first, change, shifts in self._pixels:
            share = perceptual(first + change * progress) * level
            if self._whites and share:
                mix = [current + shift * progress for current, shift in shifts]
                share *= self._mixer.ceiling_ma / self._mixer.strength(mix)
            for current, shift in shifts:
                currents.append(share * (current + shift * progress))
        return currents
