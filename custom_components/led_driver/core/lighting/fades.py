"""Where a look's fades began, and the crossfade from one set of currents to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import starmap
import math
from operator import truediv
from typing import Any

from .color import Palette, Pixels
from .curves import lightness, perceptual
from .mixer import Mixer

LONG_FADE_S = 10
"""A fade of at least this length continues after a restart, and can report progress."""


@dataclass(frozen=True, slots=True)
class Fade[T]:
    """One value's change from an origin to the look's target.

    A fade of infinite length holds the value at its origin.
    """

    origin: T
    started: float
    seconds: float

    @property
    def ends(self) -> float:
        """Return when the value reaches its target."""
        return self.started + self.seconds

    def progress(self, now: float) -> float:
        """Return how much of the fade is done, from 0 to 1."""
        progress = (now - self.started) / self.seconds
        return 0.0 if progress < 0.0 else progress if progress < 1.0 else 1.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Fades:
    """The fades that lead to a look. Each has its own start and length."""

    brightness: Fade[float] | None = None
    colors: Fade[Pixels] | None = None
    colors_from_program: bool = False
    """Whether the origin of `colors` is the moment at which a program was stopped."""
    palette: Fade[Palette | None] | None = None
    blend: Fade[Any] | None = None
    """The blend into the look's program.

    Its origin is the `Look` that showed before.
    """
    before_steps: tuple[float, ...] | None = None
    """Each channel's share of its ceiling, from which a program's first step fades."""

    @property
    def ends(self) -> list[float]:
        """Return when each of the fades ends, leaving out those that only hold."""
        fades = self.brightness, self.colors, self.palette, self.blend
        return [fade.ends for fade in fades if fade and fade.seconds < math.inf]

    def only_long(self) -> Fades:
        """Return the fades that continue after a restart."""

        def if_long[T](fade: Fade[T] | None) -> Fade[T] | None:
            return fade if fade and fade.seconds >= LONG_FADE_S else None

        colors = if_long(self.colors)
        return Fades(
            brightness=if_long(self.brightness),
            colors=colors,
            colors_from_program=self.colors_from_program and colors is not None,
            blend=if_long(self.blend),
            before_steps=self.before_steps,
        )


NO_FADES = Fades()

type _PixelPath = tuple[float, float, tuple[tuple[float, float], ...], bool]
"""How one pixel changes in a crossfade.

These are its first lightness and the change of it, each LED's first current at full
level and the change of it, and whether the pixel only mixes warm and cold white.
"""


class Crossfade:
    """The currents between two pictures.

    Each pixel's level changes evenly in lightness. Its mix of LEDs changes evenly too.
    """

    __slots__ = ("_mixer", "_paths")

    def __init__(
        self, mixer: Mixer, start_ma: Sequence[float], end_ma: Sequence[float]
    ) -> None:
        self._mixer = mixer
        ends = zip(mixer.split(start_ma), mixer.split(end_ma), strict=True)
        self._paths = tuple(starmap(self._path, ends))

    def _path(self, start: Sequence[float], end: Sequence[float]) -> _PixelPath:
        mixer = self._mixer
        first = lightness(mixer.strength(start) / (mixer.ceiling_ma or 1))
        last = lightness(mixer.strength(end) / (mixer.ceiling_ma or 1))
        only_whites = mixer.kind.has_two_whites and not any([*start[:-2], *end[:-2]])
        # A dark pixel has no mix of its own, so it takes the mix of the other end.
        start_mix = self._mix(start if first else end, only_whites)
        end_mix = self._mix(end if last else start, only_whites)
        shifts = tuple((a, b - a) for a, b in zip(start_mix, end_mix, strict=True))
        return first, last - first, shifts, only_whites

    def _mix(self, pixel_ma: Sequence[float], only_whites: bool) -> list[float]:
        """Return a pixel's currents at full level.

        Two whites are scaled to add up to full level, which makes the fade between
        them even in mireds.
        """
        mixer = self._mixer
        if only_whites:
            whole = sum(map(truediv, pixel_ma, mixer.config.balance, strict=False))
        else:
            whole = mixer.strength(pixel_ma)
        return [current / (whole or 1) * mixer.ceiling_ma for current in pixel_ma]

    def at(self, progress: float, level: float = 1.0) -> list[float]:
        """Return the currents at a progress from 0 to 1, multiplied by a level."""
        currents = []
        for first, change, shifts, only_whites in self._paths:
            share = perceptual(first + change * progress) * level
            if only_whites and share:
                mix = [current + shift * progress for current, shift in shifts]
                share *= self._mixer.ceiling_ma / self._mixer.strength(mix)
            for current, shift in shifts:
                currents.append(share * (current + shift * progress))
        return currents
