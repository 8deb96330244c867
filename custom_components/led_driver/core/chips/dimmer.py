"""The base class of the chips without a bus, where one code dims all outputs."""

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Collection, Mapping, Sequence
from enum import Enum, auto
import math
from typing import NamedTuple

from ..errors import InputError, PortError

# Release 0.1.0 had this function here, and programs may import it from here.
from ..ports.pin.line_pin import require_speed as require_speed
from .base import Chip

RECENT_TRANSFERS = 20
"""How many transfers the diagnostics list."""


class Certainty(Enum):
    """How well a chip's code is known."""

    UNKNOWN = auto()
    """The chip may be off, or lit at any code."""
    EXACT = auto()
    AT_MOST = auto()
    """The chip is lit, at this code or a lower one.

    A train that failed near its end leaves either the old code or the new one.
    """


class ChipState(NamedTuple):
    """What is known about the code of a chip that cannot be read."""

    certainty: Certainty
    code: int = 0

    @classmethod
    def exactly(cls, code: int) -> ChipState:
        """Return the state of a chip that surely has this code."""
        return cls(Certainty.EXACT, code)

    @classmethod
    def at_most(cls, code: int) -> ChipState:
        """Return the state of a chip that is lit at this code or a lower one."""
        return cls(Certainty.AT_MOST, code)

    @property
    def is_lit(self) -> bool:
        """Return whether the chip is known to be lit."""
        return self.code > 0

    def is_exactly(self, code: int) -> bool:
        """Return whether the chip surely has this code."""
        return self.code == code and self.certainty is Certainty.EXACT

    def to_saved(self) -> int | None:
        """Return the single number that pins keep, and that is saved at shutdown."""
        if self.certainty is Certainty.UNKNOWN:
            return None
        return self.code if self.certainty is Certainty.EXACT else -self.code

    @classmethod
    def from_saved(cls, saved: int | None) -> ChipState:
        """Read a saved number: None is unknown, 5 is exactly 5, and -5 is at most 5."""
        if saved is None:
            return UNKNOWN
        return cls.exactly(saved) if saved >= 0 else cls.at_most(-saved)


UNKNOWN = ChipState(Certainty.UNKNOWN)
OFF = ChipState.exactly(0)


class Dimmer(Chip):
    """A chip with one register, its brightness code, that cannot be read.

    Code 0 is off. `_state` is UNKNOWN while a code is being sent, so an error on the
    way never leaves an out-of-date code trusted.
    """

    manufacturer = "SG Micro"
    channels = 1
    wakes_at_full = True

    def __init__(self, currents_ma: Sequence[float]) -> None:
        """Take the current of every code, in rising order."""
        super().__init__()
        self.step_ma = currents_ma[1]
        self._currents_ma = currents_ma
        self._max_code = len(currents_ma) - 1  # The highest code within the limit.
        self._staged_code = 0
        self._state = UNKNOWN
        self._counters: Counter[str] = Counter()
        self._recent: deque[tuple[int, str]] = deque(maxlen=RECENT_TRANSFERS)

    def set_limits(self, limits_ma: Mapping[int, float]) -> None:
        """Take the light's limit, and lower the staged code if it is above that."""
        super().set_limits(limits_ma)
        limit_ma = limits_ma.get(0, math.inf)
        self._max_code = bisect_right(self._currents_ma, limit_ma) - 1
        self._staged_code = min(self._staged_code, self._max_code)

    def ceiling_ma(self, channel: int) -> float:
        """Return the current of the highest code within the limit."""
        return self._currents_ma[self._max_code]

    def step_of(self, current_ma: float) -> int:
        """Return the code nearest to a current, within the limit."""
        currents_ma = self._currents_ma
        above = bisect_left(currents_ma, current_ma, hi=self._max_code)
        if above == 0:
            return 0
        midpoint_ma = (currents_ma[above - 1] + currents_ma[above]) / 2
        return above - 1 if current_ma < midpoint_ma else above

    def stage(self, currents_ma: Mapping[int, float]) -> None:
        """Stage the nearest code within the limit."""
        if (current_ma := currents_ma.get(0)) is not None:
            self._staged_code = self.step_of(current_ma)

    def sync(self) -> None:
        """Send the staged code, unless the chip is known to have it."""
        if not self._state.is_exactly(self._staged_code):
            state, self._state = self._state, UNKNOWN
            self._counters["commands"] += 1
            self._send(self._staged_code, state)
            self._state = ChipState.exactly(self._staged_code)

    def forget(self) -> None:
        """Mark the chip's code as unknown."""
        self._state = UNKNOWN

    def output_ma(self) -> list[float]:
        """Return the current of each output. It is steady, so it is also the peak."""
        return [self._currents_ma[self._staged_code]]

    def cached(self) -> list[int]:
        """Return the code that the chip should have."""
        return [self._staged_code]

    def write(
        self, start: int, values: Sequence[int], *, force: bool, mask: int = -1
    ) -> Collection[int]:
        """Send a code as given. A code above the limit needs `force`."""
        (code,) = values
        if code > self._max_code and not force:
            raise InputError(
                "over_limit",
                channel=1,
                current=self._currents_ma[code],
                limit=float(self.limits_ma[0]),
            )
        self._send_raw(code)
        return (0,)

    def reset(self) -> None:
        """Shut the chip down, even if it is believed to be off."""
        self._state = UNKNOWN
        self._send_raw(0)

    def _send_raw(self, code: int) -> None:
        """Stage and send a code. If that fails, stage the previous code again."""
        previous_code, self._staged_code = self._staged_code, code
        try:
            self.sync()
        except PortError:
            self._staged_code = previous_code
            raise

    def diagnostics(self) -> dict[str, object]:
        """Return the counters, and how the last transfers ended."""
        return {
            "certain": self._state.certainty is not Certainty.UNKNOWN,
            "counters": dict(self._counters),
            "last_transfers": [
                {"code": code, "result": result} for code, result in list(self._recent)
            ],
        }

    @abstractmethod
    def _send(self, code: int, state: ChipState) -> None:
        """Take the chip from `state` to a code, or raise.

        Before it raises, this may set `_state` to what is still known of the chip.
        """

    def _record(self, code: int, result: str) -> None:
        """Count a transfer and its result for the diagnostics."""
        self._counters["transfers"] += 1
        self._counters[result] += 1
        self._recent.append((code, result))
