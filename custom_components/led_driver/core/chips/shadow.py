"""Keeps the registers of an I2C chip up to date, with as few writes as possible.

A `Chip` has two copies of the chip's registers:

- The *image* is what the chip should hold. Staging changes it, without any I/O.
- The *shadow* is what the chip is known to hold, from the last reads and writes.

`sync` writes the registers in which they differ. After a failed transfer the shadow is
not trusted, so the next `sync` reads the whole chip, or writes all of the image.

Some chips buffer their PWM registers: the outputs follow them only after a write to an
update register. That write is called the *latch*.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, override

from ..clock import Clock
from ..errors import PortMissingError, TransferError
from ..ports.i2c import ON_BOARD_COST, I2CPort
from ..registers import Burst, bursts, covering
from .base import Chip

RESET_TIME_S = 200e-6
SILENT_AFTER = 3
"""After this many failed writes in a row, a chip may have lost power."""


@dataclass(slots=True)
class Health:
    """A record of a chip's failed writes, which outlasts a reload."""

    failures: int = 0
    """How many writes in a row have failed."""
    fell_silent: bool = False
    """Whether the chip may have lost power. A `Chip` that resets it clears this."""

    def note(self, error: BaseException) -> None:
        """Record a failed write.

        Only a `TransferError` counts. Other errors, such as that of a disconnected
        node, say nothing about the chip. An unplugged adapter may have powered it.
        """
        if isinstance(error, TransferError):
            self.failures += 1
        if self.failures >= SILENT_AFTER or isinstance(error, PortMissingError):
            self.suspect_power()

    def suspect_power(self) -> None:
        """Record that the chip may have lost power."""
        self.fell_silent = True


class ShadowedChip(Chip):
    """A `Chip` that has an image and a shadow of its chip's registers."""

    buffered: ClassVar[slice] = slice(0, 0)
    """The registers whose values reach the outputs only at a latch."""
    readable: ClassVar[bool] = False
    """Whether the chip can be read, so that `_recover` writes nothing."""

    def __init__(self, port: I2CPort, clock: Clock) -> None:
        super().__init__()
        self.health = Health()
        self._port = port
        self._clock = clock
        self._image = self._reset_values()
        self._shadow = bytearray(len(self._image))
        """Each register as it was last read or written. It is 0 until then."""
        self._trusted = False
        """Whether the chip is known to hold what the shadow says."""
        self._latched = self._image[self.buffered]
        """The buffered registers at the last latch, which the outputs show."""
        self._must_latch = False
        """Whether the next `sync` must latch, even if no register has changed."""

    @abstractmethod
    def _recover(self) -> bytearray:
        """Find out what the chip holds, and return it.

        A chip that can be read is read. Any other is sent all of the image.
        """

    @abstractmethod
    def _write_changes(self) -> None:
        """Write the changed registers in a safe order, and latch them if needed."""

    @classmethod
    def _reset_values(cls) -> bytearray:
        """Return the registers as they are after power-up."""
        values = bytearray(cls.registers[-1].address + 1)
        for register in cls.registers:
            values[register.address] = register.reset
        return values

    @override
    def sync(self) -> None:
        if not self._trusted:
            # Reading the registers does not show whether their values were latched.
            self._must_latch = True
            self._refresh_shadow()
        if self._must_latch or self._shadow != self._image:
            self._write_changes()
            if self._must_latch:
                self._note_latch()

    @override
    def check(self) -> None:
        # If the shadow is not trusted, `sync` refreshes it.
        if self._trusted:
            self._refresh_shadow()
            if self._shadow != self._image:
                self._must_latch = True
        self.sync()

    @override
    def verify(self) -> bool:
        # On a node, frames can change the shadow while the read is on its way. The
        # answer shows the chip as it was before them, so compare it with a copy.
        expected = bytes(self._shadow)
        return self.readable and self._trusted and self._recover() == expected

    @override
    def forget(self) -> None:
        self._trusted = False

    def _refresh_shadow(self) -> None:
        try:
            self._shadow = self._recover()
        except BaseException:
            self.forget()
            raise
        self._trusted = True

    def _note_latch(self) -> None:
        """Record that the outputs now show the image's buffered registers."""
        self._latched = self._image[self.buffered]
        self._must_latch = False

    def _before_latch(self, image: Sequence[int]) -> bytearray:
        """Return an image as the outputs show it before the next latch.

        Its buffered registers are replaced by those of the last latch.
        """
        shown = bytearray(image)
        shown[self.buffered] = self._latched
        return shown

    @property
    def _burst_limits(self) -> tuple[int, int]:
        """Return the port's `max_burst` and `transfer_cost`."""
        # A port that was written for release 0.1.0 has no `transfer_cost`.
        return self._port.max_burst, getattr(self._port, "transfer_cost", ON_BOARD_COST)

    def _bursts(self, addresses: Iterable[int]) -> list[Burst]:
        """Return the writes that cover some addresses in the least time."""
        return bursts(addresses, *self._burst_limits)

    def _send(self, start: int, data: bytes) -> None:
        """Write registers and update the shadow. A failure makes it untrusted."""
        try:
            self._port.write(start, data)
        except BaseException as error:
            self.health.note(error)
            self.forget()
            raise
        self.health.failures = 0
        self._shadow[start : start + len(data)] = data

    def _send_byte(self, address: int, value: int) -> None:
        self._send(address, bytes((value,)))

    def _send_image(self, addresses: Iterable[int]) -> None:
        """Write the image's values at some addresses."""
        for start, stop in self._bursts(addresses):
            self._send(start, bytes(self._image[start:stop]))

    def _send_marked(self, marked: bytearray) -> None:
        """Write the image's value at every address where `marked` holds a 1."""
        for start, stop in covering(marked, *self._burst_limits):
            self._send(start, bytes(self._image[start:stop]))

    def _send_command(
        self, address: int, value: int, wait_s: float = RESET_TIME_S
    ) -> None:
        """Write a byte that resets or wakes the chip, and wait until it is ready."""
        try:
            self._send_byte(address, value)
        finally:  # A write that failed may still have arrived.
            self._clock.sleep(wait_s)

    @override
    def cached(self) -> list[int]:
        return list(self._image)

    @override
    def close(self) -> None:
        self._port.close()

    @override
    def diagnostics(self) -> dict[str, object]:
        return {**self._port.diagnostics(), "shadow_trusted": self._trusted}
