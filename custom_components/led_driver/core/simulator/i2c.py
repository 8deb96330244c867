"""The base class of the simulated I2C chips, and the port that leads to one."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
import math
from threading import RLock

from ..clock import Clock
from ..errors import TransferError
from ..ports.i2c import ON_BOARD_COST, Traffic

MAX_BURST = 256
MAX_TRANSFERS = 4096
MAX_VIOLATIONS = 100
FIRST_DATA_BYTE = 2
"""In a transfer, byte 0 is the chip's address and byte 1 is the register's."""
RESET_TIME_S = 200e-6
ROUNDING_S = 1e-9


class SimulatedI2CChip(ABC):
    """A chip on an I2C bus, with its registers and the faults that a test can set."""

    RESET_VALUES: bytes

    def __init__(self, clock: Clock) -> None:
        self.present = True
        self.registers = bytearray(self.RESET_VALUES)
        self.violations: list[str] = []
        """The first things done to the chip that its datasheet does not allow."""
        self.transfers: deque[tuple[int, bytes]] = deque(maxlen=MAX_TRANSFERS)
        """The register and the data of the last writes, up to any NACK."""
        self.observers: list[Callable[[], None]] = []
        """Functions that are called after every data byte."""
        self._clock = clock
        self._lock = RLock()
        # The fault that `nack` has set.
        self._nack_byte = self._nack_skip = self._nack_times = 0
        self._nack_taken = False
        self.power_cycle()

    @abstractmethod
    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each channel's current, averaged over the PWM, now or later."""

    @abstractmethod
    def peaks_ma(self) -> list[float]:
        """Return each channel's current while it conducts, or 0 if it never does."""

    def power_cycle(self) -> None:
        """Lose power, and come back with the reset values, ready for a command."""
        with self._lock:
            self._reset()
            self._ready_at = -math.inf

    def nack(
        self, byte: int = 0, *, skip: int = 0, times: int = 1, taken: bool = False
    ) -> None:
        """Let `skip` transfers succeed, and then answer the next `times` with a NACK.

        `byte` is the index of the byte that gets the NACK, where 0 is the address. With
        `taken`, the chip does apply that byte, and only its acknowledge is lost.
        """
        with self._lock:
            self._nack_byte, self._nack_skip, self._nack_times = byte, skip, times
            self._nack_taken = taken

    def clear_faults(self) -> None:
        """Make the chip present, and let it acknowledge again."""
        with self._lock:
            self.present = True
            self._nack_times = 0

    def write(self, register: int, data: bytes) -> int | None:
        """Receive a write, and return the index of the byte that got a NACK, if any."""
        with self._lock:
            nacked = self._begin(FIRST_DATA_BYTE + len(data))
            if nacked is not None:
                arrived = nacked + 1 if self._nack_taken else nacked
                data = data[: max(0, arrived - FIRST_DATA_BYTE)]
            if not data:
                return nacked
            self.transfers.append((register, bytes(data)))
            store, observers = self._store, tuple(self.observers)
            for offset, value in enumerate(self._understood(register, data)):
                acknowledged = store(register + offset, value)
                for observer in observers:
                    observer()
                if not acknowledged:
                    nacked = FIRST_DATA_BYTE + offset
                    break
            if self._stop():
                for observer in observers:
                    observer()
            return nacked

    def read(self, register: int, count: int) -> bytes | None:
        """Answer a read, or return None for a NACK."""
        with self._lock:
            if self._begin(FIRST_DATA_BYTE + 1) is not None:
                return None
            return self._load(register, count)

    def _begin(self, length: int) -> int | None:
        """Start a transfer. Return the index of the byte that a fault NACKs, if any."""
        if not self.present:
            return 0
        if self._clock.now() < self._ready_at:
            self._report_violation("A command came within 200 µs of a reset")
        if not self._nack_times:
            return None
        if self._nack_skip:
            self._nack_skip -= 1
            return None
        self._nack_times -= 1
        return min(self._nack_byte, length - 1)

    def _report_violation(self, violation: str) -> None:
        if len(self.violations) < MAX_VIOLATIONS:
            self.violations.append(violation)

    def _start_reset_wait(self) -> None:
        """Make any transfer within the next 200 µs a violation."""
        self._ready_at = self._clock.now() + RESET_TIME_S - ROUNDING_S

    def _reset(self) -> None:
        """Return to the state after power-up."""
        self.registers[:] = self.RESET_VALUES

    def _understood(self, register: int, data: bytes) -> bytes:
        """Start the data of a write, and return the bytes that the chip will store."""
        return data

    def _stop(self) -> bool:
        """Handle the STOP of a write. Return whether it can change the outputs."""
        return False

    @abstractmethod
    def _store(self, register: int, value: int) -> bool:
        """Apply one data byte, and return whether it is acknowledged."""

    @abstractmethod
    def _load(self, register: int, count: int) -> bytes | None:
        """Return consecutive registers, or None for a NACK."""


class SimulatedI2CPort:
    """The I2C port to one simulated chip."""

    max_burst = MAX_BURST
    transfer_cost = ON_BOARD_COST

    def __init__(self, chip: SimulatedI2CChip, address: int) -> None:
        self._chip = chip
        self._address = address
        self._traffic = Traffic()

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers in one transfer."""
        if self._chip.write(register, data) is not None:
            self._traffic.wrote(register, data, "NACK")
            raise self._no_answer()
        self._traffic.wrote(register, data)

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        if (data := self._chip.read(register, count)) is None:
            self._traffic.read(register, count, b"", "NACK")
            raise self._no_answer()
        self._traffic.read(register, count, data)
        return data

    def close(self) -> None:
        """Do nothing. The simulated chip keeps its state."""

    def diagnostics(self) -> dict[str, object]:
        """Return the adapter's abilities, the counters and the last transfers."""
        adapter = {"name": "simulated", "max_burst": self.max_burst}
        return {"adapter": adapter, **self._traffic.diagnostics()}

    def _no_answer(self) -> TransferError:
        return TransferError(
            "no_answer", address=f"0x{self._address:02X}", bus="simulated"
        )
