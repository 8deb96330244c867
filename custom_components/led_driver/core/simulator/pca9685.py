"""The PCA9685 and the LEDs on its pins, from its datasheet.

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

# MODE1
RESTART = 0x80
EXTCLK = 0x40
AI = 0x20
SLEEP = 0x10

# MODE2
INVRT = 0x10
OCH = 0x08
OUTDRV = 0x04
OUTNE = 0x03

RESERVED_BITS = 0xE0  # Of MODE2, and of every ON_H and OFF_H.
FULL = 0x1000
COUNTS = 4096
ON_AND_OFF = struct.Struct("<HH")
ALL_FOUR = 0b1111
MIN_PRE_SCALE = 3
OSCILLATOR_HZ = 25e6
OSCILLATOR_START_S = 500e-6


class Pin(Enum):
    """What an output does."""

    LOW = auto()
    HIGH = auto()
    FLOATING = auto()


class Wiring(StrEnum):
    """What hangs on every output. A transistor's gate has a pull-up."""

    TO_GROUND = auto()
    TO_SUPPLY = auto()
    ZENER_TO_SUPPLY = auto()
    N_TRANSISTOR = auto()
    P_TRANSISTOR = auto()


LIT_BY: dict[str, set[Pin]] = {
    Wiring.TO_GROUND: {Pin.HIGH},
    Wiring.TO_SUPPLY: {Pin.LOW},
    Wiring.ZENER_TO_SUPPLY: {Pin.LOW},
    Wiring.N_TRANSISTOR: {Pin.HIGH, Pin.FLOATING},
    Wiring.P_TRANSISTOR: {Pin.LOW},
}


class SimulatedPCA9685(SimulatedI2CChip):
    """16 PWM outputs, each with an LED that draws `channel_current` mA when lit."""

    RESET_VALUES = (b"\x11\x04\xe2\xe4\xe8\xe0" + b"\x00\x00\x00\x10" * CHANNELS).ljust(
        PRE_SCALE, b"\x00"
    ) + b"\x1e"

    def __init__(
        self, clock: Clock, wiring: str = Wiring.TO_GROUND, channel_current: float = 20
    ) -> None:
        self.wiring = wiring
        self.channel_current = channel_current
        self.oe_high = False
        self.invert_while_asleep = True
        self.latches_asleep = False
        self.write_resumes_all = False
        self.increments_at_once = False
        self.latches = 0
        self.dropped_cycles = 0
        """How often a channel went dark for a cycle because OFF fell below ON."""
        self._pointer = 0
        self._increments = self._cut_short = False
        super().__init__(clock)

    @property
    def frequency_hz(self) -> float:
        """Return the PWM frequency."""
        return OSCILLATOR_HZ / COUNTS / (self.registers[PRE_SCALE] + 1)

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each LED's current, averaged over the PWM."""
        with self._lock:
            lit_by = LIT_BY[self.wiring]
            on, off = (self._pin(level) in lit_by for level in (True, False))
            return [
                self.channel_current * (duty * on + (1 - duty) * off)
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
        self._point(register)
        return data

    def _stop(self) -> bool:
        if not self.registers[MODE2] & OCH:
            self._latch(list(self._written))
        return True

    def _running(self) -> bool:
        return not self.registers[MODE1] & (SLEEP | EXTCLK)

    def _pin(self, on: bool) -> Pin:
        """Return what a pin does during the on or the off part of its cycle."""
        mode = self.registers[MODE2]
        high = Pin.HIGH if mode & OUTDRV else Pin.FLOATING
        if self.oe_high:
            return (Pin.LOW, high, Pin.FLOATING, Pin.FLOATING)[mode & OUTNE]
        inverted = bool(mode & INVRT) and (self._running() or self.invert_while_asleep)
        return high if on != inverted else Pin.LOW

    def _duties(self) -> list[float]:
        if not self._running():
            return [0.0] * CHANNELS
        return [
            0.0 if channel in self._stopped else _duty(*counts)
            for channel, counts in enumerate(self._latched)
        ]

    def _reset(self) -> None:
        super()._reset()
        self._latched = [(0, FULL)] * CHANNELS
        self._stopped: set[int] = set()
        self._written: dict[int, int] = {}  # By channel, a bit for each of its bytes.
        self._void = [0] * CHANNELS  # Likewise.
        self._settled_at = -math.inf

    def _point(self, register: int) -> None:
        self._pointer = register
        self._increments = bool(self.registers[MODE1] & AI)

    def _next(self) -> int | None:
        """Return the register at the pointer, unless it is reserved, and move on."""
        register = self._pointer
        if LED15_OFF_H < register < ALL_LED_ON_L or register > PRE_SCALE:
            self._object(f"Access to the reserved register 0x{register:02X}")
            return None
        if LED0_ON_L <= register < PRE_SCALE:
            self._need_oscillator("A PWM register was accessed")
        if self._increments:
            last = register in (LED15_OFF_H, PRE_SCALE)
            self._pointer = MODE1 if last else register + 1
        return register

    def _need_oscillator(self, what: str) -> None:
        if self._clock.now() < self._settled_at:
            self._object(f"{what} within 500 µs of waking")

    def _store(self, register: int, value: int) -> bool:
        if (target := self._next()) is None:
            return False
        if target == MODE1:
            self._store_mode1(value)
        elif target == MODE2:
            self.registers[MODE2] = self._without_reserved(target, value)
            self._judge_drive()
        elif target < LED0_ON_L:
            self.registers[target] = value & 0xFE
        elif target < PRE_SCALE:
            self._store_pwm(target, value)
        elif self.registers[MODE1] & SLEEP:
            self.registers[PRE_SCALE] = max(value, MIN_PRE_SCALE)
        return True

    def _without_reserved(self, register: int, value: int) -> int:
        if value & RESERVED_BITS:
            self._object(f"Reserved bits of register 0x{register:02X} were set")
        return value & ~RESERVED_BITS

    def _store_mode1(self, value: int) -> None:
        before = self.registers[MODE1]
        restart = before & RESTART
        if value & ~before & EXTCLK:
            self._object("EXTCLK was set, which stops a board that has no clock")
        if value & ~before & SLEEP:
            restart = self._fall_asleep()
        elif before & ~value & SLEEP:
            self._settled_at = self._clock.now() + OSCILLATOR_START_S - ROUNDING_S
        if value & before & RESTART and not value & SLEEP:
            self._need_oscillator("RESTART was written")
            self._stopped.clear()
            restart = 0
        self.registers[MODE1] = value & ~RESTART | restart | before & EXTCLK
        if self.increments_at_once:
            self._point(MODE2 if value & AI else MODE1)

    def _fall_asleep(self) -> int:
        """Stop the channels, and return the RESTART bit."""
        self._settled_at = -math.inf
        if all(off & FULL for _, off in self._latched):
            self._void = [ALL_FOUR] * CHANNELS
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
            self._written[channel] = self._written.get(channel, 0) | 1 << byte
            self._void[channel] &= ~(1 << byte)
        if self.registers[MODE2] & OCH:
            self._latch([c for c in channels if self._written[c] == ALL_FOUR])

    def _latch(self, channels: list[int]) -> None:
        """Hand the registers of some channels to their outputs."""
        for channel in channels:
            del self._written[channel]
        if not channels or not (self._running() or self.latches_asleep):
            return
        self.latches += 1
        self.registers[MODE1] &= ~RESTART
        self._stopped -= set(range(CHANNELS) if self.write_resumes_all else channels)
        for channel in channels:
            start = LED0_ON_L + ON_AND_OFF.size * channel
            on, off = counts = ON_AND_OFF.unpack_from(self.registers, start)
            self.dropped_cycles += off < on < FULL and counts != self._latched[channel]
            self._latched[channel] = on, off
            # What a fault leaves half written is not the sender's doing.
            if self._cut_short or off & FULL:
                continue
            if on == off:
                self._object(f"LED{channel} has equal ON and OFF counts")
            if self._void[channel]:
                self._object(f"LED{channel} was not reloaded after a sleep")
        self._judge_drive()

    def _judge_drive(self) -> None:
        """Object to a pin that drives a Zener diode, as it may only float or sink."""
        if self.wiring == Wiring.ZENER_TO_SUPPLY and any(
            self._pin(level) is Pin.HIGH and duty != (not level)
            for duty in set(self._duties())
            for level in (True, False)
        ):
            self._object("An LED with a Zener diode was driven high")

    def _load(self, register: int, count: int) -> bytes | None:
        self._point(register)
        data = bytearray()
        for _ in range(count):
            if (source := self._next()) is None:
                return None
            data.append(self.registers[source])
        return bytes(data)


def _duty(on: int, off: int) -> float:
    if off & FULL:
        return 0.0
    return 1.0 if on & FULL else (off - on) % COUNTS / COUNTS
