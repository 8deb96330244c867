"""Pulse trains as data, so that the host or a node can time them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
import math
from typing import NamedTuple


class Phase(NamedTuple):
    """A level on the chip's pin, and the window for its length."""

    level: bool
    least_us: float = 0
    most_us: float = math.inf
    stretch: float = 0
    """How many times the length of the phase before is added to `least_us`."""
    expect: bool | None = None
    """What an open-drain wire must read once `least_us` has passed."""


@dataclass(frozen=True, slots=True)
class Train:
    """The phases that take a chip to a code.

    The first counts from the pin's last edge, and the last one stays. A train stops
    at the first phase that misses its window, and then leaves the pin low.
    """

    code: int
    phases: Sequence[Phase]
    continues: bool = False
    """Whether it relies on what the last train left, and not on a shutdown."""
    spare_us: float = 0
    """If set, a miss leaves the pin high, unless a low has lasted longer than this."""
    decisive: int = 0
    """A miss before the phase with this index leaves a spared chip's code alone."""


class Result(StrEnum):
    """How a train ended."""

    SENT = auto()
    UNACKNOWLEDGED = auto()
    """The wire did not read as expected."""
    MISTIMED = auto()
    LOST = auto()
    """It was mistimed by so much that the chip could not be spared."""


class Outcome(NamedTuple):
    """How a train ended, at which level, and which phase missed."""

    result: Result
    level: bool
    missed: int = 0

    @classmethod
    def of_miss(cls, train: Train, missed: int, level: bool, *, late: bool) -> Outcome:
        """Return the outcome of a phase that was too long, or read wrong."""
        if not late:
            return cls(Result.UNACKNOWLEDGED, level, missed)
        lost = train.spare_us and not level
        return cls(Result.LOST if lost else Result.MISTIMED, level, missed)


class PulsePin(ABC):
    """An output that sends whole trains, and remembers where they left the chip."""

    label: str

    @abstractmethod
    def probe(self) -> None:
        """Raise unless the pin could be used, without an edge."""

    def qualify(self, pulse_us: float) -> None:
        """Raise unless the pin can make a pulse this short. No LED changes."""
        self.probe()

    @abstractmethod
    def recall(self, held: int | None) -> int | None:
        """Return the chip's code, or None, given what the driver knows. No edge."""

    @abstractmethod
    def send(self, train: Train) -> Outcome:
        """Send a train."""

    def rehearse(self, train: Train) -> bool:
        """Return whether a train would keep its time just now, without an edge."""
        return True

    def close(self, held: int | None) -> None:  # noqa: B027
        """Let go of the pin, and leave the chip's code for the next driver."""
