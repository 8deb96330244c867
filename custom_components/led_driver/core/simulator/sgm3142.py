"""A simulated SGM3142.

Its limits come from the datasheet. The way it counts comes from similar chips.
"""

from ..clock import Clock
from .pins import PinSimulator

FULL_MA = 20
T_LO_MIN_US = 0.5
T_LO_MAX_US = 75
T_HI_MIN_US = 0.25
T_WAKE_S = 100e-6
"""The shortest time from waking to the first pulse."""


class SimulatedSGM3142(PinSimulator):
    """Starts at 16/16, and goes down one level for each low pulse on EN/SET."""

    shutdown_us = 500

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self._sixteenths: int | None = 16  # None after a pulse that was not valid.
        self._started = self.time
        self._pulse_fault: str | None = None  # What is wrong with this pulse.

    @property
    def level(self) -> int | None:
        """Return the level: 0 in shutdown, and None if it is undefined."""
        with self._lock:
            return self._sixteenths if self.currents_ma()[0] else 0

    def _start(self) -> None:
        self._sixteenths = 16
        self._started = self.time

    def _on_falling_edge(self, high_us: float) -> None:
        too_early = self.time - self._started < T_WAKE_S
        too_short = high_us < T_HI_MIN_US
        self._pulse_fault = (
            f"high for {high_us:.2f} µs" if too_early or too_short else None
        )

    def _on_rising_edge(self, low_us: float) -> None:
        if not T_LO_MIN_US <= low_us <= T_LO_MAX_US:
            self._pulse_fault = f"low for {low_us:.2f} µs"
        if self._pulse_fault:
            self._record_violation(f"EN/SET was {self._pulse_fault}")
            self._sixteenths = None
        elif self._sixteenths == 1:
            self._sixteenths = 16
        elif self._sixteenths is not None:
            self._sixteenths -= 1

    def _current_ma(self) -> float:
        return FULL_MA * (self._sixteenths or 16) / 16
