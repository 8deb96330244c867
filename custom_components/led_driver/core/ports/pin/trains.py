"""Pulse trains as data, so that either the host or a node can time them.

A train is the series of high and low phases that takes a chip to one brightness code.
Each phase has a window: its shortest and its longest allowed length. A phase that
lasts too long, or whose wire reads wrong, is a miss, and stops the train.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
import math
from typing import NamedTuple

from ...errors import PortError


class Phase(NamedTuple):
    """One level on the chip's pin, and how long it may last."""

    level: bool
    least_us: float = 0
    """The shortest allowed length. The pin waits this long."""
    most_us: float = math.inf
    """The longest allowed length."""
    stretch: float = 0
    """This factor times the length of the previous phase is added to `least_us`.

    For example, with a stretch of 2, a low of 30 µs makes the next high 60 µs longer.
    """
    expect: bool | None = None
    """If set, the level that an open-drain wire must read after `least_us`."""


@dataclass(frozen=True, slots=True)
class Train:
    """The phases that take a chip to a code.

    The first phase is timed from the pin's last edge. The last phase has no end: the
    pin stays at its level. After a miss the pin goes low, which shuts the chip down,
    unless `spare_us` allows it to stay high.
    """

    code: int
    phases: Sequence[Phase]
    continues: bool = False
    """True if the train expects a lit chip. False if it starts from a shutdown."""
    spare_us: float = 0
    """The longest low that the chip survives without a restart, or 0 for none.

    After a miss the pin stays high if its last low was shorter than this.
    """
    decisive: int = 0
    """The index of the first phase after which the chip may have the new code.

    After a miss in an earlier phase, a chip that stays lit still has its old code.
    """


class Result(StrEnum):
    """How a train ended. The diagnostics count each of these."""

    SENT = auto()
    UNACKNOWLEDGED = auto()
    """The wire did not read as expected."""
    MISTIMED = auto()
    """A phase lasted too long."""
    LOST = auto()
    """A low lasted longer than the train's `spare_us`, so the chip was shut down."""


class TrainReport(NamedTuple):
    """What a pin reports after it has sent a train."""

    result: Result
    level: bool
    """The level at which the pin was left."""
    missed: int = 0
    """The index of the phase that stopped the train, if one did."""

    @classmethod
    def of_miss(
        cls, train: Train, missed: int, level: bool, *, late: bool
    ) -> TrainReport:
        """Return the report for a phase that lasted too long (`late`) or read wrong."""
        if not late:
            result = Result.UNACKNOWLEDGED
        elif train.spare_us and not level:
            result = Result.LOST
        else:
            result = Result.MISTIMED
        return cls(result, level, missed)


class PulsePin(ABC):
    """An output that sends whole trains, and remembers the chip's code.

    The chips cannot be read, so a new driver asks the pin what the last one knew.
    `held` is that knowledge in the form of `KnownCode.code`.
    """

    label: str

    @abstractmethod
    def probe(self) -> None:
        """Raise unless the pin could be used. This makes no edge."""

    def qualify(self, pulse_us: float) -> None:
        """Raise unless the pin can make a pulse this short. No LED changes."""
        self.probe()

    @abstractmethod
    def recall(self, held: int | None) -> int | None:
        """Return the chip's code, from what the driver and the pin know of it.

        This makes no edge. The result is None if the code is unknown.
        """

    @abstractmethod
    def send(self, train: Train) -> TrainReport:
        """Send a train, and return how it ended."""

    def rehearse(self, train: Train) -> bool:
        """Return whether a train would meet its timing just now. This makes no edge."""
        return True

    def max_time_share(self) -> float:
        """Return the share of the time that the trains of a fade may take."""
        return 1

    def timing_error(self, attempts: int) -> PortError:
        """Return the error for a command whose trains all missed their timing."""
        return PortError("timing_missed", line=self.label, attempts=attempts)

    def close(self, held: int | None) -> None:  # noqa: B027
        """Release the pin, and keep the chip's code for the next driver."""
