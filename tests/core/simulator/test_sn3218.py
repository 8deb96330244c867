"""The simulated SN3218 against its datasheet."""

import pytest

from custom_components.led_driver.core.simulator.sn3218 import SimulatedSN3218

DARK = [0] * 18
HALF = [pytest.approx(11.5, abs=0.05)] * 18


@pytest.fixture
def chip(clock):
    """A chip that runs with every output enabled at half duty."""
    chip = SimulatedSN3218(clock)
    chip.write(0x00, b"\x01" + b"\x80" * 18 + b"\x3f" * 3)
    chip.write(0x16, b"\x00")
    return chip


@pytest.mark.parametrize(("resistor_ohm", "peak_ma"), [(3300, 23), (2000, 38)])
def test_the_resistor_sets_the_peak(chip, resistor_ohm, peak_ma):
    chip.resistor_ohm = resistor_ohm
    chip.write(0x10, b"\x00\x01\xff")
    chip.write(0x16, b"\xff")
    expected = [0, peak_ma / 256, peak_ma * 255 / 256]
    assert chip.currents_ma()[15:] == pytest.approx(expected, rel=0.003)
    assert chip.peaks_ma()[15:] == pytest.approx([0, peak_ma, peak_ma], rel=0.003)


def test_pwm_and_enables_wait_for_the_update(chip):
    chip.write(0x01, b"\x00")
    chip.write(0x13, b"\x03\x20\x01")
    assert chip.latch_pending
    assert chip.currents_ma() == HALF
    chip.write(0x16, b"\x00")
    assert not chip.latch_pending
    assert [n for n, ma in enumerate(chip.currents_ma(), 1) if ma] == [2, 12, 13]


@pytest.mark.parametrize(("latches", "shown"), [(True, DARK), (False, HALF)])
def test_a_burst_into_the_update(chip, latches, shown):
    chip.burst_latches = latches
    chip.write(0x13, bytes(4))
    assert chip.currents_ma() == shown


def test_shutdown_acts_at_once_and_keeps_the_registers(chip):
    chip.write(0x00, b"\x00")
    assert chip.currents_ma() == chip.peaks_ma() == DARK
    chip.write(0x00, b"\x01")
    chip.sdb_high = False
    assert chip.currents_ma() == DARK
    chip.sdb_high = True
    assert chip.currents_ma() == HALF


@pytest.mark.parametrize(("register", "data"), [(0x17, b"\x5a"), (0x16, b"\x00\x00")])
def test_reset_even_by_a_burst_that_is_a_byte_too_long(chip, register, data):
    assert chip.write(register, data) is None
    assert (chip.registers, chip.resets) == (bytes(24), 1)
    chip.write(0x00, b"\x01")
    assert chip.currents_ma() == DARK
    assert chip.violations == []


def test_it_acknowledges_an_empty_write_and_no_read(chip):
    assert chip.write(0x17, b"") is None
    assert chip.read(0x00, 1) is None
    assert chip.currents_ma() == HALF
    assert chip.violations == []


@pytest.mark.parametrize(
    ("register", "value", "words"),
    [(0x00, 0x03, "Reserved"), (0x15, 0x7F, "Reserved"), (0x18, 0x00, "unknown")],
)
def test_violations_change_nothing(chip, register, value, words):
    before = bytes(chip.registers)
    chip.write(register, bytes([value]))
    (violation,) = chip.violations
    assert words in violation
    assert chip.registers == before
