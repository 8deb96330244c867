"""A line of Linux's GPIO character device, with microsecond timing.

gpiod finds and requests the line, but gives up the GIL at every edge, and a busy event
loop then keeps it for 5 ms. So the edges are bare ioctls that keep the GIL. Python
takes it away only from a thread that has had it for 5 ms: trains are shorter than
that, and each has a fresh `turn`.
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

HANDOVER_S = 100e-6
"""Long enough for a waiting thread to wake up and take the GIL."""
RESTED_S = 1e-3
"""For this long after a rest, the longest train still fits into our turn."""
ANSWER_US = 600
"""How long a chip may hold a high line low, to answer the last train."""

CLOCK = Clock()
"""A real wire needs real time, whichever clock paces the frames."""
ioctl = ctypes.PyDLL(None, use_errno=True).ioctl
ioctl_releasing_gil = ctypes.CDLL(None, use_errno=True).ioctl

LineValues = ctypes.c_uint64 * 2
"""struct gpio_v2_line_values: bits and mask."""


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
        self.label = f"{chip} line {offset}"
        self._chip = chip
        self._offset = offset
        self._invert = invert
        # An untimed line may be an expander's, whose edges take milliseconds.
        self._ioctl = ioctl if timed else ioctl_releasing_gil
        self._drive = Drive.OPEN_DRAIN if open_drain else Drive.PUSH_PULL
        self._request: gpiod.LineRequest | None = None
        self._fd = -1
        self._values = LineValues(0, 1), LineValues(1, 1)
        self._before = self._after = 0.0  # The last edge lies between these.
        self._rested_until = 0.0

    def probe(self) -> None:
        """Raise unless the line could be claimed, without touching it."""
        if self._request is None:
            self._find_free()

    def stayed_high(self) -> bool:
        """Return whether a line that was let go is still held high. No edge."""
        free = self._find_free()
        if not self._can_be_high(free):
            return False
        self._take(free, HIGH, Direction.AS_IS, Drive.PUSH_PULL)
        with closing(self):
            return self.read() or self.read(ANSWER_US)

    def claim(self, level: bool) -> None:
        """Take the line, unless it is held already, and expect it at this level."""
        if self._request is None:
            free = self._find_free()
            # A high would wake a sleeping chip at full current before its first train.
            level = level and self._can_be_high(free)
            self._take(free, level, Direction.OUTPUT, self._drive)

    def rest(self, after_us: float = 0) -> None:
        """Wait, and let other threads run, unless they have only just done so."""
        now = CLOCK.now()
        remaining = self._after + after_us * 1e-6 - now
        if remaining > 0 or now > self._rested_until:
            CLOCK.sleep(max(remaining, HANDOVER_S))
            self._rested_until = CLOCK.now() + RESTED_S

    @contextmanager
    def turn(self, after_us: float = 0) -> Iterator[None]:
        """Rest, and then keep the processor as far as possible, for up to 4 ms."""
        with realtime():
            self.rest(after_us)
            with no_collection():
                yield

    def drive(self, level: bool, after_us: float = 0) -> float:
        """Set the level, and return the most µs that the last one may have lasted."""
        before = self._spin(after_us)
        failed = self._ioctl(
            self._fd, GPIO_V2_LINE_SET_VALUES_IOCTL, self._values[level]
        )
        after = CLOCK.now()
        if failed:
            raise self._failure(os.strerror(ctypes.get_errno()))
        longest = after - self._before
        self._before, self._after = before, after
        return longest * 1e6

    def read(self, after_us: float = 0) -> bool:
        """Return the level on the wire."""
        values = LineValues(0, 1)
        self._spin(after_us)
        if self._ioctl(self._fd, GPIO_V2_LINE_GET_VALUES_IOCTL, values):
            raise self._failure(os.strerror(ctypes.get_errno()))
        return bool(values[0])

    def close(self) -> None:
        """Let go of the line."""
        request, self._request, self._fd = self._request, None, -1
        if request is not None:
            request.release()

    def _can_be_high(self, free: _FreeLine) -> bool:
        """Return whether the host still drives a line, or a pull-up lifts it."""
        return free.is_output or self._drive is Drive.OPEN_DRAIN

    def _take(
        self, free: _FreeLine, level: bool, direction: Direction, drive: Drive
    ) -> None:
        """Request the line. The level and the drive count only for an output."""
        settings = gpiod.LineSettings(
            direction=direction,
            drive=drive,
            active_low=self._invert,
            output_value=Value.ACTIVE if level else Value.INACTIVE,
        )
        self._before = CLOCK.now()
        try:
            self._request = gpiod.request_lines(
                free.path, {self._offset: settings}, consumer=CONSUMER
            )
        except GPIOD_ERRORS as error:
            # A pin that is muxed to a peripheral can look free until it is requested.
            if error.args[:1] == (errno.EBUSY,):
                raise self._busy(None) from error
            raise self._failure(_reason(error)) from error
        self._fd = self._request.fd
        self._after = CLOCK.now()
        self._rested_until = self._after + RESTED_S

    def _spin(self, after_us: float) -> float:
        """Keep the processor until this long after the last edge. Return the time."""
        due = self._after + after_us * 1e-6
        while (now := CLOCK.now()) < due:
            pass
        return now

    def _find_free(self) -> _FreeLine:
        """Return where and how the line is, or raise if it is not to be had."""
        device = find_gpio_chip(self._chip)
        if self._offset >= device.size:
            raise PortMissingError("unknown_line", line=self._offset, name=self._chip)
        try:
            with gpiod.Chip(str(device.path)) as chip:
                info = chip.get_line_info(self._offset)
        except GPIOD_ERRORS as error:
            raise self._failure(_reason(error)) from error
        if info.used:
            raise self._busy(info.consumer)
        return _FreeLine(str(device.path), info.direction is not Direction.INPUT)

    def _busy(self, holder: str | None) -> PortError:
        """Return the error for a line that somebody else has."""
        return PortError("line_busy", line=self.label, holder=holder or "kernel")

    def _failure(self, reason: str) -> TransferError:
        """Let go of the line, so that the next attempt looks for it afresh."""
        self.close()
        return TransferError("pin_failed", pin=self.label, reason=reason)


def _reason(error: Exception) -> str:
    """Return the text of one of gpiod's errors, without its number."""
    return str(error.args[1] if len(error.args) > 1 else error)
