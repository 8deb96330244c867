"""The SN3218, which is also sold as IS31FL3218, from its datasheet.

It does not say whether a burst that runs on into the update register latches:
`burst_latches` chooses. Nor does it say what lies beyond the reset register, so
that is forbidden.
"""

from ..clock import Clock
from .i2c import SimulatedI2CChip

CHANNELS = 18

SHUTDOWN = 0x00
PWM1 = 0x01
LED_CONTROL1 = 0x13
UPDATE = 0x16
RESET = 0x17

SSD = 0x01  # In SHUTDOWN: 1 is normal operation.
ENABLES_PER_REGISTER = 6
RESERVED_BITS = {SHUTDOWN: 0xFE} | dict.fromkeys(range(LED_CONTROL1, UPDATE), 0xC0)

I_MAX_MA_OHM = 76050
PWM_STEPS = 256


class SimulatedSN3218(SimulatedI2CChip):
    """18 current sinks that share one resistor, and cannot be read."""

    RESET_VALUES = bytes(RESET + 1)

    def __init__(self, clock: Clock, resistor_ohm: float = 3300) -> None:
        self.resistor_ohm = resistor_ohm
        self.sdb_high = True
        self.burst_latches = True
        self.latches = 0
        self.resets = 0
        self._first = 0
        super().__init__(clock)

    @property
    def latch_pending(self) -> bool:
        """Return whether the registers hold values that the outputs do not."""
        return self._latched != self._codes()

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each output's current, averaged over the PWM."""
        with self._lock:
            if not (self.sdb_high and self.registers[SHUTDOWN] & SSD):
                return [0.0] * CHANNELS
            return [self._peak_ma() * code / PWM_STEPS for code in self._latched]

    def peaks_ma(self) -> list[float]:
        """Return the resistor's current for each output that is lit at all."""
        return [self._peak_ma() if mean_ma else 0.0 for mean_ma in self.currents_ma()]

    def _peak_ma(self) -> float:
        return I_MAX_MA_OHM / self.resistor_ohm

    def _codes(self) -> list[int]:
        """Return each output's PWM register, or 0 if it is not enabled."""
        return [
            self.registers[PWM1 + ENABLES_PER_REGISTER * group + bit]
            * (enables >> bit & 1)
            for group, enables in enumerate(self.registers[LED_CONTROL1:UPDATE])
            for bit in range(ENABLES_PER_REGISTER)
        ]

    def _reset(self) -> None:
        super()._reset()
        self._latched = [0] * CHANNELS

    def _understood(self, register: int, data: bytes) -> bytes:
        self._first = register
        return data

    def _store(self, register: int, value: int) -> bool:
        if register < UPDATE:
            if reserved := value & RESERVED_BITS.get(register, 0):
                self._object(f"Reserved bits of register 0x{register:02X} were set")
            self.registers[register] = value & ~reserved
        elif register == RESET:
            self._reset()
            self.resets += 1
        elif register > RESET:
            self._object(f"Write to the unknown register 0x{register:02X}")
        elif self.burst_latches or self._first == UPDATE:
            self._latched = self._codes()
            self.latches += 1
        return True

    def _load(self, register: int, count: int) -> None:
        return None
