"""The base of the I2C chips that dim by PWM alone."""

from collections.abc import Collection, Sequence
from typing import ClassVar, override

from ..clock import Clock
from ..ports.i2c import I2CPort
from .i2c import ROUNDING_MA, I2CChip, over_limit


class DutyChip(I2CChip):
    """A chip that dims by its duty cycle alone.

    A lit channel always peaks at the full current, so a limit caps only the mean.
    """

    limits_peak = False
    steps: ClassVar[int]
    """The number of steps in a PWM cycle."""

    def __init__(
        self, port: I2CPort, clock: Clock, range_ma: tuple[float, float]
    ) -> None:
        super().__init__(port, clock, range_ma=range_ma)
        self.step_ma = self._code_ma

    @override
    def most_ma(self, channel: int) -> float:
        return self.steps * self.step_ma

    @override
    def peaks_of(self, output_ma: list[float]) -> list[float]:
        return [mean and self.steps * self.step_ma for mean in output_ma]

    @override
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        self._refuse_rise(self._image, image)
        # Some registers act before the next latch, on the PWM values of the last one.
        self._refuse_rise(self._before_latch(self._image), self._before_latch(image))

    def _refuse_rise(self, old: Sequence[int], new: Sequence[int]) -> None:
        """Raise if a channel's current is above its limit, and higher than before."""
        before, after = self._currents_ma(old), self._currents_ma(new)
        for channel, limit in self.limits_ma.items():
            if after[channel] > max(limit, before[channel]) + ROUNDING_MA:
                factor = self.current_factors.get(channel, 1)
                true_limit_ma = round(limit * factor, 3)
                raise over_limit(channel, after[channel] * factor, true_limit_ma)
