"""The SGM31360's registers, PWM modes and currents, against its datasheet."""

from itertools import product

import pytest

from custom_components.led_driver.core.chips.sgm31360 import SGM31360
from custom_components.led_driver.core.errors import PortError, TransferError
from custom_components.led_driver.core.simulator.i2c import SimulatedI2CPort
from custom_components.led_driver.core.simulator.sgm31360 import SimulatedSGM31360
from tests.support.clock import FakeClock
from tests.support.helpers import near

# Table 1: a row for each PWM_RES, and a column for each OSC_FRQ.
BITS = (8, 10, 12, 16)
PWM_HZ = (
    (125_000, 62_500, 31_000, 31_000, 488, 244, 122, 122),
    (31_000, 15_600, 7800, 7800, 122, None, None, None),
    (7800, 3900, 2000, 2000, None, None, None, None),
    (488, 244, 122, 122, None, None, None, None),
)
MODES = {
    f"{bits}_bit_{hz}_hz": (bits, hz)
    for bits, row in zip(BITS, PWM_HZ, strict=True)
    for hz in row
    if hz
}
FIELDS = {
    0x00: {
        "ECO_MODE": 0x80,
        "OSC_FRQ": 0x70,
        "ILIM": 0x08,
        "PWM_RES": 0x06,
        "CHIP_EN": 0x01,
    },
    **{2 * x - 1: {f"PWM{x}_LSB": 0xFF} for x in range(1, 37)},
    **{2 * x: {f"PWM{x}_MSB": 0xFF} for x in range(1, 37)},
    0x49: {"PWM_UPDATE": 0xFF},
    **{0x49 + y: {f"I_LED{y}": 0xFF} for y in range(1, 13)},
    0x56: {"I_COL1": 0xFF},
    0x57: {"I_COL2": 0xFF},
    0x58: {"I_COL3": 0xFF},
    0x59: {"I_GLB": 0xFF},
    0x5A: {
        "PHASE_DELAY_EN": 0x80,
        "INVERT_GRP6_EN": 0x20,
        "INVERT_GRP5_EN": 0x10,
        "INVERT_GRP4_EN": 0x08,
        "INVERT_GRP3_EN": 0x04,
        "INVERT_GRP2_EN": 0x02,
        "INVERT_GRP1_EN": 0x01,
    },
    0x5B: {
        "SCATTER_EN": 0x80,
        "SPREAD_EN": 0x10,
        "SPREAD_RANGE": 0x0C,
        "SPREAD_CYCLE": 0x03,
    },
    0x5C: {"DEVICE_ID": 0xFF},
    0x5D: {"SOFT_RESET": 0xFF},
}
each_alignment = pytest.mark.parametrize("alignment", ["left", "right"])


class Bench:
    def __init__(self, resistor_ohm=4000, alignment="left", **settings):
        self.sim = SimulatedSGM31360(clock := FakeClock(), resistor_ohm)
        self.sim.right_aligned = alignment == "right"
        self.chip = SGM31360(SimulatedI2CPort(self.sim, 0x30), clock, resistor_ohm)
        self.set(pwm_alignment=alignment, **settings)

    def set(self, **settings):
        for key, value in settings.items():
            self.chip.configure(key, value)
        self.chip.sync()

    def show(self, currents_ma):
        self.chip.stage(currents_ma)
        self.chip.sync()
        assert self.chip.output_ma() == near(self.sim.currents_ma(), 1e-9)
        assert not self.sim.violations
        return self.sim.currents_ma()

    def write(self, start, *values):
        self.chip.write(start, values, force=False)
        assert self.chip.output_ma() == near(self.sim.currents_ma(), 1e-9)
        return self.sim.currents_ma()


def test_every_register_and_field_is_declared():
    registers = SGM31360.registers
    declared = [{(f.address, f.name, f.mask) for f in r.fields} for r in registers]
    assert declared == [
        {(address, name, mask) for name, mask in FIELDS[address].items()}
        for address in range(94)
    ]
    assert {r.address: r.reset for r in registers if r.reset} == {0x5C: 0x30}
    assert {r.address: r.reserved for r in registers if r.reserved} == {
        0x5A: 0x40,
        0x5B: 0x60,
    }
    assert [r.address for r in registers if not r.writable] == [0x5C]
    assert [r.address for r in registers if r.maximum == 0] == [0x49, 0x5D]
    assert SGM31360.addresses == (0x30, 0x31, 0x32, 0x33)


@pytest.mark.parametrize(
    ("address", "field", "shift", "meanings"),
    [
        (
            0x00,
            "osc_frq",
            4,
            "32 MHz, 16 MHz, 8 MHz, 8 MHz, 125 kHz, 62.5 kHz, 31.25 kHz, 31.25 kHz",
        ),
        (0x00, "ilim", 3, "60 mA, 95 mA"),
        (0x00, "pwm_res", 1, "8 bits, 10 bits, 12 bits, 16 bits"),
        (0x5B, "spread_range", 2, "±4%, ±8%, ±16%, ±32%"),
        (0x5B, "spread_cycle", 0, "2048 µs, 1024 µs, 512 µs, 256 µs"),
    ],
)
def test_codes_in_words(address, field, shift, meanings):
    for code, words in enumerate(meanings.split(", ")):
        decoded = SGM31360.registers[address].decode([code << shift] * 94)
        assert decoded["fields"][field] == words


@pytest.mark.parametrize(
    ("key", "value", "address", "expected"),
    [
        ("eco_mode", True, 0x00, 0x87),
        ("over_current_limit", "95_ma", 0x00, 0x0F),
        ("color_1_current", 7, 0x56, 7),
        ("color_2_current", 7, 0x57, 7),
        ("color_3_current", 7, 0x58, 7),
        ("global_current", 7, 0x59, 7),
        ("phase_delay", True, 0x5A, 0x80),
        *((f"invert_group_{n + 1}", True, 0x5A, 1 << n) for n in range(6)),
        ("scatter", True, 0x5B, 0x80),
        ("spread_spectrum", True, 0x5B, 0x10),
        ("spread_range", "8", 0x5B, 0b0100),
        ("spread_range", "16", 0x5B, 0b1000),
        ("spread_range", "32", 0x5B, 0b1100),
        ("spread_cycle", "1024", 0x5B, 0b01),
        ("spread_cycle", "512", 0x5B, 0b10),
        ("spread_cycle", "256", 0x5B, 0b11),
    ],
)
def test_each_setting_changes_its_own_bits(key, value, address, expected):
    bench = Bench()
    registers = bytearray(bench.sim.registers)
    registers[address] = expected
    bench.set(**{key: value})
    assert bench.sim.registers == registers


def test_the_pwm_modes_are_the_valid_pairs():
    (setting,) = (s for s in SGM31360.settings if s.key == "pwm_mode")
    assert sorted(setting.options) == sorted(MODES)


@each_alignment
@pytest.mark.parametrize("mode", MODES)
def test_every_pwm_mode(mode, alignment):
    bench = Bench(alignment=alignment, pwm_mode=mode, dimming_mode="pwm")
    control = bench.sim.registers[0]
    pwm_res, osc_frq = control >> 1 & 0b11, control >> 4 & 0b111
    assert (BITS[pwm_res], PWM_HZ[pwm_res][osc_frq]) == MODES[mode]
    steps = 2 ** MODES[mode][0]
    for duty in (0, 1, 2, steps // 3, steps // 2, steps - 2, steps):
        assert bench.show({0: 20 * duty / steps})[0] == near(20 * duty / steps, 1e-9)
    assert bench.show({0: 1e-6})[0] == near(20 / steps, 1e-9)


@each_alignment
def test_a_change_of_pwm_mode_keeps_the_brightness_and_never_flares(alignment):
    modes = {bits: mode for mode, (bits, _) in MODES.items()}.values()
    wanted = {0: 0.5, 1: 7.3, 2: 20}
    for old, new in product(modes, repeat=2):
        bench, seen = Bench(alignment=alignment, pwm_mode=old), []
        bench.show(wanted)
        bench.sim.observers.append(
            lambda b=bench, s=seen: s.append(b.sim.currents_ma())
        )
        bench.set(pwm_mode=new)
        assert bench.sim.currents_ma()[:3] == near(list(wanted.values()), 20 / 512)
        assert all(ma[c] < wanted[c] + 20 / 256 for ma in seen for c in wanted)


@each_alignment
def test_every_raw_pair_of_resolution_and_oscillator(alignment):
    for pwm_res, osc_frq in product(range(4), range(8)):
        # A pair that the table does not have runs at 8 bits.
        bits = BITS[pwm_res] if PWM_HZ[pwm_res][osc_frq] else 8
        one_step = 1 << 16 - bits if alignment == "left" else 1
        bench = Bench(alignment=alignment)
        bench.write(
            0x00, osc_frq << 4 | pwm_res << 1 | 1, *one_step.to_bytes(2, "little")
        )
        assert bench.write(0x49, 0, 255)[0] == near(20 / 2**bits, 1e-9)


@pytest.mark.parametrize(
    ("resistor_ohm", "full_ma"), [(2000, 40), (4000, 20), (8000, 10)]
)
def test_the_current_equation(resistor_ohm, full_ma):
    bench = Bench(resistor_ohm)
    assert bench.chip.current_range_ma(resistor_ohm)[1] == full_ma
    assert bench.show({35: full_ma})[35] == near(full_ma, 1e-9)
    bench.write(0x47, 0x34, 0x12, 0)
    expected = full_ma * 200 / 255 * 100 / 255 * 50 / 255 * 0x1234 / (256 * 256)
    assert bench.write(0x55, 50, 1, 2, 100, 200)[35] == near(expected, 1e-9)


def test_every_module_current():
    bench = Bench()
    bench.show({0: 20})
    for code in range(256):
        assert bench.write(0x4A, code)[0] == near(20 * code / 255, 1e-9)


@pytest.mark.parametrize("output", range(1, 37))
def test_each_output_has_its_own_pwm_module_and_colour(output):
    bench = Bench(color_1_current=255, color_2_current=102, color_3_current=51)
    expected = [0] * 36
    expected[output - 1] = (20, 8, 4)[(output - 1) % 3]
    assert bench.show({output - 1: 20}) == near(expected, 1e-9)
    in_use = [address for address in range(1, 0x56) if bench.sim.registers[address]]
    assert in_use == [2 * output - 1, 2 * output, 0x4A + (output - 1) // 3]


@pytest.mark.parametrize(
    ("dimming", "current_ma", "code"),
    [("pwm", 0.1, 153), ("hybrid", 0.1, 16), ("hybrid", 4, 51), ("hybrid", 4.01, 52)],
)
def test_dimming_modes(dimming, current_ma, code):
    bench = Bench(dimming_mode=dimming)
    bench.chip.set_limits({0: 20, 1: 12})
    assert bench.show({0: current_ma})[0] == near(current_ma, 1e-4)
    assert bench.sim.registers[0x4A] == code


def test_another_chip_is_left_alone():
    bench = Bench()
    bench.sim.registers[0x5C] = 0x31
    bench.sim.transfers.clear()
    for action in (bench.chip.probe, bench.chip.check, bench.chip.sync):
        with pytest.raises(PortError, match="wrong_id"):
            action()
    assert not bench.sim.transfers


@pytest.mark.parametrize("taken", [False, True])
def test_a_write_that_fails_at_any_byte_can_be_taken_back(taken):
    old, new = {0: 20, 1: 3, 33: 1, 35: 0.5}, {0: 2, 1: 1, 33: 7, 35: 20}
    for skip, byte in product(range(3), range(12)):
        bench = Bench()
        before = bench.show(old)
        bench.sim.nack(byte, skip=skip, taken=taken)
        with pytest.raises(TransferError):
            bench.show(new)
        assert bench.show(old) == before


def test_the_right_registers_are_not_taken_for_the_right_output():
    bench = Bench()
    before = bench.show({35: 20})
    bench.sim.nack(4, taken=True)  # A raw PWM value is latched, and yet refused.
    with pytest.raises(TransferError):
        bench.write(0x47, 0, 0, 0)
    bench.sim.nack(4, skip=1)  # The old value returns, but its latch is lost.
    with pytest.raises(TransferError):
        bench.chip.sync()
    assert bench.sim.latch_pending
    assert bench.show({}) == before


def test_a_reset_gets_its_time_even_if_its_acknowledge_is_lost():
    bench = Bench()
    before = bench.show({0: 20})
    bench.sim.nack(2, taken=True)
    with pytest.raises(TransferError):
        bench.chip.reset()
    assert bench.show({}) == before
    assert not bench.sim.violations
