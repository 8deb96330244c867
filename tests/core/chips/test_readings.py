"""The order of writes is right however a datasheet is read."""

import pytest

from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026
from tests.core.chips.readings import each_reading, read_otherwise
from tests.support.helpers import BUS_CHIPS, SMALL_CHIPS, near

each_small_chip = pytest.mark.parametrize("chip", SMALL_CHIPS)
RESET = (0, b"\x07")


@each_reading
async def test_the_sgm31360_lights_after_a_power_up(rig, other_reading):
    board = await rig.add("sgm31360")
    read_otherwise(board.sim, "sgm31360", other_reading)
    await rig.call("turn_on", board.light)
    for recover in (rig.health_check, board.restart):
        board.sim.power_cycle()
        await recover()
        assert board.ma(4) == near([20, 20, 20, 0])


@each_reading
async def test_enabling_the_sgm31360_shows_no_old_value(rig, other_reading):
    board = await rig.add("sgm31360")
    read_otherwise(board.sim, "sgm31360", other_reading)
    await rig.call("turn_on", board.lights[0])
    await board.write("CONTROL", 0, mask=0x01)
    with board.watch() as seen:
        await rig.call("turn_on", board.lights[1])
    assert board.ma(6) == near([0, 0, 0, 20, 20, 20])
    assert not any(ma[0] for ma in seen)


@each_reading
async def test_raw_writes_may_enable_the_sgm31360_last(rig, other_reading):
    board = await rig.add("sgm31360", layout="single")
    read_otherwise(board.sim, "sgm31360", other_reading)
    await rig.call("reset", device_id=board.device_id)
    await board.write("PWM1_LSB", [0xFF, 0xFF])
    await board.write("PWM_UPDATE", [0, *[255] * 16])
    await board.write("CONTROL", 0x07)
    assert (rig.state(board.light), board.ma(2)) == ("on", near([20, 0]))


@each_small_chip
@pytest.mark.parametrize("needs_reset", [False, True])
async def test_a_small_chip_is_reset_when_it_returns(rig, chip, needs_reset):
    board = await rig.add(chip, max_current=4)
    board.sim.needs_reset = needs_reset
    await rig.call("turn_on", board.light)
    board.sim.present = False
    await rig.health_check()
    board.sim.power_cycle()
    board.sim.present = True
    board.traffic()
    with board.watch(peaks=True) as peaks:
        await rig.health_check()
        await rig.health_check()
    assert board.traffic().count(RESET) == 1
    assert board.ma(3) == [4] * 3
    assert max(map(max, peaks)) == 4


@each_small_chip
async def test_so_is_one_that_was_silent_when_home_assistant_started(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light)
    board.sim.present, board.sim.needs_reset = False, True
    await board.restart()
    board.sim.power_cycle()
    board.sim.present = True
    await rig.health_check()
    assert board.ma(3) == [20] * 3


@pytest.mark.parametrize("answers", range(1, 5))
async def test_so_is_one_whose_plug_bounces(rig, answers):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    board.sim.present, board.sim.needs_reset = False, True
    await rig.health_check()
    board.sim.present = True
    board.sim.nack(skip=answers, times=2)
    await rig.advance(0.3)
    board.sim.clear_faults()
    board.sim.power_cycle()
    await rig.advance(0.3)
    assert (rig.state(board.light), board.ma()) == ("on", [20] * 3)


async def test_a_small_chip_on_a_node_that_rebooted_gets_its_reset(rig, nodes, clock):
    node = nodes("porch")
    sim = node.plug(0x30, SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="esphome:porch")
    await rig.call("turn_on", board.light)
    await node.advance(4, 0.5)
    sim.needs_reset = True
    node.reboot(power_cycle=True)
    node.connect()
    await node.advance(1)
    assert sim.currents_ma() == [20] * 3


async def test_a_drop_of_wi_fi_does_not_darken_it(rig, nodes, clock):
    node = nodes("porch")
    sim = node.plug(0x30, SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="esphome:porch")
    board.sim = sim
    await rig.call("turn_on", board.light)
    node.disconnect()
    await node.advance(2)
    node.connect()
    with board.watch() as seen:
        await node.advance(1)
    assert rig.state(board.light) == "on"
    assert {tuple(ma) for ma in seen} == {(20, 20, 20)}


@each_small_chip
async def test_a_lit_small_chip_is_reset_at_its_first_dark_moment(rig, chip):
    board = await rig.add(chip, layout="single")
    await rig.call("turn_on", board.lights[:2])
    board.traffic()
    await board.restart()
    await rig.health_check()
    await rig.call("turn_off", board.lights[0])
    assert RESET not in board.traffic()
    for _ in range(2):
        await rig.call("turn_off", board.lights[1])
        assert not any(board.ma())
        await rig.call("turn_on", board.lights[1])
    assert board.traffic().count(RESET) == 1
    assert board.ma(3) == [0, 20, 0]


@each_small_chip
@each_reading
async def test_health_checks_can_leave_a_blink_alone(rig, chip, other_reading):
    board = await rig.add(chip)
    board.sim.rewrite_restarts = other_reading
    await board.set("rewrite_blinks", False)
    await rig.call("turn_on", board.light, effect="blink")
    await rig.advance(0.7)
    board.sim.nack()
    await rig.health_check()
    assert not any(board.ma())
    await rig.advance(0.4)
    assert board.ma(3) == [20] * 3

    board.sim.present = False
    await rig.health_check()
    assert rig.state(board.light) == "unavailable"
    board.sim.power_cycle()
    board.sim.present = True
    await rig.health_check()
    assert board.sim.peaks_ma()[:3] == [20] * 3

    await rig.call("turn_on", board.light, effect="off")
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma(3) == [20] * 3


@pytest.mark.parametrize("chip", BUS_CHIPS)
async def test_a_passing_error_in_a_health_check_or_a_reload_is_not_seen(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 128))
    right = board.ma()
    with board.watch() as seen:
        for disturb in (rig.health_check, board.reload, board.restart):
            board.sim.nack(times=2)
            await disturb()
    assert all(ma == right for ma in (*seen, board.ma()))
    assert rig.state(board.light) == "on"


@pytest.mark.parametrize("chip", BUS_CHIPS)
async def test_the_peak_sensor_tells_what_the_supply_must_carry(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 128), brightness=128)
    peak_ma = float(rig.state(board.entity("sensor", "peak_current")))
    assert peak_ma == near(sum(board.sim.peaks_ma()))
    assert peak_ma >= sum(board.ma()) > 0


async def test_without_polling_or_rewrites_a_blink_still_starts_anew(rig, hass):
    board = await rig.add("ktd2026")
    hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    await board.set("rewrite_blinks", False)
    for period in 2.048, 2.05:  # They have the same codes.
        await rig.call("run_program", board.light, period=period, on_time=0.512)
        await rig.advance(0.1)
        assert any(board.ma())
        await rig.advance(1)
