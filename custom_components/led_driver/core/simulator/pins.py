"""Simulated GPIO lines and PWM channels, and the base class of the chips on them."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from threading import RLock

from ..clock import Clock
from ..errors import PortMissingError

HISTORY_LENGTH = 200
"""How many violations and changes of current are remembered."""
EDGE_S = 1e-6
"""How long an edge takes on a simulated line."""


class PinSimulator(ABC):
    """A chip that watches the edges on its enable pin.

    Its `time` may be a little ahead of the clock. A simulated line does not wait
    between edges, but gives each one its ideal time, so a busy host cannot spoil a
    train.
    """

    shutdown_us: float
    """How long the enable pin must be low to shut the chip down."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.time = clock.now()
        self.violations: list[str] = []
        self.history = deque([(self.time, 0.0)], maxlen=HISTORY_LENGTH)
        """The last changes of current, as (time, mA)."""
        self.edges = 0
        self.unplugged = False
        """Set this to simulate a GPIO chip or PWM chip that has gone."""
        self.stalls: deque[float] = deque()
        """Add seconds to this to delay each of the next edges on EN."""
        self._lock = RLock()
        self._powered = True
        self._awake = False
        self._en = False
        self._en_since = self.time

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each output's current, now or at a later time.

        Where the datasheet leaves the current undefined, this is the full current.
        """
        with self._lock:
            at = max(self.time, self.clock.now() if at is None else at)
            lit = self._awake and at < self._shutdown_time()
            return [self._current_ma() if lit else 0.0]

    @property
    def en_is_driven_high(self) -> bool:
        """Return the level that the host last gave the enable pin."""
        return self._en

    def set_en(self, high: bool, at: float) -> None:
        """Set the level of the enable pin from this time on."""
        with self._lock:
            self.advance(at)
            if high == self._en:
                return
            lasted_us = (self.time - self._en_since) * 1e6
            self._en, self._en_since = high, self.time
            self.edges += 1
            if self._awake and high:
                self._on_rising_edge(lasted_us)
            elif self._awake:
                self._on_falling_edge(lasted_us)
            self._update()

    def read_en(self, at: float) -> bool:
        """Return the level on the enable pin, if the host's output is open drain."""
        return self._en

    def advance(self, at: float) -> None:
        """Move `time` forward, and shut the chip down if that is due."""
        with self._lock:
            self.time = max(self.time, at)
            if self._awake and (shutdown := self._shutdown_time()) <= self.time:
                self._awake = False
                self._record_current(shutdown, 0.0)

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

    def _can_start(self) -> bool:
        """Return whether the chip has power and is enabled."""
        return self._powered and self._en

    def _shutdown_time(self) -> float:
        """Return when the chip shuts down if its pins stay as they are."""
        return float("inf") if self._en else self._en_since + self.shutdown_us * 1e-6

    def _update(self) -> None:
        """Start the chip if it can, and record its current."""
        if not self._awake and self._can_start():
            self._awake = True
            self._start()
        self._record_current(self.time, self._current_ma() if self._awake else 0.0)

    def _record_current(self, at: float, current_ma: float) -> None:
        """Add a change of current to the history."""
        if current_ma != self.history[-1][1]:
            self.history.append((at, current_ma))

    def _record_violation(self, violation: str) -> None:
        """Record something that the datasheet does not allow."""
        self.violations.append(violation)
        del self.violations[:-HISTORY_LENGTH]

    @abstractmethod
    def _start(self) -> None:
        """Set the state that the chip has when it wakes."""

    @abstractmethod
    def _on_rising_edge(self, low_us: float) -> None:
        """Handle the end of a low that did not shut the chip down."""

    @abstractmethod
    def _on_falling_edge(self, high_us: float) -> None:
        """Handle the end of a high."""

    @abstractmethod
    def _current_ma(self) -> float:
        """Return the current of a chip that is awake."""


class _SimulatedPin:
    """The base class of the simulated line and the simulated PWM channel."""

    def __init__(self, label: str, chip: PinSimulator) -> None:
        self.label = label
        self._chip = chip

    def probe(self) -> None:
        """Raise if the port has been unplugged."""
        if self._chip.unplugged:
            raise PortMissingError("gpio_chip_missing", name=self.label)

    def _now(self) -> float:
        """Return the clock's time, or the chip's if that is ahead."""
        return max(self._chip.time, self._chip.clock.now())


class SimulatedLine(_SimulatedPin):
    """A line that keeps perfect time, unless a stall is injected."""

    def __init__(
        self,
        label: str,
        chip: PinSimulator,
        pin: Callable[[bool, float], None] | None = None,
    ) -> None:
        """Wire the line to EN, or to the pin that the function `pin` sets."""
        super().__init__(label, chip)
        self._set_pin = pin or chip.set_en
        self._stalls = deque[float]() if pin else chip.stalls
        self._claimed = False
        self._last_edge = 0.0

    def stayed_high(self) -> bool:
        """Return whether EN is still high."""
        self.probe()
        return self._chip.en_is_driven_high

    def claim(self, level: bool) -> None:
        """Drive the line to this level, unless it is claimed already."""
        self._chip.advance(self._now())
        if not self._claimed:
            self.drive(level)
            self._claimed = True

    def rest(self, after_us: float = 0) -> None:
        """Move the chip's time to the clock's, or to the end of the delay."""
        self._chip.advance(max(self._now(), self._due(after_us)))

    def turn(self, after_us: float = 0) -> AbstractContextManager[None]:
        """Call `rest`. Simulated edges need no protection from interruptions."""
        self.rest(after_us)
        return nullcontext()

    def drive(self, level: bool, after_us: float = 0) -> float:
        """Set the level, and return how many µs the previous level lasted."""
        self.probe()
        at = self._due(after_us)
        if self._stalls:
            at += self._stalls.popleft()
        self._set_pin(level, at)
        lasted_s, self._last_edge = at - self._last_edge, at
        return lasted_s * 1e6

    def read(self, after_us: float = 0) -> bool:
        """Return the level on the wire."""
        self.probe()
        return self._chip.read_en(self._due(after_us))

    def close(self) -> None:
        """Release the line, which keeps its level as on a Raspberry Pi."""
        self._claimed = False

    def _due(self, after_us: float) -> float:
        """Return when a read or an edge happens that has to wait for this delay."""
        return max(self._chip.time, self._last_edge + after_us * 1e-6) + EDGE_S


class SimulatedPwm(_SimulatedPin):
    """A channel that makes any period and duty."""

    def __init__(
        self, label: str, chip: PinSimulator, pin: Callable[[int, int, float], None]
    ) -> None:
        super().__init__(label, chip)
        self._set_pin = pin

    def run(self, period_ns: int, high_ns: int) -> None:
        """Keep the chip's pin high for `high_ns` of every period."""
        self.probe()
        self._set_pin(period_ns, high_ns, self._now())

    def close(self) -> None:
        """Leave the channel running."""
