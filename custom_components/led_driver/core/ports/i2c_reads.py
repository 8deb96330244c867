"""Reads of single registers, which a port with a long way may send together."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from .i2c import I2CPort


@runtime_checkable
class BatchingPort(Protocol):
    """A port that need not wait for one read before it sends the next."""

    def read_each(self, registers: Sequence[int]) -> bytes:
        """Read registers with a transfer each, and none after one has failed."""


def read_each(port: I2CPort, registers: Sequence[int]) -> bytes:
    """Read registers with a transfer each, as quickly as a port can."""
    if isinstance(port, BatchingPort):
        return port.read_each(registers)
    return b"".join(port.read(register, 1) for register in registers)
