"""The KTD2026 and KTD2027, and the SGM31323, which has the same registers.

They are treated as write-only, and take one register per transfer.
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
IOUT_RESET = 0x4F
RESET_MA = IOUT_MA[IOUT_RESET]
ENABLE_MODES = {"always_on": 0b11, "scl_high": 0b10, "scl_and_sda_high": 0b00}
SLEEP = 0b01

TIMER_CONTROL = Field(
    "TIMER_CONTROL",
    address=0,
    width=3,
    meaning=(
        *(f"time slot {slot}" for slot in (1, 2, 3, 4)),
        *("do nothing", "reset registers", "reset main digital", "reset chip"),
    ),
)
ENABLE_CONTROL = Field(
    "ENABLE_CONTROL",
    address=0,
    shift=3,
    width=2,
    meaning=("SCL and SDA high", "SDA toggling (sleep)", "SCL high", "always on"),
)
TEST_ONLY = Field("TEST_ONLY", 0, 7, 1)
LED_ENABLE = tuple(
    Field(f"LED{n + 1}_ENABLE", 4, 2 * n, 2, ("off", "on", "PWM1", "PWM2"))
    for n in range(4)
)
LED_IOUT = tuple(
    Field(f"LED{n + 1}_IOUT", 6 + n, meaning=lambda code, _: f"{IOUT_MA[code]:g} mA")
    for n in range(4)
)
EN_RST, CHANNEL_CONTROL = TIMER_CONTROL.address, LED_ENABLE[0].address
TIMING = FLASH_PERIOD.address, PWM2_TIMER.address, RISE_TIME.address


def _declare(channels: int, timing: Timing) -> tuple[Register, ...]:
    """Return the registers of a chip with these channels and these tables."""

    def period(code: int, _: Sequence[int]) -> str:
        return (
            "one shot" if timing.is_one_shot(code) else f"{timing.period_s(code):g} s"
        )

    def ramp(code: int, image: Sequence[int]) -> str:
        return f"{timing.ramp_s(code, RAMP_SCALE.get(image)) * 1000:g} ms"

    return (
        Register("EN_RST", (TIMER_CONTROL, ENABLE_CONTROL, RAMP_SCALE, TEST_ONLY)),
        Register("FLASH_PERIOD", (replace(FLASH_PERIOD, meaning=period), RAMP_LINEAR)),
        Register.of(PWM1_TIMER, reset=0x01),
        Register.of(PWM2_TIMER, reset=0x01),
        Register("CHANNEL_CONTROL", LED_ENABLE[:channels]),
        Register(
            "RAMP_RATE", tuple(replace(f, meaning=ramp) for f in (RISE_TIME, FALL_TIME))
        ),
        *(Register.of(field, reset=IOUT_RESET) for field in LED_IOUT[:channels]),
    )


class Mode(IntEnum):
    """What drives a channel."""

    OFF = 0
    ON = 1
    PWM1 = 2
    PWM2 = 3


class Command(IntEnum):
    """The codes of TIMER_CONTROL that are no time slot."""

    NOTHING = 4
    RESET_REGISTERS = 5
    RESET_DIGITAL = 6
    RESET_CHIP = 7


class KTD202x(I2CChip):
    """Three or four current sinks with 192 steps and two blink timers."""

    timing: ClassVar[Timing]
    settings = (
        Setting("enable_mode", "always_on", tuple(ENABLE_MODES), rare=True),
        Setting("sleep_when_dark", True),
        Setting("rewrite_blinks", True, rare=True),
    )
    step_ma = STEP_MA
    timers: Timers
    owned: dict[Field, Sequence[int]]
    _mode_when_lit: int
    """The enable mode of the settings, or else of the last raw write."""

    def __init__(
        self, port: I2CPort, clock: Clock, resistor_ohm: float | None = None
    ) -> None:
        super().__init__(port, clock)
        every = range(self.channels)
        self.owned = dict.fromkeys(self.registers[EN_RST].fields, every)
        for c in every:
            self.owned |= {LED_ENABLE[c]: (c,), LED_IOUT[c]: (c,)}
            LED_IOUT[c].set(self._image, 0)
        self.timers = Timers(self.timing, self._image)
        self._options = {setting.key: setting.default for setting in self.settings}
        self._reset_when_dark = True
        self._encode(())

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        return STEP_MA, STEPS * STEP_MA

    @override
    def configure(self, key: str, value: SettingValue) -> None:
        self._options[key] = value
        self._encode(())

    @override
    def _encode(self, channels: Collection[int]) -> None:
        image = self._image
        if _sleeps(image):
            image[CHANNEL_CONTROL] = 0  # Waking must not light what a raw write left.
        for c in channels:
            steps = self._wanted_step(c)
            timer = self.timers.users.get(c)
            mode = Mode.ON if timer is None else Mode.PWM1 + timer
            LED_ENABLE[c].set(image, mode if steps else Mode.OFF)
            if steps:
                LED_IOUT[c].set(image, steps - 1)
        self._mode_when_lit = ENABLE_MODES[str(self._options["enable_mode"])]
        sleep = self._options["sleep_when_dark"] and not image[CHANNEL_CONTROL]
        ENABLE_CONTROL.set(image, SLEEP if sleep else self._mode_when_lit)
        self._must_latch |= self.timers.restart

    @override
    def _decode(self, image: Sequence[int]) -> list[float]:
        return [
            IOUT_MA[LED_IOUT[c].get(image)] if self._conducts(image, c) else 0
            for c in range(self.channels)
        ]

    def _conducts(self, image: Sequence[int], channel: int) -> bool:
        """Return whether a channel is lit, now or within the period."""
        if (mode := _mode(image, channel)) < Mode.PWM1:
            return mode == Mode.ON
        blink = self.timing.blink(image, mode - Mode.PWM1)
        return blink.on_time > 0 and blink.phase < blink.period

    @override
    def probe(self) -> None:
        # There is nothing to read, and this register matters least to a lit chip.
        self._send_image([PWM2_TIMER.address])

    @override
    def check(self) -> None:
        if self._options["rewrite_blinks"] or not (self.timers.users and self._trusted):
            super().check()
            return
        self.sync()
        try:
            self._send_image([LED_IOUT[0].address])  # It cannot stir the timers.
        finally:
            self._trusted = not self.health.fell_silent

    @override
    def _recover(self) -> bytearray:
        self._reset_when_dark |= not self._trusted
        self._write_changes(range(len(self._image)))
        return bytearray(self._image)

    @override
    def _write_changes(self, anyway: Iterable[int] = ()) -> None:
        if not self.health.fell_silent:
            self._write(self._image, anyway)
        # A reset darkens the LEDs, so a chip that may be right keeps them for now.
        dark = not self._image[CHANNEL_CONTROL]
        if self.health.fell_silent or (self._reset_when_dark and dark):
            self._reset_to(self._image, Command.RESET_CHIP)

    def _reset_to(self, image: bytearray, command: int) -> None:
        """Reset the chip and write every register, as a lost reset cannot be told."""
        # The chip does not acknowledge a reset, so another write shows it to be there.
        self._send_byte(CHANNEL_CONTROL, 0)
        with suppress(TransferError):
            self._send_command(EN_RST, command)
        self._write(image, range(len(image)))
        self._reset_when_dark = self.health.fell_silent = False
        self._trusted = True

    @override
    def _send_reset(self, command: int) -> bytearray:
        self._reset_to(defaults := self._reset_values(), command or Command.RESET_CHIP)
        self.timers.users.clear()
        return defaults

    def _write(self, image: bytearray, anyway: Iterable[int]) -> None:
        """Write what differs, and some registers even if they do not."""
        shadow, due = self._shadow, set(anyway)
        lit = [c for c in range(self.channels) if LED_ENABLE[c].get(image)]
        if CHANNEL_CONTROL in due or image[CHANNEL_CONTROL] != shadow[CHANNEL_CONTROL]:
            # After an unseen loss of power, that would switch on the reset current.
            due |= {LED_IOUT[c].address for c in lit if self.ceiling_ma(c) < RESET_MA}

        def put(address: int, value: int) -> None:
            if address in due or value != shadow[address]:
                self._send_byte(address, value)
                due.discard(address)

        for c in lit:
            # One that is lit already rises last, so that the sum does not overshoot.
            old, new = LED_IOUT[c].get(shadow), LED_IOUT[c].get(image)
            put(LED_IOUT[c].address, min(old, new) if _mode(shadow, c) else new)
        # A new driver's shadow has 0, so a blink that ran on is left in its stride.
        if self.timers.restart and PWM1_TIMER.get(shadow):
            put(PWM1_TIMER.address, 0)
        for address in (*TIMING, CHANNEL_CONTROL, *range(len(image))):
            put(address, image[address])
        self.timers.restart = False

    @override
    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int] | None:
        if not insist:
            return None
        self.probe()
        try:
            return list(read_each(self._port, range(start, start + count)))
        except TransferError as error:
            raise InputError("write_only", field="source", chip=self.name) from error

    @override
    def _is_reset(self, written: Mapping[int, int]) -> bool:
        control = [written.get(EN_RST, 0)]
        resets = Command.RESET_REGISTERS, Command.RESET_CHIP
        return TIMER_CONTROL.get(control) in resets and not TEST_ONLY.get(control)

    @override
    def _interpret(self, written: Mapping[int, int], image: bytearray) -> None:
        if TEST_ONLY.get(image):
            raise InputError("test_bit", field="value")
        if TIMER_CONTROL.get(image) >= Command.NOTHING:
            # A command is not kept, or it would repeat.
            TIMER_CONTROL.set(image, TIMER_CONTROL.get(self._image))
        if _sleeps(image) and image[CHANNEL_CONTROL] and EN_RST not in written:
            ENABLE_CONTROL.set(image, self._mode_when_lit)

    @override
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Refuse to set or switch on too much. Traffic wakes even a chip in sleep."""
        for c, limit in self.limits_ma.items():
            current = IOUT_MA[LED_IOUT[c].get(image)]
            comes_on = LED_ENABLE[c].get(image) and not _mode(self._image, c)
            is_set = LED_IOUT[c].address in written
            if (comes_on or is_set) and current > limit + ROUNDING_MA:
                raise over_limit(c, current, limit)

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        if (command := written.get(EN_RST, image[EN_RST])) != image[EN_RST]:
            # What it does to the time slot is not stated, so the register follows.
            self._send_command(EN_RST, command)
        self._write(image, (a for a in written if image[a] == self._shadow[a]))

    @override
    def _adopt(self, written: Collection[int], image: bytearray, mask: int) -> set[int]:
        touched = super()._adopt(written, image, mask)
        if EN_RST in written:
            self._mode_when_lit = ENABLE_CONTROL.get(image)
        if any(address in written for address in (*TIMING, PWM1_TIMER.address)):
            touched.update(self.timers.users)
        self.timers.release(touched)
        for c in touched:
            if (mode := _mode(image, c)) >= Mode.PWM1:
                self.timers.users[c] = mode - Mode.PWM1
        return touched


def _sleeps(image: Sequence[int]) -> bool:
    return ENABLE_CONTROL.get(image) == SLEEP


def _mode(image: Sequence[int], channel: int) -> int:
    """Return what drives a channel. Nothing does while the chip sleeps."""
    return Mode.OFF if _sleeps(image) else LED_ENABLE[channel].get(image)


class KTD2026(KTD202x):
    """Kinetic's three-channel chip."""

    name = "KTD2026"
    manufacturer = "Kinetic Technologies"
    channels = 3
    addresses = (0x30, 0x31, 0x32)
    timing = Timing(ramp_step_s=0.128, fastest_ramp_s=0.002, has_one_shot=True)
    registers = _declare(4, timing)  # Its datasheet gives it all of the KTD2027's.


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
    registers = _declare(channels, timing)
