"""LED tape behind MOSFETs on a PCA9685: its currents, its limits and its channels."""

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.flows.lights.limit import Currents, limit_form
from tests.support.helpers import STRINGS, Board, fill, near, shown_error

from .forms import begin, connection_form, defaults, fields, reconfigure, submit
from .test_words import read

MOSFETS = {"wiring": "n_transistor", "layout": "single"}
LIGHT_WORDS = STRINGS["config_subentries"]["light"]


def duties(board, count):
    """Return the share of the time for which each of the first outputs is on."""
    return [ma / board.sim.channel_current for ma in board.ma(count)]


def total_ma(board):
    return float(board.rig.state(board.entity("sensor", "total_current")))


def keys(board):
    return list(board.entry.subentries)


def stored(board):
    return [(s.title, dict(s.data)) for s in board.entry.subentries.values()]


async def test_set_up_asks_for_one_current_and_sets_no_limit(rig, hass):
    manager = hass.config_entries.flow
    form = await connection_form(hass, "pca9685")
    words = read(STRINGS["config"], form)
    assert all(word in words for word in ("MOSFET", "24 V tape", "watts per metre"))
    answers = {"bus": "simulated", "wiring": "n_transistor", "channel_current": 1500}
    form = await manager.async_configure(form["flow_id"], answers)
    assert fields(form) == (
        ["name", "layout", "count"],
        ["limit_percent", "max_current"],
    )
    result = await fill(manager, form, {"layout": "rgbww", "count": 2})
    lights = [dict(light.data) for light in result["result"].subentries.values()]
    assert [(light["channels"], light["max_current"]) for light in lights] == [
        ([1, 2, 3, 4, 5], 1500),
        ([6, 7, 8, 9, 10], 1500),
    ]


async def test_a_script_for_the_released_forms_still_sets_a_limit(rig, hass):
    manager = hass.config_entries.flow
    form = await connection_form(hass, "pca9685")
    answers = {"bus": "simulated", "wiring": "n_transistor"}
    form = await manager.async_configure(form["flow_id"], answers)
    result = await manager.async_configure(form["flow_id"], {"max_current": 15})
    assert result["data"]["channel_current"] == 20
    assert {light["data"]["max_current"] for light in result["subentries"]} == {15}


async def test_too_many_lights_are_refused_at_set_up(rig):
    result = await rig.flow("pca9685", layout="rgbww", count=4)
    assert "0 to 3" in shown_error(result, "count", "bad_integer")


async def test_correcting_the_chips_current_changes_no_brightness(rig):
    board = await rig.add("pca9685", **MOSFETS, count=3, channel_current=20)
    await board.edit_light(1, max_current=5)
    await board.edit_light(2, channel_current=400, limit_percent=50)
    await rig.call("turn_on", board.lights)
    seen = []
    board.sim.observers.append(lambda: seen.append(duties(board, 3)))
    await reconfigure(board, bus="simulated", channel_current=2000)
    assert all(s == near([1, 0.25, 0.5]) for s in [*seen, duties(board, 3)])
    assert total_ma(board) == near(2000 + 500 + 200, 1)


async def test_the_limit_of_set_up_keeps_its_share_for_later_lights(rig):
    board = await rig.add(
        "pca9685", **MOSFETS, count=0, channel_current=20, limit_percent=50
    )
    await reconfigure(board, bus="simulated", channel_current=2000)
    await board.add_light("single", "1")
    await board.add_light("single", "2", channel_current=300)
    await board.rearrange(layout="single", count=3)
    await rig.call("turn_on", board.lights)
    assert duties(board, 3) == near([0.5] * 3)


async def test_each_tape_reaches_full_duty_and_counts_with_its_own_current(rig):
    board = await rig.add("pca9685", **MOSFETS, count=0, channel_current=4000)
    await board.add_light("single", "1", channel_current=500)
    await board.add_light("single", "2", max_current=1000)
    await board.add_light("single", "3")
    await board.restart()
    await board.add_light("single", "4")
    await rig.call("turn_on", board.lights)
    await rig.health_check()
    assert duties(board, 4) == near([1, 0.25, 1, 1])
    assert total_ma(board) == near(500 + 1000 + 4000 + 4000, 1)


async def test_a_chip_that_stored_no_limit_takes_none_from_its_lights(rig, hass):
    board = await rig.add("pca9685", **MOSFETS, count=1, limit_percent=10)
    hass.config_entries.async_update_entry(board.entry, options={})
    await reconfigure(board, bus="simulated", channel_current=100)
    await board.add_light("single", "2")
    await rig.call("turn_on", board.lights)
    assert duties(board, 2) == near([0.1, 1])


async def test_a_lights_limit_is_shown_as_a_share_and_can_be_removed(rig):
    board = await rig.add("pca9685", **MOSFETS, count=1, channel_current=1000)
    await rig.call("turn_on", board.light)
    await board.edit_light(max_current=250)
    form = await begin(board, "light", keys(board)[0])
    assert not form["data_schema"].schema["limit"].options["collapsed"]
    assert "250 mA for each channel, which is 25 % of 1000" in read(LIGHT_WORDS, form)
    await submit(board, form, channel_current=600)
    assert duties(board, 1) == near([0.25])
    await board.edit_light(limit_percent=100)
    assert duties(board, 1) == [1]


async def test_a_light_that_is_given_the_chips_current_follows_it_again(rig):
    board = await rig.add("pca9685", **MOSFETS, count=1, channel_current=1000)
    await board.edit_light(channel_current=300)
    await board.edit_light(channel_current=1000)
    await reconfigure(board, bus="simulated", channel_current=50)
    await rig.call("turn_on", board.light)
    await rig.health_check()
    assert total_ma(board) == near(50, 0.1)


@pytest.mark.parametrize("as_script", [False, True])
async def test_saving_untouched_forms_changes_nothing(rig, hass, as_script):
    """The light is one of 0.2.0, which allowed this current and had fewer options."""
    board = await rig.add("pca9685", layout="rgbw", count=1)
    entries, (light,) = hass.config_entries, board.entry.subentries.values()
    old = {k: light.data[k] for k in light.data if k not in ("direct_white", "start")}
    entries.async_update_subentry(board.entry, light, data=old | {"max_current": 333.3})
    data = {**board.entry.data, "channel_current": 700}
    entries.async_update_entry(board.entry, data=data, options={"max_current": 333.3})
    await hass.async_block_till_done()
    before = stored(board)
    if as_script:
        await board.edit_light(max_current=333.3)
    else:
        await submit(board, await begin(board, "light", light.subentry_id))
    result = await reconfigure(board, bus="simulated")
    assert result["reason"] == "reconfigure_successful"
    assert (stored(board), board.entry.data) == (before, data)


@pytest.mark.parametrize(("wiring", "rated_ma"), [("to_ground", 10), ("to_supply", 25)])
async def test_an_led_without_a_transistor_gets_at_most_25_ma(
    rig, hass, wiring, rated_ma
):
    form = await connection_form(hass, "pca9685")
    assert defaults(form)["channel_current"] <= rated_ma
    result = await rig.flow("pca9685", wiring=wiring, channel_current=25.1)
    assert "25 mA" in shown_error(result, "channel_current", "above_pin_rating")
    answers = {"bus": "simulated", "wiring": wiring, "count": 1}
    board = Board(rig, (await fill(hass.config_entries.flow, form, answers))["result"])
    assert board.entry.data["channel_current"] <= rated_ma
    result = await board.subentry("light", channel_current=26)
    shown_error(result, "channel_current", "above_pin_rating", "light")
    await board.edit_light(channel_current=25)


async def test_a_new_wiring_must_suit_the_chips_and_the_lights_currents(rig):
    board = await rig.add("pca9685", **MOSFETS, count=1, channel_current=500)
    await board.edit_light(name="Shelf", channel_current=300)
    direct = {"bus": "simulated", "wiring": "to_supply"}
    result = await reconfigure(board, **direct)
    shown_error(result, "channel_current", "above_pin_rating")
    result = await reconfigure(board, **direct, channel_current=20)
    assert "Shelf" in shown_error(result, "wiring", "light_above_pin_rating")


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"max_current": 4}, "from 4.9 to 20000"),
        ({"max_current": 20_001}, "from 4.9 to 20000"),
        ({"limit_percent": 0}, "to 100"),
        ({"limit_percent": 101}, "to 100"),
    ],
)
async def test_a_wrong_limit_is_shown_on_its_field(rig, answers, words):
    board = await rig.add("pca9685", **MOSFETS, count=0, channel_current=20_000)
    form = await submit(board, await begin(board, "light"), **answers)
    assert words in shown_error(form, *answers, "bad_number", "light")
    read(LIGHT_WORDS, form)
    result = await submit(board, form, limit_percent=100, max_current=None)
    assert result["data"]["max_current"] == 20_000


async def test_the_boards_names_for_the_outputs(rig):
    board = await rig.add("pca9685", layout="none")
    result = await board.subentry("light", kind="rgbw", channels="0-3")
    assert "1-4" in shown_error(result, "channels", "channels_from_one", "light")
    light = await board.add_light("rgbw", "LED0-LED3")
    assert rig.attributes(light)["channels"] == [1, 2, 3, 4]


async def test_the_guide_stays_within_a_lights_share(rig):
    board = await rig.add("pca9685", **MOSFETS, count=1, channel_current=100)
    await board.edit_light(channel_current=2000, limit_percent=5)
    form = await begin(board, "light", keys(board)[0], guided=True)
    form = await submit(board, form, color="other")
    assert "output 1 (LED1)" in read(LIGHT_WORDS, form)
    assert 0 < duties(board, 2)[1] <= 0.05
    result = await submit(board, await submit(board, form, color="lit"))
    assert result["reason"] == "reconfigure_successful"
    await rig.call("turn_on", board.light)
    assert duties(board, 2) == near([0, 0.05])


CURRENTS_MA = st.floats(0.1, 20_000)


@given(CURRENTS_MA, CURRENTS_MA, CURRENTS_MA, st.floats(0.001, 1))
def test_a_corrected_current_keeps_the_share(chip_ma, old_ma, new_ma, share):
    data = {"chip": "pca9685", "wiring": "n_transistor", "channel_current": chip_ma}
    start = Currents(old_ma * share, old_ma)
    currents = limit_form(data, None).parse(start, {"channel_current": new_ma})
    assert currents.max_ma / (currents.channel_ma or chip_ma) == pytest.approx(share)


@pytest.mark.parametrize("typed", ["4, 5, LED6", "LED14-LED16"])
async def test_unclear_or_missing_outputs_are_refused(rig, typed):
    board = await rig.add("pca9685", layout="none")
    result = await board.subentry("light", kind="rgb", channels=typed)
    assert "LED0 to LED15" in shown_error(result, "channels", "bad_outputs", "light")


@pytest.mark.parametrize("typed", ["OUT1-OUT3", "PWM1-3", "LED1, 2, 3"])
async def test_the_names_of_outputs_count_from_zero(rig, typed):
    board = await rig.add("pca9685", layout="none")
    assert rig.attributes(await board.add_light("rgb", typed))["channels"] == [2, 3, 4]


@pytest.mark.parametrize(("count", "next_duty"), [(1, 1), (2, 0.125)])
async def test_a_limit_is_suggested_only_while_a_light_has_it(rig, count, next_duty):
    board = await rig.add(
        "pca9685", **MOSFETS, count=count, channel_current=4000, max_current=500
    )
    await board.edit_light(channel_current=500, limit_percent=100)
    await submit(board, await begin(board, "light", kind="single"))
    await rig.call("turn_on", board.lights)
    assert duties(board, count + 1)[-1:] == near([next_duty])


@pytest.mark.parametrize("full_ma", [1666.6666667, 12345.67])
async def test_a_rounded_full_current_is_taken_as_a_limit(rig, full_ma):
    board = await rig.add("pca9685", **MOSFETS, count=1, channel_current=full_ma)
    form = await begin(board, "light", keys(board)[0])
    form = await submit(board, form, max_current=20000)
    await board.edit_light(max_current=float(form["description_placeholders"]["high"]))
    assert stored(board)[0][1]["max_current"] == full_ma


async def test_a_layout_is_asked_again_after_the_current_was_corrected(rig, hass):
    board = await rig.add("pca9685", wiring="n_transistor", channel_current=20)
    manager = hass.config_entries.options
    form = await manager.async_init(board.entry.entry_id)
    form = await manager.async_configure(form["flow_id"], {"layout": "single"})
    await reconfigure(board, bus="simulated", channel_current=2000)
    form = await manager.async_configure(form["flow_id"], {})
    assert form["step_id"] == "init"
    form = await manager.async_configure(form["flow_id"], {"layout": "single"})
    await manager.async_configure(form["flow_id"], {})
    await hass.async_block_till_done()
    await rig.call("turn_on", board.lights)
    assert duties(board, 16) == near([1] * 16)


@pytest.mark.parametrize(
    ("layout", "channels"),
    [("rgbw", [[1, 2, 3, 4], [5, 6, 7, 8]]), ("single", [[2], [1]])],
)
async def test_a_layout_allows_for_a_light_that_overlapped_another(
    rig, layout, channels
):
    board = await rig.add("pca9685", wiring="n_transistor", count=1, channel_current=20)
    await board.store("light", "Twin", kind="single", channels=[2], max_current=20)
    await reconfigure(board, bus="simulated", channel_current=2000)
    await board.rearrange(layout=layout, count=2)
    lights = [(data["channels"], data["max_current"]) for _, data in stored(board)]
    assert lights == [(each, 2000) for each in channels]


@pytest.mark.parametrize(
    ("wiring", "ma", "is_doubted"),
    [
        ("n_transistor", 10, True),
        ("n_transistor", 800, False),
        ("to_ground", 10, False),
    ],
)
async def test_set_up_points_out_a_current_too_low_for_tape(
    rig, hass, wiring, ma, is_doubted
):
    form = await connection_form(hass, "pca9685")
    answers = {"bus": "simulated", "wiring": wiring, "channel_current": ma}
    form = await hass.config_entries.flow.async_configure(form["flow_id"], answers)
    words = read(STRINGS["config"], form)
    assert ("very little for LED tape" in words) is is_doubted
    assert "Channel 1 is the output that the board calls 0." in words
