"""Adding, editing and removing lights and saved programs."""

from functools import partial

import pytest

from homeassistant.config_entries import ConfigSubentry
from homeassistant.data_entry_flow import InvalidData
from tests.support.helpers import near, shown_error

from .forms import begin, defaults, fields, submit


@pytest.mark.parametrize(
    ("answers", "field", "key"),
    [
        ({"channels": "1 2 3"}, "channels", "channel_taken"),
        ({"channels": "4 5"}, "channels", "channel_count"),
        ({"channels": "4 4 5"}, "channels", "bad_channels"),
        ({"channels": "35-37"}, "channels", "bad_channels"),
        ({"kind": "strip", "channels": "4-10"}, "channels", "partial_pixel"),
        ({"kind": "cct", "warm_kelvin": 7000}, "warm_kelvin", "kelvin_order"),
        ({"max_current": 21}, "max_current", "bad_number"),
        ({"max_current": 0}, "max_current", "bad_number"),
        ({"gamma": 0}, "gamma", "bad_number"),
        ({"name": "  "}, "name", "bad_name"),
    ],
)
async def test_light_errors(rig, answers, field, key):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("rgb", "1-3")
    shown_error(await board.subentry("light", **answers), field, key, "light")
    assert len(board.lights) == 1


@pytest.mark.parametrize(
    ("kind", "channels"),
    [
        ("single", [2]),
        ("cct", [2, 3]),
        ("rgbw", [2, 3, 4, 5]),
        ("strip", list(range(2, 35))),
    ],
)
async def test_defaults_take_the_next_free_channels(rig, kind, channels):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("single", "1")
    await board.subentry("light", kind=kind)
    assert rig.attributes(board.lights[1])["channels"] == channels


async def test_free_channels_are_spelled_as_runs(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("rgb", "3, 10, 11")
    result = await board.subentry("light", channels="3")
    assert result["description_placeholders"]["free"] == "1, 2, 4-9, 12-36"


@pytest.mark.parametrize("kind", ["single", "cct", "rgb", "rgbw", "rgbww", "strip"])
async def test_a_lights_form_is_short(rig, kind):
    board = await rig.add("sgm31360", layout="none")
    shown, folded = fields(await begin(board, "light", kind=kind))
    assert shown == ["name", "channels", "max_current"]
    assert ("constant_brightness" in folded) == (kind in ("cct", "rgbww"))
    data = (await board.subentry("light", kind=kind))["data"]
    assert data["report_progress"] is data.get("constant_brightness", False) is False


async def test_a_section_that_is_left_out_keeps_its_values(rig):
    board = await rig.add("ktd2026", layout="single")
    await board.edit_light(curve="linear", report_progress=True)
    await board.edit_light(name="Door")
    await rig.call("turn_on", board.light, brightness=51)
    assert board.ma(1) == [4]


@pytest.mark.parametrize("section", [{}, {"advanced": {}}], ids=str)
@pytest.mark.parametrize(
    ("kind", "own"),
    [
        ("cct", {"warm_kelvin": 2200, "constant_brightness": True, "balance_cold": 7}),
        ("strip", {"pixel": "grb", "reverse": True, "balance_red": 40}),
    ],
)
async def test_an_edit_loses_no_option(rig, hass, kind, own, section):
    board = await rig.add("sgm31360", layout="none")
    own = own | {"curve": "gamma", "gamma": 3, "transition": 2, "start": "on"}
    stored = (await board.subentry("light", kind=kind, **own))["data"]
    assert stored.items() >= own.items()
    (light,) = board.entry.subentries.values()
    form = await begin(board, "light", light.subentry_id)
    send = partial(hass.config_entries.subentries.async_configure, form["flow_id"])
    assert (await send({"channels": "99", **section}))["errors"]
    await send(defaults(form) | {"name": "Door", **section})
    assert (light.title, light.data) == ("Door", stored)


@pytest.mark.parametrize("chip", ["ktd2026", "sgm3142"])
@pytest.mark.parametrize("section", [{}, {"advanced": {}}], ids=str)
async def test_a_script_may_answer_a_lights_fields_side_by_side(
    rig, hass, chip, section
):
    board = await rig.add(chip, layout="none")
    form = await begin(board, "light", kind="single")
    send = partial(hass.config_entries.subentries.async_configure, form["flow_id"])
    for wrong in {"curve": "steep"}, {"curv": "linear"}:
        with pytest.raises(InvalidData):
            await send(wrong)
    await send({"channels": "1", "max_current": 20, "curve": "linear", **section})
    await hass.async_block_till_done()
    await rig.call("turn_on", board.light, brightness=191)
    assert board.ma(1) == near([15], 0.1)


async def test_an_error_in_the_section_loses_nothing_typed(rig, hass):
    board = await rig.add("ktd2026", layout="none")
    result = await board.subentry("light", name="Door", gamma=9, start="on")
    assert fields(result)[0] == ["name", "channels", "max_current", "gamma"]
    manager = hass.config_entries.subentries
    result = await manager.async_configure(result["flow_id"], {"gamma": 2})
    await hass.async_block_till_done()
    assert result["title"] == "Door"
    assert result["data"].items() >= {"gamma": 2, "start": "on"}.items()


async def test_another_kind_starts_from_the_lights_own_channels(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("rgb", "7-9")
    await board.edit_light(kind="cct")
    assert rig.attributes(board.light)["channels"] == [7, 8]


async def test_no_free_channels(rig):
    board = await rig.add("ktd2026")
    assert (await board.subentry("light"))["reason"] == "no_free_channels"


async def test_a_chip_with_one_channel_skips_the_kind(rig):
    board = await rig.add("sgm3142", layout="none")
    assert fields(await begin(board, "light"))[0] == ["name", "max_current"]
    assert (await board.subentry("light"))["data"]["kind"] == "single"


async def test_edit_and_remove(rig, hass):
    board = await rig.add("ktd2026", layout="single")
    first, second, _ = lights = board.lights
    await rig.call("turn_on", [first, second])
    with board.watch() as seen:
        await board.edit_light(name="Door", max_current=5, start="off")
        assert board.lights == lights
        assert rig.attributes(first)["friendly_name"] == "Door"
        assert board.ma() == [5, 20, 0]
        hass.config_entries.async_remove_subentry(
            board.entry, next(iter(board.entry.subentries))
        )
        await hass.async_block_till_done()
        await rig.advance(0)
    assert hass.states.get(first) is None
    assert board.ma() == [0, 20, 0]
    assert {currents[1] for currents in seen} == {20}


async def test_another_kind_keeps_the_brightness(rig):
    board = await rig.add("ktd2027")
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0), brightness=255)
    await board.edit_light(kind="single", channels="4")
    assert board.ma() == [0, 0, 0, 20]


async def test_saved_blink(rig):
    board = await rig.add("ktd2026")
    await board.subentry("program", name="Slow Pulse", period=2.56, on_time=0.64)
    assert "Slow Pulse" in rig.attributes(board.light)["effect_list"]
    await rig.call("turn_on", board.light, effect="slow pulse")
    assert rig.attributes(board.light)["effect"] == "Slow Pulse"
    assert board.sim.registers[1:3] == bytes((18, 64))
    key = list(board.entry.subentries)[-1]
    await board.subentry("program", key, on_time=1.28)
    assert board.sim.registers[1:3] == bytes((18, 128))


async def test_a_programs_name_is_free_on_every_chip(rig):
    first, second = await rig.add("ktd2026"), await rig.add("ktd2027")
    await first.subentry("program")
    assert (await second.subentry("program"))["title"] == "Program 2"
    result = await second.subentry("program", name="program 1")
    shown_error(result, "name", "name_taken", "program")


async def test_saved_steps(rig, hass):
    board = await rig.add("sgm31360")
    await board.subentry("program", kind="steps", name="Police")
    key = list(board.entry.subentries)[-1]
    await board.subentry("program", key, count=0)
    await rig.call("turn_on", board.light, effect="Police")
    await rig.advance(1.7)
    assert board.ma(3) == near([0, 0, 20])
    hass.config_entries.async_remove_subentry(board.entry, key)
    await hass.async_block_till_done()
    assert rig.attributes(board.light)["effect"] == "off"


@pytest.mark.parametrize(
    ("step", "currents"),
    [
        ({}, [0, 0, 0]),
        ({"rgb_color": [0, 0, 0]}, [0, 0, 0]),
        ({"rgb_color": [255, 0, 0], "own_color": False}, [20, 0, 0]),
        ({"rgb_color": [255, 0, 0], "own_color": True}, [0, 20, 0]),
    ],
)
async def test_a_step_plays_what_its_form_shows(rig, step, currents):
    board = await rig.add("ktd2026")
    await board.subentry("program", kind="steps", name="One", steps={**step, "hold": 1})
    await board.subentry("program", list(board.entry.subentries)[-1], name="Edited")
    await rig.call("turn_on", board.light, rgb_color=(0, 255, 0), effect="Edited")
    assert board.ma() == currents


async def test_a_stored_step_without_a_colour_shows_as_the_lights_own(rig, hass):
    board = await rig.add("ktd2026")
    steps = [
        {"brightness": 0, "fade": 0, "hold": 0},
        {"brightness": 255, "fade": 1, "hold": 0},
    ]
    # Its name has since become that of a built-in effect.
    stored = ConfigSubentry(
        data={"steps": steps}, subentry_type="program", title="Fire", unique_id=None
    )
    hass.config_entries.async_add_subentry(board.entry, stored)
    form = await begin(board, "program", stored.subentry_id)
    assert [step["own_color"] for step in defaults(form)["steps"]] == [True, True]
    await board.subentry("program", stored.subentry_id, count=2)
    assert (stored.title, stored.data) == ("Fire", {"steps": steps, "count": 2})


@pytest.mark.parametrize(
    ("answers", "field", "key"),
    [
        ({"name": "Blink Fast"}, "name", "name_taken"),
        ({"name": "MINE"}, "name", "name_taken"),
        ({"on_time": 2}, "on_time", "does_not_fit"),
        ({"kind": "steps", "steps": [{"hold": -1}]}, "steps", "bad_time"),
        ({"kind": "steps", "steps": []}, "steps", "bad_list"),
        ({"kind": "steps", "steps": [{"fade": 1}, {}]}, "steps", "empty_step"),
        ({"kind": "steps", "steps": [{"hold": 1}, {"hold": 0}]}, "steps", "empty_step"),
    ],
)
async def test_program_errors(rig, answers, field, key):
    board = await rig.add("ktd2026")
    await board.subentry("program", name="mine")
    shown_error(await board.subentry("program", **answers), field, key, "program")


async def test_the_white_temperature_stays_until_the_user_empties_it(rig):
    board = await rig.add("ktd2027", layout="rgbw")
    (light,) = board.entry.subentries.values()
    await board.edit_light(white_kelvin=3000)
    await board.edit_light(curve="linear")
    await submit(board, await begin(board, "light", light.subentry_id))
    await rig.call("turn_on", board.light, color_temp_kelvin=3000)
    assert board.ma() == [0, 0, 0, 20]
    form = await begin(board, "light", light.subentry_id)
    form = await submit(board, form, white_kelvin=5)
    shown_error(form, "white_kelvin", "bad_number", "light")
    await submit(board, form, white_kelvin=None)
    assert "white_kelvin" not in light.data
