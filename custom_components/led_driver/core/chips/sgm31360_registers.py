"""The SGM31360's registers, and the settings that control their fields."""

from collections.abc import Sequence
from itertools import batched

from ..registers import Field, Register
from .base import Setting

CHANNELS = 36
MODULES = 12
MODULE_SIZE = 3
MAX_CURRENT_CODE = 255
EXPECTED_ID = 0x30
OFF_ON = ("off", "on")


def _current_field(name: str, address: int) -> Field:
    """Return a field that scales the current, from 0 to 100 %."""
    return Field(
        name, address, meaning=lambda code, _: f"{code / MAX_CURRENT_CODE:.1%}"
    )


def _enable_bit(name: str, address: int, bit: int) -> Field:
    return Field(name, address, shift=bit, width=1, meaning=OFF_ON)


ECO_MODE = _enable_bit("ECO_MODE", 0x00, bit=7)
OSC_FRQ = Field(
    "OSC_FRQ",
    address=0x00,
    shift=4,
    width=3,
    meaning=(
        *(f"{mhz} MHz" for mhz in (32, 16, 8, 8)),
        *(f"{khz} kHz" for khz in (125, 62.5, 31.25, 31.25)),
    ),
)
ILIM = Field("ILIM", 0x00, shift=3, width=1, meaning=("60 mA", "95 mA"))
PWM_RES = Field(
    "PWM_RES",
    0x00,
    shift=1,
    width=2,
    meaning=("8 bits", "10 bits", "12 bits", "16 bits"),
)
CHIP_EN = _enable_bit("CHIP_EN", 0x00, bit=0)
PWM = tuple(
    Field(f"PWM{channel + 1}_{half}", 0x01 + 2 * channel + offset)
    for channel in range(CHANNELS)
    for offset, half in enumerate(("LSB", "MSB"))
)
PWM_UPDATE = Field("PWM_UPDATE", 0x49)
# An output's current is scaled three times: for its module, its colour and the chip.
I_LED = tuple(_current_field(f"I_LED{n + 1}", 0x4A + n) for n in range(MODULES))
I_COL = tuple(_current_field(f"I_COL{n + 1}", 0x56 + n) for n in range(3))
I_GLB = _current_field("I_GLB", 0x59)
PHASE_DELAY_EN = _enable_bit("PHASE_DELAY_EN", 0x5A, bit=7)
INVERT_GRP_EN = tuple(
    _enable_bit(f"INVERT_GRP{n + 1}_EN", 0x5A, bit=n) for n in range(6)
)
SCATTER_EN = _enable_bit("SCATTER_EN", 0x5B, bit=7)
SPREAD_EN = _enable_bit("SPREAD_EN", 0x5B, bit=4)
SPREAD_RANGE = Field(
    "SPREAD_RANGE", 0x5B, shift=2, width=2, meaning=("±4%", "±8%", "±16%", "±32%")
)
SPREAD_CYCLE = Field(
    "SPREAD_CYCLE",
    0x5B,
    shift=0,
    width=2,
    meaning=("2048 µs", "1024 µs", "512 µs", "256 µs"),
)
DEVICE_ID = Field(
    "DEVICE_ID",
    0x5C,
    meaning=lambda code, _: "SGM31360" if code == EXPECTED_ID else "unknown",
)
SOFT_RESET = Field("SOFT_RESET", 0x5D)

REGISTERS = (
    Register("CONTROL", (ECO_MODE, OSC_FRQ, ILIM, PWM_RES, CHIP_EN)),
    *(Register.of(field) for field in PWM),
    Register.of(PWM_UPDATE, maximum=0),
    *(Register.of(field) for field in (*I_LED, *I_COL, I_GLB)),
    Register("INVERTING_GROUP", (PHASE_DELAY_EN, *INVERT_GRP_EN)),
    Register("SPREAD_SPECTRUM", (SCATTER_EN, SPREAD_EN, SPREAD_RANGE, SPREAD_CYCLE)),
    Register.of(DEVICE_ID, reset=EXPECTED_ID, writable=False),
    Register.of(SOFT_RESET, maximum=0),
)

MODULE_CHANNELS = tuple(batched(range(CHANNELS), MODULE_SIZE, strict=True))
OWNED: dict[Field, Sequence[int]] = {
    **{field: (index // 2,) for index, field in enumerate(PWM)},
    **dict(zip(I_LED, MODULE_CHANNELS, strict=True)),
}
"""The channels whose level each field holds. A channel has two PWM registers."""
SHARED = {
    **dict.fromkeys((CHIP_EN, PWM_RES, OSC_FRQ, I_GLB), range(CHANNELS)),
    **{field: range(color, CHANNELS, MODULE_SIZE) for color, field in enumerate(I_COL)},
}
"""The channels that depend on each of the fields that settings control."""

RESOLUTION_BITS = (8, 10, 12, 16)
"""The resolution of each PWM_RES code."""
PWM_MODES = {
    "16_bit_488_hz": (3, 0),
    "16_bit_244_hz": (3, 1),
    "16_bit_122_hz": (3, 2),
    "12_bit_7800_hz": (2, 0),
    "12_bit_3900_hz": (2, 1),
    "12_bit_2000_hz": (2, 2),
    "10_bit_31000_hz": (1, 0),
    "10_bit_15600_hz": (1, 1),
    "10_bit_7800_hz": (1, 2),
    "10_bit_122_hz": (1, 4),
    "8_bit_125000_hz": (0, 0),
    "8_bit_62500_hz": (0, 1),
    "8_bit_31000_hz": (0, 2),
    "8_bit_488_hz": (0, 4),
    "8_bit_244_hz": (0, 5),
    "8_bit_122_hz": (0, 6),
}
"""The codes of PWM_RES and OSC_FRQ, for each mode in the datasheet's table 1."""

FIELD_SETTINGS = {
    Setting("global_current", 255, maximum=255): I_GLB,
    **{
        Setting(f"color_{n}_current", 255, maximum=255, rare=True): field
        for n, field in enumerate(I_COL, 1)
    },
    Setting("eco_mode", False): ECO_MODE,
    Setting("over_current_limit", "60_ma", ("60_ma", "95_ma"), rare=True): ILIM,
    Setting("phase_delay", False, rare=True): PHASE_DELAY_EN,
    **{
        Setting(f"invert_group_{n}", False, rare=True): field
        for n, field in enumerate(INVERT_GRP_EN, 1)
    },
    Setting("scatter", False, rare=True): SCATTER_EN,
    Setting("spread_spectrum", False, rare=True): SPREAD_EN,
    Setting("spread_range", "4", ("4", "8", "16", "32"), rare=True): SPREAD_RANGE,
    Setting(
        "spread_cycle", "2048", ("2048", "1024", "512", "256"), rare=True
    ): SPREAD_CYCLE,
}
"""The settings that each set one field. A choice's code is the index of its option."""

SETTINGS = (
    Setting("pwm_mode", "16_bit_488_hz", tuple(PWM_MODES)),
    Setting("pwm_alignment", "left", ("left", "right"), rare=True),
    Setting("dimming_mode", "hybrid", ("hybrid", "pwm")),
    *FIELD_SETTINGS,
)
