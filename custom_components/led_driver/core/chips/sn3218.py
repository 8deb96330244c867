"""The `Chip` for the SN3218, also sold as IS31FL3218: 18 current sinks with PWM.

The chip cannot be read and has no ID. Its address, 0x54, is also used by EEPROMs, which
would store whatever the `Chip` writes. An EEPROM can be read, though. So the `Chip`
tries to read first, and writes only to a device that refuses.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import batched
import math
from typing import override

from ..clock import Clock
from ..errors import PortError, TransferError
from ..ports.i2c import I2CPort
from ..registers import Field, Register, differing
from .base import BoardLight, Resistor
from .duty import DutyChip

CHANNELS = 18
STEPS = 256
OUTPUTS_PER_CONTROL = 6
FULL_SCALE_MA_OHM = 76050
"""Dividing this by R_EXT gives the current of an output while it conducts."""
R_EXT = Resistor("R_EXT", default_ohm=3300, min_ohm=2000, max_ohm=100_000)
EEPROM_PAUSES_S = (0, 0.005, 0.005)
"""The waits before each read. A busy EEPROM refuses reads too, for up to 10 ms."""
RECHECK_AFTER_S = 1
"""After this long without a write, an EEPROM may have been plugged in instead."""

SSD = Field("SSD", 0x00, width=1, meaning=("shut down", "running"))
PWM = tuple(
    Field(f"PWM{n + 1}", 0x01 + n, meaning=lambda code, _: f"{code / STEPS:.1%}")
    for n in range(CHANNELS)
)
ENABLE = tuple(
    Field(
        f"OUT{n + 1}",
        0x13 + n // OUTPUTS_PER_CONTROL,
        shift=n % OUTPUTS_PER_CONTROL,
        width=1,
        meaning=("off", "on"),
    )
    for n in range(CHANNELS)
)
UPDATE = Field("UPDATE", 0x16)
RESET = Field("RESET", 0x17)
REGISTERS = (
    Register("SHUTDOWN", (SSD,)),
    *map(Register.of, PWM),
    *(
        Register(f"LED_CONTROL{n}", fields)
        for n, fields in enumerate(batched(ENABLE, OUTPUTS_PER_CONTROL, strict=True), 1)
    ),
    *map(Register.of, (UPDATE, RESET)),
)
OWNED = {field: (n,) for n in range(CHANNELS) for field in (PWM[n], ENABLE[n])}

PIGLOW_COLORS = ("red", "orange", "yellow", "green", "blue", "white")
PIGLOW_ARMS = ((6, 7, 8, 5, 4, 9), (17, 16, 15, 13, 11, 10), (0, 1, 2, 3, 14, 12))
"""The channels on each of the PiGlow's three arms, in the order of its colours."""
PIGLOW_LAYOUTS = {
    "piglow": tuple(
        BoardLight(f"arm {n} {color}", (channel,))
        for n, arm in enumerate(PIGLOW_ARMS, 1)
        for color, channel in zip(PIGLOW_COLORS, arm, strict=True)
    ),
    "piglow_arms": tuple(
        BoardLight(f"arm {n}", arm, strip=True) for n, arm in enumerate(PIGLOW_ARMS, 1)
    ),
    "piglow_rings": tuple(
        BoardLight(color, tuple(arm[ring] for arm in PIGLOW_ARMS))
        for ring, color in enumerate(PIGLOW_COLORS)
    ),
}


class SN3218(DutyChip):
    """Si-En's 18-channel chip."""

    name = "SN3218"
    manufacturer = "Si-En"
    channels = CHANNELS
    steps = STEPS
    addresses = (0x54,)
    resistor = R_EXT
    boards = PIGLOW_LAYOUTS
    registers = REGISTERS
    owned = OWNED
    shared = dict.fromkeys([SSD], range(CHANNELS))
    buffered = slice(PWM[0].address, UPDATE.address)
    latch_address = UPDATE.address
    reset_address = RESET.address

    def __init__(
        self, port: I2CPort, clock: Clock, resistor_ohm: float | None = None
    ) -> None:
        super().__init__(port, clock, self.current_range_ma(resistor_ohm))
        self._written_at = -math.inf
        self._stage_setting(dict.fromkeys((SSD, *ENABLE), 1))

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        step_ma = FULL_SCALE_MA_OHM / (resistor_ohm or R_EXT.default_ohm) / STEPS
        return step_ma, step_ma * (STEPS - 1)

    @override
    def _encode(self, channels: Collection[int]) -> None:
        for channel in channels:
            self._image[PWM[channel].address] = self._wanted_step(channel)
            ENABLE[channel].set(self._image, 1)

    @override
    def _decode(self, image: Sequence[int]) -> list[float]:
        return [
            image[pwm.address] * enable.get(image) * self.step_ma
            for pwm, enable in zip(PWM, ENABLE, strict=True)
        ]

    @override
    def _gains(self, image: Sequence[int]) -> Sequence[float]:
        return [SSD.get(image)] * CHANNELS

    def _refuse_eeprom(self) -> None:
        """Raise if the device at the chip's address can be read.

        One read is enough while the shadow is trusted. After a start or an error, the
        device may also be an EEPROM that is busy, or there may be none at all.
        """
        was_trusted = self._trusted
        self._trusted = False  # It stays untrusted if anything below raises.
        if not was_trusted:
            for pause_s in EEPROM_PAUSES_S:
                self._clock.sleep(pause_s)
                self._refuse_readable()
            # A missing device refuses reads too. A write without data shows that one
            # is there, and stores nothing in an EEPROM.
            self._send(SSD.address, b"")
        self._refuse_readable()
        self._trusted = was_trusted

    def _refuse_readable(self) -> None:
        """Try one read, and raise unless the device refuses it."""
        try:
            self._port.read(0, 1)
        except TransferError as error:
            if error.key != "no_answer":  # A failure of the bus proves nothing.
                raise
        else:
            raise PortError("eeprom_found", chip=self.name)

    @override
    def probe(self) -> None:
        self.forget()
        self._refuse_eeprom()

    @override
    def _recover(self) -> bytearray:
        self._refuse_eeprom()
        self._write_and_latch(range(UPDATE.address))
        return bytearray(self._image)

    @override
    def _write_changes(self) -> None:
        if self._clock.now() - self._written_at > RECHECK_AFTER_S:
            self._refuse_eeprom()
        self._write_and_latch(differing(self._image, self._shadow))

    def _write_and_latch(self, addresses: Sequence[int]) -> None:
        """Write registers and latch them. SSD is last, so that no old value shows."""
        self._send_image(a for a in addresses if a != SSD.address)
        # The latch gets a transfer of its own. It is not known to work within a burst.
        self._send_byte(UPDATE.address, 0)
        self._note_latch()
        if SSD.address in addresses:
            self._send_image([SSD.address])
        self._written_at = self._clock.now()

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        self._refuse_eeprom()
        super()._write_raw(written, image)
        if UPDATE.address in written and len(written) > 1:
            # The latch was part of a burst, where it may have had no effect.
            self._send_byte(UPDATE.address, 0)
        self._shadow[UPDATE.address] = 0  # It is a command, and holds no value.

    @override
    def _send_reset(self, command: int) -> bytearray:
        self._refuse_eeprom()
        return super()._send_reset(command)
