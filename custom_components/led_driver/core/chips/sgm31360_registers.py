"""The SGM31360's registers, and the settings that stand for their fields."""

from ..registers import Field, Register
from .base import Setting

CHANNELS = 36
MODULES = 12
EXPECTED_ID = 0x30
OFF_ON = ("off", "on")


def _ratio(name: str, address: int) -> Field:
    return Field(name, address, meaning=lambda code, _: f"{code / 255:.1%}")


ECO_MODE = Field("ECO_MODE", 0x00, 7, 1, OFF_ON)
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
ILIM = Field("ILIM", 0x00, 3, 1, ("60 mA", "95 mA"))
PWM_RES = Field("PWM_RES", 0x00, 1, 2, ("8 bits", "10 bits", "12 bits", "16 bits"))
CHIP_EN = Field("CHIP_EN", 0x00, 0, 1, OFF_ON)
PWM = tuple(
    Field(f"PWM{channel + 1}_{half}", 0x01 + 2 * channel + offset)
    for channel in range(CHANNELS)
    for offset, half in enumerate(("LSB", "MSB"))
)
PWM_UPDATE = Field("PWM_UPDATE", 0x49)
I_LED = tuple(_ratio(f"I_LED{n + 1}", 0x4A + n) for n in range(MODULES))
I_COL = tuple(_ratio(f"I_COL{n + 1}", 0x56 + n) for n in range(3))
I_GLB = _ratio("I_GLB", 0x59)
PHASE_DELAY_EN = Field("PHASE_DELAY_EN", 0x5A, 7, 1, OFF_ON)
INVERT_GRP_EN = tuple(
    Field(f"INVERT_GRP{n + 1}_EN", 0x5A, n, 1, OFF_ON) for n in range(6)
)
SCATTER_EN = Field("SCATTER_EN", 0x5B, 7, 1, OFF_ON)
SPREAD_EN = Field("SPREAD_EN", 0x5B, 4, 1, OFF_ON)
SPREAD_RANGE = Field("SPREAD_RANGE", 0x5B, 2, 2, ("±4%", "±8%", "±16%", "±32%"))
SPREAD_CYCLE = Field(
    "SPREAD_CYCLE", 0x5B, 0, 2, ("2048 µs", "1024 µs", "512 µs", "256 µs")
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
OWNED = {
    **{field: range(n // 2, n // 2 + 1) for n, field in enumerate(PWM)},
    **{field: range(3 * n, 3 * n + 3) for n, field in enumerate(I_LED)},
}
SHARED = {
    **dict.fromkeys((CHIP_EN, PWM_RES, OSC_FRQ, I_GLB), range(CHANNELS)),
    **{field: range(n, CHANNELS, 3) for n, field in enumerate(I_COL)},
}

RESOLUTION_BITS = (8, 10, 12, 16)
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
"""PWM_RES and OSC_FRQ for each valid pair in the datasheet's table 1."""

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
"""The settings whose value, or its place among the options, is a field's code."""

SETTINGS = (
    Setting("pwm_mode", "16_bit_488_hz", tuple(PWM_MODES)),
    Setting("pwm_alignment", "left", ("left", "right"), rare=True),
    Setting("dimming_mode", "hybrid", ("hybrid", "pwm")),
    *FIELD_SETTINGS,
)
