"""The `Chip` for the SGM31360, which has 36 PWM channels in 12 modules of three.

A channel's mean current is its module's current times its own PWM duty. In *hybrid*
dimming, the `Chip` gives each module only the current that its brightest channel needs,
which leaves more PWM steps for dim colours. Otherwise a module's current is its limit.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import pairwise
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
    MAX_CURRENT_CODE,
    MODULE_CHANNELS,
    MODULE_SIZE,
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
"""K × V_REXT. Dividing it by R_EXT gives the highest current of an output."""
R_EXT = Resistor("R_EXT", default_ohm=4000, min_ohm=2000, max_ohm=200_000)
HYBRID_FLOOR = 16
"""The lowest I_LED code in hybrid dimming. Smaller currents may be inaccurate."""

CONTROL = CHIP_EN.address
FIRST_PWM = PWM[0].address
LATCH = PWM_UPDATE.address
FIRST_MODULE = I_LED[0].address
CURRENT_ADDRESSES = range(FIRST_MODULE, I_GLB.address + 1)
PWM_WORDS = struct.Struct(f"<{CHANNELS}H")
"""The layout of the PWM registers: a 16-bit word for each channel, low byte first."""
ALWAYS_ON = 0xFFFF
"""The PWM word for a duty of 100 %, at every resolution."""


@cache
def _resolution_bits(control: int) -> int:
    """Return the PWM resolution that a value of the control register gives.

    The slow oscillators, from OSC_FRQ 4 on, work at 8 bits only. The one exception in
    the datasheet's table 1 is 10 bits at 122 Hz.
    """
    pwm_res, osc_frq = PWM_RES.get((control,)), OSC_FRQ.get((control,))
    if osc_frq < 4 or (pwm_res, osc_frq) == PWM_MODES["10_bit_122_hz"]:
        return RESOLUTION_BITS[pwm_res]
    return 8


class SGM31360(I2CChip):
    """SG Micro's 36-channel chip."""

    name = "SGM31360"
    manufacturer = "SG Micro"
    channels = CHANNELS
    module_size = MODULE_SIZE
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
        """Whether a duty of 10 or 12 bits goes in the low bits of its 16-bit word."""
        self._stage_setting({CHIP_EN: 1})
        for setting in SETTINGS:
            self.configure(setting.key, setting.default)

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        full_ma = FULL_SCALE_MA_OHM / (resistor_ohm or R_EXT.default_ohm)
        return full_ma / MAX_CURRENT_CODE, full_ma

    @override
    def configure(self, key: str, value: SettingValue) -> None:
        if key == "pwm_mode":
            pwm_res, osc_frq = PWM_MODES[str(value)]
            self._stage_setting({PWM_RES: pwm_res, OSC_FRQ: osc_frq})
        elif key == "pwm_alignment":
            self._right_aligned = value == "right"
            self._stage_setting({}, dims=True)
        elif key == "dimming_mode":
            self._hybrid = value == "hybrid"
            self._stage_setting({}, dims=True)
        else:
            setting = next(s for s in FIELD_SETTINGS if s.key == key)
            code = setting.options.index(str(value)) if setting.options else int(value)
            self._stage_setting({FIELD_SETTINGS[setting]: code})

    @override
    def _encode(self, channels: Collection[int]) -> None:
        """Set the current and the PWM duties of the modules that have these channels.

        This runs for every frame, so its loop avoids calls of its own.
        """
        image, wanted_ma, code_ma = self._image, self._wanted_ma, self._code_ma
        words = list(PWM_WORDS.unpack_from(image, FIRST_PWM))
        bits = _resolution_bits(image[CONTROL])
        steps = 1 << bits
        duty_to_word = self._word_factor(bits)
        lowest_code = HYBRID_FLOOR if self._hybrid else MAX_CURRENT_CODE

        for module in {channel // MODULE_SIZE for channel in channels}:
            first, second, third = module_channels = MODULE_CHANNELS[module]
            # A module that goes dark keeps its current, which saves a write.
            code = old_code = image[FIRST_MODULE + module]
            if peak_ma := max(wanted_ma[first], wanted_ma[second], wanted_ma[third]):
                needed_code = ceil((peak_ma - ROUNDING_MA) / code_ma)
                code = needed_code if needed_code > lowest_code else lowest_code
            if code > self._max_codes[first]:
                code = self._max_codes[first]
            image[FIRST_MODULE + module] = code

            steps_per_ma = steps / (code * code_ma) if code else 0.0
            for channel in module_channels:
                # A new module current changes the duty of all three channels.
                if code != old_code or channel in channels:
                    duty = floor(wanted_ma[channel] * steps_per_ma + 0.5)
                    if not duty and wanted_ma[channel] > 0:
                        duty = 1  # A channel that is meant to be lit is never dark.
                    words[channel] = duty * duty_to_word if duty < steps else ALWAYS_ON
        PWM_WORDS.pack_into(image, FIRST_PWM, *words)

    def _word_factor(self, bits: int) -> int:
        """Return the factor that puts a duty in its place in the 16-bit PWM word."""
        if bits == 8:
            return 0x0101  # The same byte in both halves is right for either alignment.
        return 1 if self._right_aligned else 1 << (16 - bits)

    @override
    def _decode(self, image: Sequence[int]) -> list[float]:
        bits = _resolution_bits(image[CONTROL])
        steps = 1 << bits
        shift = 0 if self._right_aligned else 16 - bits
        currents_ma: list[float] = [0] * CHANNELS
        for channel, word in enumerate(PWM_WORDS.unpack(bytes(image[self.buffered]))):
            if word:
                module_ma = self._code_ma * image[FIRST_MODULE + channel // MODULE_SIZE]
                duty = 1 if word == ALWAYS_ON else (word >> shift) % steps / steps
                currents_ma[channel] = module_ma * duty
        return currents_ma

    @override
    def _gains(self, image: Sequence[int]) -> Sequence[float]:
        chip_gain = CHIP_EN.get(image) * I_GLB.get(image) / MAX_CURRENT_CODE
        gains = [chip_gain * color.get(image) / MAX_CURRENT_CODE for color in I_COL]
        return gains * MODULES

    @override
    def _altered(self, old: Sequence[int], new: Sequence[int]) -> list[Field]:
        fields = super()._altered(old, new)
        if _resolution_bits(old[CONTROL]) != _resolution_bits(new[CONTROL]):
            return fields
        # Another PWM frequency at the same resolution changes no current.
        return [field for field in fields if field not in (PWM_RES, OSC_FRQ)]

    @override
    def output_ma(self) -> list[float]:
        # In eco mode, the chip turns off once its PWM registers are 0, latched or not.
        if ECO_MODE.get(self._image) and not any(self._image[self.buffered]):
            return [0] * CHANNELS
        return super().output_ma()

    @override
    def peaks_of(self, output_ma: list[float]) -> list[float]:
        module_codes, gains = self._image[FIRST_MODULE:], self._gains(self._image)
        return [
            module_codes[channel // MODULE_SIZE] * self._code_ma * gains[channel]
            if mean_ma
            else 0
            for channel, mean_ma in enumerate(output_ma)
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
        # PWM_UPDATE and the last register, SOFT_RESET, are commands and hold no value.
        values[LATCH] = 0
        return values + b"\0"

    @override
    def _write_changes(self) -> None:
        """Write the changes, so that no channel exceeds both its old and new value.

        Currents take effect at once and PWM at the latch, so currents are lowered
        before the latch and raised after it.
        """
        image, shadow = self._image, self._shadow
        if shadow[CONTROL] != image[CONTROL]:
            self._write_control_early()
        changed = marks(image, shadow)
        changed[CONTROL] = 0
        if 1 in changed[self.buffered]:
            self._must_latch = True
        changed[LATCH] = self._must_latch

        if lowered := [a for a in CURRENT_ADDRESSES if image[a] < shadow[a]]:
            for start, stop in self._bursts(lowered):
                # A burst can span a current that is to rise. That keeps its old value.
                lows = map(min, image[start:stop], shadow[start:stop], strict=True)
                self._send(start, bytes(lows))
            for address in lowered:
                changed[address] = 0
        # The order of the addresses is PWM, the latch, and then the currents.
        self._send_marked(changed)
        if shadow[CONTROL] != image[CONTROL]:
            self._send_image([CONTROL])

    def _write_control_early(self) -> None:
        """Write the control register, in the cases where it must precede the latch."""
        image, shadow = self._image, self._shadow
        more_bits = _resolution_bits(image[CONTROL]) - _resolution_bits(shadow[CONTROL])
        # A disabled chip may ignore the latch, so it has to be enabled first.
        enables = CHIP_EN.get(image) > CHIP_EN.get(shadow)
        # A right-aligned word stands for another duty at another resolution.
        rescales = more_bits != 0 and self._right_aligned
        if enables or rescales:
            # The old PWM words would show wrong levels, so stay dark until the latch.
            self._must_latch = True
            if I_GLB.get(shadow):
                self._send_byte(I_GLB.address, 0)
            self._send_image([CONTROL])
        elif more_bits > 0:
            # The old resolution would cut off the low bits of the new words.
            self._send_image([CONTROL])

    @override
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Raise if a write sets a peak above a limit, even for the time of one byte."""
        # The chip applies each current as it arrives, so check the image after each.
        stages = [bytearray(self._image)]
        for address in written:
            if address in CURRENT_ADDRESSES:
                stages.append(bytearray(stages[-1]))
                stages[-1][address] = image[address]
        for before, after in pairwise(stages):
            is_result = after is stages[-1]
            for channel, limit_ma in self.limits_ma.items():
                peak_ma = self._dc_current_ma(after, channel)
                if peak_ma <= limit_ma + ROUNDING_MA:
                    continue
                # A forced write may have left the channel above its limit. A later
                # write is refused only if it raises that current, or sets it again.
                rises = peak_ma > self._dc_current_ma(before, channel)
                sets_module = I_LED[channel // MODULE_SIZE].address in written
                if rises or (is_result and sets_module):
                    raise over_limit(channel, peak_ma, limit_ma)

    def _dc_current_ma(self, image: Sequence[int], channel: int) -> float:
        """Return the current that a channel carries during its PWM pulses."""
        module, color = divmod(channel, MODULE_SIZE)
        chip_gain = I_GLB.get(image) / MAX_CURRENT_CODE
        gain = chip_gain * I_COL[color].get(image) / MAX_CURRENT_CODE
        return I_LED[module].get(image) * self._code_ma * gain

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        super()._write_raw(written, image)
        # If this write enables the chip, latch again: it may have ignored the last one.
        self._must_latch = CHIP_EN.get(image) > CHIP_EN.get(self._image)


def _check_id(found: int) -> None:
    """Raise unless a value of DEVICE_ID is that of an SGM31360."""
    if found != EXPECTED_ID:
        raise PortError(
            "wrong_id", found=f"0x{found:02X}", expected=f"0x{EXPECTED_ID:02X}"
        )
