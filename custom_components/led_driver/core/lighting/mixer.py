"""From a light's brightness and colours to the current of each of its channels."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import mul, truediv

from .color import WHITE, Color, Kind, rgbw_color, rgbw_shares
from .curves import Curve, lightness, perceptual, power

FINEST_SHARE = 1 / 65535
"""Each brightness is at least this much above the last, where a curve is flatter."""
HUE_SHARE = 0.15
"""An LED with this share of the strongest one's current belongs to the hue."""
HUE_STEPS = 2 / 3
"""The least that such an LED gets before rounding, which then adds half at most."""


@dataclass(frozen=True, slots=True, kw_only=True)
class LightConfig:
    """How a light is wired and how it dims."""

    kind: Kind
    channels: tuple[int, ...]
    """Pixel after pixel, counted from 0. Channels in parallel are equal pixels."""
    max_ma: float
    min_level: float = 0
    """The share of the maximum that the lowest brightness starts from."""
    gamma: float | None = None
    """None for the perceptual curve."""
    balance: tuple[float, ...] = (1, 1, 1, 1)
    constant_brightness: bool = False
    """Whether warm and cold white share the maximum, and do not each have it."""
    report_progress: bool = False
    """Whether a long fade is reported on its way."""

    @property
    def pixels(self) -> int:
        """Return the number of pixels."""
        return len(self.channels) // len(self.kind.leds)


class Mixer:
    """A light's colour maths, within what its chip can do."""

    def __init__(self, config: LightConfig, ceiling_ma: float, step_ma: float) -> None:
        self.config = config
        self.kind = config.kind
        self.width = len(config.kind.leds)
        self.pixels = config.pixels
        self.ceiling_ma = ceiling_ma
        self.min_level = float(config.min_level)
        self.dark: Sequence[float] = (0.0,) * len(config.channels)
        self._step_ma = min(step_ma, ceiling_ma)
        self._balance = config.balance[: self.width]
        self._constant = config.constant_brightness and config.kind is Kind.CCT
        gamma = config.gamma
        self._curve = perceptual if gamma is None else power(gamma)
        self._inverse = lightness if gamma is None else power(1 / gamma)
        self._safe_ma = max(self.min_level * ceiling_ma, self._step_ma / HUE_SHARE)
        """A pixel with an LED this strong keeps every rule by itself."""
        self.white = self.shares(self.kind.from_rgb(WHITE))
        """Each LED's share of the level in white."""

    def level(self, brightness: float) -> float:
        """Return the share of the ceiling for a brightness from 0 to 255."""
        if brightness <= 0.0:
            return 0.0
        above = (1.0 - self.min_level) * self._curve(brightness / 255.0)
        finest = brightness * FINEST_SHARE
        level = self.min_level + (above if above > finest else finest)
        return level if level < 1.0 else 1.0

    def between(self, start: float, end: float, progress: float) -> float:
        """Return the brightness on a way that looks even, whatever the curve."""
        if self._curve is perceptual:
            return start + (end - start) * progress
        first, last = (lightness(self._curve(b / 255)) for b in (start, end))
        return 255 * self._inverse(perceptual(first + (last - first) * progress))

    def shares(self, color: Color) -> list[float]:
        """Return each LED's share of the level, for one pixel."""
        balance, curve = self._balance, self._curve
        if self.kind is Kind.RGBW:
            return list(map(mul, rgbw_shares(color, curve), balance, strict=True))
        if self.kind is Kind.CCT:
            # A colour's values are encoded like a brightness. A mix of whites is not.
            part_of = max(color) / sum(color) if self._constant and any(color) else 1
            return [part * part_of / 255 * balance[n] for n, part in enumerate(color)]
        return [curve(part / 255.0) * balance[n] for n, part in enumerate(color)]

    def color(self, pixel: Sequence[float]) -> Color:
        """Return the colour of one pixel: the inverse of `shares`."""
        unbalanced = map(truediv, pixel, self._balance, strict=True)
        shares = tuple(min(share, 1) for share in unbalanced)
        if self.kind is Kind.RGBW:
            return rgbw_color(shares, self._inverse)
        if self.kind is Kind.CCT:
            whole = min(self.strength(pixel), 1) / (max(shares) or 1)
            return tuple(255 * share * whole for share in shares)
        return tuple(255 * self._inverse(share) for share in shares)

    def strength(self, pixel: Sequence[float]) -> float:
        """Return the level at which a full colour would have a pixel's values."""
        unbalanced: Iterable[float] = map(truediv, pixel, self._balance, strict=True)
        return sum(unbalanced) if self._constant else max(unbalanced)

    def split(self, values: Sequence[float]) -> Iterator[Sequence[float]]:
        """Yield the values of one pixel after another."""
        width = self.width
        return (values[first : first + width] for first in range(0, len(values), width))

    def currents(self, brightness: float, colors: Iterable[Color]) -> list[float]:
        """Return the currents of some pixels."""
        level_ma = self.level(brightness) * self.ceiling_ma
        return self.lit([s * level_ma for color in colors for s in self.shares(color)])

    def solid(self, brightness: float, color: Color) -> list[float]:
        """Return the currents with every pixel in one colour."""
        return self.currents(brightness, (color,)) * self.pixels

    def lit[T: Sequence[float]](self, currents_ma: T) -> T | list[float]:
        """Return some pixels' currents, raised to keep the rules of a steady light.

        A pixel that is not off has the minimum level, a whole step, and its hue.
        """
        if not self._safe_ma or min(currents_ma) >= self._safe_ma:
            return currents_ma
        lit: list[float] = []
        for pixel in self.split(currents_ma):
            lit += self._raised(pixel) if 0 < max(pixel) < self._safe_ma else pixel
        return lit

    def _raised(self, pixel: Sequence[float]) -> list[float]:
        peak, step, ceiling = max(pixel), self._step_ma, self.ceiling_ma
        weakest = min(ma for ma in pixel if ma >= HUE_SHARE * peak)
        gain = max(
            1,
            self.min_level * ceiling / self.strength(pixel),
            min(HUE_STEPS * step / weakest, ceiling / peak),
        )
        return [max(ma * gain, step if ma >= weakest else 0) for ma in pixel]

    def dimmed(self, currents_ma: Sequence[float], scale: float) -> list[float]:
        """Return currents scaled and rounded down, each pixel still in its hue."""
        if not (step := self._step_ma):
            return [current * scale for current in currents_ma]
        return [
            max(int(ma * scale / step + 1e-9), ma >= HUE_SHARE * max(pixel) > 0) * step
            for pixel in self.split(currents_ma)
            for ma in pixel
        ]

    def unmix(self, currents_ma: Sequence[float]) -> tuple[int, tuple[Color, ...]]:
        """Return the brightness and colours that come nearest to some currents."""
        peak = max(map(self.strength, self.split(currents_ma)))
        pixels = self.split([current / peak for current in currents_ma])
        colors = tuple(tuple(map(round, self.color(pixel))) for pixel in pixels)
        return max(_nearest(self.level, peak / self.ceiling_ma), 1), colors


def _nearest(rising: Curve, target: float) -> int:
    """Return the value from 0 to 255 at which a function is nearest to a target."""
    above = bisect_left(range(255), target, key=rising)
    return min(max(above - 1, 0), above, key=lambda value: abs(rising(value) - target))
