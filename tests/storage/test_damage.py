"""One damaged light, program or look is skipped and kept, and harms nothing else."""

from unittest.mock import patch

from hypothesis import given, strategies as st
import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.led_driver.core.chips.ktd202x import KTD2027
from custom_components.led_driver.model.whites import default_look
from custom_components.led_driver.storage import library, readers
from custom_components.led_driver.storage.subentries import load_lights
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import issue_registry as ir
from tests.support.helpers import STRINGS, refused

LOOK = {
    "kind": "rgb",
    "color": [255, 0, 0],
    "kelvin": None,
    "pixels": None,
    "effect": None,
    "program": None,
    "speed": 1,
    "palette": None,
}
LIGHT = {"kind": "single", "channels": [4], "max_current": 20}
DAMAGED = [
    ("look", {}),
    ("look", LOOK | {"kind": "laser"}),
    ("look", LOOK | {"color": [255, 0]}),
    ("look", LOOK | {"color": [255, 0, "x"]}),
    ("look", LOOK | {"pixels": [[1, 2, 3], 4]}),
    ("look", LOOK | {"effect": ["comet"]}),
    ("look", LOOK | {"speed": 0}),
    ("look", LOOK | {"palette": [[1e9, 0, 0]]}),
    ("look", LOOK | {"program": {"period": -1}}),
    ("program", {"steps": []}),
    ("program", {"period": "soon"}),
    ("light", {}),
    ("light", LIGHT | {"kind": "laser"}),
    ("light", LIGHT | {"kind": "rgb"}),
    ("light", LIGHT | {"channels": []}),
    ("light", LIGHT | {"channels": [1]}),
    ("light", LIGHT | {"channels": [5]}),
    ("light", LIGHT | {"channels": "4"}),
    ("light", LIGHT | {"max_current": None}),
    ("light", LIGHT | {"max_current": -1}),
    ("light", LIGHT | {"gamma": 0}),
]


@pytest.mark.parametrize(("kind", "data"), DAMAGED)
async def test_it_is_skipped_kept_and_named(rig, hass, kind, data):
    board, other = await rig.add("ktd2027"), await rig.add("sgm31360")
    damaged = await board.store(kind, "My *own*", **data)
    for each in board, other:
        await each.reload()
        assert each.entry.state is ConfigEntryState.LOADED
        await rig.call("turn_on", each.light)
        assert each.ma(3) == pytest.approx([20] * 3, abs=0.01)
        assert "My *own*" not in rig.attributes(each.light)["effect_list"]
    assert board.entry.subentries[damaged.subentry_id].data == data

    (issue,) = ir.async_get(hass).issues.values()
    texts, values = (
        STRINGS["issues"][issue.translation_key],
        issue.translation_placeholders,
    )
    assert "My *own*" in texts["title"].format(**values)
    assert r"My \*own\*" in texts["description"].format(**values)
    hass.config_entries.async_remove_subentry(board.entry, damaged.subentry_id)
    await hass.async_block_till_done()
    assert not ir.async_get(hass).issues


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("https://example.com", r"https\://example.com"),
        ("www.example.com", r"www\.example.com"),
        ("me@example.com", r"me\@example.com"),
        ("Hall\n\n# Big", "Hall # Big"),
    ],
)
async def test_a_name_makes_no_link_or_heading_in_the_repair(rig, hass, name, shown):
    board = await rig.add("ktd2026")
    await board.store("look", name)
    (issue,) = ir.async_get(hass).issues.values()
    description = STRINGS["issues"][issue.translation_key]["description"]
    assert f"“{shown}”" in description.format(**issue.translation_placeholders)


async def test_saving_over_a_damaged_look_repairs_it(rig, hass):
    board = await rig.add("ktd2026")
    await board.store("look", "Evening")
    await rig.call("turn_on", board.light)
    await rig.call("save_look", board.light, name="Evening")
    assert not ir.async_get(hass).issues
    assert rig.attributes(board.light)["effect"] == "Evening"


async def flashes(rig, board, effect):
    await rig.call("turn_off", board.light)
    await rig.call("turn_on", board.light, effect=effect)
    lit = []
    for _ in range(50):
        lit.append(bool(board.ma()[0]))
        await rig.advance(1)
    return sum(
        now and not before for before, now in zip([False, *lit], lit, strict=False)
    )


async def test_a_one_shot_that_was_run_with_a_count_can_be_saved(rig):
    board = await rig.add("sgm31360")
    await rig.call("run_program", board.light, one_shot=True, on_time=5)
    await rig.call("save_look", board.light, name="Once")
    await rig.call("run_program", board.light, effect="Once", count=3)
    await rig.call("save_look", board.light, name="Thrice")
    await board.reload()
    assert await flashes(rig, board, "Once") == 1
    assert await flashes(rig, board, "Thrice") == 3


async def test_such_a_look_of_0_2_0_opens(rig, hass):
    board = await rig.add("sgm31360")
    program = {"period": 10, "on_time": 5, "one_shot": True, "count": 3}
    await board.store("look", "Thrice", **LOOK | {"program": program})
    assert not ir.async_get(hass).issues
    assert await flashes(rig, board, "Thrice") == 3


async def test_what_could_not_be_read_back_is_not_stored(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    with patch.object(readers, "color", side_effect=ValueError), refused("cannot_save"):
        await rig.call("save_look", board.light, name="Evening")
    assert len(board.entry.subentries) == 1


async def test_a_look_is_parsed_once_and_only_when_it_changes(rig):
    boards = [await rig.add("ktd2026") for _ in range(3)]
    with patch.object(library, "_read_look", wraps=library._read_look) as parsed:
        await boards[0].store("look", "One", **LOOK)
        await boards[1].store("look", "Two", **LOOK)
        await boards[2].set("current_budget", 10)
        await boards[0].edit_light(name="Desk")
        await boards[1].reload()
    assert parsed.call_count == 2


JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-1, 5)
    | st.floats()
    | st.sampled_from(["strip", "rgb", ""]),
    lambda junk: st.lists(junk, max_size=4),
)
KEYS = (
    "kind channels max_current channel_current pixel curve gamma min_level white_kelvin"
)


@given(st.dictionaries(st.sampled_from(KEYS.split()), JUNK, max_size=2))
def test_any_light_that_is_not_skipped_can_be_rendered(damage):
    data = {"kind": "rgbw", "channels": [1, 2, 3, 4], "max_current": 20} | damage
    subentry = {"data": data, "subentry_type": "light", "title": "", "unique_id": None}
    entry = MockConfigEntry(subentries_data=[subentry])
    for light in load_lights(entry, chip=KTD2027).values():
        assert all(
            0 <= s <= 1 for s in light.mixer.solid(128, default_look(light).color)
        )


async def test_a_repaired_light_has_its_state_again(rig, hass):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    (light,) = board.entry.subentries.values()
    intact = dict(light.data)
    hass.config_entries.async_update_subentry(
        board.entry, light, data=intact | {"gamma": 99}
    )
    await hass.async_block_till_done()
    await board.restart()
    assert board.ma() == [0, 0, 0]
    hass.config_entries.async_update_subentry(board.entry, light, data=intact)
    await hass.async_block_till_done()
    await rig.advance(0)
    assert board.ma() == [20, 0, 0]


async def test_an_impossible_limit_does_not_darken_its_module(rig):
    board = await rig.add("sgm31360", layout="none")
    neighbour = await board.store_light("single", [1])
    await board.store_light("single", [2], max_current=1e-4)
    await rig.call("turn_on", neighbour)
    assert board.ma()[0] == pytest.approx(20, abs=0.01)
