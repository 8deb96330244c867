"""Every form works beside a damaged light, program or look, and keeps it."""

import pytest

from homeassistant.config_entries import ConfigSubentry
from tests.support.helpers import STRINGS, shown_error

from .forms import begin, reconfigure, submit
from .test_words import read

RGB = {"kind": "rgb", "channels": [7, 8, 9], "max_current": 5}
DAMAGED_LIGHTS = [
    {},
    RGB | {"channels": None},
    RGB | {"channels": [7, 8, 99]},
    RGB | {"kind": "laser"},
    RGB | {"max_current": "much"},
    RGB | {"gamma": []},
]


async def store(board, subentry_type, title, data):
    subentry = ConfigSubentry(
        data=data, subentry_type=subentry_type, title=title, unique_id=None
    )
    board.hass.config_entries.async_add_subentry(board.entry, subentry)
    await board.hass.async_block_till_done()
    return subentry


@pytest.mark.parametrize("data", DAMAGED_LIGHTS, ids=str)
@pytest.mark.parametrize("chip", ["sgm31360", "pca9685"])
async def test_the_other_forms_work_and_keep_a_damaged_light(rig, hass, chip, data):
    board = await rig.add(chip, name="Shelf", count=1)
    damaged = await store(board, "light", "Shelf light 2", data)
    assert (await board.subentry("light"))["title"] == "Shelf light 3"
    await board.edit_light(name="Door")
    result = await reconfigure(board, bus="simulated", resistor="2k", channel_current=5)
    assert result["reason"] == "reconfigure_successful"
    form = await hass.config_entries.options.async_init(board.entry.entry_id)
    assert "To keep it, edit it first" in read(STRINGS["options"], form)
    await board.rearrange(layout="single", count=9)
    assert len(board.lights) == 9
    assert board.entry.subentries[damaged.subentry_id].data == data


@pytest.mark.parametrize("data", DAMAGED_LIGHTS, ids=str)
async def test_a_damaged_light_can_be_set_up_again(rig, data):
    board = await rig.add("sgm31360", count=1)
    damaged = await store(board, "light", "Door", data)
    form = await begin(board, "light", damaged.subentry_id, guided=True)
    form = await submit(board, form, color="stop")
    assert "damaged" in read(STRINGS["config_subentries"]["light"], form)
    await submit(board, form)
    await rig.call("turn_on", "light.door", rgb_color=(255, 0, 0))
    assert board.ma(6) == [0, 0, 0, 20, 0, 0]


async def test_a_light_that_would_get_its_channels_back_is_named_for_deletion(rig):
    board = await rig.add("sgm31360", count=3)
    await store(board, "light", "Twin", RGB)
    manager = rig.hass.config_entries.options
    form = await manager.async_init(board.entry.entry_id)
    answers = {"layout": "single", "count": 9}
    form = await manager.async_configure(form["flow_id"], answers)
    assert "Twin" in form["description_placeholders"]["lights"]
    await manager.async_configure(form["flow_id"], {})
    channels = [rig.attributes(light)["channels"] for light in board.lights]
    assert sorted(channels) == [[channel] for channel in range(1, 10)]


async def test_a_damaged_program_keeps_its_name_and_can_be_set_up_again(rig):
    board = await rig.add("ktd2026")
    damaged = await store(board, "program", "Program 1", {"steps": 5})
    assert (await board.subentry("program"))["title"] == "Program 2"
    result = await board.subentry("program", name="Program 1")
    shown_error(result, "name", "name_taken", "program")
    await board.subentry("program", damaged.subentry_id, period=4)
    assert "Program 1" in rig.attributes(board.light)["effect_list"]


async def test_a_damaged_look_keeps_its_name_and_says_what_to_do(rig):
    board = await rig.add("ktd2026")
    damaged = await store(board, "look", "Look 1", {"kind": "rgb"})
    await rig.call("turn_on", board.light)
    await board.subentry("look")
    assert "Look 2" in rig.attributes(board.light)["effect_list"]
    reason = (await board.open("look", damaged.subentry_id))["reason"]
    assert "damaged" in STRINGS["config_subentries"]["look"]["abort"][reason]
