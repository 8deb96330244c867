"""What each chip can do by its datasheet, and what the state machine tries on it."""

from dataclasses import dataclass, field, replace

from hypothesis import strategies as st

from custom_components.led_driver.core.simulator import (
    ktd202x,
    pca9685,
    sgm3142,
    sgm3743,
    sgm31360,
    sn3218,
)

from ..core.chips.readings import OTHER_READINGS
from .wiring import CHANNEL_MA, Wiring

BYTE = st.sampled_from([0, 1, 0x1F, 0x33, 0x80, 0xFF]) | st.integers(0, 0xFF)
BUDGET = {"current_budget": (0, 0, 6, 30)}
OFF_OR_ON = False, True
PWM_MODES = "8_bit_488_hz", "10_bit_122_hz", "12_bit_2000_hz", "16_bit_244_hz"


@dataclass(frozen=True, kw_only=True)
class BoardSpec:
    """A chip on a board. The figures are those of its datasheet."""

    chip: str
    channels: int
    step_ma: float
    layouts: tuple
    """The sets of lights that a history may start with."""
    writes: st.SearchStrategy
    """Draws the first register and the values of a raw write."""
    settings: dict
    """The values to try for each setting."""
    stores_write: object = lambda register, values: True
    """Tells whether a write stays in its registers, as a command does not."""
    simulator: object = None
    """Makes the simulator from a clock. Without it, the integration makes its own."""
    answers: dict = field(default_factory=dict)
    """Further answers for the set-up form."""
    readings: dict = field(default_factory=dict)
    """Other ways to read the datasheet, as values of the simulator's switches."""
    full_ma: float = 20
    limits_ma: tuple = (2.5, 4, 8, 12, 20)
    status_bits: int = 0
    """Those bits of register 0 that the chip sets by itself."""
    module_size: int = 1
    """The number of channels that share one current setting."""
    outputs: int = 1
    """The number of outputs that each channel drives."""
    limits_peak: bool = True
    """Whether a limit binds the current while a PWM conducts, and not its mean."""
    wakes_lit: bool = False
    """Whether it comes out of a power cycle at full current."""
    prewired: bool = False
    """Whether the chip dictates the kind of its one light."""
    dimmable: bool = True
    has_timers: bool = False
    has_channel_current: bool = False
    """Whether each light says what its own channels draw."""

    def _repr_pretty_(self, printer, cycle):
        printer.text(f"{self.chip}{self.answers or ''}")


def one_register(registers, values=BYTE):
    """Draw a write of one value to one of these registers."""
    return st.tuples(st.sampled_from(registers), values.map(lambda value: [value]))


def run_of(first, last, most):
    """Draw a write of up to `most` values, from a register in this range."""
    return st.tuples(
        st.integers(first, last), st.lists(BYTE, min_size=1, max_size=most)
    )


def perceptual(*args, **options):
    return Wiring(*args, curve="perceptual", **options)


ONE_CHANNEL = (
    (Wiring("single", (1,), 20, resume_effect=True),),
    (perceptual("single", (1,), 4, min_level=10),),
)
THREE_CHANNELS = (
    (Wiring("single", (1,), 20), Wiring("single", (2,), 4), Wiring("single", (3,), 12)),
    (Wiring("rgb", (3, 1, 2), 8),),
    (perceptual("cct", (3, 1), 12), perceptual("single", (2,), 20, min_level=10)),
    (perceptual("rgb", (1, 2, 3), 20, resume_effect=True),),
    (Wiring("single", (1, 3), 2.5),),
)
FOUR_CHANNELS = (
    (Wiring("rgb", (1, 2, 3), 4), Wiring("single", (4,), 24)),
    (perceptual("rgbw", (1, 2, 3, 4), 20),),
    (perceptual("rgbw", (4, 1, 2, 3), 20, white_kelvin=2700, direct_white=True),),
    (Wiring("cct", (1, 2), 8, constant_brightness=True), perceptual("cct", (4, 3), 4)),
    tuple(Wiring("single", (n,), 4 * n) for n in (1, 2, 3, 4)),
)


def many_channels(last, factor=None):
    """Return layouts for a chip with many channels, one of which uses the last."""
    return (
        (
            Wiring("rgb", (1, 2, 3), 20),
            Wiring("single", (4,), 12),
            Wiring("single", (5,), 4),
            Wiring("rgb", (7, 9, last), 8),
        ),
        (
            perceptual("rgbw", (1, 2, 3, 4), 12),
            perceptual("cct", (6, 7), 20, constant_brightness=True),
            perceptual("single", (8,), 2.5, min_level=10),
        ),
        (Wiring("single", (1,), 4), Wiring("strip", tuple(range(4, 10)), 12)),
        (
            Wiring("rgbww", (1, 2, 3, 4, 5), 20, current_factor=factor),
            perceptual("rgbw", (7, 8, 9, 10), 12, white_kelvin=3815),
            perceptual("rgbww", (11, 12, 13, 14, 15), 8, direct_white=True),
            Wiring("single", (16,), 4, resume_effect=True),
        ),
    )


def ktd_family(chip, simulator, channels):
    """Return a KTD2026, or one of the chips that have its registers."""
    return BoardSpec(
        chip=chip,
        simulator=simulator,
        channels=channels,
        step_ma=0.125,
        has_timers=True,
        layouts=THREE_CHANNELS if channels == 3 else FOUR_CHANNELS,
        readings=other_readings(chip)
        | {"oscillator": (0.9, 1.1), "needs_reset": (True,)},
        settings=BUDGET
        | {"sleep_when_dark": OFF_OR_ON, "enable_mode": ("scl_high", "always_on")},
        writes=st.one_of(
            one_register([0], st.integers(0, 0x7F)),
            one_register([1], st.sampled_from([0, 6, 0x7F, 0x85])),
            one_register([4], st.integers(0, 0x3F) | BYTE),
            one_register(range(6, 10), st.integers(0, 0x13)),
            run_of(0, 9, 5),
        ),
        stores_write=lambda register, values: register or not values[0] & 0b100,
    )


def other_readings(chip):
    return {switch: (value,) for switch, value in OTHER_READINGS[chip].items()}


SGM31360 = BoardSpec(
    chip="sgm31360",
    simulator=sgm31360.SimulatedSGM31360,
    channels=36,
    module_size=3,
    step_ma=20 / 255,
    layouts=many_channels(36),
    readings=other_readings("sgm31360"),
    settings=BUDGET
    | {
        "pwm_mode": PWM_MODES,
        "dimming_mode": ("pwm", "hybrid"),
        "global_current": (128, 255),
        "color_2_current": (60, 255),
        "eco_mode": OFF_OR_ON,
        "scatter": OFF_OR_ON,
    },
    writes=st.one_of(
        one_register([0x00]),
        one_register([0x49, 0x49, 0x5D], st.just(0)),
        one_register([0x4A, 0x4B, 0x4C, 0x55, 0x56, 0x57, 0x58, 0x59, 0x5A, 0x5B]),
        run_of(0, 18, 8),
        st.tuples(st.just(0x47), st.tuples(BYTE, BYTE, st.just(0), BYTE).map(list)),
        st.tuples(st.integers(0x54, 0x56), st.lists(BYTE, min_size=4, max_size=4)),
    ),
)
PCA9685 = BoardSpec(
    chip="pca9685",
    simulator=pca9685.SimulatedPCA9685,
    channels=16,
    step_ma=20 / 4096,
    status_bits=0x80,
    has_channel_current=True,
    answers={"channel_current": CHANNEL_MA},
    limits_peak=False,
    layouts=many_channels(16, factor=0.5),
    readings=other_readings("pca9685"),
    settings=BUDGET | {"pwm_frequency": ("1526_hz", "197_hz")},
    writes=st.one_of(
        one_register([0x00], st.sampled_from([0x20, 0x30, 0xA0, 0x21, 0x00])),
        one_register([0x01], st.sampled_from([0x04, 0x0C, 0x10, 0x14, 0x18])),
        one_register([*range(0x06, 0x1A), *range(0xFA, 0xFE)], st.integers(0, 0x11)),
        one_register([0xFE]),
        run_of(0x06, 0x1A, 5),
    ),
    stores_write=lambda register, values: 0 < register < 0xFA,
)
SN3218 = BoardSpec(
    chip="sn3218",
    simulator=sn3218.SimulatedSN3218,
    channels=18,
    step_ma=76050 / 3300 / 256,
    limits_peak=False,
    layouts=many_channels(18),
    readings=other_readings("sn3218"),
    settings=BUDGET,
    writes=st.one_of(
        one_register([0x00, 0x16, 0x16, 0x17], st.integers(0, 1)),
        one_register([0x13, 0x14], st.integers(0, 0x3F)),
        one_register(range(1, 10), st.integers(0, 30)),
        run_of(0x01, 0x16, 5),
    ),
    stores_write=lambda register, values: register + len(values) <= 0x16,
)
SGM3142 = BoardSpec(
    chip="sgm3142",
    simulator=sgm3142.SimulatedSGM3142,
    channels=1,
    outputs=6,
    step_ma=1.25,
    limits_peak=False,
    prewired=True,
    wakes_lit=True,
    layouts=ONE_CHANNEL,
    settings={"current_budget": (0, 0, 12, 30), "restart_on_check": OFF_OR_ON},
    writes=one_register([0], st.integers(0, 17)),
)
SGM3743 = replace(
    SGM3142,
    chip="sgm3743",
    simulator=lambda clock: sgm3743.SimulatedSGM3743(clock, 63_400, tied_high="PWM"),
    outputs=2,
    step_ma=1213 * 1050 / 63_400 / 511,
    writes=one_register([0], st.integers(0, 512)),
)


def linux_led(led, kind, steps, invert):
    channels = (1, 2, 3) if kind == "rgb" else (1,)
    return BoardSpec(
        chip="linux_led",
        answers={"led": led, "invert": invert},
        channels=len(channels),
        step_ma=100 / steps,
        full_ma=100,
        limits_ma=(100,),
        limits_peak=False,
        prewired=True,
        dimmable=steps > 1,
        layouts=((perceptual(kind, channels, 100),),),
        readings={"lateness": (1.125,)},
        settings={},
        writes=one_register(range(4), st.integers(0, steps)),
    )


BOARD_SPECS = {
    ("ktd2026", "i2c"): [ktd_family("ktd2026", ktd202x.SimulatedKTD2026, 3)],
    ("ktd2027", "i2c"): [ktd_family("ktd2027", ktd202x.SimulatedKTD2027, 4)],
    ("sgm31323", "i2c"): [ktd_family("sgm31323", ktd202x.SimulatedSGM31323, 3)],
    ("sgm31360", "i2c"): [SGM31360],
    ("pca9685", "i2c"): [
        PCA9685,
        replace(
            PCA9685,
            simulator=lambda clock: pca9685.SimulatedPCA9685(clock, "to_supply"),
            answers=PCA9685.answers | {"wiring": "to_supply"},
            wakes_lit=True,
            # Without it, any change of frequency is a flash, as the manual warns.
            readings=PCA9685.readings | {"invert_while_asleep": (True,)},
        ),
    ],
    ("sn3218", "i2c"): [SN3218],
    ("sgm3142", "pulse"): [SGM3142],
    ("sgm3743", "one_wire"): [SGM3743, replace(SGM3743, answers={"acknowledge": True})],
    ("sgm3743", "pwm"): [
        replace(SGM3743, answers={"line": line}, settings=BUDGET, wakes_lit=False)
        for line in ("", "1")
    ],
    ("linux_led", "led"): [
        linux_led(led, kind, steps, invert)
        for invert in OFF_OR_ON
        for led, kind, steps in (
            ("simulated", "rgb", 255),
            ("simulated_dimmable", "single", 255),
            ("simulated_on_off", "single", 1),
        )
    ],
}
"""The boards to try for each chip and interface of the catalogue."""
