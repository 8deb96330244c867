"""What one command leaves for the next."""

from datetime import timedelta

import pytest

from homeassistant.core import Context
from tests.support.helpers import near

TWO_KINDS = pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
HALF_LIGHTNESS_MA = 20 * 0.184


@pytest.mark.parametrize(
    ("layout", "action", "data"),
    [
        ("single", "run_program", {"period": 1, "rgb_color": (0, 128, 0)}),
        ("rgb", "turn_on", {"rgb_color": (0, 0, 0)}),
        ("strip", "show_level", {"level": 0}),
    ],
)
async def test_full_brightness_reaches_the_limit_again(rig, layout, action, data):
    board = await rig.add("sgm31360", layout=layout)
    await rig.call(action, board.light, **data)
    await rig.call("turn_off", board.light)
    await rig.call("turn_on", board.light, brightness=255)
    assert board.ma(1) == near([20])


async def test_dimming_an_empty_bar_leaves_it_empty(rig):
    board = await rig.add("sgm31360", layout="strip")
    await rig.call("show_level", board.light, level=0)
    await rig.call("turn_on", board.light, brightness=100)
    assert not any(board.ma())


async def test_parallel_channels_are_even_again_after_a_raw_write(rig):
    board = await rig.add("ktd2026", layout="none")
    light = await board.add_light("single", "1-3")
    await rig.call("turn_on", light)
    await board.write(6, 7)
    assert board.ma() == near([1, 20, 20])
    await rig.call("turn_on", light, brightness=255)
    assert board.ma() == near([20] * 3)


@pytest.mark.parametrize(
    ("chip", "register", "value", "mask"),
    [("ktd2026", 4, 0b01, 0b11), ("sgm31360", 0, 0x08, 0x08)],
)
async def test_a_raw_write_spares_other_lights(rig, chip, register, value, mask):
    board = await rig.add(chip, layout="single")
    await rig.call("notify", board.lights[1], tag="door")
    await board.write(register, value, mask=mask)
    assert rig.attributes(board.lights[1])["notification"] == "door"
    await rig.call("clear_notification", board.lights[1])
    assert board.ma()[1] == 0
    assert board.sim.registers[register] & mask == value


async def test_a_raw_action_is_credited_to_its_caller(rig, hass):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    data, context = {"device_id": board.device_id}, Context()
    await hass.services.async_call("led_driver", "reset", data, True, context)
    state = hass.states.get(board.light)
    assert (state.state, state.context) == ("off", context)


@TWO_KINDS
async def test_turning_off_ends_a_flash(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, flash="long")
    await rig.advance(1.2)
    await rig.call("turn_off", board.light)
    assert not any(board.sim.peaks_ma())


@TWO_KINDS
async def test_a_counted_program_leaves_no_colour_behind(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
    await rig.call("run_program", board.light, count=3, rgb_color="red", brightness=9)
    await rig.advance(1)
    await rig.call("turn_on", board.light)
    assert board.ma(3) == near([0, 0, 20])


@TWO_KINDS
async def test_a_transition_fades_an_effect_in(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, effect="blink", transition=4.6)
    await rig.advance(2.3)
    assert board.ma(3) == near([HALF_LIGHTNESS_MA] * 3, 0.13)
    await rig.advance(0.5)
    assert board.ma(3) == [0] * 3
    await rig.advance(2.5)
    assert board.ma(3) == near([20] * 3)
    engine = rig.attributes(board.light)["program"]["engine"]
    assert engine == ("hardware" if chip == "ktd2026" else "software")


async def test_a_hardware_blink_is_left_at_its_target(rig, hass):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink", transition=5)
    await rig.advance(1)
    await hass.config_entries.async_unload(board.entry.entry_id)
    assert board.sim.peaks_ma() == near([20] * 3)


@pytest.mark.parametrize("off", [False, "none", "Off"])
async def test_ways_to_end_an_effect(rig, off):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    await rig.call("turn_on", board.light, effect=off)
    await rig.advance(0.75)
    assert board.ma() == near([20] * 3)


@pytest.mark.parametrize("duration", [timedelta(minutes=2), "2 min"])
async def test_ways_to_give_a_duration(rig, duration):
    board = await rig.add("ktd2026")
    await rig.call("notify", board.light, duration=duration)
    await rig.advance(119)
    assert board.ma() == near([20] * 3)
    await rig.advance(2)
    assert board.ma() == [0] * 3
