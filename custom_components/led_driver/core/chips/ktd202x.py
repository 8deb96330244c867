"""The KTD2026 and KTD2027, and the SGM31323, which has the same registers.

They are treated as write-only, and take one register per transfer.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import ClassVar, override

from ..clock import Clock
from ..errors import InputError, TransferError
from ..ports.i2c import I2CPort
from ..registers import Field, differing
from .base import Setting, SettingValue
from .i2c import ROUNDING_MA, I2CChip, over_limit
from .ktd202x_registers import (
    CHANNEL_CONTROL,
    EN_RST,
    ENABLE_CONTROL,
    ENABLE_MODES,
    IOUT_RESET,
    LED_ENABLE,
    LED_IOUT,
    SLEEP,
    STEP_MA,
    STEPS,
    TEST_ONLY,
    TIMER_CONTROL,
    TIMING_REGISTERS,
    current_ma,
    declare,
)
from .timers import PWM1_TIMER, PWM2_TIMER, Timers, Timing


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
        self._raw_enable = False
        """Whether a raw write chose the enable mode that the image has."""
        self._encode(())

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        return STEP_MA, STEPS * STEP_MA

    @override
    def configure(self, key: str, value: SettingValue) -> None:
        self._options[key] = value
        self._encode(())

    @property
    def _enable_mode(self) -> int:
        return ENABLE_MODES[str(self._options["enable_mode"])]

    @override
    def _encode(self, channels: Collection[int]) -> None:
        image = self._image
        if ENABLE_CONTROL.get(image) == SLEEP:
            image[CHANNEL_CONTROL] = 0  # Waking must not light what a raw write left.
        for c in channels:
            steps = self._wanted_step(c)
            timer = self.timers.users.get(c)
            mode = Mode.ON if timer is None else Mode.PWM1 + timer
            LED_ENABLE[c].set(image, mode if steps else Mode.OFF)
            if steps:
                LED_IOUT[c].set(image, steps - 1)
        sleep = self._options["sleep_when_dark"] and not image[CHANNEL_CONTROL]
        ENABLE_CONTROL.set(image, SLEEP if sleep else self._enable_mode)
        self._raw_enable = False

    @override
    def _decode(self, image: Sequence[int]) -> list[float]:
        return [
            current_ma(LED_IOUT[c].get(image)) if self._conducts(image, c) else 0
            for c in range(self.channels)
        ]

    def _conducts(self, image: Sequence[int], channel: int) -> bool:
        """Return whether a channel is lit, now or within the period."""
        if (mode := _mode(image, channel)) < Mode.PWM1:
            return mode == Mode.ON
        blink = self.timing.blink(image, mode - Mode.PWM1)
        return blink.on_time > 0 and blink.phase < blink.period

    def _lit(self, image: Sequence[int]) -> list[int]:
        return [c for c in range(self.channels) if LED_ENABLE[c].get(image)]

    @override
    def probe(self) -> None:
        # There is nothing to read, and this register matters least to a lit chip.
        self._send_image([PWM2_TIMER.address])

    @override
    def forget(self) -> None:
        super().forget()
        self._reset_when_dark = True

    def _reset_is_due(self) -> bool:
        # A reset darkens the LEDs, so a chip that may be right keeps them for now.
        return self.health.fell_silent or (
            self._reset_when_dark and not self._lit(self._image)
        )

    @override
    def sync(self) -> None:
        if self._reset_is_due():
            self.forget()
        self._must_latch |= self.timers.restart
        super().sync()

    @override
    def check(self) -> None:
        blinks = self.timers.users and self._trusted and self._shadow == self._image
        if self._options["rewrite_blinks"] or not blinks:
            super().check()
            return
        try:
            self._send_image([LED_IOUT[0].address])  # It cannot stir the timers.
        finally:
            self._trusted = not self.health.fell_silent

    @override
    def _recover(self) -> bytearray:
        image = self._image
        if not self._reset_is_due():
            self._write(image, doubted=range(len(image)))
        if self._reset_is_due():  # A node may tell of its reboot during those writes.
            self._reset_to(image, Command.RESET_CHIP)
        return bytearray(image)

    def _reset_to(self, image: bytearray, command: int) -> None:
        """Reset the chip and write every register, as a lost reset cannot be told."""
        # The chip does not acknowledge a reset, so another write shows it to be there.
        self._send_byte(CHANNEL_CONTROL, 0)
        with suppress(TransferError):
            self._send_command(EN_RST, command)
        self._write(image, doubted=range(len(image)))
        self._reset_when_dark = self.health.fell_silent = False

    @override
    def _write_changes(self) -> None:
        self._write(self._image)

    def _write(self, image: bytearray, doubted: Iterable[int] = ()) -> None:
        """Write what differs or is doubted. No current overshoots, nor their sum."""
        shadow, due, lit = self._shadow, set(doubted), self._lit(image)
        if image[CHANNEL_CONTROL] != shadow[CHANNEL_CONTROL]:
            due.update(self._at_risk(image))

        def put(address: int, value: int) -> None:
            if address in due or value != shadow[address]:
                self._send_byte(address, value)
                due.discard(address)

        for c, address in zip(lit, _iouts(lit), strict=True):
            # A channel that is lit already rises only after the others have fallen.
            waits = LED_ENABLE[c].get(shadow) and image[address] > shadow[address]
            put(address, shadow[address] if waits else image[address])
        for address in TIMING_REGISTERS:
            put(address, image[address])
        # A new driver's shadow has 0, so a blink that ran on is left in its stride.
        if self.timers.restart and PWM1_TIMER.get(shadow):
            put(PWM1_TIMER.address, 0)
        for address in (CHANNEL_CONTROL, *_iouts(lit), *range(len(image))):
            put(address, image[address])
        self.timers.restart = False

    def _at_risk(self, image: Sequence[int]) -> list[int]:
        """Return the lit currents that would pass their limit after a power cycle."""
        unsafe = current_ma(IOUT_RESET)
        return _iouts(c for c in self._lit(image) if self.ceiling_ma(c) < unsafe)

    @override
    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int] | None:
        if not insist:
            return None
        self.probe()
        try:
            return [self._port.read(start + n, 1)[0] for n in range(count)]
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
        asked = EN_RST in written or self._raw_enable
        if ENABLE_CONTROL.get(image) == SLEEP and not asked and self._lit(image):
            # Nobody asked for that sleep, and it would keep the write from showing.
            ENABLE_CONTROL.set(image, self._enable_mode)

    @override
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Refuse to set, or to switch on, a current above its limit."""
        for c, limit in self.limits_ma.items():
            current = current_ma(LED_IOUT[c].get(image))
            switched_on = _mode(image, c) and not _mode(self._image, c)
            if current > limit + ROUNDING_MA and (
                switched_on or LED_IOUT[c].address in written
            ):
                raise over_limit(c, current, limit)

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        """Send raw values, the currents before whatever might switch them on."""
        currents = [a for a in _iouts(range(self.channels)) if a in written]
        if CHANNEL_CONTROL in written:
            currents += self._at_risk(image)
        for address in dict.fromkeys(
            [*currents, *written, *differing(image, self._image)]
        ):
            if (value := written.get(address, image[address])) != image[address]:
                # A command, and what it does to the time slot is not stated.
                self._send_command(address, value)
            self._send_byte(address, image[address])

    @override
    def _adopt(self, written: Collection[int], image: bytearray, mask: int) -> set[int]:
        touched = super()._adopt(written, image, mask)
        self._raw_enable |= EN_RST in written
        if EN_RST in written or CHANNEL_CONTROL in written:
            modes = {c: _mode(image, c) for c in range(self.channels)}
            self.timers.users = {
                c: mode - Mode.PWM1 for c, mode in modes.items() if mode >= Mode.PWM1
            }
        if any(a in written for a in (*TIMING_REGISTERS, PWM1_TIMER.address)):
            touched.update(self.timers.users)
        return touched

    @override
    def reset(self) -> None:
        self._reset(Command.RESET_CHIP)

    @override
    def _send_reset(self, command: int) -> bytearray:
        self._reset_to(defaults := self._reset_values(), command)
        self.timers.users.clear()
        return defaults


def _mode(image: Sequence[int], channel: int) -> int:
    """Return what drives a channel. Nothing does while the chip sleeps."""
    asleep = ENABLE_CONTROL.get(image) == SLEEP
    return Mode.OFF if asleep else LED_ENABLE[channel].get(image)


def _iouts(channels: Iterable[int]) -> list[int]:
    return [LED_IOUT[channel].address for channel in channels]


class KTD2026(KTD202x):
    """Kinetic's three-channel chip."""

    name = "KTD2026"
    manufacturer = "Kinetic Technologies"
    channels = 3
    addresses = (0x30, 0x31, 0x32)
    timing = Timing(ramp_step_s=0.128, fastest_ramp_s=0.002, has_one_shot=True)
    registers = declare(4, timing)  # Its datasheet gives it all of the KTD2027's.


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
    registers = declare(channels, timing)
