"""A line of Linux's GPIO character device, with microsecond timing.

gpiod finds and requests the line, but gives up the GIL at every edge, and a busy event
loop then keeps it for 5 ms. So the edges are bare ioctls that keep the GIL. Python
takes the GIL away only from a thread that has had it for 5 ms. Every train is shorter
than that, and `turn` sleeps briefly before it so that those 5 ms start again.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
import ctypes
import errno
import os
from typing import NamedTuple

import gpiod
from gpiod.line import Direction, Drive, Value

from ...clock import Clock
from ...errors import PortError, PortMissingError, TransferError
from .devices import GPIOD_ERRORS, find_gpio_chip
from .protocols import HIGH
from .realtime import no_collection, realtime

CONSUMER = "led_driver"
GPIO_V2_LINE_GET_VALUES_IOCTL = ctypes.c_ulong(0xC010B40E)
GPIO_V2_LINE_SET_VALUES_IOCTL = ctypes.c_ulong(0xC010B40F)

MIN_SLEEP_S = 100e-6
"""A sleep this long lets a waiting thread wake up and take the GIL."""
FRESH_GIL_S = 1e-3
"""For this long after taking the GIL, the longest train still fits into its 5 ms."""
ACKNOWLEDGE_MAX_US = 600
"""How long a chip may hold a high line low to acknowledge the last train."""

CLOCK = Clock()
"""Pulses on a real wire need real time, even if another clock times the frames."""
ioctl = ctypes.PyDLL(None, use_errno=True).ioctl
ioctl_releasing_gil = ctypes.CDLL(None, use_errno=True).ioctl

LineValues = ctypes.c_uint64 * 2
"""The kernel's struct gpio_v2_line_values, which has the bits and then the mask."""


class _FreeLine(NamedTuple):
    """A line that can be requested."""

    path: str
    is_output: bool


class GpioLine:
    """An output line that takes a timestamp on both sides of every edge."""

    def __init__(
        self,
        chip: str,
        offset: int,
        *,
        invert: bool = False,
        open_drain: bool = False,
        timed: bool = True,
    ) -> None:
        """Describe a line, without opening it. A line is `timed` if it sends pulses."""
        self.label = f"{chip} line {offset}"
        self._chip = chip
        self._offset = offset
        self._invert = invert
        # An untimed line may be on an expander. Its edges take milliseconds, which is
        # too long to keep the GIL.
        self._ioctl = ioctl if timed else ioctl_releasing_gil
        self._drive = Drive.OPEN_DRAIN if open_drain else Drive.PUSH_PULL
        self._request: gpiod.LineRequest | None = None
        self._fd = -1
        self._values_by_level = LineValues(0, 1), LineValues(1, 1)
        # The last edge happened between these two times.
        self._before_edge = self._after_edge = 0.0
        self._gil_fresh_until = 0.0

    def probe(self) -> None:
        """Raise unless the line could be claimed. This does not change the line."""
        if self._request is None:
            self._find_free()

    def stayed_high(self) -> bool:
        """Return whether a released line is still high. This makes no edge."""
        free = self._find_free()
        if not self._can_be_high(free):
            return False
        self._request_line(free, HIGH, Direction.AS_IS, Drive.PUSH_PULL)
        with closing(self):
            return self.read() or self.read(ACKNOWLEDGE_MAX_US)

    def claim(self, level: bool) -> None:
        """Request the line at this level, unless it is claimed already."""
        if self._request is None:
            free = self._find_free()
            # A line that is not high yet starts low. Otherwise the chip would wake at
            # full current before its first train.
            level = level and self._can_be_high(free)
            self._request_line(free, level, Direction.OUTPUT, self._drive)

    def rest(self, after_us: float = 0) -> None:
        """Sleep until the delay has passed, so that other threads can run.

        If it has passed already, still sleep briefly, unless the GIL is fresh.
        """
        now = CLOCK.now()
        remaining_s = self._after_edge + after_us * 1e-6 - now
        if remaining_s > 0 or now > self._gil_fresh_until:
            CLOCK.sleep(max(remaining_s, MIN_SLEEP_S))
            self._gil_fresh_until = CLOCK.now() + FRESH_GIL_S

    @contextmanager
    def turn(self, after_us: float = 0) -> Iterator[None]:
        """Call `rest`, and then protect a block of up to 4 ms from interruptions."""
        with realtime():
            self.rest(after_us)
            with no_collection():
                yield

    def drive(self, level: bool, after_us: float = 0) -> float:
        """Set the level after the delay.

        Return an upper bound, in µs, for how long the previous level lasted.
        """
        before = self._busy_wait(after_us)
        failed = self._ioctl(
            self._fd, GPIO_V2_LINE_SET_VALUES_IOCTL, self._values_by_level[level]
        )
        after = CLOCK.now()
        if failed:
            raise self._close_with_error(os.strerror(ctypes.get_errno()))
        longest_s = after - self._before_edge
        self._before_edge, self._after_edge = before, after
        return longest_s * 1e6

    def read(self, after_us: float = 0) -> bool:
        """Return the level on the wire after the delay."""
        values = LineValues(0, 1)
        self._busy_wait(after_us)
        if self._ioctl(self._fd, GPIO_V2_LINE_GET_VALUES_IOCTL, values):
            raise self._close_with_error(os.strerror(ctypes.get_errno()))
        return bool(values[0])

    def close(self) -> None:
        """Release the line."""
        request, self._request, self._fd = self._request, None, -1
        if request is not None:
            request.release()

    def _can_be_high(self, free: _FreeLine) -> bool:
        """Return whether the host still drives a free line, or it has a pull-up."""
        return free.is_output or self._drive is Drive.OPEN_DRAIN

    def _request_line(
        self, free: _FreeLine, level: bool, direction: Direction, drive: Drive
    ) -> None:
        """Request the line. `level` and `drive` apply only to an output."""
        settings = gpiod.LineSettings(
            direction=direction,
            drive=drive,
            active_low=self._invert,
            output_value=Value.ACTIVE if level else Value.INACTIVE,
        )
        self._before_edge = CLOCK.now()
        try:
            self._request = gpiod.request_lines(
                free.path, {self._offset: settings}, consumer=CONSUMER
            )
        except GPIOD_ERRORS as error:
            # A pin that is muxed to a peripheral can look free until it is requested.
            if error.args[:1] == (errno.EBUSY,):
                raise self._busy_error(None) from error
            raise self._close_with_error(_reason(error)) from error
        self._fd = self._request.fd
        self._after_edge = CLOCK.now()
        self._gil_fresh_until = self._after_edge + FRESH_GIL_S

    def _busy_wait(self, after_us: float) -> float:
        """Loop until this long after the last edge, and return the time."""
        due = self._after_edge + after_us * 1e-6
        while (now := CLOCK.now()) < due:
            pass
        return now

    def _find_free(self) -> _FreeLine:
        """Return the line's device and direction. Raise if it is missing or in use."""
        device = find_gpio_chip(self._chip)
        if self._offset >= device.size:
            raise PortMissingError("unknown_line", line=self._offset, name=self._chip)
        try:
            with gpiod.Chip(str(device.path)) as chip:
                info = chip.get_line_info(self._offset)
        except GPIOD_ERRORS as error:
            raise self._close_with_error(_reason(error)) from error
        if info.used:
            raise self._busy_error(info.consumer)
        return _FreeLine(str(device.path), info.direction is not Direction.INPUT)

    def _busy_error(self, holder: str | None) -> PortError:
        """Return the error for a line that another program or driver is using."""
        return PortError("line_busy", line=self.label, holder=holder or "kernel")

    def _close_with_error(self, reason: str) -> TransferError:
        """Release the line, so the next try finds it again, and return an error."""
        self.close()
        return TransferError("pin_failed", pin=self.label, reason=reason)


def _reason(error: Exception) -> str:
    """Return the text of one of gpiod's errors, without its number."""
    return str(error.args[1] if len(error.args) > 1 else error)
