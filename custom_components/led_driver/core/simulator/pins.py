"""Simulated GPIO lines and PWM channels, and what the chips behind them share."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from threading import RLock

from ..clock import Clock
from ..errors import PortMissingError

KEPT = 200
"""How many violations and changes of current are remembered."""
EDGE_S = 1e-6
"""What an edge takes on a simulated line."""


class PinSimulator(ABC):
    """A chip that watches the edges on its enable pin.

    Its `time` may run a little ahead of the clock: a simulated line lays a train out
    at its ideal times instead of waiting for them, so a busy host cannot spoil it.
    """

    shutdown_us: float

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.time = clock.now()
        self.violations: list[str] = []
        self.history: deque[tuple[float, float]] = deque([(self.time, 0.0)], KEPT)
        """The last changes of current, as (time, mA)."""
        self.edges = 0
        self.unplugged = False
        """A fault: the GPIO chip or the PWM chip has gone."""
        self.stalls: deque[float] = deque()
        """A fault: the seconds by which each of the next edges on EN comes late."""
        self._lock = RLock()
        self._powered = True
        self._awake = False
        self._en = False
        self._en_since = self.time

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each output's current, now or later. Undefined counts as full."""
        with self._lock:
            at = max(self.time, self.clock.now() if at is None else at)
            lit = self._awake and at < self._shutdown_time()
            return [self._current_ma() if lit else 0.0]

    @property
    def en_is_driven_high(self) -> bool:
        """Return the level that the host last gave the enable pin."""
        return self._en

    def set_en(self, high: bool, at: float) -> None:
        """Take the level of the enable pin from this time on."""
        with self._lock:
            self.advance(at)
            if high == self._en:
                return
            lasted_us = (self.time - self._en_since) * 1e6
            self._en, self._en_since = high, self.time
            self.edges += 1
            if self._awake:
                (self._rise if high else self._fall)(lasted_us)
            self._update()

    def read_en(self, at: float) -> bool:
        """Return the level on the enable pin, if the host's output is open drain."""
        return self._en

    def advance(self, at: float) -> None:
        """Let time pass."""
        with self._lock:
            self.time = max(self.time, at)
            if self._awake and (shutdown := self._shutdown_time()) <= self.time:
                self._awake = False
                self._note(shutdown, 0.0)

    def set_power(self, on: bool) -> None:
        """Connect or cut the chip's supply. The host's pins stay as they are."""
        with self._lock:
            self.advance(self.clock.now())
            self._powered = on
            self._awake &= on
            self._update()

    def power_cycle(self) -> None:
        """Cut the supply for a moment."""
        with self._lock:
            self.set_power(False)
            self.set_power(True)

    def _enabled(self) -> bool:
        """Return whether the chip has all that it needs to start."""
        return self._powered and self._en

    def _shutdown_time(self) -> float:
        """Return when the chip shuts down if its pins stay as they are."""
        return float("inf") if self._en else self._en_since + self.shutdown_us * 1e-6

    def _update(self) -> None:
        """Start the chip if it can, and note its current."""
        if not self._awake and self._enabled():
            self._awake = True
            self._start()
        self._note(self.time, self._current_ma() if self._awake else 0.0)

    def _note(self, at: float, current_ma: float) -> None:
        """Add a change of current to the history."""
        if current_ma != self.history[-1][1]:
            self.history.append((at, current_ma))

    def _object(self, violation: str) -> None:
        """Note something that the datasheet does not allow."""
        self.violations.append(violation)
        del self.violations[:-KEPT]

    @abstractmethod
    def _start(self) -> None:
        """Come out of shutdown."""

    @abstractmethod
    def _rise(self, low_us: float) -> None:
        """Take the end of a low that did not shut the chip down."""

    @abstractmethod
    def _fall(self, high_us: float) -> None:
        """Take the end of a high."""

    @abstractmethod
    def _current_ma(self) -> float:
        """Return the current of a chip that is awake."""


class _SimulatedPin:
    """A port to a simulated chip."""

    def __init__(self, label: str, chip: PinSimulator) -> None:
        self.label = label
        self._chip = chip

    def probe(self) -> None:
        """Raise if the port has been unplugged."""
        if self._chip.unplugged:
            raise PortMissingError("gpio_chip_missing", name=self.label)

    def _now(self) -> float:
        """Return the time as the chip knows it."""
        return max(self._chip.time, self._chip.clock.now())


class SimulatedLine(_SimulatedPin):
    """A line that keeps perfect time, unless a stall is injected."""

    def __init__(
        self,
        label: str,
        chip: PinSimulator,
        pin: Callable[[bool, float], None] | None = None,
    ) -> None:
        """Wire the line to a pin: EN, unless another is given."""
        super().__init__(label, chip)
        self._pin = pin or chip.set_en
        self._stalls = deque[float]() if pin else chip.stalls
        self._claimed = False
        self._edge = 0.0

    def stayed_high(self) -> bool:
        """Return whether EN is still high."""
        self.probe()
        return self._chip.en_is_driven_high

    def claim(self, level: bool) -> None:
        """Take the line at this level, unless it is held already."""
        self._chip.advance(self._now())
        if not self._claimed:
            self.drive(level)
            self._claimed = True

    def rest(self, after_us: float = 0) -> None:
        """Catch up with the clock."""
        self._chip.advance(max(self._now(), self._due(after_us)))

    def turn(self, after_us: float = 0) -> AbstractContextManager[None]:
        """Rest. Nothing can come between the edges that follow."""
        self.rest(after_us)
        return nullcontext()

    def drive(self, level: bool, after_us: float = 0) -> float:
        """Set the level, and return the µs that the last one lasted."""
        self.probe()
        at = self._due(after_us) + (self._stalls.popleft() if self._stalls else 0)
        self._pin(level, at)
        lasted, self._edge = at - self._edge, at
        return lasted * 1e6

    def read(self, after_us: float = 0) -> bool:
        """Return the level on the wire."""
        self.probe()
        return self._chip.read_en(self._due(after_us))

    def close(self) -> None:
        """Let go of the line, which keeps its level as on a Raspberry Pi."""
        self._claimed = False

    def _due(self, after_us: float) -> float:
        """Return the time of the next access."""
        return max(self._chip.time, self._edge + after_us * 1e-6) + EDGE_S


class SimulatedPwm(_SimulatedPin):
    """A channel that makes any period and duty."""

    def __init__(
        self, label: str, chip: PinSimulator, pin: Callable[[int, int, float], None]
    ) -> None:
        super().__init__(label, chip)
        self._pin = pin

    def run(self, period_ns: int, high_ns: int) -> None:
        """Keep the chip's pin high for this much of every period."""
        self.probe()
        self._pin(period_ns, high_ns, self._now())

    def close(self) -> None:
        """Leave the channel running."""
