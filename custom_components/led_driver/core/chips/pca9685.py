"""The PCA9685: 16 PWM outputs of 12 bits, which do not regulate their current."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
import math
import struct
from typing import Any, override

from ..clock import Clock
from ..errors import InputError, PortError
from ..ports.i2c import I2CPort, read_each
from ..registers import differing
from .base import Load, Setting, SettingValue
from .duty import DutyChip
from .pca9685_registers import (
    AI,
    ALL_LED,
    ALLCALL,
    ALLCALLADR,
    CHANNEL_CURRENT,
    CHANNELS,
    COUNTS,
    EXTCLK,
    FREQUENCIES,
    FULL_MA,
    INVRT,
    MIN_PRE_SCALE,
    MODE2,
    OCH,
    OUTDRV,
    OUTPUTS,
    OWNED,
    PRE_SCALE,
    RATINGS_MA,
    REGISTERS,
    RESTART,
    SLEEP,
    WIRING,
    WIRINGS,
)

ALL_CALL_ADDRESS = 0x70
WAKE_TIME_S = 500e-6
FIXED_BITS = {EXTCLK: 0, AI: 1, ALLCALL: 0}
"""The bits of MODE1 that the `Chip` depends on. A raw write may not change them."""
FULL = 0x1000
"""The bit in an ON or OFF count that makes the output fully on or fully off."""
ON_AND_OFF = struct.Struct("<HH")
OUTPUT_BYTES = ON_AND_OFF.size
MODE1 = SLEEP.address
LEDS = range(OUTPUTS[0][0].address, OUTPUTS[-1][-1].address + 1)
"""The addresses of the outputs' registers."""
MODES = slice(LEDS.start), slice(PRE_SCALE.address, None)
"""The parts of an image that hold the mode registers."""


class PCA9685(DutyChip):
    """NXP's 16-channel chip."""

    name = "PCA9685"
    manufacturer = "NXP"
    channels = CHANNELS
    steps = COUNTS
    addresses = tuple(a for a in range(0x40, 0x80) if a != ALL_CALL_ADDRESS)
    questions = (WIRING, CHANNEL_CURRENT)
    usual_limit_ma = math.inf
    first_output = 0
    registers = REGISTERS
    owned = OWNED
    shared = dict.fromkeys((SLEEP, INVRT, OUTDRV), range(CHANNELS))
    readable = True

    def __init__(
        self,
        port: I2CPort,
        clock: Clock,
        resistor_ohm: float | None = None,
        wiring: str = str(WIRING.default),
        channel_current: float = FULL_MA,
    ) -> None:
        range_ma = self.limit_range_ma({CHANNEL_CURRENT.key: channel_current})
        self._sources_current = wiring == "to_ground"
        super().__init__(port, clock, range_ma)
        invert, open_drain = WIRINGS[wiring]
        self.settings = (
            Setting("pwm_frequency", next(iter(FREQUENCIES)), tuple(FREQUENCIES)),
            # The wiring decides these two, and a wrong one lights every output fully.
            Setting("invert", invert, rare=True),
            Setting("open_drain", open_drain, rare=True),
        )
        self._stage_setting({SLEEP: 0, **FIXED_BITS})
        for setting in self.settings:
            self.configure(setting.key, setting.default)

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        return cls.limit_range_ma({})

    @classmethod
    @override
    def limit_range_ma(cls, data: Mapping[str, Any]) -> tuple[float, float]:
        full_ma = cls.answers(data)[CHANNEL_CURRENT.key]
        return full_ma / COUNTS, full_ma

    @classmethod
    @override
    def load_of(cls, data: Mapping[str, Any]) -> Load:
        answers = cls.answers(data)
        return Load(answers[CHANNEL_CURRENT.key], *RATINGS_MA[answers[WIRING.key]])

    @override
    def configure(self, key: str, value: SettingValue) -> None:
        if key == "pwm_frequency":
            self._stage_setting({PRE_SCALE: FREQUENCIES[str(value)]})
        else:
            self._stage_setting(
                {INVRT: bool(value)} if key == "invert" else {OUTDRV: not value}
            )

    @override
    def stage(self, currents_ma: Mapping[int, float]) -> None:
        if self._overridden_channels and currents_ma:
            self._restore_settings()  # A dark output needs the right inversion too.
        super().stage(currents_ma)

    @override
    def _encode(self, channels: Collection[int]) -> None:
        # Every output turns on at count 0. With staggered counts the chip drops a cycle
        # at some changes, which makes a fade flicker.
        for channel in channels:
            duty = self._wanted_step(channel)
            # FULL means fully on in the ON count, and fully off in the OFF count.
            counts = (FULL, 0) if duty == COUNTS else (0, duty or FULL)
            ON_AND_OFF.pack_into(self._image, LEDS[OUTPUT_BYTES * channel], *counts)

    @override
    def _decode(self, image: Sequence[int]) -> list[float]:
        duties = [
            0 if off & FULL else COUNTS if on & FULL else (off - on) % COUNTS
            for on, off in _counts(image)
        ]
        if SLEEP.get(image):
            duties = [0] * CHANNELS
        if INVRT.get(image) != INVRT.get(self._settings_image):
            duties = [COUNTS - duty for duty in duties]
        return [duty * self.step_ma for duty in duties]

    @override
    def _gains(self, image: Sequence[int]) -> Sequence[float]:
        # An open drain cannot light an LED that goes to ground.
        return [OUTDRV.get(image) if self._sources_current else 1] * CHANNELS

    @override
    def probe(self) -> None:
        self._identify(self._read)

    def _identify(self, value_at: Callable[[int], int]) -> int:
        """Return PRE_SCALE, or raise if the device is no PCA9685 that can run."""
        # PRE_SCALE is read last, because some humidity sensors at 0x40 take its address
        # for their reset command.
        if (
            value_at(ALLCALLADR.address) != ALLCALLADR.reset
            or value_at(MODE2.address) & MODE2.reserved
            or (pre_scale := self._read(PRE_SCALE.address)) < MIN_PRE_SCALE
        ):
            raise PortError("not_this_chip", chip=self.name)
        if EXTCLK.get([value_at(MODE1)]):
            raise PortError("external_clock", chip=self.name)
        return pre_scale

    def _read(self, address: int) -> int:
        return self._port.read(address, 1)[0]

    @override
    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int]:
        if count > 1 and AI.get([self._read(MODE1)]):
            return self._port.read(start, count)
        return list(read_each(self._port, range(start, start + count)))

    @override
    def _recover(self) -> bytearray:
        held = self._reset_values()
        values = self._port.read(MODE1, LEDS.stop)
        if not AI.get(values):
            # Without auto-increment, that read only repeated MODE1. Such a chip is not
            # set up, and all its outputs will be written. So read just the modes.
            values = read_each(self._port, range(LEDS.start))
        held[: len(values)] = values
        held[PRE_SCALE.address] = self._identify(held.__getitem__)
        return held

    @override
    def sync(self) -> None:
        # Read the chip again before changing a mode register: it may have been reset.
        # Output writes are safe either way.
        if any(self._shadow[part] != self._image[part] for part in MODES):
            self.forget()
        super().sync()

    @override
    def _write_changes(self) -> None:
        self._write(self._image)

    def _write(self, image: bytearray) -> None:
        """Write whatever differs between an image and the chip.

        The pins' polarity goes first, so that no LED is lit by mistake. PRE_SCALE can
        be written only while the chip sleeps, and so comes between a sleep and a wake.
        """
        shadow = self._shadow
        stale = differing(image[: LEDS.stop], shadow[: LEDS.stop])
        # This chip has no latch. `_must_latch` means that all outputs are rewritten.
        if self._must_latch:
            stale += LEDS
        if SLEEP.get(shadow) and MODE2.address in stale:
            self._send_byte(MODE2.address, image[MODE2.address])
            stale.remove(MODE2.address)
        if not AI.get(shadow):
            self._send_byte(MODE1, shadow[MODE1] & SLEEP.mask | AI.mask)
        self._write_at_once(image, [a for a in stale if a != MODE1])
        if PRE_SCALE.get(shadow) != PRE_SCALE.get(image):
            self._send_byte(MODE1, image[MODE1] | SLEEP.mask)
            self._send_byte(PRE_SCALE.address, PRE_SCALE.get(image))
        if SLEEP.get(shadow) and not SLEEP.get(image):
            self._send_command(MODE1, image[MODE1], WAKE_TIME_S)
            # A sleep stops the outputs, or makes their values invalid.
            self._write_at_once(image, LEDS)
        elif shadow[MODE1] != image[MODE1]:
            self._send_byte(MODE1, image[MODE1])

    def _write_at_once(self, image: bytearray, stale: Sequence[int]) -> None:
        """Write some registers in one transfer. The outputs change when it ends.

        Each output gets all four of its bytes. If the adapter needs several transfers,
        they are split between outputs where possible.
        """
        if not stale:
            return
        start, last = min(stale), max(stale)
        if start in LEDS:
            start -= (start - LEDS.start) % OUTPUT_BYTES
        # Round up to the end of an output's four bytes.
        stop = last + 1 + (LEDS.start - last - 1) % OUTPUT_BYTES
        parts = list(self._parts(start, stop))
        if len(parts) > 1 and start in LEDS and self._port.max_burst >= OUTPUT_BYTES:
            # Send the part that darkens most first, so that the total current never
            # passes a budget between two transfers.
            parts.sort(key=lambda part: self._sum_with(image, part))
        for part in parts:
            starts_partial_output = (
                part.start in LEDS[::OUTPUT_BYTES]
                and part.stop - part.start < OUTPUT_BYTES
            )
            # With OCH set, the chip itself waits for all four bytes.
            if starts_partial_output and not OCH.get(image):
                self._darken_until_complete(
                    image, slice(part.start, part.start + OUTPUT_BYTES)
                )
            self._send(part.start, bytes(image[part]))

    def _parts(self, start: int, stop: int) -> Iterator[slice]:
        """Yield what each transfer carries: whole outputs, if the adapter can."""
        while start < stop:
            end = min(stop, start + self._port.max_burst)
            if (whole := end - (end - LEDS.start) % OUTPUT_BYTES) > start:
                end = whole
            yield slice(start, end)
            start = end

    def _sum_with(self, image: bytearray, part: slice) -> float:
        """Return the total current after just one part of an image has been written."""
        meanwhile = bytearray(self._shadow)
        meanwhile[part] = image[part]
        return sum(self._decode(meanwhile))

    def _darken_until_complete(self, image: bytearray, output: slice) -> None:
        """Switch an output off, if it would otherwise show a half-written value."""
        if len(differing(image[output], self._shadow[output])) > 1:
            self._send_byte(output.stop - 1, FULL >> 8)

    @override
    def _interpret(self, written: Mapping[int, int], image: bytearray) -> None:
        for field, code in FIXED_BITS.items():
            if field.get(image) != code:
                raise InputError("fixed_bit", field="value", bit=field.name, code=code)
        if (code := PRE_SCALE.get(image)) < MIN_PRE_SCALE:
            raise InputError(
                "bad_integer", field="value", value=code, low=MIN_PRE_SCALE, high=0xFF
            )
        RESTART.set(image, 0)  # Waking restarts the outputs anyway.
        for offset, register in enumerate(ALL_LED):
            if register.address in written:
                image[register.address] = 0
                for address in LEDS[offset::OUTPUT_BYTES]:
                    image[address] = written[register.address]
        for channel, (on, off) in enumerate(_counts(image)):
            if on == off < FULL:
                raise InputError("equal_counts", field="value", output=f"LED{channel}")

    @override
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        super()._check_limits(written, image)
        if MODE1 in written and SLEEP.get(image):
            # The datasheet does not say whether the inversion holds during a sleep.
            INVRT.set(plain := bytearray(image), 0)
            self._refuse_rise(self._image, plain)

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        self.check()
        self._write(image)

    @override
    def _send_reset(self, command: int) -> bytearray:
        # The chip's own reset goes to every device on the bus, and would light the LEDs
        # on inverted outputs. So write the starting values instead.
        self._shadow = self._recover()
        self._must_latch = True
        self._write(self._settings_image)
        return bytearray(self._settings_image)


def _counts(image: Sequence[int]) -> Iterable[tuple[int, int]]:
    """Return each output's ON and OFF counts."""
    return ON_AND_OFF.iter_unpack(bytes(image[LEDS.start : LEDS.stop]))
