"""The `Chip` for the KTD2026 and KTD2027, and the SGM31323 with the same registers.

These chips are treated as write-only, because their read cycle is not standard
I2C. The driver writes one register per transfer, because auto-increment is not
documented. Their blink timers are in `timers`.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from typing import ClassVar, override

from ..clock import Clock
from ..errors import InputError, TransferError
from ..ports.i2c import I2CPort, read_each
from ..registers import Field, Register
from .base import Setting, SettingValue
from .i2c import ROUNDING_MA, I2CChip, over_limit
from .timers import (
    FALL_TIME,
    FLASH_PERIOD,
    PWM1_TIMER,
    PWM2_TIMER,
    RAMP_LINEAR,
    RAMP_SCALE,
    RISE_TIME,
    Timers,
    Timing,
)

STEP_MA = 0.125
STEPS = 192
IOUT_MA = tuple(min(code + 1, STEPS) * STEP_MA for code in range(256))
"""The current of each code in LEDn_IOUT. Code 0 is one step, and not off."""
IOUT_RESET = 0x4F
IOUT_RESET_MA = IOUT_MA[IOUT_RESET]

# The codes of ENABLE_CONTROL: those that the setting offers, and the one that sleeps.
ENABLE_MODES = {"always_on": 0b11, "scl_high": 0b10, "scl_and_sda_high": 0b00}
SLEEP = 0b01

EN_RST = 0
CHANNEL_CONTROL = 4
LED1_IOUT = 6
TIMING_ADDRESSES = FLASH_PERIOD.address, PWM2_TIMER.address, RISE_TIME.address
"""The timers' registers, except PWM1_TIMER: writing that one can start the period."""

TIMER_CONTROL = Field(
    "TIMER_CONTROL",
    EN_RST,
    width=3,
    meaning=(
        *(f"time slot {slot}" for slot in (1, 2, 3, 4)),
        *("do nothing", "reset registers", "reset main digital", "reset chip"),
    ),
)
ENABLE_CONTROL = Field(
    "ENABLE_CONTROL",
    EN_RST,
    shift=3,
    width=2,
    meaning=("SCL and SDA high", "SDA toggling (sleep)", "SCL high", "always on"),
)
TEST_ONLY = Field("TEST_ONLY", EN_RST, shift=7, width=1)
LED_ENABLE = tuple(
    Field(
        f"LED{channel + 1}_ENABLE",
        CHANNEL_CONTROL,
        shift=2 * channel,
        width=2,
        meaning=("off", "on", "PWM1", "PWM2"),
    )
    for channel in range(4)
)
LED_IOUT = tuple(
    Field(
        f"LED{channel + 1}_IOUT",
        LED1_IOUT + channel,
        meaning=lambda code, _: f"{IOUT_MA[code]:g} mA",
    )
    for channel in range(4)
)


def _declare_registers(channels: int, timing: Timing) -> tuple[Register, ...]:
    """Return the registers of a chip, whose times depend on its `timing`."""

    def describe_period(code: int, _: Sequence[int]) -> str:
        if timing.is_one_shot(code):
            return "one shot"
        return f"{timing.period_s(code):g} s"

    def describe_ramp(code: int, image: Sequence[int]) -> str:
        return f"{timing.ramp_s(code, RAMP_SCALE.get(image)) * 1000:g} ms"

    period = replace(FLASH_PERIOD, meaning=describe_period)
    rise = replace(RISE_TIME, meaning=describe_ramp)
    fall = replace(FALL_TIME, meaning=describe_ramp)
    return (
        Register("EN_RST", (TIMER_CONTROL, ENABLE_CONTROL, RAMP_SCALE, TEST_ONLY)),
        Register("FLASH_PERIOD", (period, RAMP_LINEAR)),
        Register.of(PWM1_TIMER, reset=0x01),
        Register.of(PWM2_TIMER, reset=0x01),
        Register("CHANNEL_CONTROL", LED_ENABLE[:channels]),
        Register("RAMP_RATE", (rise, fall)),
        *(Register.of(field, reset=IOUT_RESET) for field in LED_IOUT[:channels]),
    )


class Mode(IntEnum):
    """The codes of LEDn_ENABLE: a channel is off, on, or follows one of the timers."""

    OFF = 0
    ON = 1
    PWM1 = 2
    PWM2 = 3


class Command(IntEnum):
    """The codes of TIMER_CONTROL that are commands. Codes 0 to 3 are time slots."""

    NOTHING = 4
    RESET_REGISTERS = 5
    RESET_DIGITAL = 6
    RESET_CHIP = 7


class KTD202x(I2CChip):
    """A chip with three or four current sinks of 192 steps, and two blink timers.

    The datasheets ask for a reset after every power-up, but a reset turns the LEDs off.
    So a chip that has probably lost power is reset at once. If that is uncertain, as
    after a start or one failed write, the reset waits until all LEDs are off.
    """

    timing: ClassVar[Timing]
    settings = (
        Setting("enable_mode", "always_on", tuple(ENABLE_MODES), rare=True),
        Setting("sleep_when_dark", True),
        Setting("rewrite_blinks", True, rare=True),
    )
    step_ma = STEP_MA
    timers: Timers
    owned: dict[Field, Sequence[int]]
    _enable_mode_when_lit: int
    """The code that wakes the chip. It comes from the setting, or from a raw write."""

    def __init__(
        self, port: I2CPort, clock: Clock, resistor_ohm: float | None = None
    ) -> None:
        super().__init__(port, clock)
        all_channels = range(self.channels)
        self.owned = dict.fromkeys(self.registers[EN_RST].fields, all_channels)
        for channel in all_channels:
            self.owned[LED_ENABLE[channel]] = (channel,)
            self.owned[LED_IOUT[channel]] = (channel,)
            LED_IOUT[channel].set(self._image, 0)
        self.timers = Timers(self.timing, self._image)
        self._setting_values = {s.key: s.default for s in self.settings}
        self._reset_when_dark = True
        self._encode(())  # Even without channels, this sets the enable mode.

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        return STEP_MA, STEPS * STEP_MA

    @override
    def configure(self, key: str, value: SettingValue) -> None:
        self._setting_values[key] = value
        self._encode(())

    @override
    def _encode(self, channels: Collection[int]) -> None:
        """Set the current and the mode of some channels, and then the enable mode."""
        image, settings = self._image, self._setting_values
        if _is_asleep(image):
            # A raw write may have left channels on. They must not light on waking.
            image[CHANNEL_CONTROL] = 0
        for channel in channels:
            if steps := self._wanted_step(channel):
                timer = self.timers.users.get(channel)
                mode = Mode.ON if timer is None else Mode.PWM1 + timer
                LED_ENABLE[channel].set(image, mode)
                LED_IOUT[channel].set(image, steps - 1)
            else:
                LED_ENABLE[channel].set(image, Mode.OFF)
        self._enable_mode_when_lit = ENABLE_MODES[str(settings["enable_mode"])]
        sleeps = settings["sleep_when_dark"] and not image[CHANNEL_CONTROL]
        ENABLE_CONTROL.set(image, SLEEP if sleeps else self._enable_mode_when_lit)
        if self.timers.restart:
            # These chips have no latch. The flag makes `sync` restart the timers even
            # if no register has changed.
            self._must_latch = True

    @override
    def _decode(self, image: Sequence[int]) -> list[float]:
        return [
            IOUT_MA[LED_IOUT[c].get(image)] if self._is_ever_lit(image, c) else 0
            for c in range(self.channels)
        ]

    def _is_ever_lit(self, image: Sequence[int], channel: int) -> bool:
        """Return whether a channel is on, or flashes at some point of the period."""
        mode = _mode(image, channel)
        if mode < Mode.PWM1:
            return mode == Mode.ON
        blink = self.timing.blink(image, mode - Mode.PWM1)
        return blink.on_time > 0 and blink.phase < blink.period

    @override
    def probe(self) -> None:
        # The chip cannot be read. Writing this register disturbs a lit chip the least.
        self._send_image([PWM2_TIMER.address])

    @override
    def check(self) -> None:
        is_blinking = self.timers.users and self._trusted
        if self._setting_values["rewrite_blinks"] or not is_blinking:
            super().check()
            return
        # The user has found that rewriting the timers restarts them. So only test that
        # the chip answers, with a register that has nothing to do with the timers.
        self.sync()
        try:
            self._send_image([LED1_IOUT])
        finally:
            # Trust the shadow after one failure, because a rewrite restarts the blink.
            self._trusted = not self.health.fell_silent

    @override
    def _recover(self) -> bytearray:
        if not self._trusted:
            self._reset_when_dark = True
        self._write_changes(range(len(self._image)))
        return bytearray(self._image)

    @override
    def _write_changes(self, forced: Iterable[int] = ()) -> None:
        """Write the changes and the addresses in `forced`. Reset the chip if due."""
        if not self.health.fell_silent:
            self._write_in_order(self._image, forced)
        is_dark = not self._image[CHANNEL_CONTROL]
        if self.health.fell_silent or (self._reset_when_dark and is_dark):
            self._reset_and_write(self._image, Command.RESET_CHIP)

    def _reset_and_write(self, image: bytearray, command: int) -> None:
        """Reset the chip, and write every register of an image.

        The chip does not acknowledge a reset, so that looks the same as a missing chip.
        An ordinary write therefore comes first, to raise if the chip is missing. All
        registers follow, in case the reset did not arrive.
        """
        self._send_byte(CHANNEL_CONTROL, 0)
        with suppress(TransferError):
            self._send_command(EN_RST, command)
        self._write_in_order(image, range(len(image)))
        self._reset_when_dark = False
        self.health.fell_silent = False
        self._trusted = True

    @override
    def _send_reset(self, command: int) -> bytearray:
        reset_values = self._reset_values()
        self._reset_and_write(reset_values, command or Command.RESET_CHIP)
        self.timers.users.clear()
        return reset_values

    def _write_in_order(self, image: bytearray, forced: Iterable[int]) -> None:
        """Write the registers that have changed, and those in `forced`.

        The order keeps the LEDs from flashing, and their sum from overshooting:

        1. The currents that fall, and those of channels that are about to come on.
        2. The period, the ramps and the second timer's on time.
        3. CHANNEL_CONTROL, which switches the channels.
        4. The rest: the first timer's on time, and the currents that rise.
        """
        shadow, forced = self._shadow, set(forced)
        lit = [c for c in range(self.channels) if LED_ENABLE[c].get(image)]
        switches = image[CHANNEL_CONTROL] != shadow[CHANNEL_CONTROL]
        if switches or CHANNEL_CONTROL in forced:
            # The chip may have lost power unnoticed. A channel would then come on at
            # the reset current, so rewrite the current where that exceeds the limit.
            forced |= {
                LED_IOUT[c].address for c in lit if self.ceiling_ma(c) < IOUT_RESET_MA
            }

        def send_if_needed(address: int, value: int) -> None:
            if address in forced or value != shadow[address]:
                self._send_byte(address, value)
                forced.discard(address)

        for channel in lit:
            iout = LED_IOUT[channel]
            code = iout.get(image)
            if _mode(shadow, channel) != Mode.OFF:
                code = min(code, iout.get(shadow))
            send_if_needed(iout.address, code)
        # Writing 0 and then the on time restarts the period. A new `Chip`'s shadow
        # holds 0 already, so a blink that ran through a reload is not disturbed.
        if self.timers.restart and PWM1_TIMER.get(shadow):
            send_if_needed(PWM1_TIMER.address, 0)
        for address in (*TIMING_ADDRESSES, CHANNEL_CONTROL, *range(len(image))):
            send_if_needed(address, image[address])
        self.timers.restart = False

    @override
    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int] | None:
        if not insist:
            return None
        self.probe()  # A missing chip must not be reported as write-only.
        try:
            return list(read_each(self._port, range(start, start + count)))
        except TransferError as error:
            raise InputError("write_only", field="source", chip=self.name) from error

    @override
    def _is_reset(self, written: Mapping[int, int]) -> bool:
        en_rst = [written.get(EN_RST, 0)]  # An image with only the first register.
        resets = Command.RESET_REGISTERS, Command.RESET_CHIP
        # With the test bit, the write goes on to `_interpret`, which refuses it.
        return TIMER_CONTROL.get(en_rst) in resets and not TEST_ONLY.get(en_rst)

    @override
    def _interpret(self, written: Mapping[int, int], image: bytearray) -> None:
        if TEST_ONLY.get(image):
            raise InputError("test_bit", field="value")
        if TIMER_CONTROL.get(image) >= Command.NOTHING:
            # A command must not stay in the image, or every rewrite would repeat it.
            TIMER_CONTROL.set(image, TIMER_CONTROL.get(self._image))
        if _is_asleep(image) and image[CHANNEL_CONTROL] and EN_RST not in written:
            # The write switches a channel on, so wake the chip for it.
            ENABLE_CONTROL.set(image, self._enable_mode_when_lit)

    @override
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Raise if a write sets a current above a limit, or switches one on.

        This holds for a sleeping chip too, because any traffic on the bus wakes it.
        """
        for channel, limit_ma in self.limits_ma.items():
            current_ma = IOUT_MA[LED_IOUT[channel].get(image)]
            was_off = _mode(self._image, channel) == Mode.OFF
            comes_on = was_off and LED_ENABLE[channel].get(image) != Mode.OFF
            is_set = LED_IOUT[channel].address in written
            if (comes_on or is_set) and current_ma > limit_ma + ROUNDING_MA:
                raise over_limit(channel, current_ma, limit_ma)

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        if EN_RST in written and written[EN_RST] != image[EN_RST]:
            # This is a command, which `_interpret` kept out of the image. The
            # datasheets do not say what it does to the time slot, so the image's
            # EN_RST is written after it.
            self._send_command(EN_RST, written[EN_RST])
        unchanged = [a for a in written if image[a] == self._shadow[a]]
        self._write_in_order(image, forced=unchanged)

    @override
    def _adopt(self, written: Collection[int], image: bytearray, mask: int) -> set[int]:
        touched = super()._adopt(written, image, mask)
        if EN_RST in written:
            self._enable_mode_when_lit = ENABLE_CONTROL.get(image)
        if any(a in written for a in (*TIMING_ADDRESSES, PWM1_TIMER.address)):
            touched.update(self.timers.users)
        # From here on, the registers say which timer a touched channel follows.
        self.timers.release(touched)
        for channel in touched:
            if (mode := _mode(image, channel)) >= Mode.PWM1:
                self.timers.users[channel] = mode - Mode.PWM1
        return touched


def _is_asleep(image: Sequence[int]) -> bool:
    return ENABLE_CONTROL.get(image) == SLEEP


def _mode(image: Sequence[int], channel: int) -> int:
    """Return a channel's `Mode`. Every channel is off while the chip sleeps."""
    return Mode.OFF if _is_asleep(image) else LED_ENABLE[channel].get(image)


class KTD2026(KTD202x):
    """Kinetic's three-channel chip."""

    name = "KTD2026"
    manufacturer = "Kinetic Technologies"
    channels = 3
    addresses = (0x30, 0x31, 0x32)
    timing = Timing(ramp_step_s=0.128, fastest_ramp_s=0.002, has_one_shot=True)
    # The datasheet gives it the registers of all four of the KTD2027's channels.
    registers = _declare_registers(4, timing)


class KTD2027(KTD202x):
    """Kinetic's four-channel chip."""

    name = "KTD2027"
    manufacturer = "Kinetic Technologies"
    channels = 4
    addresses = (0x30, 0x31)
    timing = KTD2026.timing
    registers = KTD2026.registers


class SGM31323(KTD202x):
    """SG Micro's three-channel chip, with faster ramps and no one-shot."""

    name = "SGM31323"
    manufacturer = "SG Micro"
    channels = 3
    addresses = (0x30,)
    timing = Timing(ramp_step_s=0.096, fastest_ramp_s=0.0015, has_one_shot=False)
    registers = _declare_registers(channels, timing)
