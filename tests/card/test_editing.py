"""Saved programs open in the builder, and lights follow what it saves."""

import pytest

from custom_components.led_driver.const import DOMAIN
from tests.support.helpers import near

from .card import RED

GREEN_STEPS = {
    "steps": [{"rgb_color": "#00ff00", "hold": 1}, {"brightness": 0, "hold": 1}]
}
BLUE_STEPS = {
    "steps": [{"rgb_color": "#0000ff", "hold": 1}, {"brightness": 0, "hold": 1}]
}
BLINK = {"period": "2 s", "on_time": "500 ms", "rise": "0,25", "curve": "linear"}


async def save(card, light, name, program, **fields):
    kind = f"{DOMAIN}/save_program"
    return await card.command(
        type=kind, entity_id=light, name=name, **program, **fields
    )


async def saved(card, light):
    answer = await card.command(type=f"{DOMAIN}/list_programs", entity_id=light)
    return answer["result"]["programs"]


def effect(rig, light):
    return rig.attributes(light)["effect"]


@pytest.fixture
async def board(rig):
    return await rig.add("ktd2026")


@pytest.fixture
async def card(board, open_card):
    return await open_card(board.light)


async def test_programs_are_listed_and_looks_are_not(rig, board, card):
    await save(card, board.light, "Tide", {"steps": [{"brightness": 200, "hold": 1}]})
    await board.subentry("program", kind="blink", name="Tick", period=3, on_time=1)
    await rig.call("turn_on", board.light, effect="candle")
    await rig.call("save_look", board.light, name="Hearth")
    tide, tick = await saved(card, board.light)
    assert (tide["name"], tick["name"]) == ("Tide", "Tick")
    assert tide["program"] == {"steps": [{"brightness": 200, "fade": 0, "hold": 1}]}
    assert (tick["program"]["period"], tick["program"]["on_time"]) == (3, 1)


@pytest.mark.parametrize(
    "program",
    [
        {
            "steps": [{"rgb_color": [1, 2, 3], "brightness": 7, "fade": 0.123}],
            "count": 4,
        },
        {**BLINK, "fall": 0.125, "phase": 1, "count": 2},
        {"on_time": 5, "one_shot": True},
    ],
)
async def test_what_is_listed_can_be_saved_again_unchanged(board, card, program):
    await save(card, board.light, "Tide", program)
    (listed,) = await saved(card, board.light)
    answer = await save(
        card, board.light, "Tide", listed["program"], replaces=listed["id"]
    )
    assert answer["result"] == {"name": "Tide"}
    assert await saved(card, board.light) == [listed]


@pytest.mark.parametrize("name", ["Tide", "Sea"])
async def test_lights_on_every_chip_follow_an_edit(rig, board, card, name):
    other = await rig.add("sgm31360")
    lights = [board.light, other.light]
    await save(card, other.light, "Tide", GREEN_STEPS)
    await rig.call("turn_on", lights, effect="Tide")
    (tide,) = await saved(card, board.light)

    assert (await save(card, board.light, name, BLUE_STEPS, replaces=tide["id"]))[
        "success"
    ]
    await rig.advance(0.1)
    assert board.ma() == other.ma(3) == near([0, 0, 20])
    assert [effect(rig, light) for light in lights] == [name, name]
    assert other.entry.subentries[tide["id"]].title == name
    assert len(board.entry.subentries) == 1


async def test_program_of_a_chip_that_is_not_running_is_edited(rig, board, card):
    other = await rig.add("sgm31360")
    await save(card, other.light, "Tide", GREEN_STEPS)
    await rig.call("turn_on", board.light, effect="Tide")
    await rig.hass.config_entries.async_unload(other.entry.entry_id)
    (tide,) = await saved(card, board.light)
    await save(card, board.light, "Tide", BLUE_STEPS, replaces=tide["id"])
    await rig.advance(0.1)
    assert board.ma() == [0, 0, 20]


async def test_only_a_program_can_be_replaced(rig, board, card):
    await rig.call("turn_on", board.light)
    await rig.call("save_look", board.light, name="Hearth")
    before = [subentry.as_dict() for subentry in board.entry.subentries.values()]
    for key in (*board.entry.subentries, "deleted"):
        answer = await save(card, board.light, "Tide", GREEN_STEPS, replaces=key)
        assert answer["error"]["translation_domain"] == DOMAIN
    assert [s.as_dict() for s in board.entry.subentries.values()] == before


async def test_edit_cannot_take_another_name(board, card):
    await save(card, board.light, "Tide", GREEN_STEPS)
    await save(card, board.light, "Sea", GREEN_STEPS)
    before = await saved(card, board.light)
    answer = await save(card, board.light, "sea", BLUE_STEPS, replaces=before[0]["id"])
    assert answer["error"]["translation_key"] == "name_taken"
    assert await saved(card, board.light) == before


async def test_blink_is_previewed_in_the_lights_colour(rig, board, card):
    await rig.call("turn_on", board.light, rgb_color=RED)
    kind = f"{DOMAIN}/preview_program"
    answer = await card.command(type=kind, entity_id=board.light, **BLINK)
    plot = answer["result"]["plot"]
    red, green, blue = plot["lines"]
    assert (plot["seconds"], answer["result"]["peak"]) == (2, 1)
    assert not any(green + blue)
    for time, share in zip(plot["times"], red, strict=True):
        if time != 0.5:
            assert share == near(min(time / 0.25, 1) if time < 0.5 else 0, 0.01)


@pytest.mark.parametrize("program", [GREEN_STEPS, BLINK], ids=["steps", "blink"])
async def test_try_it_then_save_gives_a_scene_the_program(rig, board, card, program):
    await rig.call("run_program", board.light, **program, brightness=255, speed=1)
    await rig.advance(0.3)
    tried = board.ma()
    assert (effect(rig, board.light), max(tried)) == ("custom", 20)
    await save(card, board.light, "Tide", program)
    assert effect(rig, board.light) == "Tide"

    await rig.call("run_program", board.light, **BLUE_STEPS)
    await rig.call("turn_on", board.light, effect="Tide")
    await rig.advance(0.3)
    assert board.ma() == tried


async def test_tried_edit_gets_its_name_back(rig, board, card):
    await save(card, board.light, "Tide", GREEN_STEPS)
    (tide,) = await saved(card, board.light)
    await rig.call("run_program", board.light, **BLUE_STEPS)
    await save(card, board.light, "Sea", BLUE_STEPS, replaces=tide["id"])
    assert effect(rig, board.light) == "Sea"


async def test_saving_leaves_a_light_that_shows_something_else(rig, board, card):
    await rig.call("run_program", board.light, **BLUE_STEPS)
    await save(card, board.light, "Tide", GREEN_STEPS)
    assert (effect(rig, board.light), board.ma()) == ("custom", [0, 0, 20])
