"""The simulated KTD2026, KTD2027 and SGM31323 against their datasheets' tables."""

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.simulator.ktd202x import (
    SimulatedKTD2026,
    SimulatedKTD2027,
    SimulatedSGM31323,
)
from tests.support.clock import FakeClock

MODELS = [SimulatedKTD2026, SimulatedKTD2027, SimulatedSGM31323]
LINEAR = 0x80

# fmt: off
PERIODS_S = {
    0: 0.128, 1: 0.384, 2: 0.512, 3: 0.640, 4: 0.768, 5: 0.896, 6: 1.024, 7: 1.152,
    8: 1.28, 9: 1.408, 10: 1.536, 11: 1.664, 12: 1.792, 13: 1.92, 111: 14.46,
    112: 14.59, 113: 14.72, 114: 14.85, 115: 14.98, 116: 15.10, 117: 15.23,
    118: 15.36, 119: 15.49, 120: 15.62, 121: 15.74, 122: 15.87, 123: 16.0,
    124: 16.13, 125: 16.26, 126: 16.38,
}
DUTIES_PERCENT = {
    1: 0.4, 2: 0.8, 3: 1.2, 4: 1.6, 5: 2.0, 6: 2.3, 7: 2.7, 8: 3.1, 9: 3.5, 10: 3.9,
    11: 4.3, 12: 4.7, 13: 5.1, 239: 93.4, 240: 93.8, 241: 94.1, 242: 94.5, 243: 94.9,
    244: 95.3, 245: 95.7, 246: 96.1, 247: 96.5, 248: 96.9, 249: 97.3, 250: 97.7,
    251: 98.0, 252: 98.4, 253: 98.8, 254: 99.2, 255: 99.6,
}
KTD_RAMPS_MS = [
    (2, 2, 2, 2), (128, 256, 512, 16), (256, 512, 1024, 32), (384, 768, 1536, 48),
    (512, 1024, 2048, 64), (640, 1280, 2560, 80), (768, 1536, 3072, 96),
    (896, 1792, 3584, 112), (1024, 2048, 4096, 128), (1152, 2304, 4608, 144),
    (1280, 2560, 5120, 160), (1408, 2816, 5632, 176), (1536, 3072, 6144, 192),
    (1664, 3328, 6656, 208), (1792, 3584, 7168, 224), (1920, 3840, 7680, 240),
]
SGM_RAMPS_MS = [
    (1.5, 1.5, 1.5, 1.5), (96, 192, 384, 12), (192, 384, 768, 24),
    (288, 576, 1152, 36), (384, 768, 1536, 48), (480, 960, 1920, 60),
    (576, 1152, 2304, 72), (672, 1344, 2688, 84), (768, 1536, 3072, 96),
    (864, 1728, 3456, 108), (960, 1920, 3840, 120), (1056, 2112, 4224, 132),
    (1152, 2304, 4608, 144), (1248, 2496, 4992, 156), (1344, 2688, 5376, 168),
    (1440, 2880, 5760, 180),
]
IOUT_MA = {
    0x00: 0.125, 0x01: 0.25, 0x02: 0.38, 0x03: 0.50, 0x4F: 10.00, 0x50: 10.13,
    0x9F: 20.00, 0xA0: 20.13, 0xBE: 23.88, 0xBF: 24.00, 0xC0: 24.00, 0xFF: 24.00,
}
# fmt: on


@pytest.fixture(params=MODELS)
def chip(request, clock):
    return request.param(clock)


@pytest.fixture
def ktd(clock):
    return SimulatedKTD2027(clock)


def put(chip, **registers):
    for name, value in registers.items():
        assert chip.write(int(name.removeprefix("reg")), bytes([value])) is None


def trace(chip, clock, *seconds, channel=0):
    currents = [chip.currents_ma(clock.now() + s)[channel] for s in seconds]
    return pytest.approx(currents, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "channels", "registers"),
    [
        (SimulatedKTD2026, 3, "00 00 01 01 00 00 4f 4f 4f 4f"),
        (SimulatedKTD2027, 4, "00 00 01 01 00 00 4f 4f 4f 4f"),
        (SimulatedSGM31323, 3, "00 00 01 01 00 00 4f 4f 4f"),
    ],
)
def test_power_up(clock, model, channels, registers):
    chip = model(clock)
    put(chip, reg4=0x15, reg6=0)
    chip.power_cycle()
    put(chip, reg4=0)
    assert chip.registers.hex(" ") == registers
    assert chip.currents_ma() == chip.peaks_ma() == [0] * channels
    assert chip.read(4, 1) is None
    assert chip.violations == []


def test_current_table(chip):
    put(chip, reg4=0b00_01_00)
    for code, current_ma in IOUT_MA.items():
        put(chip, reg7=code)
        assert chip.currents_ma()[:3] == pytest.approx([0, current_ma, 0], abs=0.0051)
        assert chip.peaks_ma() == chip.currents_ma()


def test_fourth_channel(ktd):
    put(ktd, reg4=0x40, reg9=0x9F)
    assert ktd.currents_ma() == [0, 0, 0, 20]


def test_period_table(chip, clock):
    put(chip, reg2=128, reg4=0b10)
    for code, period_s in PERIODS_S.items():
        put(chip, reg1=code)
        times = 0.01, period_s - 0.006, period_s + 0.008
        assert trace(chip, clock, *times) == [10, 0, 10], code


@pytest.mark.parametrize(("timer", "mode"), [("reg2", 0b10), ("reg3", 0b11)])
def test_duty_table(chip, clock, timer, mode):
    put(chip, reg1=123, reg4=mode)  # 16 s, so that 1 % is 0.16 s.
    for code, percent in DUTIES_PERCENT.items():
        put(chip, **{timer: code})
        on_s = percent * 0.16
        assert trace(chip, clock, on_s - 0.009, on_s + 0.011) == [10, 0], code
    put(chip, **{timer: 0})
    assert trace(chip, clock, 0, 0.001, 0.003, 8) == [0] * 4
    assert chip.peaks_ma()[0] == 0


def test_ramp_table(chip, clock):
    table = SGM_RAMPS_MS if isinstance(chip, SimulatedSGM31323) else KTD_RAMPS_MS
    put(chip, reg1=LINEAR | 123, reg2=128, reg4=0b10)
    for code, row in enumerate(table):
        for scaling, ramp_ms in enumerate(row):
            ramp_s = ramp_ms / 1000
            put(chip, reg0=scaling << 5, reg5=code)
            assert trace(chip, clock, ramp_s / 4, ramp_s, 8.002) == [2.5, 10, 0]
            put(chip, reg5=code << 4)
            assert trace(chip, clock, 0.002, 8 + ramp_s / 4, 8 + ramp_s) == [10, 7.5, 0]


def test_s_curve(ktd, clock):
    put(ktd, reg1=123, reg2=128, reg4=0b10, reg5=0x88)
    assert trace(ktd, clock, 0.256, 0.512, 0.768) == [1.5625, 5, 8.4375]
    assert trace(ktd, clock, 8.256, 8.512, 8.768) == [8.4375, 5, 1.5625]


def test_a_rise_longer_than_the_on_time_is_cut_short(ktd, clock):
    put(ktd, reg1=LINEAR | 6, reg2=64, reg4=0b10, reg5=0x14)
    assert trace(ktd, clock, 0.256, 0.320, 0.384) == [5, 2.5, 0]
    assert ktd.peaks_ma()[0] == 10


@pytest.mark.parametrize(
    ("slot", "start_s"), [(0, 0), (1, 1.128), (2, 3.256), (3, 4.384)]
)
def test_time_slots(ktd, clock, slot, start_s):
    put(ktd, reg0=slot, reg1=123, reg2=16, reg3=32, reg4=0b11_10, reg5=0x10)
    times = [16 + start_s + s for s in (-0.001, 0.003, 1.999, 2.129)]
    assert trace(ktd, clock, *times, channel=1) == [0, 10, 10, 0]
    assert trace(ktd, clock, 0.003, 0.999, 1.129) == [10, 10, 0]


def test_the_end_of_the_period_cuts_a_slot_off(ktd, clock):
    put(ktd, reg0=1, reg1=6, reg2=192, reg3=192, reg4=0b11)
    assert trace(ktd, clock, 1.023, 1.025) == [10, 0]
    assert ktd.peaks_ma()[0] == 10
    put(ktd, reg0=2)
    assert ktd.peaks_ma()[0] == 0


def test_period_127_is_a_one_shot_on_the_ktd_only(chip, clock):
    again_ma = 10 if isinstance(chip, SimulatedSGM31323) else 0
    put(chip, reg1=127, reg2=128, reg4=0b01_10)
    assert trace(chip, clock, 8.25, 8.26, 16.51, 16.52) == [10, 0, 0, again_ma]
    clock.sleep(100)
    assert chip.peaks_ma()[:2] == [again_ma, 10]
    put(chip, reg2=0)
    put(chip, reg2=128)
    assert trace(chip, clock, 8.25, 8.26) == [10, 0]


def test_only_reg2_leaving_zero_restarts_the_cycle(chip, clock):
    program = {"reg0": 0x18, "reg1": 6, "reg2": 128, "reg3": 9, "reg4": 0b10}
    put(chip, **program)
    clock.sleep(0.6)
    put(chip, **program)
    assert trace(chip, clock, 0.1, 0.5) == [0, 10]
    put(chip, reg2=0)
    put(chip, reg2=128)
    assert trace(chip, clock, 0.1, 0.6) == [10, 0]


@pytest.mark.parametrize(("mode", "current_ma"), [(0, 10), (1, 0), (2, 10), (3, 10)])
def test_enable_modes(chip, mode, current_ma):
    put(chip, reg0=mode << 3, reg4=1)
    assert chip.currents_ma()[0] == chip.peaks_ma()[0] == current_ma
    put(chip, reg0=0x18)
    assert chip.currents_ma()[0] == 10


@pytest.mark.parametrize("command", [0b101, 0b111])
@pytest.mark.parametrize(("wait_s", "violations"), [(199e-6, 1), (200e-6, 0)])
def test_resets_end_in_a_nack(chip, clock, command, wait_s, violations):
    put(chip, reg0=0x18, reg4=1, reg6=0)
    assert chip.write(0, bytes([command])) == 2
    assert chip.registers[:7].hex(" ") == "00 00 01 01 00 00 4f"
    clock.sleep(wait_s)
    put(chip, reg4=1)
    assert len(chip.violations) == violations


@pytest.mark.parametrize(("command", "current_ma"), [(0b100, 0), (0b110, 10)])
def test_the_other_commands_keep_the_registers(chip, clock, command, current_ma):
    put(chip, reg0=0x19, reg1=6, reg2=128, reg4=0b10)
    before = bytes(chip.registers)
    clock.sleep(0.6)
    put(chip, reg0=0x18 | command)
    assert chip.registers == before
    assert trace(chip, clock, 0.1) == [current_ma]


@pytest.mark.parametrize(
    ("model", "register", "data", "words"),
    [
        (SimulatedKTD2026, 6, b"\x01\x02", "2 registers"),
        (SimulatedKTD2026, 0, b"\x80", "test bit"),
        (SimulatedKTD2027, 10, b"\x00", "unknown Reg10"),
        (SimulatedSGM31323, 9, b"\x00", "unknown Reg9"),
        (SimulatedSGM31323, 4, b"\x40", "Unused bits"),
    ],
)
def test_violations(clock, model, register, data, words):
    chip = model(clock)
    assert chip.write(register, data) is None
    (violation,) = chip.violations
    assert words in violation
    assert chip.registers[7] == 0x4F


@given(
    st.sampled_from(MODELS),
    st.binary(min_size=10, max_size=10),
    st.floats(0, 40),
)
def test_no_current_is_above_its_peak(model, values, later_s):
    clock = FakeClock()
    chip = model(clock)
    for register, value in enumerate(values):
        chip.write(register, bytes([value]))
    currents = chip.currents_ma(clock.now() + later_s)
    for current_ma, peak_ma in zip(currents, chip.peaks_ma(), strict=True):
        assert 0 <= current_ma <= peak_ma <= 24
