"""The protocol of an I2C port, and the helpers that all I2C ports share."""

from collections import deque
from collections.abc import Sequence
from typing import Protocol, runtime_checkable

# The time that it takes to start a transfer, on each kind of port. The unit is the time
# of one byte at 400 kHz, which is 22.5 µs.
BATCHED_COST = 0
ON_BOARD_COST = 2
USB_COST = 44

REMEMBERED_TRANSFERS = 32
WRITE_OVERHEAD_BYTES = 2  # The chip's address and the register's.
READ_OVERHEAD_BYTES = 3  # The same, and then the chip's address again.


class I2CPort(Protocol):
    """One address on one bus. A port opens on first use, and again after a failure."""

    @property
    def max_burst(self) -> int:
        """Return how many registers one write can carry, as far as is known."""

    @property
    def transfer_cost(self) -> int:
        """Return how many bytes could be sent in the time it takes to start a write."""

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers in order, in as few transfers as possible.

        Without data, only the register's address is sent.
        """

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""

    def close(self) -> None:
        """Release the bus."""

    def diagnostics(self) -> dict[str, object]:
        """Return the adapter's abilities, the counters and the last transfers."""


@runtime_checkable
class BatchingPort(Protocol):
    """A port that can send several reads at once, which saves network round trips."""

    def read_each(self, registers: Sequence[int]) -> bytes:
        """Read each register in a transfer of its own. Stop at the first failure."""


def read_each(port: I2CPort, registers: Sequence[int]) -> bytes:
    """Read each register in a transfer of its own, as one batch if the port can."""
    if isinstance(port, BatchingPort):
        return port.read_each(registers)
    return b"".join(port.read(register, 1) for register in registers)


class Traffic:
    """Counts a port's transfers for the diagnostics, and keeps the last few.

    A transfer that failed is counted at its full length.
    """

    __slots__ = ("_last", "bytes", "errors", "transfers")

    def __init__(self) -> None:
        self.transfers = 0
        self.bytes = 0
        self.errors = 0
        self._last: deque[tuple[str, int, bytes, str | None]] = deque(
            maxlen=REMEMBERED_TRANSFERS
        )

    def wrote(self, register: int, data: bytes, error: str | None = None) -> None:
        """Count a write."""
        self.transfers += 1
        self.bytes += WRITE_OVERHEAD_BYTES + len(data)
        if error is not None:
            self.errors += 1
        self._last.append(("write", register, bytes(data), error))

    def read(
        self, register: int, count: int, data: bytes, error: str | None = None
    ) -> None:
        """Count a read."""
        self.transfers += 1
        self.bytes += READ_OVERHEAD_BYTES + count
        if error is not None:
            self.errors += 1
        self._last.append(("read", register, data, error))

    def diagnostics(self) -> dict[str, object]:
        """Return the counters and the last transfers, oldest first."""
        return {
            "transfers": self.transfers,
            "bytes": self.bytes,
            "errors": self.errors,
            "last_transfers": [
                {
                    "direction": direction,
                    "register": f"0x{register:02X}",
                    "data": data.hex(" "),
                    "error": error,
                }
                # The worker thread may add a transfer while this runs.
                for direction, register, data, error in self._last.copy()
            ],
        }
