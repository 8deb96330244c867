"""The registers of the KTD2026, KTD2027 and SGM31323, besides their timers'."""

from collections.abc import Sequence
from dataclasses import replace

from ..registers import Field, Register
from .timers import (
    FALL_TIME,
    FLASH_PERIOD,
    PWM1_TIMER,
    PWM2_TIMER,
    RAMP_LINEAR,
    RAMP_SCALE,
    RISE_TIME,
    Timing,
)

STEP_MA = 0.125
STEPS = 192
IOUT_RESET = 0x4F


def current_ma(code: int) -> float:
    """Return the current of an IOUT code."""
    return min(code + 1, STEPS) * STEP_MA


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
    Field(f"LED{n + 1}_IOUT", 6 + n, meaning=lambda code, _: f"{current_ma(code):g} mA")
    for n in range(4)
)
EN_RST, CHANNEL_CONTROL = TIMER_CONTROL.address, LED_ENABLE[0].address
TIMING_REGISTERS = FLASH_PERIOD.address, PWM2_TIMER.address, RISE_TIME.address


def declare(channels: int, timing: Timing) -> tuple[Register, ...]:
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
