"""Changing all of a chip's lights in one form."""

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.chips.sgm31360 import SGM31360
from custom_components.led_driver.flows.lights.layout import plan
from homeassistant.setup import async_setup_component
from tests.support.helpers import near, shown_error

from .forms import titles


def wiring(board):
    lights = board.entry.get_subentries_of_type("light")
    return sorted((light.data["channels"], light.data["kind"]) for light in lights)


@pytest.mark.parametrize("layout", ["keep", "rgb"])
async def test_twelve_lights_into_four_and_a_strip(rig, hass, layout):
    board = await rig.add("sgm31360", name="Shelf", max_current=10)
    await board.edit_light(1, name="Door", channels="6, 5, 4", max_current=8)
    before = board.lights
    await rig.call("turn_on", before, rgb_color=(255, 0, 0))
    running, states = board.entry.runtime_data, list(map(hass.states.get, before[:4]))
    result = await board.rearrange(layout=layout, count=4, rest="strip", max_current=5)
    assert board.entry.runtime_data is running
    assert all(hass.states.get(state.entity_id) is state for state in states)
    assert result["type"] == "create_entry"
    assert board.lights == [*before[:4], "light.shelf_strip"]
    assert titles(board)[1] == "Door"
    assert [hass.states.get(light) for light in before[4:]] == [None] * 8
    assert board.ma() == near([10, 0, 0, 0, 0, 8, 10, 0, 0, 10] + [0] * 26, 0.08)
    await rig.call("turn_on", board.lights[4], rgb_color=(0, 255, 0))
    assert board.ma()[12:] == near([0, 5, 0] * 8, 0.08)


async def test_the_defaults_change_nothing(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("cct", "9, 2")
    await board.add_light("strip", "20-26", pixel="single")
    await board.subentry("program")
    await board.set("global_current", 100)
    stored = dict(board.entry.subentries), dict(board.entry.options)
    await board.rearrange()
    assert (board.entry.subentries, board.entry.options) == stored


async def test_the_rest_fills_the_gaps(rig):
    board = await rig.add("ktd2027", layout="none")
    await board.add_light("single", "2")
    await board.rearrange(rest="rgb")
    assert wiring(board) == [([1, 3, 4], "rgb"), ([2], "single")]
    await board.rearrange(layout="single")
    assert titles(board) == [f"KTD2027 light {n}" for n in (1, 2, 3, 4)]
    await board.rearrange(layout="none")
    assert board.lights == []


async def test_new_lights_are_numbered_by_their_place(rig):
    board = await rig.add("sgm31360", name="Shelf")
    await board.rearrange(count=2)
    await board.rearrange(layout="rgb", count=3, rest="strip")
    assert titles(board) == [*(f"Shelf light {n}" for n in (1, 2, 3)), "Shelf strip"]

    board = await rig.add("sgm31360", name="Ring", layout="strip")
    await board.edit_light(channels="1-33")
    await board.rearrange(rest="rgb")
    assert titles(board) == ["Ring strip", "Ring light"]


async def test_a_strip_of_other_pixels_is_another_light(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("strip", "1-36", pixel="single")
    await board.rearrange(layout="strip")
    assert "rgb" in rig.attributes(board.light)["supported_color_modes"]


@pytest.mark.parametrize(
    ("answers", "field", "key", "words"),
    [
        ({"count": 13}, "count", "bad_integer", "0 to 12"),
        ({"layout": "rgbw", "count": 1.5}, "count", "bad_integer", "0 to 9"),
        ({"count": 11, "rest": "strip"}, "rest", "no_room", "6 free channels, and 3"),
        ({"count": 1, "max_current": 21}, "max_current", "bad_number", "to 20"),
    ],
)
async def test_errors_delete_nothing(rig, answers, field, key, words):
    board = await rig.add("sgm31360")
    assert words in shown_error(await board.rearrange(**answers), field, key, "options")
    assert len(board.lights) == 12


@given(
    st.sets(st.integers(1, 36)).map(sorted),
    st.sampled_from([("single", 1, 1), ("rgb", 3, 3), ("rgbw", 4, 4), ("strip", 3, 6)]),
)
def test_a_layout_fills_any_free_channels_in_order_with_whole_pixels(free, layout):
    kind, leds, least = layout
    lights = plan(SGM31360, kind, free)
    used = [channel for light in lights for channel in light.channels]
    assert used == free[: len(free) - len(free) % leds if len(free) >= least else 0]
    assert all(len(light.channels) % leds == 0 for light in lights)


async def test_a_chip_with_one_channel_has_no_layout(rig):
    assert not (await rig.add("sgm3142")).entry.supports_options


async def test_it_names_the_lights_and_asks_before_it_deletes_them(rig, hass):
    board = await rig.add("sgm31360", name="Shelf", count=3, max_current=9)
    await board.edit_light(2, name="**[Desk](http://x.org)**\n<b>")
    before, manager = wiring(board), hass.config_entries.options
    form = await manager.async_init(board.entry.entry_id)
    form = await manager.async_configure(
        form["flow_id"], {"count": 1, "max_current": 2}
    )
    assert form["description_placeholders"]["lights"].splitlines() == [
        "- “Shelf light 2”",
        r"- “\*\*\[Desk\](http\://x.org)\*\* \<b\>”",
    ]
    assert (wiring(board), board.entry.options) == (before, {"max_current": 9})

    await board.add_light("single", "20", name="Late")
    form = await manager.async_configure(form["flow_id"], {})
    assert "Late" in form["description_placeholders"]["lights"]
    assert len(board.lights) == 4
    await manager.async_configure(form["flow_id"], {})
    assert titles(board) == ["Shelf light 1"]


async def test_it_does_not_ask_if_it_only_adds_lights(rig, hass):
    board = await rig.add("sgm31360", count=1)
    manager = hass.config_entries.options
    form = await manager.async_init(board.entry.entry_id)
    await manager.async_configure(form["flow_id"], {"rest": "rgbww"})
    assert [kind for _, kind in wiring(board)] == ["rgb", *["rgbww"] * 6]


async def test_the_question_names_what_uses_a_deleted_light(rig, hass):
    board = await rig.add("sgm31360", count=2)
    automations = [
        {
            "alias": alias,
            "triggers": [],
            "actions": {"action": "light.turn_on", "target": {"entity_id": light}},
        }
        for alias, light in zip(("Kept", "Door"), board.lights, strict=True)
    ]
    assert await async_setup_component(hass, "automation", {"automation": automations})
    manager = hass.config_entries.options
    form = await manager.async_init(board.entry.entry_id)
    form = await manager.async_configure(form["flow_id"], {"count": 1})
    assert form["description_placeholders"]["users"] == "- “Door”"
