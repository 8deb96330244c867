"""What a chip needs from an I2C bus."""

from typing import Protocol

# What starting a transfer costs, in the time of so many bytes at 400 kHz (22.5 µs).
BATCHED_COST = 0
ON_BOARD_COST = 2
USB_COST = 44


class I2CPort(Protocol):
    """One address on one bus. It opens on first use, and again after a loss."""

    @property
    def max_burst(self) -> int:
        """Return how many registers one write can carry, as far as is known."""

    @property
    def transfer_cost(self) -> int:
        """Return how many bytes could be sent in the time that a transfer adds."""

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers in order, in as few transfers as possible.

        Without data, only the register's address is sent.
        """

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""

    def close(self) -> None:
        """Let go of the bus."""

    def diagnostics(self) -> dict[str, object]:
        """Return the adapter's abilities, the counters and the last transfers."""
