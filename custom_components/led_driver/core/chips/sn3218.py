"""The SN3218, also sold as IS31FL3218: 18 write-only PWM sinks with one resistor."""

from collections.abc import Collection, Mapping, Sequence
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
FULL_SCALE_MA_OHM = 76050
R_EXT = Resistor("R_EXT", default_ohm=3300, min_ohm=2000, max_ohm=100_000)
EEPROM_PAUSES_S = (0, 0.005, 0.005)
"""An EEPROM refuses reads as well while it stores a page, for up to 10 ms."""
SWAP_S = 1
"""After so long without a write, another device may have taken its place."""

SSD = Field("SSD", 0x00, 0, 1, ("shut down", "running"))
PWM = tuple(
    Field(f"PWM{n + 1}", 0x01 + n, meaning=lambda code, _: f"{code / STEPS:.1%}")
    for n in range(CHANNELS)
)
ENABLE = tuple(
    Field(f"OUT{n + 1}", 0x13 + n // 6, n % 6, 1, ("off", "on"))
    for n in range(CHANNELS)
)
UPDATE = Field("UPDATE", 0x16)
RESET = Field("RESET", 0x17)
REGISTERS = (
    Register("SHUTDOWN", (SSD,)),
    *map(Register.of, PWM),
    *(Register(f"LED_CONTROL{n + 1}", ENABLE[6 * n : 6 * n + 6]) for n in range(3)),
    *map(Register.of, (UPDATE, RESET)),
)
OWNED = {field: (n,) for n in range(CHANNELS) for field in (PWM[n], ENABLE[n])}

COLORS = ("red", "orange", "yellow", "green", "blue", "white")
ARMS = ((6, 7, 8, 5, 4, 9), (17, 16, 15, 13, 11, 10), (0, 1, 2, 3, 14, 12))
PIGLOW = {
    "piglow": tuple(
        BoardLight(f"arm {n} {color}", (channel,))
        for n, arm in enumerate(ARMS, 1)
        for color, channel in zip(COLORS, arm, strict=True)
    ),
    "piglow_arms": tuple(
        BoardLight(f"arm {n}", arm, strip=True) for n, arm in enumerate(ARMS, 1)
    ),
    "piglow_rings": tuple(
        map(BoardLight, COLORS, zip(*ARMS, strict=True), strict=True)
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
    boards = PIGLOW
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
        self._choose(dict.fromkeys((SSD, *ENABLE), 1))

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
        """Raise if the device can be read: EEPROMs live at this address too."""
        trusted, self._trusted = self._trusted, False  # Unless all goes well.
        if not trusted:
            for pause_s in EEPROM_PAUSES_S:
                self._clock.sleep(pause_s)
                self._refuse_readable()
            # An absent one refuses reads too. It is there if it takes an empty write.
            self._send(SSD.address, b"")
        self._refuse_readable()
        self._trusted = trusted

    def _refuse_readable(self) -> None:
        try:
            self._port.read(0, 1)
        except TransferError as error:
            if error.key != "no_answer":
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
        self._write(range(UPDATE.address))
        return bytearray(self._image)

    @override
    def _write_changes(self) -> None:
        if self._clock.now() - self._written_at > SWAP_S:
            self._refuse_eeprom()
        self._write(differing(self._image, self._shadow))

    def _write(self, stale: Sequence[int]) -> None:
        self._send_image(a for a in stale if a != SSD.address)
        # By itself, as no driver that has run on the chip latches within a burst.
        self._send_byte(UPDATE.address, 0)
        self._note_latch()
        if SSD.address in stale:
            self._send_image([SSD.address])
        self._written_at = self._clock.now()

    @override
    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        self._refuse_eeprom()
        super()._write_raw(written, image)
        if UPDATE.address in written and len(written) > 1:
            self._send_byte(UPDATE.address, 0)
        self._shadow[UPDATE.address] = 0

    @override
    def _send_reset(self, command: int) -> bytearray:
        self._refuse_eeprom()
        return super()._send_reset(command)
