"""A simulated PCA9685 board: the chip, written from its datasheet, and its LEDs.

The datasheet leaves four things open, and an attribute chooses each:

- `invert_while_asleep`: whether INVRT acts on the pins while the oscillator is off.
- `latches_asleep`: whether values that were written asleep run after waking.
- `write_resumes_all`: whether a write to one stopped channel resumes the others.
- `increments_at_once`: whether AI acts within the transfer that changes it.
"""

from enum import Enum, StrEnum, auto
import math
import struct

from ..clock import Clock
from .i2c import ROUNDING_S, SimulatedI2CChip

CHANNELS = 16

MODE1 = 0x00
MODE2 = 0x01
LED0_ON_L = 0x06
LED15_OFF_H = 0x45
ALL_LED_ON_L = 0xFA
PRE_SCALE = 0xFE

# The bits of MODE1.
RESTART = 0x80
EXTCLK = 0x40
AI = 0x20
SLEEP = 0x10

# The bits of MODE2.
INVRT = 0x10
OCH = 0x08
OUTDRV = 0x04
OUTNE = 0x03

RESERVED_BITS = 0xE0  # Of MODE2, and of every ON_H and OFF_H.
FULL = 0x1000
"""The bit of an ON or OFF count that means always on, or always off."""
COUNTS = 4096
ON_AND_OFF = struct.Struct("<HH")
ALL_FOUR_BYTES = 0b1111
"""A set of a channel's four registers, with one bit for each."""
MIN_PRE_SCALE = 3
OSCILLATOR_HZ = 25e6
OSCILLATOR_START_S = 500e-6


class OutputState(Enum):
    """The electrical state of one of the chip's outputs."""

    LOW = auto()
    HIGH = auto()
    FLOATING = auto()


class Wiring(StrEnum):
    """The circuit on every output. A transistor's gate has a pull-up."""

    TO_GROUND = auto()
    TO_SUPPLY = auto()
    ZENER_TO_SUPPLY = auto()
    N_TRANSISTOR = auto()
    P_TRANSISTOR = auto()


LIT_BY: dict[str, set[OutputState]] = {
    Wiring.TO_GROUND: {OutputState.HIGH},
    Wiring.TO_SUPPLY: {OutputState.LOW},
    Wiring.ZENER_TO_SUPPLY: {OutputState.LOW},
    Wiring.N_TRANSISTOR: {OutputState.HIGH, OutputState.FLOATING},
    Wiring.P_TRANSISTOR: {OutputState.LOW},
}
"""For each wiring, the states of an output in which its LED is lit."""


class SimulatedPCA9685(SimulatedI2CChip):
    """A chip with 16 PWM outputs, whose LEDs each draw `channel_current` mA."""

    RESET_VALUES = (
        bytes.fromhex("11 04 E2 E4 E8 E0")  # The two modes and the four addresses.
        + bytes.fromhex("00 00 00 10") * CHANNELS  # Every channel is always off.
        + bytes(PRE_SCALE - LED15_OFF_H - 1)  # The reserved and ALL_LED registers.
        + bytes.fromhex("1E")  # PRE_SCALE, for 200 Hz.
    )

    def __init__(
        self, clock: Clock, wiring: str = Wiring.TO_GROUND, channel_current: float = 20
    ) -> None:
        self.wiring = wiring
        self.channel_current = channel_current
        self.oe_high = False
        """The level of the OE pin. High disables the outputs."""
        self.invert_while_asleep = True
        self.latches_asleep = False
        self.write_resumes_all = False
        self.increments_at_once = False
        self.latches = 0
        self.dropped_cycles = 0
        """How often a channel went dark for a cycle because OFF fell below ON."""
        self._pointer = 0
        """The register that the next byte is written to, or read from."""
        self._increments = False
        """Whether the pointer moves on after each byte of the present transfer."""
        self._cut_short = False
        """Whether a fault ends the present transfer early."""
        super().__init__(clock)

    @property
    def frequency_hz(self) -> float:
        """Return the PWM frequency."""
        return OSCILLATOR_HZ / COUNTS / (self.registers[PRE_SCALE] + 1)

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each LED's current, averaged over the PWM."""
        with self._lock:
            lit_by = LIT_BY[self.wiring]
            lit_while_on = self._output_state(on=True) in lit_by
            lit_while_off = self._output_state(on=False) in lit_by
            return [
                self.channel_current
                * (duty * lit_while_on + (1 - duty) * lit_while_off)
                for duty in self._duties()
            ]

    def peaks_ma(self) -> list[float]:
        """Return the full current of each LED that is lit at all."""
        return [
            self.channel_current if mean_ma else 0.0 for mean_ma in self.currents_ma()
        ]

    def _begin(self, length: int) -> int | None:
        nacked = super()._begin(length)
        self._cut_short = nacked is not None
        return nacked

    def _understood(self, register: int, data: bytes) -> bytes:
        self._set_pointer(register)
        return data

    def _stop(self) -> bool:
        if not self.registers[MODE2] & OCH:
            self._latch(list(self._written))
        return True

    def _has_clock(self) -> bool:
        """Return whether the PWM has a clock. The board has no external one."""
        return not self.registers[MODE1] & (SLEEP | EXTCLK)

    def _output_state(self, on: bool) -> OutputState:
        """Return the state of an output during the on or the off part of its cycle."""
        mode = self.registers[MODE2]
        high = OutputState.HIGH if mode & OUTDRV else OutputState.FLOATING
        if self.oe_high:
            return (OutputState.LOW, high, OutputState.FLOATING, OutputState.FLOATING)[
                mode & OUTNE
            ]
        inverted = bool(mode & INVRT) and (
            self._has_clock() or self.invert_while_asleep
        )
        return high if on != inverted else OutputState.LOW

    def _duties(self) -> list[float]:
        if not self._has_clock():
            return [0.0] * CHANNELS
        return [
            0.0 if channel in self._stopped else _duty(*counts)
            for channel, counts in enumerate(self._latched)
        ]

    def _reset(self) -> None:
        super()._reset()
        self._latched = [(0, FULL)] * CHANNELS
        """The ON and OFF counts that each output follows."""
        self._stopped: set[int] = set()
        """The channels that a sleep has stopped, until they are restarted."""
        self._written: dict[int, int] = {}
        """By channel, a bit for each register that was written and not yet latched."""
        self._invalid = [0] * CHANNELS
        """By channel, a bit for each register that a sleep has made invalid."""
        self._settled_at = -math.inf
        """The time from which the oscillator is stable after waking."""

    def _set_pointer(self, register: int) -> None:
        self._pointer = register
        self._increments = bool(self.registers[MODE1] & AI)

    def _next_register(self) -> int | None:
        """Advance the pointer. Return the register it was at, or None if reserved."""
        register = self._pointer
        if LED15_OFF_H < register < ALL_LED_ON_L or register > PRE_SCALE:
            self._report_violation(f"Access to the reserved register 0x{register:02X}")
            return None
        if LED0_ON_L <= register < PRE_SCALE:
            self._check_oscillator("A PWM register was accessed")
        if self._increments:
            last = register in (LED15_OFF_H, PRE_SCALE)
            self._pointer = MODE1 if last else register + 1
        return register

    def _check_oscillator(self, what: str) -> None:
        """Report an access as a violation if the oscillator is still starting."""
        if self._clock.now() < self._settled_at:
            self._report_violation(f"{what} within 500 µs of waking")

    def _store(self, register: int, value: int) -> bool:
        if (target := self._next_register()) is None:
            return False
        if target == MODE1:
            self._store_mode1(value)
        elif target == MODE2:
            self.registers[MODE2] = self._without_reserved(target, value)
            self._check_zener()
        elif target < LED0_ON_L:
            self.registers[target] = value & 0xFE
        elif target < PRE_SCALE:
            self._store_pwm(target, value)
        elif self.registers[MODE1] & SLEEP:
            self.registers[PRE_SCALE] = max(value, MIN_PRE_SCALE)
        return True

    def _without_reserved(self, register: int, value: int) -> int:
        if value & RESERVED_BITS:
            self._report_violation(
                f"Reserved bits of register 0x{register:02X} were set"
            )
        return value & ~RESERVED_BITS

    def _store_mode1(self, value: int) -> None:
        before = self.registers[MODE1]
        restart = before & RESTART
        raised, cleared = value & ~before, before & ~value
        if raised & EXTCLK:
            self._report_violation(
                "EXTCLK was set, which stops a board that has no clock"
            )
        if raised & SLEEP:
            restart = self._fall_asleep()
        elif cleared & SLEEP:
            self._settled_at = self._clock.now() + OSCILLATOR_START_S - ROUNDING_S
        if value & before & RESTART and not value & SLEEP:
            self._check_oscillator("RESTART was written")
            self._stopped.clear()
            restart = 0
        # Only the chip sets RESTART, and only a reset clears EXTCLK.
        self.registers[MODE1] = (value & ~RESTART) | restart | (before & EXTCLK)
        if self.increments_at_once:
            self._set_pointer(MODE2 if value & AI else MODE1)

    def _fall_asleep(self) -> int:
        """Stop the channels, and return the RESTART bit."""
        self._settled_at = -math.inf
        if all(off & FULL for _, off in self._latched):
            self._invalid = [ALL_FOUR_BYTES] * CHANNELS
            return 0
        self._stopped = set(range(CHANNELS))
        return RESTART

    def _store_pwm(self, register: int, value: int) -> None:
        channel, byte = divmod(register - LED0_ON_L, ON_AND_OFF.size)
        if byte % 2:
            value = self._without_reserved(register, value)
        channels = range(CHANNELS) if register >= ALL_LED_ON_L else (channel,)
        for channel in channels:
            self.registers[LED0_ON_L + ON_AND_OFF.size * channel + byte] = value
            self._written[channel] = self._written.get(channel, 0) | (1 << byte)
            self._invalid[channel] &= ~(1 << byte)
        if self.registers[MODE2] & OCH:
            self._latch([c for c in channels if self._written[c] == ALL_FOUR_BYTES])

    def _latch(self, channels: list[int]) -> None:
        """Make the outputs of some channels follow their registers."""
        for channel in channels:
            del self._written[channel]
        if not channels or not (self._has_clock() or self.latches_asleep):
            return
        self.latches += 1
        self.registers[MODE1] &= ~RESTART
        self._stopped -= set(range(CHANNELS) if self.write_resumes_all else channels)
        for channel in channels:
            start = LED0_ON_L + ON_AND_OFF.size * channel
            on, off = counts = ON_AND_OFF.unpack_from(self.registers, start)
            if off < on < FULL and counts != self._latched[channel]:
                self.dropped_cycles += 1
            self._latched[channel] = on, off
            # A value that a fault left half written is not the driver's mistake.
            if self._cut_short or off & FULL:
                continue
            if on == off:
                self._report_violation(f"LED{channel} has equal ON and OFF counts")
            if self._invalid[channel]:
                self._report_violation(f"LED{channel} was not reloaded after a sleep")
        self._check_zener()

    def _check_zener(self) -> None:
        """Report a violation if an LED with a Zener diode is ever driven high."""
        if self.wiring != Wiring.ZENER_TO_SUPPLY:
            return
        duties = self._duties()
        high_while_on = (
            self._output_state(on=True) is OutputState.HIGH and max(duties) > 0
        )
        high_while_off = (
            self._output_state(on=False) is OutputState.HIGH and min(duties) < 1
        )
        if high_while_on or high_while_off:
            self._report_violation("An LED with a Zener diode was driven high")

    def _load(self, register: int, count: int) -> bytes | None:
        self._set_pointer(register)
        data = bytearray()
        for _ in range(count):
            if (source := self._next_register()) is None:
                return None
            data.append(self.registers[source])
        return bytes(data)


def _duty(on: int, off: int) -> float:
    """Return the duty of an ON and an OFF count. Always off wins over always on."""
    if off & FULL:
        return 0.0
    return 1.0 if on & FULL else (off - on) % COUNTS / COUNTS
