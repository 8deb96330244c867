"""What holds for every I2C chip, under both readings of its datasheet."""

from contextlib import suppress

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.led_driver.core.errors import InputError, TransferError
from tests.support.helpers import near

from .readings import Wired, each_i2c_chip, each_reading

pytestmark = [each_i2c_chip, each_reading]

HALF_STEP_MA = 0.0626
SCENE = st.lists(st.just(0) | st.floats(0.2, 20), min_size=3, max_size=3)
quick = settings(max_examples=20)


@pytest.fixture
def wired(name, other_reading):
    yield (wired := Wired(name, other_reading))
    assert not wired.sim.violations


def test_it_lights_from_power_up_and_after_each_loss_of_power(wired):
    lit = wired.show([20, 0, 5])
    assert lit[:3] == near([20, 0, 5], HALF_STEP_MA)
    wired.sim.power_cycle()
    wired.chip.check()
    assert wired.sim.currents_ma() == lit
    wired.sim.power_cycle()
    wired.show([20, 0, 1])
    wired.show([20, 0, 5])
    wired.chip.check()
    assert wired.sim.currents_ma() == lit
    assert not any(ma[1] for ma in wired.seen)


@quick
@given(SCENE, st.none() | st.tuples(st.integers(0, 4), st.integers(0, 12)))
def test_a_health_check_never_harms_a_light_that_is_right(
    name, other_reading, scene, fault
):
    wired = Wired(name, other_reading)
    right = wired.show(scene)
    wired.seen.clear()
    if fault:
        wired.sim.nack(fault[0], skip=fault[1], times=2)
    for _ in range(3):
        with suppress(TransferError):
            wired.chip.check()
    assert all(ma == right for ma in (*wired.seen, wired.sim.currents_ma()))


def test_a_new_driver_leaves_the_light_as_it_is(wired):
    right = wired.show([20, 0, 5])
    wired.seen.clear()
    wired.reload()
    wired.chip.probe()
    wired.show([20, 0, 5])
    assert all(ma == right for ma in wired.seen)


@quick
@given(SCENE, SCENE, SCENE, st.booleans())
def test_a_write_that_arrives_late_is_put_right(
    name, other_reading, first, late, last, before_the_resend
):
    sender, wired = Wired(name, other_reading), Wired(name, other_reading)
    sender.show(first)
    sender.sim.transfers.clear()
    sender.show(late)
    wired.show(first)
    right = wired.show(last)

    def arrive():
        for transfer in sender.sim.transfers:
            wired.sim.write(*transfer)

    wired.chip.forget()
    if before_the_resend:
        arrive()
        wired.chip.sync()
    else:
        wired.chip.sync()
        arrive()
        wired.chip.check()
    assert wired.sim.currents_ma() == right


@quick
@given(SCENE, SCENE, st.integers(0, 12), st.integers(0, 3), st.booleans())
def test_a_write_that_fails_can_be_taken_back(
    name, other_reading, old, new, byte, skip, taken
):
    wired = Wired(name, other_reading)
    before = wired.show(old)
    wired.sim.nack(byte, skip=skip, taken=taken)
    with suppress(TransferError):
        wired.show(new)
    wired.sim.clear_faults()
    assert wired.show(old) == near(before, 1e-9)
    assert not wired.sim.violations


@pytest.mark.parametrize("skip", range(12))
def test_a_start_that_fails_at_any_transfer_is_completed(wired, skip):
    wired.sim.nack(2, skip=skip, taken=True)
    with suppress(TransferError):
        wired.show([20, 0, 5])
    wired.sim.clear_faults()
    assert wired.show([])[:3] == near([20, 0, 5], HALF_STEP_MA)


def test_a_limit_can_change_while_it_runs(wired):
    chip = wired.chip
    chip.set_limits({0: 20, 1: 20})
    wired.show([20, 3])
    chip.set_limits({0: 6, 1: 20})
    chip.check()
    first, second = wired.sim.currents_ma()[:2]
    assert 6 - 2 * HALF_STEP_MA < first <= 6
    assert second == near(3, HALF_STEP_MA)
    assert max(ma[1] for ma in wired.seen) < 3 + HALF_STEP_MA
    chip.set_limits({0: 20, 1: 20})
    assert wired.show([20, 3])[:2] == near([20, 3], HALF_STEP_MA)


@quick
@given(SCENE, st.floats(1, 20))
def test_the_estimates_are_what_the_leds_carry(name, other_reading, scene, limit):
    wired = Wired(name, other_reading)
    wired.chip.set_limits(dict.fromkeys(range(3), limit))
    assert wired.chip.output_ma() == near([0] * wired.chip.channels)
    shown = wired.show(scene)
    assert wired.chip.output_ma() == near(shown, 1e-9)
    assert wired.chip.peak_ma() == near(peaks := wired.sim.peaks_ma(), 1e-9)
    assert max(peaks) <= wired.chip.most_ma(0) + 1e-9
    assert max(peaks if wired.chip.limits_peak else shown) <= limit + 1e-6


@quick
@given(st.data())
def test_after_any_raw_writes_the_estimates_hold_and_a_command_wins(
    name, other_reading, data
):
    wired = Wired(name, other_reading)
    chip = wired.chip
    if "pwm_alignment" in (setting.key for setting in chip.settings):
        chip.configure("pwm_alignment", "right" if other_reading else "left")
    wired.show([20, 1, 5])
    writable = [register for register in chip.registers if register.writable]
    registers = st.sampled_from(writable[:10]) | st.sampled_from(writable[-22:])
    for register in data.draw(st.lists(registers, max_size=5)):
        value = data.draw(st.integers(0, register.maximum)) & ~register.reserved
        with suppress(InputError):
            chip.write(register.address, [value], force=True)
        chip.sync()
        if not (chip.timers and chip.timers.users):
            assert chip.output_ma() == near(wired.sim.currents_ma(), 1e-9)
    if chip.timers:
        chip.timers.release(range(3))
    assert wired.show([0, 7, 0])[:3] == near([0, 7, 0], HALF_STEP_MA)
    assert not wired.sim.violations


def test_a_reset_leaves_it_dark_until_something_is_staged(wired):
    wired.show([20, 1, 5])
    wired.chip.reset()
    wired.chip.check()
    assert not any(wired.sim.peaks_ma())
    assert wired.show([4])[:3] == near([4, 0, 0], HALF_STEP_MA)
