"""From the registers that an I2C chip should hold to the chip: writes and health."""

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
"""So many failed writes in a row are no passing error."""


@dataclass(slots=True)
class Health:
    """How a chip has answered. It outlives a driver whose start has failed."""

    failures: int = 0
    fell_silent: bool = False
    """Whether it may have lost power. A chip that minds clears this."""

    def note(self, error: BaseException) -> None:
        """Count a failed write. A node that is away says nothing of its chips."""
        self.failures += isinstance(error, TransferError)
        if self.failures >= SILENT_AFTER or isinstance(error, PortMissingError):
            self.suspect_power()

    def suspect_power(self) -> None:
        """Take the chip to have lost power."""
        self.fell_silent = True


class ShadowedChip(Chip):
    """A chip with an image of what it should hold, and a shadow of what it does."""

    buffered: ClassVar[slice] = slice(0, 0)
    """The registers that the outputs follow only at a latch."""
    readable: ClassVar[bool] = False
    """Whether `_recover` only reads."""

    def __init__(self, port: I2CPort, clock: Clock) -> None:
        super().__init__()
        self.health = Health()
        self._port = port
        self._clock = clock
        self._image = self._reset_values()
        self._shadow = bytearray(len(self._image))
        """What was last read or written, and 0 until then."""
        self._trusted = False
        """Whether the shadow is more than a guess."""
        self._latched = self._image[self.buffered]
        self._must_latch = False

    @abstractmethod
    def _recover(self) -> bytearray:
        """Return what the chip holds: read it, or else write all of the image."""

    @abstractmethod
    def _write_changes(self) -> None:
        """Write what differs in a safe order, and latch it if that is due."""

    @classmethod
    def _reset_values(cls) -> bytearray:
        values = bytearray(cls.registers[-1].address + 1)
        for register in cls.registers:
            values[register.address] = register.reset
        return values

    @override
    def sync(self) -> None:
        if not self._trusted:
            # The registers do not tell whether their values were latched.
            self._must_latch = True
            self._refresh()
        if self._must_latch or self._shadow != self._image:
            self._write_changes()
            if self._must_latch:
                self._note_latch()

    @override
    def check(self) -> None:
        if self._trusted:
            self._refresh()
            self._must_latch |= self._shadow != self._image
        self.sync()

    @override
    def verify(self) -> bool:
        written = bytes(self._shadow)
        return self.readable and self._trusted and self._recover() == written

    @override
    def forget(self) -> None:
        self._trusted = False

    def _refresh(self) -> None:
        try:
            self._shadow = self._recover()
        except BaseException:
            self.forget()
            raise
        self._trusted = True

    def _note_latch(self) -> None:
        self._latched = self._image[self.buffered]
        self._must_latch = False

    def _unlatched(self, image: Sequence[int]) -> bytearray:
        """Return what the outputs follow of an image until the next latch."""
        live = bytearray(image)
        live[self.buffered] = self._latched
        return live

    @property
    def _wire(self) -> tuple[int, int]:
        """Return the port's longest burst, and what a transfer costs it."""
        return self._port.max_burst, getattr(self._port, "transfer_cost", ON_BOARD_COST)

    def _bursts(self, addresses: Iterable[int]) -> list[Burst]:
        """Return the writes that cover some addresses in the least time."""
        return bursts(addresses, *self._wire)

    def _send(self, start: int, data: bytes) -> None:
        """Write registers. The shadow stays trusted only if that succeeds."""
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
        """Write some addresses of the image, in the least time."""
        for start, stop in self._bursts(addresses):
            self._send(start, bytes(self._image[start:stop]))

    def _send_marked(self, marked: bytearray) -> None:
        """Write the image where there is a mark, in the least time."""
        for start, stop in covering(marked, *self._wire):
            self._send(start, bytes(self._image[start:stop]))

    def _send_command(
        self, address: int, value: int, wait_s: float = RESET_TIME_S
    ) -> None:
        """Write what may reset or wake the chip, and give it the time for that."""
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
