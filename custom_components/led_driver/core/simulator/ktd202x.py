"""The simulated KTD2026, KTD2027 and SGM31323, written from their datasheets.

Where the datasheets are silent, this model assumes:

- The S curve is 3x² - 2x³. A rise that is cut short falls from where it got to.
- The cycle restarts on a reset, and when PWM1_TIMER goes from 0 to another value.
- A one-shot is a single cycle of 16.512 s from that restart.
- The bus is idle, so only enable mode 01 sleeps. The timers run on meanwhile.
- The commands "do nothing" and "reset main digital" keep the time slot, and the other
  bits of EN_RST are stored.
- There is no auto-increment: only the first data byte of a write counts.

Where a datasheet can be read in two ways, an attribute switches to the other reading.
"""

from dataclasses import dataclass

from .i2c import SimulatedI2CChip

EN_RST = 0
FLASH_PERIOD = 1
PWM1_TIMER = 2
PWM2_TIMER = 3
CHANNEL_CONTROL = 4
RAMP_RATE = 5
LED1_IOUT = 6
TIMER_REGISTERS = EN_RST, FLASH_PERIOD, PWM1_TIMER, PWM2_TIMER, RAMP_RATE

# The fields of EN_RST.
TEST_ONLY = 0x80
TIMER_CONTROL = 0b111
TIME_SLOT = 0b11
ENABLE_CONTROL_SHIFT = 3
RAMP_SCALING_SHIFT = 5
DO_NOTHING, RESET_REGISTERS, RESET_MAIN_DIGITAL, RESET_CHIP = range(0b100, 0b1000)
SDA_TOGGLING = 0b01
RAMP_SCALING = (1, 2, 4, 1 / 8)

# The fields of FLASH_PERIOD.
RAMP_LINEAR = 0x80
PERIOD_STEP_S = 0.128
ONE_SHOT = 127

# The codes of each channel's two bits in CHANNEL_CONTROL.
ALWAYS_OFF, ALWAYS_ON, PWM1, PWM2 = range(4)

IOUT_STEP_MA = 0.125
IOUT_MAX_MA = 24.0


@dataclass(frozen=True, slots=True)
class _Flash:
    """The flash that one timer makes in each period."""

    start_s: float
    on_s: float
    rise_s: float
    fall_s: float
    linear: bool

    def level(self, position_s: float) -> float:
        """Return the fraction of the set current at this point of the period."""
        elapsed_s = position_s - self.start_s
        risen = self._ramp(min(elapsed_s, self.on_s) / self.rise_s)
        not_yet_fallen = self._ramp(1 - (elapsed_s - self.on_s) / self.fall_s)
        return risen * not_yet_fallen

    def _ramp(self, progress: float) -> float:
        """Return the level of a ramp. It is 0 before its start and 1 after its end."""
        x = min(max(progress, 0.0), 1.0)
        return x if self.linear else x * x * (3 - 2 * x)


class _SimulatedBlinker(SimulatedI2CChip):
    """A chip with three or four current sinks and two flash timers."""

    CHANNELS: int
    RAMP_STEP_MS: float
    SHORTEST_RAMP_MS: float
    HAS_ONE_SHOT: bool
    UNUSED_CHANNEL_BITS = 0

    oscillator = 1.0
    """The speed of the timers. At 1.1 they run 10 % fast."""
    period_0_s = 0.128
    """The period of code 0, from the tables. The other codes' formula gives 0.256."""
    slots_alternate = False
    """Whether the second timer uses the first one's on time in slots 1 and 3."""
    rewrite_restarts = False
    """Whether any write to one of the `TIMER_REGISTERS` restarts the cycle."""
    needs_reset = False
    """Whether the chip stays dark from a power cycle until a complete reset."""
    _awaits_reset = False

    def power_cycle(self) -> None:
        """Lose power, and come back with the reset values."""
        with self._lock:
            super().power_cycle()
            self._awaits_reset = self.needs_reset

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each channel's current at one instant of the flash waveform."""
        with self._lock:
            position_s = self._position_s(self._clock.now() if at is None else at)
            if position_s is None:
                return self._outputs_ma(0.0, 0.0)
            pwm1, pwm2 = self._flashes()
            return self._outputs_ma(pwm1.level(position_s), pwm2.level(position_s))

    def peaks_ma(self) -> list[float]:
        """Return the set current of each channel that is lit or flashes."""
        with self._lock:
            running = self._position_s(self._clock.now()) is not None
            pwm1, pwm2 = (
                running and flash.on_s > 0 and flash.start_s < self._period_s()
                for flash in self._flashes()
            )
            # The ramps are made by PWM, so even a short one peaks at the set current.
            return self._outputs_ma(pwm1, pwm2)

    def _outputs_ma(self, pwm1: float, pwm2: float) -> list[float]:
        """Return the currents, given the level of each timer."""
        registers = self.registers
        enable_mode = (registers[EN_RST] >> ENABLE_CONTROL_SHIFT) & 0b11
        if self._awaits_reset or enable_mode == SDA_TOGGLING:
            return [0.0] * self.CHANNELS
        levels = {ALWAYS_OFF: 0.0, ALWAYS_ON: 1.0, PWM1: pwm1, PWM2: pwm2}
        outputs_ma = []
        for channel in range(self.CHANNELS):
            mode = (registers[CHANNEL_CONTROL] >> (2 * channel)) & 0b11
            set_ma = (registers[LED1_IOUT + channel] + 1) * IOUT_STEP_MA
            outputs_ma.append(levels[mode] * min(set_ma, IOUT_MAX_MA))
        return outputs_ma

    def _period_s(self) -> float:
        code = self.registers[FLASH_PERIOD] & ~RAMP_LINEAR
        return (code + 2) * PERIOD_STEP_S if code else self.period_0_s

    def _position_s(self, at: float) -> float | None:
        """Return the time within the period, or None once a one-shot is over."""
        elapsed_s = max(0.0, at - self._started_at) * self.oscillator
        period_s = self._period_s()
        code = self.registers[FLASH_PERIOD] & ~RAMP_LINEAR
        if self.HAS_ONE_SHOT and code == ONE_SHOT and elapsed_s >= period_s:
            return None
        return elapsed_s % period_s

    def _ramp_s(self, code: int) -> float:
        if not code:
            return self.SHORTEST_RAMP_MS / 1000
        scaling = RAMP_SCALING[(self.registers[EN_RST] >> RAMP_SCALING_SHIFT) & 0b11]
        return code * self.RAMP_STEP_MS * scaling / 1000

    def _flashes(self) -> tuple[_Flash, _Flash]:
        """Return the flashes of the first and the second timer."""
        registers, period_s = self.registers, self._period_s()
        timer1_s = registers[PWM1_TIMER] / 256 * period_s
        timer2_s = registers[PWM2_TIMER] / 256 * period_s
        rise_s = self._ramp_s(registers[RAMP_RATE] & 0x0F)
        fall_s = self._ramp_s(registers[RAMP_RATE] >> 4)
        linear = bool(registers[FLASH_PERIOD] & RAMP_LINEAR)
        slot = registers[EN_RST] & TIME_SLOT
        slot_start_s = (
            0.0,
            timer1_s + fall_s,
            timer1_s + timer2_s + 2 * fall_s,
            2 * timer1_s + timer2_s + 3 * fall_s,
        )[slot]
        if self.slots_alternate and slot % 2 == 0:
            timer2_s = timer1_s
        return (
            _Flash(0.0, timer1_s, rise_s, fall_s, linear),
            _Flash(slot_start_s, timer2_s, rise_s, fall_s, linear),
        )

    def _reset(self) -> None:
        super()._reset()
        self._restart_period()

    def _restart_period(self) -> None:
        self._started_at = self._clock.now()

    def _understood(self, register: int, data: bytes) -> bytes:
        if len(data) > 1:
            self._report_violation(
                f"{len(data)} registers in one write, from Reg{register}"
            )
        return data[:1]

    def _store(self, register: int, value: int) -> bool:
        if self.rewrite_restarts and register in TIMER_REGISTERS:
            self._restart_period()
        if register == EN_RST:
            return self._store_en_rst(value)
        if register >= len(self.registers):
            self._report_violation(f"Write to the unknown Reg{register}")
            return True
        if register == CHANNEL_CONTROL and value & self.UNUSED_CHANNEL_BITS:
            self._report_violation("Unused bits of Reg4 were set")
        if register == PWM1_TIMER and value and not self.registers[PWM1_TIMER]:
            self._restart_period()
        self.registers[register] = value
        return True

    def _store_en_rst(self, value: int) -> bool:
        """Apply a write to EN_RST, and return whether it is acknowledged."""
        if value & TEST_ONLY:
            self._report_violation("The factory test bit Reg0[7] was set")
        command = value & TIMER_CONTROL
        if command in (RESET_REGISTERS, RESET_CHIP):
            if command == RESET_CHIP:
                self._awaits_reset = False
            self._reset()
            self._start_reset_wait()
            return False
        if command == RESET_MAIN_DIGITAL:
            self._restart_period()
            self._start_reset_wait()
        if command >= DO_NOTHING:
            old_slot = self.registers[EN_RST] & TIMER_CONTROL
            value = (value & ~TIMER_CONTROL) | old_slot
        self.registers[EN_RST] = value
        return True

    def _load(self, register: int, count: int) -> None:
        """Answer with a NACK, because these chips' read cycle is not standard I2C."""


class SimulatedKTD2027(_SimulatedBlinker):
    """Kinetic's four-channel chip."""

    RESET_VALUES = bytes.fromhex("00 00 01 01 00 00 4F 4F 4F 4F")
    CHANNELS = 4
    RAMP_STEP_MS = 128
    SHORTEST_RAMP_MS = 2
    HAS_ONE_SHOT = True


class SimulatedKTD2026(_SimulatedBlinker):
    """Kinetic's three-channel chip, which has the registers of all four."""

    RESET_VALUES = SimulatedKTD2027.RESET_VALUES
    CHANNELS = 3
    RAMP_STEP_MS = 128
    SHORTEST_RAMP_MS = 2
    HAS_ONE_SHOT = True


class SimulatedSGM31323(_SimulatedBlinker):
    """SG Micro's three-channel chip."""

    RESET_VALUES = bytes.fromhex("00 00 01 01 00 00 4F 4F 4F")
    CHANNELS = 3
    RAMP_STEP_MS = 96
    SHORTEST_RAMP_MS = 1.5
    HAS_ONE_SHOT = False
    UNUSED_CHANNEL_BITS = 0xC0
