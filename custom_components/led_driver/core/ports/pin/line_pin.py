"""Sends pulse trains on one of the host's own GPIO lines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from ...errors import PortError
from .protocols import HIGH, LOW, KnownCode, Line
from .trains import Phase, PulsePin, Result, Train, TrainReport

SLEEP_US = 1000
"""Shorter waits are busy loops, because a sleep can last 5 ms longer than asked."""
SPEED_SAMPLES = 15
"""How many pulses `require_speed` times."""


class _Miss(NamedTuple):
    """The phase that stopped a train."""

    phase_index: int
    lasted_us: float
    read_wrong: bool = False


class LinePin(PulsePin):
    """Drives a line edge by edge, and checks the length of every phase.

    Each method sets `_level` to None before it uses the line, and sets it again when
    it has finished. So an error on the way leaves the level marked as unknown.
    """

    def __init__(self, line: Line, known_code: KnownCode | None = None) -> None:
        self.label = line.label
        self._line = line
        self._known_code = known_code
        self._level: bool | None = None  # None while the line is not claimed.

    def probe(self) -> None:
        """Raise unless the line exists and is free."""
        self._line.probe()

    def qualify(self, pulse_us: float) -> None:
        """Raise unless the line is fast enough. A lit chip stays lit meanwhile."""
        was_left_lit = bool(self._known_code and self._known_code.code)
        is_lit = was_left_lit and self._line.stayed_high()
        if not is_lit:
            self._remember(None)
        require_speed(self._line, pulse_us, level=is_lit)

    def recall(self, held: int | None) -> int | None:
        """Return `held` if the line is claimed, or else what the last driver left."""
        level, self._level = self._level, None
        if level is None:
            return self._claim_as_left()
        self._remember(held)
        self._line.read()  # This raises, and releases the line, if it has gone.
        self._level = level
        return held

    def send(self, train: Train) -> TrainReport:
        """Send a train. After a miss, leave the line at a safe level."""
        level, self._level = self._level, None
        self._remember(None)
        self._line.claim(train.code > 0)
        with self._timed_section(train.phases[0], level):
            if miss := self._run_phases(train.phases):
                report = self._abandon(train, miss)
            else:
                report = TrainReport(Result.SENT, train.phases[-1].level)
        self._level = report.level
        return report

    def rehearse(self, train: Train) -> bool:
        """Time a train's writes, but write only the level that the line already has."""
        level, self._level = self._level, None
        if level is None:
            return True
        phases = [phase._replace(level=level, expect=None) for phase in train.phases]
        with self._timed_section(phases[0], level):
            miss = self._run_phases(phases)
        self._level = level
        return miss is None

    def close(self, held: int | None) -> None:
        """Release the line, and keep the chip's code for the next driver."""
        if self._level is not None:
            self._remember(held)
        self._level = None
        self._line.close()

    def _claim_as_left(self) -> int | None:
        """Claim the line at the level that it has, and return the chip's code.

        The last driver's code is still true only if the line has stayed high.
        """
        if self._known_code is None:
            return None
        code = self._known_code.code
        is_high = code != 0 and self._line.stayed_high()
        self._line.claim(is_high)
        self._level = is_high
        return code if is_high else 0

    def _remember(self, code: int | None) -> None:
        if self._known_code:
            self._known_code.code = code

    @contextmanager
    def _timed_section(self, first: Phase, level: bool | None) -> Iterator[None]:
        """Start a train's first phase, and protect the others from interruptions.

        A long first phase, such as a shutdown, is slept through before the protection
        begins. `level` is the line's present level.
        """
        line = self._line
        sleep_us = first.least_us if first.least_us >= SLEEP_US else 0
        needs_edge = level != first.level
        if needs_edge and sleep_us:
            line.drive(first.level)
        with line.turn(sleep_us):
            if needs_edge and not sleep_us:
                line.drive(first.level)
            yield

    def _run_phases(self, phases: Sequence[Phase]) -> _Miss | None:
        """End each phase by starting the next one. Stop at the first miss."""
        # Microseconds count in this loop, so it looks nothing up twice.
        drive, read = self._line.drive, self._line.read
        lasted_us = 0.0
        for index, (phase, following) in enumerate(pairwise(phases)):
            level, least_us, most_us, stretch, expect = phase
            least_us += stretch * lasted_us
            if expect is not None and read(least_us) != expect:
                # Writing the same level makes no edge, but measures the phase.
                return _Miss(index, drive(level), read_wrong=True)
            lasted_us = drive(following.level, least_us)
            if lasted_us > most_us:
                return _Miss(index, lasted_us)
        return None

    def _abandon(self, train: Train, miss: _Miss) -> TrainReport:
        """Leave the line high if the chip can stay lit after a miss, or else low."""
        phase = train.phases[miss.phase_index]
        following = train.phases[miss.phase_index + 1]
        last_low_us = miss.lasted_us if phase.level is LOW else 0
        # A late phase is only noticed once the following one has begun.
        is_in_next_low = following.level is LOW and not miss.read_wrong
        if train.spare_us and is_in_next_low:
            last_low_us = self._line.drive(HIGH, following.least_us)
        stays_high = last_low_us < train.spare_us
        if not stays_high:
            self._line.drive(LOW)
        late = miss.lasted_us > phase.most_us
        return TrainReport.of_miss(train, miss.phase_index, stays_high, late=late)


def require_speed(line: Line, pulse_us: float, *, level: bool = LOW) -> None:
    """Raise unless a line can make a pulse this short. The line stays at `level`."""
    samples_us = []
    try:
        line.claim(level)
        for _ in range(SPEED_SAMPLES):
            with line.turn():
                line.drive(level)
                # An expander's driver may skip a write that changes nothing, and so
                # seem fast. It cannot skip a read.
                line.read()
                samples_us.append(line.drive(level))
    finally:
        line.close()
    typical_us = median(samples_us)
    if typical_us > pulse_us:
        raise PortError(
            "line_too_slow",
            line=line.label,
            measured=round(typical_us),
            needed=pulse_us,
        )
