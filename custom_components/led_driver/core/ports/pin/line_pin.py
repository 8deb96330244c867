"""Times pulse trains on one of the host's own lines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ...errors import PortError
from .protocols import HIGH, LOW, KnownCode, Line
from .trains import Outcome, Phase, PulsePin, Result, Train

SLEEP_US = 1000
"""A shorter wait is spun, since a sleep can last 5 ms longer than was asked."""


class _Miss(NamedTuple):
    """The phase that stopped a train."""

    at: int
    lasted_us: float
    misread: bool = False


class LinePin(PulsePin):
    """A line that is driven edge by edge."""

    def __init__(self, line: Line, memory: KnownCode | None = None) -> None:
        self.label = line.label
        self._line = line
        self._memory = memory
        self._level: bool | None = None  # None unless the line is ours.

    def probe(self) -> None:
        """Raise unless the line is there and free."""
        self._line.probe()

    def qualify(self, pulse_us: float) -> None:
        """Raise unless the line is fast enough."""
        lit = bool(self._memory and self._memory.code and self._line.stayed_high())
        if not lit:
            self._remember(None)
        require_speed(self._line, pulse_us, level=lit)

    def recall(self, held: int | None) -> int | None:
        """Return what is known, or what the last driver left if the line kept it."""
        level, self._level = self._level, None
        if level is None:
            return self._inherit()
        self._remember(held)
        self._line.read()  # Raises if the line has gone, and lets go of it.
        self._level = level
        return held

    def send(self, train: Train) -> Outcome:
        """Send a train, and end it safely at a miss."""
        level, self._level = self._level, None
        self._remember(None)
        self._line.claim(train.code > 0)
        with self._turn(train.phases[0], level):
            if miss := self._play(train.phases):
                outcome = self._abandon(train, miss)
            else:
                outcome = Outcome(Result.SENT, train.phases[-1].level)
        self._level = outcome.level
        return outcome

    def rehearse(self, train: Train) -> bool:
        """Go through a train's timing at the level that the line has."""
        level, self._level = self._level, None
        if level is None:
            return True
        phases = [phase._replace(level=level, expect=None) for phase in train.phases]
        with self._turn(phases[0], level):
            miss = self._play(phases)
        self._level = level
        return miss is None

    def close(self, held: int | None) -> None:
        """Let go of the line."""
        if self._level is not None:
            self._remember(held)
        self._level = None
        self._line.close()

    def _inherit(self) -> int | None:
        """Take the line at the level that it has, and return what that tells."""
        if self._memory is None:
            return None
        level = self._memory.code != 0 and self._line.stayed_high()
        self._line.claim(level)
        self._level = level
        return (self._memory.code or None) if level else 0

    def _remember(self, code: int | None) -> None:
        if self._memory:
            self._memory.code = code

    @contextmanager
    def _turn(self, first: Phase, level: bool | None) -> Iterator[None]:
        """Begin the first phase, and keep the processor for the rest."""
        line, asleep = self._line, first.least_us >= SLEEP_US
        if asleep and level != first.level:
            line.drive(level := first.level)
        with line.turn(first.least_us if asleep else 0):
            if level != first.level:
                line.drive(first.level)
            yield

    def _play(self, phases: Sequence[Phase]) -> _Miss | None:
        """End one phase after the other, up to the first that misses."""
        drive, read = self._line.drive, self._line.read
        lasted_us = 0.0
        for at, (phase, following) in enumerate(pairwise(phases)):
            level, least_us, most_us, stretch, expect = phase
            least_us += stretch * lasted_us
            if expect is not None and read(least_us) != expect:
                return _Miss(at, drive(level), misread=True)
            if (lasted_us := drive(following.level, least_us)) > most_us:
                return _Miss(at, lasted_us)
        return None

    def _abandon(self, train: Train, miss: _Miss) -> Outcome:
        """Leave the line high if the chip can be spared, and else low."""
        phase, following = train.phases[miss.at : miss.at + 2]
        low_us = miss.lasted_us if phase.level is LOW else 0
        if train.spare_us and following.level is LOW and not miss.misread:
            low_us = self._line.drive(HIGH, following.least_us)
        if not (spared := low_us < train.spare_us):
            self._line.drive(LOW)
        late = miss.lasted_us > phase.most_us
        return Outcome.of_miss(train, miss.at, spared, late=late)


def require_speed(line: Line, pulse_us: float, *, level: bool = LOW) -> None:
    """Raise unless a line can make a pulse this short. It stays at one level."""
    spans_us = []
    try:
        line.claim(level)
        for _ in range(15):
            with line.turn():
                line.drive(level)
                # An expander's driver may skip a write that changes nothing.
                line.read()
                spans_us.append(line.drive(level))
    finally:
        line.close()
    if (span_us := median(spans_us)) > pulse_us:
        raise PortError(
            "line_too_slow", line=line.label, measured=round(span_us), needed=pulse_us
        )
