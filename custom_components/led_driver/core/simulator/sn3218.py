"""The simulated SN3218, also sold as IS31FL3218, written from its datasheet.

The datasheet does not say whether UPDATE works as the last register of a longer write.
The attribute `burst_latches` chooses that. It also describes no register after RESET,
so a write there is a violation.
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
    """A write-only chip with 18 current sinks, whose current one resistor sets."""

    RESET_VALUES = bytes(RESET + 1)

    def __init__(self, clock: Clock, resistor_ohm: float = 3300) -> None:
        self.resistor_ohm = resistor_ohm
        self.sdb_high = True
        """The level of the shutdown pin. Low turns all outputs off."""
        self.burst_latches = True
        self.latches = 0
        self.resets = 0
        self._first_register = 0
        """The register at which the present write began."""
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
        codes = []
        for channel in range(CHANNELS):
            group, bit = divmod(channel, ENABLES_PER_REGISTER)
            is_enabled = (self.registers[LED_CONTROL1 + group] >> bit) & 1
            codes.append(self.registers[PWM1 + channel] if is_enabled else 0)
        return codes

    def _reset(self) -> None:
        super()._reset()
        self._latched = [0] * CHANNELS

    def _understood(self, register: int, data: bytes) -> bytes:
        self._first_register = register
        return data

    def _store(self, register: int, value: int) -> bool:
        if register < UPDATE:
            if reserved := value & RESERVED_BITS.get(register, 0):
                self._report_violation(
                    f"Reserved bits of register 0x{register:02X} were set"
                )
            self.registers[register] = value & ~reserved
        elif register == RESET:
            self._reset()
            self.resets += 1
        elif register > RESET:
            self._report_violation(f"Write to the unknown register 0x{register:02X}")
        elif self.burst_latches or self._first_register == UPDATE:
            self._latched = self._codes()
            self.latches += 1
        return True

    def _load(self, register: int, count: int) -> None:
        """Answer with a NACK, because the chip cannot be read."""
