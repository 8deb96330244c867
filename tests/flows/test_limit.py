"""No form suggests more than the user last allowed on a chip."""

import pytest

from tests.support.helpers import ALL_CHIPS

from .forms import begin, defaults


async def suggestions(board):
    """Return the limits that a new light's form and the layout's form start with."""
    layout = await board.hass.config_entries.options.async_init(board.entry.entry_id)
    forms = await begin(board, "light", kind="single"), layout
    return {defaults(form)["max_current"] for form in forms}


async def delete_lights(board):
    for key in list(board.entry.subentries):
        board.hass.config_entries.async_remove_subentry(board.entry, key)
    await board.hass.async_block_till_done()


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360", "sgm3142", "sgm3743"])
async def test_the_limit_of_set_up_is_kept(rig, chip):
    board = await rig.add(chip, layout="none", max_current=5)
    await board.restart()
    await board.subentry("light", kind="single")
    await rig.call("turn_on", board.light)
    assert 4.9 < board.ma()[0] <= 5


async def test_the_last_limit_counts_and_outlives_its_light(rig):
    other = await rig.add("ktd2026", layout="none", max_current=22)
    board = await rig.add("sgm31360", layout="none", max_current=10)
    await board.add_light("rgb", "1-3")
    await board.add_light("rgb", "4-6", max_current=3)
    assert await suggestions(board) == {3}
    await board.edit_light(0, name="Only renamed")
    assert await suggestions(board) == {3}
    assert next(iter(board.entry.subentries.values())).data["max_current"] == 10
    await board.edit_light(0, max_current=2)
    await delete_lights(board)
    assert await suggestions(board) == {2}
    await board.rearrange(max_current=7)
    assert await suggestions(board) == {7}
    assert await suggestions(other) == {22}


async def test_a_refused_form_allows_nothing(rig):
    board = await rig.add("ktd2026", layout="none", max_current=5)
    assert (await board.subentry("light", max_current=9, channels="7"))["errors"]
    assert (await board.rearrange(max_current=9, count=1))["errors"]
    assert await suggestions(board) == {5}


async def test_an_entry_that_stored_no_limit_suggests_its_lowest(rig, hass):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("rgb", "1-3", max_current=4)
    await board.add_light("rgb", "4-6", max_current=12)
    hass.config_entries.async_update_entry(board.entry, options={})
    assert await suggestions(board) == {4}
    await board.restart()
    await delete_lights(board)
    assert await suggestions(board) == {4}


async def test_a_lowered_limit_applies_before_the_form_closes(rig, hass):
    board = await rig.add("ktd2026", layout="single")
    await rig.call("turn_on", board.lights)
    running = board.entry.runtime_data
    form = await begin(board, "light", next(iter(board.entry.subentries)))
    manager = hass.config_entries.subentries
    await manager.async_configure(form["flow_id"], {"max_current": 5})
    assert board.ma() == [5, 20, 20]
    await hass.async_block_till_done()
    assert board.entry.runtime_data is running


async def test_a_new_lights_limit_applies_at_once_to_its_module(rig, hass):
    board = await rig.add("sgm31360", layout="none")
    await rig.call("turn_on", await board.add_light("single", "1"))
    await board.add_light("single", "2", max_current=5)
    assert 4.9 < board.sim.peaks_ma()[0] <= 5


async def test_with_nothing_to_go_on_the_least_is_suggested(rig, hass):
    board = await rig.add("ktd2026", layout="none")
    hass.config_entries.async_update_entry(board.entry, options={})
    assert await suggestions(board) == {0.125}


async def test_a_light_takes_no_higher_limit_to_another_kind(rig):
    board = await rig.add("ktd2026", layout="none")
    await board.add_light("single", "1", max_current=20)
    await board.rearrange(max_current=3)
    await board.edit_light(kind="rgb")
    await rig.call("turn_on", board.light, rgb_color=(0, 255, 0))
    assert board.ma() == [0, 3, 0]
    await board.rearrange(max_current=10)
    await board.edit_light(kind="single")
    await rig.call("turn_on", board.light)
    assert board.ma() == [3, 0, 0]


@pytest.mark.parametrize(("seen", "max_ma"), [(["lit"], 20), (["other", "lit"], 3)])
async def test_the_guide_takes_no_higher_limit_to_another_channel(
    rig, hass, seen, max_ma
):
    board = await rig.add("ktd2026", layout="none")
    await board.add_light("single", "1", max_current=20)
    await board.rearrange(max_current=3)
    form = await begin(board, "light", next(iter(board.entry.subentries)), guided=True)
    for color in seen:
        form = await hass.config_entries.subentries.async_configure(
            form["flow_id"], {"color": color}
        )
    assert defaults(form)["max_current"] == max_ma


@pytest.mark.parametrize(
    ("chip", "answers", "named_ma"),
    [
        ("sn3218", {}, 23),
        ("sgm31360", {}, 20),
        ("sgm3142", {}, 20),
        ("sgm3743", {"resistor": "63.4k"}, 20),
        ("sgm3743", {"resistor": "42.5k"}, 30),
    ],
)
async def test_the_current_that_a_resistors_help_names_is_accepted(
    rig, chip, answers, named_ma
):
    board = await rig.add(chip, **answers, layout="single", max_current=named_ma)
    await rig.call("turn_on", board.light)
    assert named_ma * 0.99 <= board.ma()[0] <= named_ma


@pytest.mark.parametrize(
    ("chip", "answers"),
    [
        *((chip, {}) for chip in ALL_CHIPS if chip != "linux_led"),
        ("sgm31360", {"resistor": "4k7"}),
        ("sn3218", {"resistor": "6k8"}),
        ("pca9685", {"wiring": "n_transistor", "channel_current": 1234.5}),
    ],
)
async def test_both_ends_of_the_range_that_an_error_names_are_accepted(
    rig, chip, answers
):
    board = await rig.add(chip, **answers, layout="single", count=1)
    key = next(iter(board.entry.subentries))
    named = (await board.subentry("light", key, max_current=0))[
        "description_placeholders"
    ]
    for end in "low", "high":
        await board.edit_light(max_current=float(named[end]))
        await rig.call("turn_on", board.light)
        assert 0 < board.ma()[0] <= float(named[end]) + 1e-6
