"""The guided way to a light's channels, as somebody who looks at the LEDs."""

import pytest

from tests.support.helpers import STRINGS, shown_error

from .forms import begin, defaults, options
from .test_words import read


def lit(board):
    return {channel: ma for channel, ma in enumerate(board.ma(), 1) if ma}


async def answer(board, form, **typed):
    manager = board.hass.config_entries.subentries
    result = await manager.async_configure(form["flow_id"], typed)
    await board.hass.async_block_till_done()
    return result


async def follow(board, form, leds, besides=(), most_ma=20):
    """Name the colour of whichever channel is lit, and return the form that follows."""
    while form["step_id"] == "guide":
        (channel,) = lit(board).keys() - besides
        assert lit(board)[channel] <= most_ma
        assert f"Channel {channel} " in read(
            STRINGS["config_subentries"]["light"], form
        )
        form = await answer(board, form, color=leds.get(channel, "other"))
    return form


@pytest.mark.parametrize(
    ("kind", "leds", "channels"),
    [
        ("single", {3: "lit"}, [3]),
        ("cct", {1: "cold", 4: "warm"}, [4, 1]),
        ("rgb", {2: "blue", 3: "red", 4: "green"}, [3, 4, 2]),
        ("rgbw", {1: "white", 2: "blue", 3: "green", 4: "red"}, [4, 3, 2, 1]),
    ],
)
async def test_it_fills_in_the_channels(rig, kind, leds, channels):
    board = await rig.add("ktd2027", layout="none", max_current=2)
    form = await begin(board, "light", kind=kind, guided=True)
    form = await follow(board, form, leds, most_ma=2)
    assert not lit(board)
    await answer(board, form)
    assert rig.attributes(board.light)["channels"] == channels


@pytest.mark.parametrize(
    ("leds", "pixel", "channels"),
    [
        ({5: "green", 6: "red", 7: "blue"}, "grb", "5-34"),
        ({5: "single"}, "single", "5-36"),
    ],
)
async def test_a_strip_follows_from_its_first_pixel(rig, leds, pixel, channels):
    board = await rig.add("sgm31360", layout="none")
    await rig.call("turn_on", await board.add_light("single", "1"))
    form = await begin(board, "light", kind="strip", guided=True)
    form = await follow(board, form, leds, besides={1})
    assert list(lit(board)) == [1]
    assert defaults(form)["channels"] == channels
    assert (await answer(board, form))["data"]["pixel"] == pixel


async def test_an_edited_light_is_dark_meanwhile_and_keeps_its_own_limit(rig):
    board = await rig.add("sgm31360", layout="none")
    light = await board.add_light("strip", "7-12", max_current=0.5)
    await board.add_light("single", "1", max_current=20)
    await rig.call("turn_on", light, rgb_color=(255, 0, 0))
    form = await begin(board, "light", next(iter(board.entry.subentries)), guided=True)
    leds = {7: "blue", 8: "green", 9: "red"}
    form = await follow(board, form, leds, most_ma=0.5)
    assert list(lit(board)) == [7, 10]
    await answer(board, form)
    assert list(lit(board)) == [9, 12]


async def test_a_colour_is_offered_once_and_a_missing_one_is_an_error(rig):
    board = await rig.add("ktd2026", layout="none")
    form = await answer(board, await begin(board, "light", guided=True), color="green")
    assert options(form, "color") == ["red", "blue", "other", "again", "stop"]
    form = await follow(board, form, {3: "red"})
    shown_error(form, "channels", "leds_not_found", "light")
    assert not lit(board)


async def test_stopping_leads_to_the_usual_form(rig):
    board = await rig.add("ktd2026", layout="none")
    form = await answer(board, await begin(board, "light", guided=True), color="stop")
    assert (form["errors"], defaults(form)["channels"]) == ({}, "1, 2, 3")
    assert not lit(board)


async def test_a_form_that_is_closed_goes_dark(rig, hass):
    board = await rig.add("ktd2026", layout="none")
    form = await begin(board, "light", guided=True)
    assert 0 < lit(board)[1] < 10
    hass.config_entries.subentries.async_abort(form["flow_id"])
    await hass.async_block_till_done()
    assert not lit(board)


async def test_a_form_that_is_forgotten_goes_dark_and_can_go_on(rig, hass):
    board = await rig.add("ktd2026", layout="none")
    form = await begin(board, "light", guided=True)
    await rig.advance(601)
    assert not lit(board)
    form = await answer(board, form, color="again")
    assert list(lit(board)) == [1]
    await answer(board, form, color="stop")


async def test_a_chip_that_is_away_says_so_and_returns_dark(rig, hass):
    board = await rig.add("ktd2026", layout="none")
    form = await begin(board, "light", guided=True)
    board.sim.present = False
    form = await answer(board, form, color="red")
    shown_error(form, "base", "not_lit", "light")
    assert defaults(form)["color"] == "again"
    await answer(board, form, color="stop")
    board.sim.present = True
    await rig.health_check()
    assert not lit(board)


async def test_a_chip_that_is_not_running_says_so(rig, hass):
    board = await rig.add("ktd2026", layout="none")
    await hass.config_entries.async_unload(board.entry.entry_id)
    form = await begin(board, "light", guided=True)
    shown_error(form, "base", "not_lit", "light")
    assert (await answer(board, form, color="stop"))["step_id"] == "settings"


async def test_a_reload_meanwhile_leaves_nothing_lit(rig, hass):
    board = await rig.add("ktd2026", layout="none")
    form = await begin(board, "light", guided=True)
    await board.reload()
    assert not lit(board)
    await answer(board, form, color="stop")


async def test_it_finds_the_five_channels_of_rgb_and_cct_tape(rig):
    board = await rig.add("pca9685", layout="none")
    form = await begin(board, "light", kind="rgbww", guided=True)
    leds = {2: "cold", 3: "warm", 4: "green", 5: "red", 6: "blue"}
    await answer(board, await follow(board, form, leds))
    await rig.call("turn_on", board.light, color_temp_kelvin=2700)
    assert list(lit(board)) == [3]
    assert rig.attributes(board.light)["channels"] == [5, 4, 6, 3, 2]
