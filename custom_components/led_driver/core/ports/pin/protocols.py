"""What a chip needs from a GPIO line or a PWM channel."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

HIGH = True
LOW = False


@dataclass(slots=True)
class KnownCode:
    """The code at which a driver left a chip that cannot be read, if it knew."""

    code: int | None = None


class Line(Protocol):
    """One output. Levels are those at the chip's pin, behind any inverter.

    Every `after_us` counts from the last `drive`, and is never cut short.
    """

    label: str

    def probe(self) -> None:
        """Raise unless the line could be claimed, without touching it."""

    def stayed_high(self) -> bool:
        """Return whether a line that was let go is still held high. No edge."""

    def claim(self, level: bool) -> None:
        """Take the line, unless it is held already, and expect it at this level.

        A line that was left so never drops. One that nobody drove may start low.
        """

    def rest(self, after_us: float = 0) -> None:
        """Wait, and let other threads run meanwhile."""

    def turn(self, after_us: float = 0) -> AbstractContextManager[None]:
        """Rest, and then keep the processor as far as possible, for up to 4 ms."""

    def drive(self, level: bool, after_us: float = 0) -> float:
        """Set the level, and return the most µs that the last one may have lasted."""

    def read(self, after_us: float = 0) -> bool:
        """Return the level on the wire."""

    def close(self) -> None:
        """Let go of the line."""


class Pwm(Protocol):
    """One PWM channel. It opens on first use, and again after a loss."""

    label: str

    def probe(self) -> None:
        """Raise unless the channel could be used, without touching it."""

    def run(self, period_ns: int, high_ns: int) -> None:
        """Keep the chip's pin high for this much of every period."""

    def close(self) -> None:
        """Forget the channel, and leave it running."""
