"""The PCA9685's registers, and what its settings and wirings stand for."""

from ..registers import Field, Register
from .base import Question

CHANNELS = 16
COUNTS = 4096
OSCILLATOR_HZ = 25e6
MIN_PRE_SCALE = 3
OFF_ON = ("off", "on")


def _hertz(pre_scale: int) -> int:
    return round(OSCILLATOR_HZ / COUNTS / (max(pre_scale, MIN_PRE_SCALE) + 1))


def _address(name: str, address: int) -> Field:
    return Field(name, address, 1, 7, lambda code, _: f"0x{code:02X}")


def _output(name: str, first: int, full_off: int) -> list[Register]:
    """Return the four registers of one output, or those that set all outputs."""
    registers = []
    for edge, low, reset in (("ON", first, 0), ("OFF", first + 2, full_off)):
        high = Field(f"{name}_{edge}_H", low + 1, 0, 4)
        full = Field(f"{name}_FULL_{edge}", low + 1, 4, 1, ("no", "yes"))
        registers.append(Register.of(Field(f"{name}_{edge}_L", low)))
        registers.append(Register(high.name, (high, full), reset=reset))
    return registers


RESTART, EXTCLK, AI, SLEEP, SUB1, SUB2, SUB3, ALLCALL = MODE1_FIELDS = tuple(
    Field(name, 0x00, 7 - n, 1, OFF_ON)
    for n, name in enumerate(
        ("RESTART", "EXTCLK", "AI", "SLEEP", "SUB1", "SUB2", "SUB3", "ALLCALL")
    )
)
INVRT = Field("INVRT", 0x01, 4, 1, OFF_ON)
OCH = Field("OCH", 0x01, 3, 1, ("change on STOP", "change on ACK"))
OUTDRV = Field("OUTDRV", 0x01, 2, 1, ("open drain", "push-pull"))
OUTNE = Field("OUTNE", 0x01, 0, 2, ("low", "high", "floating", "floating"))
PRE_SCALE = Field("PRE_SCALE", 0xFE, meaning=lambda code, _: f"{_hertz(code)} Hz")

MODE2 = Register("MODE2", (INVRT, OCH, OUTDRV, OUTNE), reset=0x04)
# This register is never written, because a PCA9685 is recognised by its value.
ALLCALLADR = Register.of(_address("ALLCALLADR", 0x05), reset=0xE0, writable=False)
OUTPUTS = [_output(f"LED{n}", 0x06 + 4 * n, full_off=0x10) for n in range(CHANNELS)]
ALL_LED = _output("ALL_LED", 0xFA, full_off=0)
REGISTERS = (
    Register("MODE1", MODE1_FIELDS, reset=0x11),
    MODE2,
    *(
        Register.of(_address(f"SUBADR{n}", 0x01 + n), reset=reset)
        for n, reset in enumerate((0xE2, 0xE4, 0xE8), 1)
    ),
    ALLCALLADR,
    *(register for output in OUTPUTS for register in output),
    *ALL_LED,
    Register.of(PRE_SCALE, reset=0x1E),
)
OWNED = {
    field: range(CHANNELS) if output is ALL_LED else (channel,)
    for channel, output in enumerate((*OUTPUTS, ALL_LED))
    for register in output
    for field in register.fields
}

FREQUENCIES = {f"{_hertz(code)}_hz": code for code in (3, 5, 11, 30, 60, 121)}
"""PRE_SCALE for each frequency that the setting offers, the fastest first."""
WIRINGS = {
    "to_ground": (False, False),
    "n_transistor": (False, False),
    "p_transistor": (True, False),
    "to_supply": (True, True),
}
"""Whether each wiring needs the outputs inverted, and whether open drain."""

# The default wiring needs the modes that the chip has at power-up.
WIRING = Question(
    "wiring", "to_ground", tuple(WIRINGS), decides=("invert", "open_drain")
)
FULL_MA = 20
MOST_MA = 20_000
CHANNEL_CURRENT = Question("channel_current", FULL_MA, low=0.1, high=MOST_MA, unit="mA")
RATINGS_MA = {
    "to_ground": (10, 25),
    "n_transistor": (FULL_MA, MOST_MA),
    "p_transistor": (FULL_MA, MOST_MA),
    "to_supply": (20, 25),
}
"""For each wiring, the current for a form to suggest, and the most that it accepts.

A pin is rated to source 10 mA and to sink 25 mA, and 25 mA is its absolute maximum.
"""
