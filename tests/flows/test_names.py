"""Lights take their chip's name, and two chips never give the same."""

from tests.support.helpers import shown_error

from .forms import titles


async def test_lights_take_the_name_of_set_up(rig):
    board = await rig.add("ktd2027", name=" Desk ")
    await board.subentry("light", kind="single")
    assert board.entry.title == "Desk"
    assert titles(board) == ["Desk light", "Desk light 2"]
    assert board.lights == ["light.desk_light", "light.desk_light_2"]


async def test_two_chips_never_give_the_same_names(rig):
    boards = [
        await rig.add("sgm31360", layout="strip"),
        await rig.add("sgm31360", layout="none"),
        await rig.add("sgm31360", layout="strip"),
        await rig.add("ktd2026", name="Desk", layout="none"),
        await rig.add("ktd2026", name="desk"),
    ]
    for board in boards[1], boards[1], boards[3]:
        await board.subentry("light")
    assert [titles(board) for board in boards] == [
        ["SGM31360 strip"],
        ["SGM31360 3 light 1", "SGM31360 3 light 2"],
        ["SGM31360 2 strip"],
        ["Desk light 1"],
        ["desk 2 light"],
    ]
    assert len({board.entry.title for board in boards}) == 5


async def test_a_new_light_follows_a_renamed_chip_and_skips_names_in_use(rig, hass):
    board = await rig.add("ktd2027", layout="none")
    hass.config_entries.async_update_entry(board.entry, title="Shelf")
    await board.add_light("single", "1", name="shelf light 2")
    await board.subentry("light", kind="single")
    assert titles(board)[1] == "Shelf light 3"


async def test_the_longest_name_leaves_its_lights_editable(rig):
    assert "48" in shown_error(
        await rig.flow("ktd2026", name="x" * 49), "name", "bad_name"
    )
    board = await rig.add("sgm31360", name="x" * 48)
    await board.edit_light(11)
