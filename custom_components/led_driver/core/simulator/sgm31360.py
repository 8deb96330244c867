"""The simulated SGM31360, written from its datasheet.

The datasheet leaves two things open, and an attribute chooses each:

- `right_aligned`: whether a resolution below 16 bits uses the low bits of the PWM word.
- `update_needs_enable`: whether PWM_UPDATE is ignored while CHIP_EN is clear.
"""

import struct

from ..clock import Clock
from .i2c import SimulatedI2CChip

CHANNELS = 36

CONTROL = 0x00
PWM1_LSB = 0x01
PWM_UPDATE = 0x49
I_LED1 = 0x4A
I_COL1 = 0x56
I_GLB = 0x59
INVERTING_GROUP = 0x5A
SPREAD_SPECTRUM = 0x5B
DEVICE_ID = 0x5C
SOFT_RESET = 0x5D
RESERVED_BITS = {INVERTING_GROUP: 0b0100_0000, SPREAD_SPECTRUM: 0b0110_0000}

# The fields of CONTROL.
CHIP_EN = 0x01
ILIM = 0x08
ECO_MODE = 0x80
PWM_RES_BITS = (8, 10, 12, 16)
LAST_OSC_FRQ = (0b111, 0b100, 0b011, 0b011)
"""For each PWM_RES, the highest OSC_FRQ that it works with. Higher ones give 8 bits."""

# The datasheet's electrical characteristics.
K_EXT = 200
V_REXT_MV = 400
I_LIM_L_MA = 60.0
I_LIM_H_MA = 95.0
ECO_DELAY_S = 0.032

FULL_DUTY = 0xFFFF
PWM_WORDS = struct.Struct(f"<{CHANNELS}H")


class SimulatedSGM31360(SimulatedI2CChip):
    """A chip with 36 PWM outputs, in 12 modules of three colours."""

    RESET_VALUES = bytes(DEVICE_ID) + b"\x30\x00"

    def __init__(self, clock: Clock, resistor_ohm: float = 4000) -> None:
        self.resistor_ohm = resistor_ohm
        self.right_aligned = False
        self.update_needs_enable = False
        self.latches = 0
        super().__init__(clock)

    @property
    def latch_pending(self) -> bool:
        """Return whether the PWM registers hold values that the outputs do not."""
        return self._latched != PWM_WORDS.unpack_from(self.registers, PWM1_LSB)

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each output's current, averaged over the PWM."""
        with self._lock:
            outputs = self._outputs(self._clock.now() if at is None else at)
        return [current_ma * duty for current_ma, duty in outputs]

    def peaks_ma(self) -> list[float]:
        """Return the DC current of each output whose duty is not 0."""
        with self._lock:
            outputs = self._outputs(self._clock.now())
        return [current_ma if duty else 0.0 for current_ma, duty in outputs]

    def _outputs(self, at: float) -> list[tuple[float, float]]:
        """Return each output's DC current in mA, and its duty."""
        if not self._is_active(at):
            return [(0.0, 0.0)] * CHANNELS
        return list(zip(self._dc_currents_ma(), self._duties(), strict=True))

    def _is_active(self, at: float) -> bool:
        """Return whether the chip is enabled, and not in the standby of eco mode."""
        control, zero_since = self.registers[CONTROL], self._pwm_zero_since
        is_idle = zero_since is not None and at - zero_since > ECO_DELAY_S
        return bool(control & CHIP_EN) and not (control & ECO_MODE and is_idle)

    def _dc_currents_ma(self) -> list[float]:
        registers = self.registers
        limit_ma = I_LIM_H_MA if registers[CONTROL] & ILIM else I_LIM_L_MA
        # R_EXT may be 0, for a shorted pin. The over-current limit then applies.
        full_ma = K_EXT * V_REXT_MV / max(self.resistor_ohm, 1e-9)
        return [
            min(full_ma * (registers[I_GLB] * color * module / 255**3), limit_ma)
            for module in registers[I_LED1:I_COL1]
            for color in registers[I_COL1:I_GLB]
        ]

    def _duties(self) -> list[float]:
        control = self.registers[CONTROL]
        pwm_res, osc_frq = (control >> 1) & 0b11, (control >> 4) & 0b111
        bits = PWM_RES_BITS[pwm_res] if osc_frq <= LAST_OSC_FRQ[pwm_res] else 8
        steps = 1 << bits
        shift = 0 if self.right_aligned else 16 - bits
        return [
            1.0 if word == FULL_DUTY else (word >> shift) % steps / steps
            for word in self._latched
        ]

    def _reset(self) -> None:
        super()._reset()
        self._latched: tuple[int, ...] = (0,) * CHANNELS
        self._pwm_zero_since: float | None = self._clock.now()
        """Since when all PWM registers have been 0, or None if they are not."""

    def _store(self, register: int, value: int) -> bool:
        registers = self.registers
        if PWM1_LSB <= register < PWM_UPDATE:
            before, registers[register] = registers[register], value
            if value:
                self._pwm_zero_since = None
            elif before and not any(registers[PWM1_LSB:PWM_UPDATE]):
                self._pwm_zero_since = self._clock.now()
        elif register in (PWM_UPDATE, SOFT_RESET):
            self._command(register, value)
        elif register < DEVICE_ID:
            if reserved := value & RESERVED_BITS.get(register, 0):
                self._report_violation(f"Reserved bits of REG0x{register:02X} were set")
            registers[register] = value & ~reserved
        else:
            kind = "read-only" if register == DEVICE_ID else "unknown"
            self._report_violation(f"Write to the {kind} REG0x{register:02X}")
        return True

    def _command(self, register: int, value: int) -> None:
        """Apply a write to PWM_UPDATE or SOFT_RESET."""
        if value:
            self._report_violation(
                f"REG0x{register:02X} takes only 0x00, not 0x{value:02X}"
            )
        elif register == PWM_UPDATE:
            if self.registers[CONTROL] & CHIP_EN or not self.update_needs_enable:
                self._latched = PWM_WORDS.unpack_from(self.registers, PWM1_LSB)
                self.latches += 1
        else:
            self._reset()
            self._start_reset_wait()

    def _load(self, register: int, count: int) -> bytes:
        data = bytes(self.registers[register : register + count])
        if len(data) < count:
            self._report_violation(
                f"Read of the unknown REG0x{register + len(data):02X}"
            )
        return data.ljust(count, b"\xff")
