"""Turns a light's brightness and colours into the current of each of its channels.

A channel's current is `ceiling_ma * level * share`. The *ceiling* is the most that the
channel may carry, the *level* follows from the brightness, and the *share* from the
colour. The level and the share go from 0 to 1.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import mul, truediv

from .color import (
    WHITE,
    Color,
    Kind,
    rgbw_color,
    rgbw_shares,
    rgbww_color,
    rgbww_shares,
)
from .curves import Curve, lightness, perceptual, power

FINEST_SHARE = 1 / 65535
"""Each brightness raises the level by at least this, even where a curve is flatter."""
HUE_SHARE = 0.15
"""An LED with this share of the strongest LED's current is needed for the hue."""
HUE_STEPS = 2 / 3
"""The fewest of the chip's steps that such an LED gets, so that it rounds up to one."""


@dataclass(frozen=True, slots=True, kw_only=True)
class LightConfig:
    """How a light is wired and how it dims."""

    kind: Kind
    channels: tuple[int, ...]
    """Pixel after pixel, counted from 0. Channels in parallel count as equal pixels."""
    max_ma: float
    """The limit of each channel, in the chip's mA. See `current_factor`."""
    min_level: float = 0
    """The share of the maximum that the lowest brightness starts from."""
    gamma: float | None = None
    """None for the perceptual curve."""
    balance: tuple[float, ...] = (1, 1, 1, 1, 1)
    """A factor for each LED of a pixel, which weakens one that is too strong."""
    constant_brightness: bool = False
    """Whether warm and cold white share the maximum, and do not each have it."""
    report_progress: bool = False
    """Whether the entity reports the brightness that shows during a long fade."""
    direct_white: bool = False
    """Whether each value of a colour with white drives its own LED, without mixing."""
    current_factor: float = 1
    """The mA that this light really draws for each of the chip's mA.

    A chip that only switches has one nominal current for all channels. If that is
    20 mA and this light's tape draws 500 mA, the factor is 25.
    """

    @property
    def pixels(self) -> int:
        """Return the number of pixels."""
        return len(self.channels) // len(self.kind.leds)


class Mixer:
    """A light's colour maths, within what its chip can do."""

    def __init__(self, config: LightConfig, ceiling_ma: float, step_ma: float) -> None:
        """`step_ma` is the chip's smallest current, or 0 if it has no coarse steps."""
        kind, gamma = config.kind, config.gamma
        self.config = config
        self.kind = kind
        self.width = len(kind.leds)
        """The number of LEDs in a pixel."""
        self.pixels = config.pixels
        self.ceiling_ma = ceiling_ma
        self.min_level = float(config.min_level)
        self.dark: Sequence[float] = (0.0,) * len(config.channels)
        self.curve = perceptual if gamma is None else power(gamma)
        self._inverse = lightness if gamma is None else power(1 / gamma)
        self._step_ma = min(step_ma, ceiling_ma)
        self._balance = config.balance[: self.width]
        self._whites_share = config.constant_brightness and kind.has_two_whites
        self._mixes_white = kind in (Kind.RGBW, Kind.RGBWW) and not config.direct_white
        self._is_plain = not (
            kind is Kind.CCT or self._mixes_white or self._whites_share
        )
        """Whether each LED's share follows from its own value alone."""
        self._safe_ma = max(self.min_level * ceiling_ma, self._step_ma / HUE_SHARE)
        """A pixel whose strongest LED has this current needs no help from `lit`."""
        self.white = self.shares(kind.from_rgb(WHITE))
        """Each LED's share in white."""

    def level(self, brightness: float) -> float:
        """Return the level for a brightness from 0 to 255."""
        if brightness <= 0.0:
            return 0.0
        above = (1.0 - self.min_level) * self.curve(brightness / 255.0)
        finest = brightness * FINEST_SHARE
        level = self.min_level + (above if above > finest else finest)
        return level if level < 1.0 else 1.0

    def between(self, start: float, end: float, progress: float) -> float:
        """Return the brightness during a fade that looks even, whatever the curve."""
        if self.curve is perceptual:
            return start + (end - start) * progress
        first, last = (lightness(self.curve(b / 255)) for b in (start, end))
        return 255 * self._inverse(perceptual(first + (last - first) * progress))

    def shares(self, color: Color) -> list[float]:
        """Return each LED's share, for one pixel in a colour."""
        balance, curve = self._balance, self.curve
        if self._is_plain:
            return [curve(part / 255.0) * balance[n] for n, part in enumerate(color)]
        shares: Sequence[float]
        if self.kind is Kind.CCT:
            # These two values are a ratio of currents, so no curve applies to them.
            shares = color[0] / 255, color[1] / 255
        elif not self._mixes_white:
            shares = [curve(part / 255.0) for part in color]
        elif self.kind is Kind.RGBW:
            shares = rgbw_shares(color, curve)
        else:
            shares = rgbww_shares(color, curve)
        if self._whites_share and (total := shares[-2] + shares[-1]):
            *others, warm, cold = shares
            scale = max(warm, cold) / total
            shares = *others, warm * scale, cold * scale
        return list(map(mul, shares, balance, strict=True))

    def color(self, pixel: Sequence[float]) -> Color:
        """Return the colour of one pixel from its shares: the inverse of `shares`."""
        shares = [min(share, 1) for share in self._unbalanced(pixel)]
        if self._whites_share and (strongest := max(shares[-2:])):
            scale = min(shares[-2] + shares[-1], 1) / strongest
            shares[-2:] = shares[-2] * scale, shares[-1] * scale
        return self.color_for(tuple(shares))

    def color_for(self, shares: Color) -> Color:
        """Return the colour for some shares, ignoring the options that scale them."""
        if self.kind is Kind.CCT:
            return tuple(255 * share for share in shares)
        if not self._mixes_white:
            return tuple(255 * self._inverse(share) for share in shares)
        to_color = rgbw_color if self.kind is Kind.RGBW else rgbww_color
        return to_color(shares, self._inverse)

    def strength(self, pixel: Sequence[float]) -> float:
        """Return the level at which a full colour would give a pixel these values."""
        if not self._whites_share:
            return max(self._unbalanced(pixel))
        *others, warm, cold = self._unbalanced(pixel)
        return max([*others, warm + cold])

    def _unbalanced(self, pixel: Sequence[float]) -> Iterator[float]:
        return map(truediv, pixel, self._balance, strict=True)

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
        """Return some pixels' currents, with the faint ones raised until they show.

        A pixel that is not off gets at least the minimum level. Each LED that its hue
        needs gets at least one of the chip's steps.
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
        for_min_level = self.min_level * ceiling / self.strength(pixel)
        for_hue = min(HUE_STEPS * step / weakest, ceiling / peak)
        gain = max(1, for_min_level, for_hue)
        return [max(ma * gain, step if ma >= weakest else 0) for ma in pixel]

    def dimmed(self, currents_ma: Sequence[float], scale: float) -> list[float]:
        """Return currents scaled and rounded down to the chip's steps.

        An LED that its pixel's hue needs keeps one step.
        """
        if not (step := self._step_ma):
            return [current * scale for current in currents_ma]
        dimmed = []
        for pixel in self.split(currents_ma):
            needed_ma = HUE_SHARE * max(pixel)
            for ma in pixel:
                fewest_steps = 1 if ma >= needed_ma > 0 else 0
                dimmed.append(max(int(ma * scale / step + 1e-9), fewest_steps) * step)
        return dimmed

    def unmix(self, currents_ma: Sequence[float]) -> tuple[int, tuple[Color, ...]]:
        """Return the brightness and the colours that come nearest to some currents."""
        peak = max(map(self.strength, self.split(currents_ma)))
        pixels = self.split([current / peak for current in currents_ma])
        colors = tuple(tuple(map(round, self.color(pixel))) for pixel in pixels)
        return max(_nearest(self.level, peak / self.ceiling_ma), 1), colors


def _nearest(rising: Curve, target: float) -> int:
    """Return the value from 0 to 255 at which a rising function is nearest a target."""
    above = bisect_left(range(255), target, key=rising)
    return min(max(above - 1, 0), above, key=lambda value: abs(rising(value) - target))
