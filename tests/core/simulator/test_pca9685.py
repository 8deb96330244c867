"""The simulated PCA9685 against its datasheet."""

import struct

import pytest

from custom_components.led_driver.core.simulator.pca9685_board import SimulatedPCA9685

DARK = [0] * 16
FULL = 0x1000


def wake(chip, clock, mode1=0x20):
    chip.write(0x00, bytes([mode1]))
    clock.sleep(500e-6)


def show(chip, channel, off, on=0):
    return chip.write(0x06 + 4 * channel, struct.pack("<HH", on, off))


@pytest.fixture
def chip(clock):
    """A chip that is awake and increments, with LEDs of 16 mA to ground."""
    chip = SimulatedPCA9685(clock, channel_current=16)
    wake(chip, clock)
    return chip


def test_reset_values(chip):
    show(chip, 0, 2048)
    chip.power_cycle()
    expected = (
        b"\x11\x04\xe2\xe4\xe8\xe0" + b"\x00\x00\x00\x10" * 16 + bytes(4) + b"\x1e"
    )
    addresses = (*range(0x46), *range(0xFA, 0xFF))
    assert b"".join(chip.read(address, 1) for address in addresses) == expected
    assert chip.currents_ma() == chip.peaks_ma() == DARK
    assert chip.frequency_hz == pytest.approx(200, rel=0.02)
    assert chip.violations == []


@pytest.mark.parametrize(
    ("on", "off", "current_ma"),
    [
        (0, 1, 1 / 256),
        (0, 1024, 4),
        (0, 4095, 4095 / 256),
        (1024, 3072, 8),
        (3584, 512, 4),
        (FULL, 0, 16),
        (0, FULL, 0),
        (FULL, FULL, 0),
    ],
)
def test_duty(chip, on, off, current_ma):
    show(chip, 15, off, on)
    assert chip.currents_ma() == [*DARK[1:], current_ma]
    assert chip.peaks_ma() == [*DARK[1:], 16 if current_ma else 0]
    assert chip.dropped_cycles == (on == 3584)
    assert chip.violations == []


def test_without_auto_increment_a_burst_stays_in_one_register(clock):
    chip = SimulatedPCA9685(clock)
    chip.write(0x02, b"\x10\x21")
    assert chip.read(0x02, 2) == b"\x20\x20"
    assert chip.read(0x03, 1) == b"\xe4"


@pytest.mark.parametrize(
    ("at_once", "modes"), [(False, b"\x14\x04"), (True, b"\x30\x14")]
)
def test_auto_increment_within_the_transfer_that_sets_it(clock, at_once, modes):
    chip = SimulatedPCA9685(clock)
    chip.increments_at_once = at_once
    chip.write(0x00, b"\x30\x14")
    assert chip.registers[:2] == modes


def test_the_pointer_wraps_round_the_reserved_registers(chip):
    assert chip.read(0x45, 3) == b"\x10\x20\x04"
    assert chip.read(0xFD, 3) == b"\x00\x1e\x20"
    assert chip.violations == []


def test_all_led_registers_reach_every_channel_and_read_as_zero(chip):
    chip.write(0xFA, b"\x00\x00\x00\x04")
    assert chip.currents_ma() == [4] * 16
    assert chip.read(0x42, 4) == b"\x00\x00\x00\x04"
    assert chip.read(0xFA, 4) == bytes(4)


@pytest.mark.parametrize(
    ("mode2", "steps"), [(0x04, [[0, 0], [4, 8]]), (0x0C, [[0, 0], [4, 0], [4, 8]])]
)
def test_outputs_change_at_stop_or_at_the_fourth_byte(chip, mode2, steps):
    chip.write(0x01, bytes([mode2]))
    seen = {}
    chip.observers.append(lambda: seen.setdefault(tuple(chip.currents_ma()[:2])))
    chip.write(0x06, struct.pack("<4H", 0, 1024, 0, 2048))
    assert [list(step) for step in seen] == steps
    chip.write(0x09, b"\x08")
    assert chip.currents_ma()[0] == (8 if mode2 == 0x04 else 4)


def test_a_transfer_that_is_cut_short_latches_what_arrived(chip):
    show(chip, 0, 0x0080)
    chip.nack(5)
    assert show(chip, 0, 0x0100) == 5
    assert chip.currents_ma() == DARK
    assert chip.violations == []


@pytest.mark.parametrize(("code", "hz"), [(0x03, 1526), (0x00, 1526), (0xFF, 24)])
def test_the_prescaler_takes_writes_only_asleep(chip, code, hz):
    chip.write(0xFE, bytes([code]))
    assert chip.read(0xFE, 1) == b"\x1e"
    chip.write(0x00, b"\x30")
    chip.write(0xFE, bytes([code]))
    assert round(chip.frequency_hz) == hz


def test_sleep_stops_live_channels_until_restart(chip, clock):
    show(chip, 0, 1024)
    chip.write(0x00, b"\x30")
    assert chip.currents_ma() == DARK
    wake(chip, clock)
    assert (chip.read(0x00, 1), chip.currents_ma()) == (b"\xa0", DARK)
    chip.write(0x00, b"\xa0")
    assert (chip.read(0x00, 1), chip.currents_ma()[0]) == (b"\x20", 4)
    assert chip.violations == []


@pytest.mark.parametrize(("resumes_all", "other_ma"), [(False, 0), (True, 4)])
def test_a_pwm_write_clears_restart(chip, clock, resumes_all, other_ma):
    chip.write_resumes_all = resumes_all
    show(chip, 0, 1024)
    chip.write(0x00, b"\x30")
    wake(chip, clock)
    show(chip, 1, 2048)
    assert chip.read(0x00, 1) == b"\x20"
    assert chip.currents_ma()[:2] == [other_ma, 8]


@pytest.mark.parametrize(("latches", "current_ma"), [(False, 0), (True, 4)])
def test_nothing_switches_asleep(chip, clock, latches, current_ma):
    chip.latches_asleep = latches
    chip.write(0x00, b"\x30")
    show(chip, 0, 1024)
    assert chip.currents_ma() == DARK
    wake(chip, clock)
    assert chip.currents_ma()[0] == current_ma


def test_a_sleep_with_every_channel_off_voids_their_values(chip, clock):
    chip.write(0x00, b"\x30")
    wake(chip, clock)
    assert chip.read(0x00, 1) == b"\x20"
    show(chip, 0, 1024)
    chip.write(0x0C, b"\x00\x04")
    assert chip.violations == ["LED1 was not reloaded after a sleep"]


@pytest.mark.parametrize(("wait_s", "violations"), [(499e-6, 1), (500e-6, 0)])
@pytest.mark.parametrize(("register", "value"), [(0x09, 0x04), (0x00, 0xA0)])
def test_the_oscillator_needs_time(chip, clock, register, value, wait_s, violations):
    show(chip, 0, 2048)
    chip.write(0x00, b"\x30")
    chip.write(0x00, b"\x20")
    clock.sleep(wait_s)
    chip.write(register, bytes([value]))
    assert len(chip.violations) == violations


def test_the_external_clock_sticks_and_stops_the_outputs(chip, clock):
    chip.write(0x00, b"\x70")
    wake(chip, clock)
    show(chip, 0, 1024)
    assert (chip.read(0x00, 1), chip.currents_ma()) == (b"\x60", DARK)
    (violation,) = chip.violations
    assert "EXTCLK" in violation


@pytest.mark.parametrize(
    ("register", "value", "nacked", "words"),
    [
        (0x01, 0x24, None, "Reserved bits"),
        (0x07, 0x80, None, "Reserved bits"),
        (0xFD, 0x30, None, "Reserved bits"),
        (0x09, 0x00, None, "equal ON and OFF"),
        (0x46, 0x00, 2, "reserved register 0x46"),
        (0xF9, 0x00, 2, "reserved register 0xF9"),
        (0xFF, 0x00, 2, "reserved register 0xFF"),
    ],
)
def test_violations(chip, register, value, nacked, words):
    assert chip.write(register, bytes([value])) == nacked
    (violation,) = chip.violations
    assert words in violation
    assert chip.currents_ma() == DARK
    assert (chip.read(register, 1) is None) == bool(nacked)


@pytest.mark.parametrize(
    ("wiring", "at_power_up_ma", "mode2", "quarter_ma"),
    [
        ("to_ground", 0, 0x04, 4),
        ("to_ground", 0, 0x00, 0),
        ("to_ground", 0, 0x14, 12),
        ("n_transistor", 0, 0x04, 4),
        ("n_transistor", 0, 0x00, 4),
        ("p_transistor", 16, 0x14, 4),
        ("to_supply", 16, 0x10, 4),
        ("to_supply", 16, 0x04, 12),
        ("zener_to_supply", 16, 0x10, 4),
    ],
)
def test_wirings(clock, wiring, at_power_up_ma, mode2, quarter_ma):
    chip = SimulatedPCA9685(clock, wiring, 16)
    assert chip.currents_ma() == [at_power_up_ma] * 16
    chip.write(0x01, bytes([mode2]))
    wake(chip, clock)
    show(chip, 0, 1024)
    assert chip.currents_ma()[0] == quarter_ma
    assert chip.violations == []


def test_a_zener_led_must_not_be_driven_high(clock):
    chip = SimulatedPCA9685(clock, "zener_to_supply")
    chip.write(0x01, b"\x14")
    assert chip.violations == ["An LED with a Zener diode was driven high"]


@pytest.mark.parametrize(("inverts", "current_ma"), [(True, 0), (False, 16)])
def test_inversion_asleep(clock, inverts, current_ma):
    chip = SimulatedPCA9685(clock, "to_supply", 16)
    chip.invert_while_asleep = inverts
    chip.write(0x01, b"\x10")
    assert chip.currents_ma() == [current_ma] * 16


@pytest.mark.parametrize(
    ("wiring", "mode2", "current_ma"),
    [
        ("to_ground", 0x04, 0),
        ("to_ground", 0x05, 16),
        ("to_ground", 0x01, 0),
        ("to_ground", 0x06, 0),
        ("to_supply", 0x10, 16),
        ("to_supply", 0x13, 0),
    ],
)
def test_output_enable_forces_outne(clock, wiring, mode2, current_ma):
    chip = SimulatedPCA9685(clock, wiring, 16)
    chip.write(0x01, bytes([mode2]))
    wake(chip, clock)
    show(chip, 0, 1024)
    chip.oe_high = True
    assert chip.currents_ma() == [current_ma] * 16
