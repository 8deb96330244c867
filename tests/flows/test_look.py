"""Saving and renaming a look."""

from tests.support.helpers import STRINGS, shown_error

from .forms import begin, defaults, titles
from .test_words import read

LOOK = STRINGS["config_subentries"]["look"]


async def test_a_look_is_saved_from_the_lit_light_and_renamed(rig):
    other, board = await rig.add("ktd2026"), await rig.add("sgm31360")
    await rig.call("turn_on", board.lights[2], rgb_color=(0, 255, 0))
    form = await begin(board, "look")
    assert "what a light shows" in read(LOOK, form)
    assert defaults(form) == {"light": board.lights[2], "name": "Look 1"}
    assert (await board.subentry("look"))["reason"] in LOOK["abort"]
    key = list(board.entry.subentries)[-1]
    assert "new name" in read(LOOK, await begin(board, "look", key))
    await board.subentry("look", key, name="Meadow")
    await rig.call("turn_on", other.light, effect="Meadow")
    assert other.ma() == [0, 20, 0]


async def test_refusals(rig):
    board = await rig.add("ktd2026")
    result = await board.subentry("look")
    assert board.light in shown_error(result, "base", "nothing_to_save", "look")
    await rig.call("turn_on", board.light)
    await board.subentry("look", name="Mine")
    shown_error(await board.subentry("look", name="mine"), "name", "name_taken", "look")
    result = await board.subentry("look", list(board.entry.subentries)[-1], name="Fire")
    shown_error(result, "name", "name_taken", "look")
    assert titles(board) == ["KTD2026 light", "Mine"]


async def test_a_chip_without_lights_has_no_look(rig):
    await rig.add("ktd2027")
    board = await rig.add("ktd2026", layout="none")
    assert (await board.subentry("look"))["reason"] == "no_lights"
