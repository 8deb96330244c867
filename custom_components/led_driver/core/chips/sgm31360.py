"""The SGM31360: 36 PWM channels, in modules of three that share a current."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import batched, pairwise
from math import ceil, floor
import struct
from typing import override

from ..clock import Clock
from ..errors import PortError
from ..ports.i2c import I2CPort
from ..registers import Field, marks
from .base import Resistor, SettingValue
from .i2c import ROUNDING_MA, I2CChip, over_limit
from .sgm31360_registers import (
    CHANNELS,
    CHIP_EN,
    DEVICE_ID,
    ECO_MODE,
    EXPECTED_ID,
    FIELD_SETTINGS,
    I_COL,
    I_GLB,
    I_LED,
    MODULES,
    OSC_FRQ,
    OWNED,
    PWM,
    PWM_MODES,
    PWM_RES,
    PWM_UPDATE,
    REGISTERS,
    RESOLUTION_BITS,
    SETTINGS,
    SHARED,
    SOFT_RESET,
)

FULL_SCALE_MA_OHM = 200 * 0.4 * 1000
"""K × V_REXT. Divided by R_EXT, it is the current with every register at its top."""
R_EXT = Resistor("R_EXT", default_ohm=4000, min_ohm=2000, max_ohm=200_000)
HYBRID_FLOOR = 16
"""The lowest module current in hybrid dimming. Small codes are the least exact."""

CONTROL, FIRST_PWM, LATCH = CHIP_EN.address, PWM[0].address, PWM_UPDATE.address
FIRST_MODULE = I_LED[0].address
CURRENTS = range(FIRST_MODULE, I_GLB.address + 1)
MODULE_CHANNELS = tuple(batched(range(CHANNELS), 3, strict=True))
ALL_PWM = struct.Struct(f"<{CHANNELS}H")


@cache
def _resolution(control: int) -> int:
    """Return the PWM's bits. A pair that table 1 does not have runs at 8."""
    code, oscillator = PWM_RES.get((control,)), OSC_FRQ.get((control,))
    return (
        RESOLUTION_BITS[code] if oscillator < 4 or (code, oscillator) == (1, 4) else 8
    )


class SGM31360(I2CChip):
    """SG Micro's 36-channel chip."""

    name = "SGM31360"
    manufacturer = "SG Micro"
    channels = CHANNELS
    module_size = 3
    addresses = (0x30, 0x31, 0x32, 0x33)
    resistor = R_EXT
    registers = REGISTERS
    settings = SETTINGS
    owned = OWNED
    shared = SHARED
    buffered = slice(FIRST_PWM, LATCH)
    readable = True
    latch_address = LATCH
    reset_address = SOFT_RESET.address

    def __init__(
        self, port: I2CPort, clock: Clock, resistor_ohm: float | None = None
    ) -> None:
        super().__init__(port, clock, resistor_ohm)
        self._hybrid = True
        self._right_aligned = False
        self._choose({CHIP_EN: 1})
        for setting in SETTINGS:
            self.configure(setting.key, setting.default)

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        full_ma = FULL_SCALE_MA_OHM / (resistor_ohm or R_EXT.default_ohm)
        return full_ma / 255, full_ma

    @override
    def configure(self, key: str, value: SettingValue) -> None:
        codes: dict[Field, int] = {}
        if key == "pwm_mode":
            codes = dict(zip((PWM_RES, OSC_FRQ), PWM_MODES[str(value)], strict=True))
        elif key == "pwm_alignment":
            self._right_aligned = value == "right"
        elif key == "dimming_mode":
            self._hybrid = value == "hybrid"
        else:
            setting = next(s for s in FIELD_SETTINGS if s.key == key)
            code = setting.options.index(str(value)) if setting.options else int(value)
            codes = {FIELD_SETTINGS[setting]: code}
        self._choose(codes, dims=not codes)

    @override
    def _encode(self, channels: Collection[int]) -> None:
        """Split the wanted currents of some modules into their current and PWM."""
        image, wanted = self._image, self._wanted_ma
        pwm = list(ALL_PWM.unpack_from(image, FIRST_PWM))
        bits = _resolution(image[CONTROL])
        steps = 1 << bits
        # At 8 bits, the same byte in both halves suits either alignment.
        spread = 0x101 if bits == 8 else 1 if self._right_aligned else 1 << 16 - bits
        code_ma, least = self._code_ma, HYBRID_FLOOR if self._hybrid else 255
        for module in {channel // 3 for channel in channels}:
            own = first, second, third = MODULE_CHANNELS[module]
            code = old = image[FIRST_MODULE + module]
            if peak := max(wanted[first], wanted[second], wanted[third]):
                needed = ceil(peak / code_ma - ROUNDING_MA)
                code = needed if needed > least else least
            if code > self._top_codes[first]:
                code = self._top_codes[first]
            image[FIRST_MODULE + module] = code
            scale = steps / (code * code_ma) if code else 0.0
            for channel in own:
                if code != old or channel in channels:
                    duty = floor(wanted[channel] * scale + 0.5) or wanted[channel] > 0
                    pwm[channel] = duty * spread if duty < steps else 0xFFFF
        ALL_PWM.pack_into(image, FIRST_PWM, *pwm)

    @override
    def _decode(self, image: Sequence[int]) -> list[float]:
        steps = 1 << _resolution(image[CONTROL])
        shift = 0 if self._right_aligned else 17 - steps.bit_length()
        return [
            self._code_ma
            * image[FIRST_MODULE + channel // 3]
            * (1 if pwm == 0xFFFF else (pwm >> shift) % steps / steps)
            if pwm
            else 0
            for channel, pwm in enumerate(ALL_PWM.unpack(bytes(image[self.buffered])))
        ]

    @override
    def _gains(self, image: Sequence[int]) -> Sequence[float]:
        overall = CHIP_EN.get(image) * I_GLB.get(image) / 255
        return [overall * color.get(image) / 255 for color in I_COL] * MODULES

    @override
    def _altered(self, old: Sequence[int], new: Sequence[int]) -> list[Field]:
        same = _resolution(old[CONTROL]) == _resolution(new[CONTROL])
        idle = (PWM_RES, OSC_FRQ) if same else ()
        return [field for field in super()._altered(old, new) if field not in idle]

    @override
    def output_ma(self) -> list[float]:
        if ECO_MODE.get(self._image) and not any(self._image[self.buffered]):
            return [0] * CHANNELS
        return super().output_ma()

    @override
    def peaks_of(self, output_ma: list[float]) -> list[float]:
        image, gains = self._image, self._gains(self._image)
        return [
            mean and image[FIRST_MODULE + channel // 3] * self._code_ma * gains[channel]
            for channel, mean in enumerate(output_ma)
        ]

    @override
    def probe(self) -> None:
        _check_id(self._port.read(DEVICE_ID.address, 1)[0])

    @override
    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int] | None:
        return self._port.read(start, count)

    @override
    def _recover(self) -> bytearray:
        values = bytearray(self._port.read(0, DEVICE_ID.address + 1))
        _check_id(values[DEVICE_ID.address])
        values[LATCH] = 0
        return values + b"\0"

    @override
    def _write_changes(self) -> None:
        """Write what differs, so that no channel passes both its old and new value.

        Currents take effect at once and PWM at the latch, so currents are lowered
        before the latch and raised after it.
        """
        image, shadow = self._image, self._shadow
        if shadow[CONTROL] != image[CONTROL]:
            self._prepare_control()
        stale = marks(image, shadow)
        self._must_latch |= 1 in stale[self.buffered]
        stale[CONTROL], stale[LATCH] = 0, self._must_latch
        if lowered := [a for a in CURRENTS if image[a] < shadow[a]]:
            for start, stop in self._bursts(lowered):
                lows = map(min, image[start:stop], shadow[start:stop], strict=True)
                self._send(start, bytes(lows))
            for address in lowered:
                stale[address] = 0
        self._send_marked(stale)
        if shadow[CONTROL] != image[CONTROL]:
            self._send_image([CONTROL])

    def _prepare_control(self) -> None:
        """Write the control register now, if the latch must not come before it."""
        image, shadow = self._image, self._shadow
        finer = _resolution(image[CONTROL]) - _resolution(shadow[CONTROL])
        # A disabled chip may ignore the latch. Until then, its PWM means nothing.
        if CHIP_EN.get(image) > CHIP_EN.get(shadow) or (finer and self._right_aligned):
            self._must_latch = True
            if I_GLB.get(shadow):
                self._send_byte(I_GLB.address, 0)
        elif finer <= 0:
            return
        self._send_image([CONTROL])

    @override
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Refuse a write if any of its bytes sets a peak above a channel's limit."""
        images = [bytearray(self._image)]
        for address in filter(CURRENTS.__contains__, written):
            images.append(bytearray(images[-1]))
            images[-1][address] = image[address]
        for before, after in pairwise(images):
            for channel, limit in self.limits_ma.items():
                peak = self._set_ma(after, channel)
                set_here = (
                    after is images[-1] and I_LED[channel // 3].address in written
                )
                if peak > limit + ROUNDING_MA and (
                    set_here or peak > self._set_ma(before, channel)
                ):
                    raise over_limit(channel, peak, limit)

    def _set_ma(self, image: Sequence[int], channel: int) -> float:
        return I_LED[channel // 3].get(image) * self._code_ma * _ratio(image, channel)

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        super()._write_raw(written, image)
        # It may have ignored every latch while it was disabled.
        self._must_latch = CHIP_EN.get(image) > CHIP_EN.get(self._image)


def _ratio(image: Sequence[int], channel: int) -> float:
    """Return the share that a channel's colour and global currents let through."""
    return I_GLB.get(image) / 255 * I_COL[channel % 3].get(image) / 255


def _check_id(found: int) -> None:
    if found != EXPECTED_ID:
        raise PortError(
            "wrong_id", found=f"0x{found:02X}", expected=f"0x{EXPECTED_ID:02X}"
        )
