"""The KTD2026 and KTD2027, and the SGM31323, which has the same registers.

They are treated as write-only, and take one register per transfer.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import ClassVar, override

from ..clock import Clock
from ..errors import InputError, PortError, PortMissingError, TransferError
from ..ports.i2c import I2CPort
from ..registers import differing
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

SILENCE = 3
"""So many failures in a row are no passing error: the chip may have lost power."""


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

    def __init_subclass__(cls) -> None:
        every = range(cls.channels)
        cls.owned = {
            **dict.fromkeys(cls.registers[EN_RST].fields, every),
            **{field: (c,) for c in every for field in (LED_ENABLE[c], LED_IOUT[c])},
        }

    def __init__(
        self, port: I2CPort, clock: Clock, resistor_ohm: float | None = None
    ) -> None:
        super().__init__(port, clock)
        self.timers = Timers(self.timing, self._image)
        self._options = {setting.key: setting.default for setting in self.settings}
        self._failures = 0
        self._needs_reset = self._never_written = True
        self._last_sent = self._reset_values()
        """Never trusted, but the best guide to the order of writes after a failure."""
        for field in LED_IOUT[: self.channels]:
            field.set(self._image, 0)
        self._encode(())

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        return STEP_MA, STEPS * STEP_MA

    @override
    def ceiling_ma(self, channel: int) -> float:
        limit = self.limits_ma.get(channel, STEPS * STEP_MA)
        return min(int((limit + ROUNDING_MA) / STEP_MA), STEPS) * STEP_MA

    @override
    def configure(self, key: str, value: SettingValue) -> None:
        self._options[key] = value
        self._encode(())

    @property
    def _enable_mode(self) -> int:
        return ENABLE_MODES[str(self._options["enable_mode"])]

    @override
    def _encode(self, channels: Iterable[int]) -> None:
        image = self._image
        if ENABLE_CONTROL.get(image) == SLEEP:
            image[CHANNEL_CONTROL] = 0  # Waking must not light what a raw write left.
        for c in channels:
            steps = self.step_of(min(self._wanted_ma[c], self.ceiling_ma(c)))
            timer = self.timers.users.get(c)
            mode = Mode.ON if timer is None else Mode.PWM1 + timer
            LED_ENABLE[c].set(image, mode if steps else Mode.OFF)
            if steps:
                LED_IOUT[c].set(image, steps - 1)
        sleep = self._options["sleep_when_dark"] and not image[CHANNEL_CONTROL]
        ENABLE_CONTROL.set(image, SLEEP if sleep else self._enable_mode)
        self._raw_addresses.discard(EN_RST)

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
        self._write(PWM2_TIMER.address)

    @override
    def sync(self) -> None:
        if self._needs_reset and not self._lit(self._image):
            self.forget()
        super().sync()
        if self.timers.restart:
            self._write_in_order(())

    @override
    def check(self) -> None:
        shadow, blinks = self._shadow, self.timers.users
        if self._options["rewrite_blinks"] or not blinks or shadow != self._image:
            super().check()
            return
        try:
            self._write(LED_IOUT[0].address)  # It cannot stir the timers.
        finally:
            self._shadow = shadow if self._failures < SILENCE else None

    @override
    def _recover(self) -> bytearray:
        # A reset darkens the LEDs, so a chip that may be right keeps them for now.
        dark = not self._lit(self._image)
        if self._failures >= SILENCE or (self._needs_reset and dark):
            if self._failures:
                self.probe()  # An absent chip's NACK would pass for the reset's.
            self._command_reset(Command.RESET_CHIP)
        self._write_in_order(range(len(self._image)))
        return bytearray(self._image)

    @override
    def _write_changes(self, shadow: bytearray) -> None:
        self._write_in_order(differing(self._image, shadow))

    def _write_in_order(self, stale: Collection[int]) -> None:
        """Write some registers, in an order that is safe whatever the chip holds."""
        image, old = self._image, self._last_sent
        lit = self._lit(image)
        due = set(stale)
        at_risk = self._at_risk(lit) if CHANNEL_CONTROL in due else []
        due.update(at_risk)
        # The total must not overshoot either: lower currents and switch channels off
        # before raising others.
        currents = sorted(_iouts(lit), key=lambda a: image[a] - old[a])
        late = []
        if CHANNEL_CONTROL in due and (was_lit := set(self._lit(old))).difference(lit):
            stay_lit = _iouts(c for c in lit if c in was_lit)
            late = [a for a in stay_lit if image[a] > old[a]]
        for address in currents:
            if address not in late and address in due:
                self._write(address)
            elif address in late and (address in at_risk or self._shadow is None):
                self._send(address, bytes((old[address],)))
        self._write(*(a for a in TIMING_REGISTERS if a in due))
        # A blink that ran on while the host restarted is left in its stride.
        if self.timers.restart and not self._never_written:
            self._send(PWM1_TIMER.address, b"\0")
            due.add(PWM1_TIMER.address)
        dark = (a for a in range(LED_IOUT[0].address, len(image)) if a not in currents)
        last = CHANNEL_CONTROL, *late, EN_RST, PWM1_TIMER.address, *dark
        self._write(*(a for a in last if a in due))
        self.timers.restart = self._never_written = False

    def _at_risk(self, channels: Iterable[int]) -> list[int]:
        """Return the currents that would pass their limit after a power cycle."""
        unsafe = current_ma(IOUT_RESET)
        return _iouts(c for c in channels if self.ceiling_ma(c) < unsafe)

    def _write(self, *addresses: int) -> None:
        self._send_image((address, address + 1) for address in addresses)

    @override
    def _send(self, start: int, data: bytes) -> None:
        try:
            super()._send(start, data)
        except PortError as error:
            self._failures += SILENCE if isinstance(error, PortMissingError) else 1
            self._needs_reset = True
            raise
        self._failures = 0
        self._last_sent[start] = data[0]

    def _command_reset(self, command: int) -> None:
        # The chip does not acknowledge a reset, so the next write has to tell.
        with suppress(TransferError):
            self._send_command(EN_RST, command)
        self._failures, self._needs_reset = 0, False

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
        asked = EN_RST in written or EN_RST in self._raw_addresses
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
            currents += self._at_risk(self._lit(image))
        for address in dict.fromkeys(
            [*currents, *written, *differing(image, self._image)]
        ):
            if (value := written.get(address, image[address])) != image[address]:
                # A command, and what it does to the time slot is not stated.
                self._send_command(address, value)
            self._send(address, bytes((image[address],)))

    @override
    def _adopt(self, written: Collection[int], image: bytearray, mask: int) -> set[int]:
        touched = super()._adopt(written, image, mask)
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
        self._send(CHANNEL_CONTROL, b"\0")
        self._command_reset(command)
        # A lost reset looks like any other, so write what it should have left.
        defaults = self._reset_values()
        for address, value in enumerate(defaults):
            self._send(address, bytes((value,)))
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
