"""What a light should show after some requests, and whether a recording does."""

from dataclasses import dataclass, field
from itertools import groupby
import math

from tests.support.helpers import near

TICK_S = 0.02
TOLERANCE = 0.1


@dataclass(frozen=True)
class Flashes:
    period: float
    on_time: float
    rise: float = 0
    fall: float = 0
    phase: float = 0

    @property
    def lit_s(self):
        """Return how long each flash is above half of its current."""
        return self.on_time + (self.fall - self.rise) / 2


@dataclass(eq=False)
class Expectation:
    """A light's currents: steady, at the top of flashes, or at most in a flicker."""

    currents_ma: list[float]
    flashes: Flashes | None = None
    flickers: bool = False
    settled: float = 0
    """When the fade to these currents ends."""
    ends: tuple[float, float] = (math.inf, math.inf)
    """The earliest and the latest time at which `then` may return."""
    then: Expectation | None = None

    @property
    def is_steady(self):
        return not (self.flashes or self.flickers)

    def check(self, samples, step_ma):
        """Check the currents that were recorded at consecutive ticks."""
        peak = max(self.currents_ma)
        brightest = self.currents_ma.index(peak)
        shares = [1 if self.is_steady else s[brightest] / peak for s in samples]
        for share, sample in zip(shares, samples, strict=True):
            assert share * peak <= peak + step_ma
            assert sample == near([share * ma for ma in self.currents_ma], step_ma)
        if self.flashes:
            self._check_flashes(shares)
        elif self.flickers and len(samples) * TICK_S > 1:
            assert len(set(shares)) > 1

    def _check_flashes(self, shares):
        flashes = self.flashes
        ramps = flashes.rise + flashes.fall
        tolerance_s = TOLERANCE * (flashes.on_time + ramps) + 2 * TICK_S
        runs = [(lit, list(run)) for lit, run in groupby(shares, lambda s: s > 0.5)]
        for index, (lit, run) in enumerate(runs):
            expected = flashes.lit_s if lit else flashes.period - flashes.lit_s
            error = len(run) * TICK_S - expected
            allowed = tolerance_s + (0 if lit else TOLERANCE * flashes.period)
            assert error <= allowed + (0 if index or lit else flashes.phase)
            if 0 < index < len(runs) - 1:
                assert error >= -allowed
                assert max(run) > 0.9 if lit else min(run) < 0.1


@dataclass
class Expectations:
    """One light's own expectation, under its notifications."""

    own: Expectation
    notifications: dict = field(default_factory=dict)
    """For each tag: its priority, end and expectation. The latest comes last."""

    def lasting(self):
        return self.own.then or self.own

    def visible(self, now):
        """Return the expectation that shows, or None while that is open."""
        top = max(
            (item for item in reversed(self.notifications.values()) if now < item[1]),
            key=lambda item: item[0],
            default=None,
        )
        if any(0 <= now - item[1] < TICK_S for item in self.notifications.values()):
            return None
        if top:
            return top[2]
        earliest, latest = self.own.ends
        if now > latest:
            return self.own.then
        return self.own if self.own.settled <= now < earliest else None
