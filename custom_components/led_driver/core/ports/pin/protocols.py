"""What a chip needs from a GPIO line or a PWM channel."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

HIGH = True
LOW = False


@dataclass(slots=True)
class KnownCode:
    """What one driver tells the next about a chip that cannot be read.

    It survives a reload, and is saved through a restart of Home Assistant.
    """

    code: int | None = None
    """None if the code is unknown, 0 if the chip is off, and otherwise it is lit.

    Pins only keep this number. The chips' `ChipState.from_saved` says what it means.
    """


class Line(Protocol):
    """One GPIO output. Levels are those at the chip's pin, behind any inverter.

    Every `after_us` is a delay that counts from the last call of `drive`. The line may
    wait longer than that, but never less.
    """

    label: str

    def probe(self) -> None:
        """Raise unless the line could be claimed. This does not change the line."""

    def stayed_high(self) -> bool:
        """Return whether a released line is still high. This makes no edge."""

    def claim(self, level: bool) -> None:
        """Request the line at this level, unless it is claimed already.

        A line that was left high stays high without a glitch. A line that nobody was
        driving may start low, even if `level` is high.
        """

    def rest(self, after_us: float = 0) -> None:
        """Sleep until the delay has passed, so that other threads can run."""

    def turn(self, after_us: float = 0) -> AbstractContextManager[None]:
        """Call `rest`, and then protect a block of up to 4 ms from interruptions."""

    def drive(self, level: bool, after_us: float = 0) -> float:
        """Set the level after the delay.

        Return an upper bound, in µs, for how long the previous level lasted.
        """

    def read(self, after_us: float = 0) -> bool:
        """Return the level on the wire after the delay."""

    def close(self) -> None:
        """Release the line."""


class Pwm(Protocol):
    """One PWM channel. It opens on first use, and again after an error."""

    label: str

    def probe(self) -> None:
        """Raise unless the channel could be used. This does not change the channel."""

    def run(self, period_ns: int, high_ns: int) -> None:
        """Keep the chip's pin high for `high_ns` of every period."""

    def close(self) -> None:
        """Close the channel, and leave its signal running."""
