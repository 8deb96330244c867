"""Editing one light or program touches nothing else."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.support.helpers import I2C_CHIPS, fill, near


async def add(board):
    await delete(board)
    await board.add_light("single", "3")


async def rename(board):
    await board.edit_light(2, name="Porch")


async def change(board):
    await board.edit_light(2, min_level=20, curve="linear")


async def delete(board):
    key = list(board.entry.subentries)[2]
    board.hass.config_entries.async_remove_subentry(board.entry, key)
    await board.hass.async_block_till_done()


@pytest.mark.parametrize("chip", I2C_CHIPS)
@pytest.mark.parametrize("edit", [add, rename, change, delete])
async def test_other_lights_notice_nothing(rig, hass, chip, edit):
    board = await rig.add(chip, layout="single")
    fading, notified, edited, *_ = board.lights
    await rig.call("turn_on", fading, transition=4)
    await rig.call("notify", notified, duration=3)
    await rig.call("turn_on", edited, brightness=10)
    await rig.advance(1)
    states = [hass.states.get(light).last_reported for light in (fading, notified)]
    with board.watch() as seen:
        await edit(board)
        await rig.advance(1)
    assert all(ma[1] == near(20, 0.01) for ma in seen)
    assert board.ma()[0] == near(3.68, 0.13)
    assert [hass.states.get(x).last_reported for x in (fading, notified)] == states
    assert bool(board.ma()[2]) == (edit in (rename, change))


async def test_a_hardware_blink_keeps_its_stride_through_its_own_edit(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    await rig.advance(0.7)
    await board.edit_light(max_current=5, name="Bell")
    assert board.ma() == [0] * 3
    await rig.advance(0.5)
    assert board.ma() == [5] * 3
    assert rig.attributes(board.light)["program"]["engine"] == "hardware"
    assert rig.attributes(board.light)["friendly_name"] == "Bell"


@pytest.mark.parametrize("chip", [*I2C_CHIPS, "sgm3142", "sgm3743"])
async def test_a_lower_limit_applies_before_the_form_closes(rig, hass, chip):
    board = await rig.add(chip, layout="single")
    await rig.call("turn_on", board.light)
    manager = hass.config_entries.subentries
    context = {
        "source": "reconfigure",
        "subentry_id": next(iter(board.entry.subentries)),
    }
    result = await manager.async_init((board.entry.entry_id, "light"), context=context)
    events = async_capture_events(hass, EVENT_STATE_CHANGED)
    result = await fill(manager, result, {"max_current": 5})
    assert result["reason"] == "reconfigure_successful"
    assert board.ma()[0] == near(4.95, 0.051)
    assert "unavailable" not in {event.data["new_state"].state for event in events}


async def test_a_lower_limit_ends_a_raw_write_above_it(rig):
    board = await rig.add("ktd2026", layout="single")
    await rig.call("turn_on", board.light)
    await board.write(6, 127)
    await board.edit_light(max_current=5)
    assert 0 < board.ma()[0] <= 5


async def test_an_edit_reaches_a_chip_that_was_away(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light)
    board.sim.present = False
    await board.edit_light(max_current=4)
    assert rig.state(board.light) == "unavailable"
    board.sim.present = True
    await rig.advance(0.3)
    assert rig.state(board.light) == "on"
    assert board.ma(3) == near([4] * 3)


async def test_a_light_that_is_rewired_keeps_its_entity_and_state(rig, hass):
    board = await rig.add("sgm31360", layout="none")
    light = await board.add_light("rgb", "1-3")
    await rig.call("turn_on", light, rgb_color=(255, 0, 0), effect="blink_slow")
    await board.edit_light(channels="6, 5, 4")
    assert board.ma(6) == near([0, 0, 0, 0, 0, 20])
    await board.edit_light(kind="single", channels="7")
    assert board.lights == [light]
    assert board.ma(7) == near([0] * 6 + [20])
    attributes = rig.attributes(light)
    assert attributes["supported_color_modes"] == ["brightness"]
    assert attributes["effect"] == "blink_slow"
    keys = {e.translation_key for e in er.async_get(hass).entities.values()}
    assert "speed" in keys
    assert "palette" not in keys


async def test_a_program_is_an_effect_on_every_chip(rig, hass):
    home, other = await rig.add("ktd2026"), await rig.add("sgm31360")
    await rig.call("turn_on", home.light, transition=4)
    await home.subentry("program", kind="blink", name="Slow", period=4, on_time=2)
    key = list(home.entry.subentries)[-1]
    await rig.call("turn_on", other.light, effect="slow")
    await rig.advance(2.1)
    assert (home.ma()[0], other.ma()[0]) == near((4.1, 0), 0.13)
    await home.subentry("program", key, name="Calm")
    assert rig.attributes(other.light)["effect"] == "Calm"
    assert other.ma()[0] == 0
    await home.subentry("program", key, period=8)
    assert rig.attributes(other.light)["program"]["period"] == 8
    hass.config_entries.async_remove_subentry(home.entry, key)
    await hass.async_block_till_done()
    assert "Calm" not in rig.attributes(other.light)["effect_list"]
    assert rig.attributes(other.light)["effect"] == "off"


async def test_a_chip_that_is_away_still_shares_its_edits(rig, hass):
    home, other = await rig.add("ktd2026"), await rig.add("sgm31360")
    await home.subentry("program", kind="blink", name="Slow", period=4)
    key = list(home.entry.subentries)[-1]
    await rig.call("turn_on", other.light, effect="Slow")
    home.sim.present = False
    await home.reload()
    await home.subentry("program", key, name="Calm")
    assert rig.attributes(other.light)["effect"] == "Calm"
    hass.config_entries.async_remove_subentry(home.entry, key)
    await hass.async_block_till_done()
    assert "Calm" not in rig.attributes(other.light)["effect_list"]


async def test_a_chips_device_follows_its_name(rig, hass):
    board = await rig.add("ktd2026")
    hass.config_entries.async_update_entry(board.entry, title="Hall")
    await hass.async_block_till_done()
    assert dr.async_get(hass).async_get(board.device_id).name == "Hall"


async def test_a_light_keeps_its_white_when_its_leds_are_described_anew(rig):
    board = await rig.add("sgm31360", layout="none")
    light = await board.add_light("cct", "1, 2")
    await rig.call("turn_on", light, color_temp_kelvin=4000)
    await board.edit_light(cold_kelvin=4000)
    assert board.ma(2) == near([0, 20])
    await board.edit_light(cold_kelvin=3500)
    assert rig.attributes(light)["color_temp_kelvin"] == 3500


async def test_changing_a_program_touches_only_the_lights_that_run_it(rig, hass):
    board = await rig.add("ktd2026", layout="single")
    running, idle, raw = board.lights
    await board.subentry("program", kind="blink", name="Slow", period=4)
    await rig.call("turn_on", running, effect="Slow")
    await rig.call("turn_on", raw)
    await board.write(8, 191, force=True)
    before = [hass.states.get(light).last_reported for light in (idle, raw)]
    await board.subentry("program", list(board.entry.subentries)[-1], period=8)
    assert rig.attributes(running)["program"]["period"] == near(8, 0.1)
    assert [hass.states.get(x).last_reported for x in (idle, raw)] == before
    assert board.ma()[2] == 24


@pytest.mark.parametrize("edited", [0, 1])
async def test_programs_of_one_name_on_two_chips_stay_apart(rig, hass, edited):
    boards = [await rig.add("ktd2026"), await rig.add("sgm31360")]
    for board, period in zip(boards, (2.048, 4.096), strict=True):
        await board.subentry("program", kind="blink", name="New", period=period)
        program = [*board.entry.subentries.values()][-1]
        hass.config_entries.async_update_subentry(board.entry, program, title="Slow")
        await hass.async_block_till_done()
        await rig.call("turn_on", board.light, effect="Slow")
    key = list(boards[edited].entry.subentries)[-1]
    await boards[edited].subentry("program", key, name="Calm")
    shown = [rig.attributes(board.light) for board in boards]
    assert [a["program"]["period"] for a in shown] == [2.048, 4.096]
    assert (shown[edited]["effect"], shown[1 - edited]["effect"]) == ("Calm", "Slow")


async def test_custom_pixels_go_when_a_strip_gets_other_ones(rig):
    board = await rig.add("sgm31360", layout="strip")
    await rig.call("set_pixels", board.light, colors=["red"])
    await rig.call("turn_on", board.light, effect="off")
    await board.edit_light(pixel="single")
    await rig.call("turn_on", board.light, effect="custom")
    assert board.ma() == near([20] * 36)


async def test_another_kind_keeps_the_colours(rig):
    board = await rig.add("ktd2027", layout="rgb")
    await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
    await rig.call("notify", board.light, rgb_color=(255, 0, 0))
    await board.edit_light(kind="rgbw", channels="1-4")
    assert board.ma() == [20, 0, 0, 0]
    await rig.call("clear_notification", board.light)
    assert board.ma() == [0, 0, 20, 0]


async def test_a_renamed_program_keeps_its_speed(rig, hass):
    board = await rig.add("ktd2026")
    program = await board.store("program", "Old", period=2)
    await rig.call("run_program", board.light, effect="Old", speed=3)
    hass.config_entries.async_update_subentry(board.entry, program, title="New")
    await hass.async_block_till_done()
    await rig.call("turn_on", board.light, effect="New")
    assert rig.attributes(board.light)["speed"] == 3


async def test_an_effect_that_returns_after_a_replaced_look_has_its_own_name(rig):
    board = await rig.add("sgm31360")
    showing, saving, *_ = board.lights
    await rig.call("turn_on", showing, effect="aurora")
    await rig.call("save_look", showing, name="Evening")
    await rig.call("run_program", saving, period=1, count=2)
    await rig.call("save_look", saving, name="Evening")
    await rig.advance(3)
    await board.restart()
    assert rig.attributes(showing)["effect"] == "aurora"
