"""What the chips without a bus share: one code that dims all their outputs."""

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Collection, Mapping, Sequence
import math

from ..errors import InputError, PortError
from ..ports.pin.line_pin import require_speed as require_speed
from .base import Chip

ATTEMPTS = 8
"""How many trains one command may take."""
RESTART_ON_CHECK = "restart_on_check"
"""The setting that makes every health check shut the chip down and wake it again."""


class Dimmer(Chip):
    """A chip that cannot be read, with one register. Code 0 is off."""

    manufacturer = "SG Micro"
    channels = 1
    wakes_at_full = True

    def __init__(self, currents_ma: Sequence[float]) -> None:
        """Take the current of every code."""
        super().__init__()
        self.step_ma = currents_ma[1]
        self._currents_ma = currents_ma
        self._top = len(currents_ma) - 1  # The highest code within the limit.
        self._wanted = 0
        self._held: int | None = None  # None while in doubt.
        self._counters: Counter[str] = Counter()
        self._recent: deque[tuple[int, str]] = deque(maxlen=20)

    def set_limits(self, limits_ma: Mapping[int, float]) -> None:
        """Take the light's limit."""
        super().set_limits(limits_ma)
        self._top = bisect_right(self._currents_ma, limits_ma.get(0, math.inf)) - 1
        self._wanted = min(self._wanted, self._top)

    def ceiling_ma(self, channel: int) -> float:
        """Return the current of the highest code within the limit."""
        return self._currents_ma[self._top]

    def step_of(self, current_ma: float) -> int:
        """Return the nearest code within the limit."""
        table = self._currents_ma
        code = bisect_left(table, current_ma, hi=self._top)
        return code - (code > 0 and current_ma < (table[code - 1] + table[code]) / 2)

    def stage(self, currents_ma: Mapping[int, float]) -> None:
        """Stage the nearest code within the limit."""
        if (current_ma := currents_ma.get(0)) is not None:
            self._wanted = self.step_of(current_ma)

    def sync(self) -> None:
        """Send the staged code, unless the chip is known to have it."""
        if self._held != self._wanted:
            held, self._held = self._held, None
            self._counters["commands"] += 1
            self._send(self._wanted, held)
            self._held = self._wanted

    def forget(self) -> None:
        """Take the chip's code to be unknown."""
        self._held = None

    def output_ma(self) -> list[float]:
        """Return the current of each output, which is steady and so its peak too."""
        return [self._currents_ma[self._wanted]]

    def cached(self) -> list[int]:
        """Return the code that the chip should hold."""
        return [self._wanted]

    def write(
        self, start: int, values: Sequence[int], *, force: bool, mask: int = -1
    ) -> Collection[int]:
        """Send a code as given."""
        (code,) = values
        if code > self._top and not force:
            raise InputError(
                "over_limit",
                channel=1,
                current=self._currents_ma[code],
                limit=float(self.limits_ma[0]),
            )
        self._send_raw(code)
        return (0,)

    def reset(self) -> None:
        """Shut the chip down."""
        self._held = None
        self._send_raw(0)

    def _send_raw(self, code: int) -> None:
        """Send a code, and keep it only if it arrives."""
        before, self._wanted = self._wanted, code
        try:
            self.sync()
        except PortError:
            self._wanted = before
            raise

    def diagnostics(self) -> dict[str, object]:
        """Return the counters, and how the last trains ended."""
        return {
            "certain": self._held is not None,
            "counters": dict(self._counters),
            "last_transfers": [
                {"code": code, "result": result} for code, result in list(self._recent)
            ],
        }

    @abstractmethod
    def _send(self, code: int, held: int | None) -> None:
        """Take the chip to a code from the one it holds, or from any, or raise.

        What is still known of the chip after a failure is left in `_held`.
        """

    def _record(self, code: int, result: str) -> None:
        """Note how a train ended."""
        self._counters["transfers"] += 1
        self._counters[result] += 1
        self._recent.append((code, result))
