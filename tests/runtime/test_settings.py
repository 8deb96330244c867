"""Settings, the current budget and the current sensor."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tests.support.helpers import near, refused


@pytest.mark.parametrize(
    ("key", "value", "register", "expected"),
    [
        ("pwm_mode", "12_bit_3900_hz", 0x00, 0b0001_0101),
        ("eco_mode", True, 0x00, 0b1000_0111),
        ("over_current_limit", "95_ma", 0x00, 0b0000_1111),
        ("color_2_current", 7, 0x57, 7),
        ("global_current", 128, 0x59, 128),
        ("phase_delay", True, 0x5A, 0x80),
        ("invert_group_6", True, 0x5A, 0x20),
        ("scatter", True, 0x5B, 0x80),
        ("spread_spectrum", True, 0x5B, 0x10),
        ("spread_range", "16", 0x5B, 0b1000),
        ("spread_cycle", "256", 0x5B, 0b0011),
    ],
)
async def test_a_setting_reaches_its_field_and_is_kept(
    rig, key, value, register, expected
):
    board = await rig.add("sgm31360", layout="strip")
    await board.set(key, value)
    assert board.sim.registers[register] == expected
    board.sim.power_cycle()
    await board.restart()
    assert board.sim.registers[register] == expected


async def test_settings_need_no_reload(rig, hass):
    board = await rig.add("sgm31360")
    coordinator = board.entry.runtime_data
    await rig.call("turn_on", board.light)
    await board.set("global_current", 51)
    await hass.async_block_till_done()
    assert board.entry.runtime_data is coordinator
    assert board.ma(3) == near([4] * 3)
    assert rig.state(board.entity("number", "global_current")) == "51.0"
    with refused("bad_number"):
        await board.set("global_current", float("nan"))


@pytest.mark.parametrize("alignment", ["left", "right"])
async def test_brightness_stays_at_every_resolution(rig, alignment):
    board = await rig.add("sgm31360", layout="strip")
    board.sim.right_aligned = alignment == "right"
    await board.set("pwm_alignment", alignment)
    await rig.call("turn_on", board.light, rgb_color=(255, 128, 60), brightness=200)
    expected = board.ma(3)
    modes = rig.attributes(board.entity("select", "pwm_mode"))["options"]
    assert len(modes) == 16
    with board.watch() as seen:
        for mode in (
            *modes,
            "10_bit_122_hz",
            "16_bit_488_hz",
            "8_bit_122_hz",
            "16_bit_244_hz",
        ):
            await board.set("pwm_mode", mode)
            assert board.ma(3) == near(expected, 0.05)
    assert all(ma[c] < expected[c] + 0.1 for ma in seen for c in range(3))


async def test_small_chip_settings(rig):
    board = await rig.add("ktd2026")
    await board.set("sleep_when_dark", False)
    assert board.sim.registers[0] == 0b11 << 3
    await board.set("enable_mode", "scl_high")
    assert board.sim.registers[0] == 0b10 << 3
    await board.set("sleep_when_dark", True)
    assert board.sim.registers[0] == 0b01 << 3


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
async def test_budget_dims_in_proportion(rig, chip):
    board = await rig.add(chip, layout="single")
    sensor = board.entity("sensor", "total_current")
    await board.set("current_budget", 24)
    await rig.call("turn_on", board.lights[0])
    assert float(rig.state(sensor)) == near(20)
    await rig.call("turn_on", board.lights[1], brightness=194)
    assert board.ma(2) == near([16, 8], 0.13)
    assert float(rig.state(sensor)) == near(sum(board.ma()))
    assert sum(board.ma()) <= 24.001
    await board.set("current_budget", 0)
    assert board.ma(2) == near([20, 10], 0.02)


async def test_a_blink_does_not_move_its_neighbour_in_the_budget(rig):
    board = await rig.add("sgm31360", layout="single")
    await board.set("current_budget", 20)
    await rig.call("turn_on", board.lights[0])
    await rig.call("turn_on", board.lights[3], effect="blink")
    for _ in range(10):
        await rig.advance(0.2)
        assert board.ma()[0] == near(10)


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
async def test_sensor_averages_a_blink_and_follows_a_fade(rig, chip):
    board = await rig.add(chip)
    sensor = board.entity("sensor", "total_current")
    await rig.call("turn_on", board.light, effect="blink")
    assert float(rig.state(sensor)) == near(30)
    await rig.call("turn_off", board.light, transition=1)
    await rig.advance(1.1)
    assert float(rig.state(sensor)) == 0


@pytest.mark.usefixtures("freezer")  # The sensor waits by the event loop's clock.
async def test_a_dragged_slider_does_not_flood_the_sensor(rig, hass):
    board = await rig.add("sgm31360")
    sensor = board.entity("sensor", "total_current")
    events = async_capture_events(hass, "state_changed")
    for brightness in range(200, 256):
        await rig.call("turn_on", board.light, brightness=brightness)
    await rig.health_check()
    assert sum(event.data["entity_id"] == sensor for event in events) == 11
    assert float(rig.state(sensor)) == near(60)


async def test_damaged_settings_fall_back(rig, hass):
    board = await rig.add("sgm31360", layout="strip")
    damaged = {"global_current": 999, "pwm_mode": [], "eco_mode": "yes", "other": 1}
    hass.config_entries.async_update_entry(board.entry, options=damaged)
    await board.restart()
    assert (board.sim.registers[0], board.sim.registers[0x59]) == (0x07, 255)
