"""Speeds, palettes and saved looks."""

import pytest

from custom_components.led_driver.storage.library import MAX_LOOKS
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from tests.support.helpers import near, refused

SPEED, PALETTE = "number.sgm31360_strip_speed", "select.sgm31360_strip_palette"


@pytest.fixture
async def strip(rig):
    return await rig.add("sgm31360", layout="strip")


@pytest.mark.parametrize("action", ["run_program", "notify"])
@pytest.mark.parametrize("speed", [2, "2x", "2 ×", "200 %"])
async def test_a_faster_blink_runs_on_the_timers(rig, action, speed):
    board = await rig.add("ktd2026")
    await rig.call(action, board.light, effect="blink", speed=speed)
    board.traffic()
    await rig.advance(0.3)
    assert board.ma() == [0] * 3
    await rig.advance(0.3)
    assert board.ma() == [20] * 3
    assert board.traffic() == []


async def by_action(rig, light, **style):
    await rig.call("run_program", light, **style)


async def with_the_effect(rig, light, **style):
    await rig.call("run_program", light, effect="rainbow", **style)


async def by_entity(rig, light, speed=None, palette=None):
    if speed:
        await rig.call("number.set_value", SPEED, value=speed)
    else:
        await rig.call("select.select_option", PALETTE, option=palette)


@pytest.mark.parametrize("how", [by_action, with_the_effect, by_entity])
async def test_a_new_speed_or_palette_makes_nothing_jump(rig, strip, how):
    await rig.call("turn_on", strip.light, effect="rainbow")
    await rig.advance(1.7)
    before = strip.ma()
    await how(rig, strip.light, speed=5)
    assert strip.ma() == near(before, 1)
    await rig.advance(1)  # One round of five seconds.
    assert strip.ma() == near(before, 3)
    await how(rig, strip.light, palette="lava")
    assert strip.ma() == near(before, 3)
    await rig.advance(0.5)
    assert max(strip.ma()[2::3]) < 2 < max(before[2::3])
    assert (rig.state(SPEED), rig.state(PALETTE)) == ("5.0", "lava")


async def test_a_blink_on_the_timers_changes_speed_in_its_stride(rig):
    board = await rig.add("ktd2026")
    await rig.call("run_program", board.light, period=1, on_time=0.5)
    await rig.advance(20 * 1.024 + 0.768)
    await rig.call("run_program", board.light, speed=0.5)
    await rig.advance(0.45)
    assert board.ma() == [0] * 3
    await rig.advance(0.1)
    assert board.ma() == [20] * 3
    assert rig.attributes(board.light)["program"]["engine"] == "hardware"


@pytest.mark.parametrize(
    "palette",
    [
        ["red", [255, 0, 0]],
        [255, 0, 0],
        "red, #f00",
        "#ff0000 #f00",
        "Red",
        "255,0,0",
        "[red; 'red']",
        "[[255, 0, 0], [255,0,0]]",
        "rgb(255, 0, 0), red",
    ],
)
async def test_a_palette_of_ones_own(rig, strip, palette):
    await rig.call("run_program", strip.light, effect="rainbow", palette=palette)
    await rig.advance(1)
    assert strip.ma() == near([20, 0, 0] * 12)
    assert rig.attributes(strip.light)["palette"][0] == [255, 0, 0]
    assert rig.state(PALETTE) == "custom"


@pytest.mark.parametrize(
    ("first", "then"), [("chase", {}), ("fire", {"effect": "Chase"})]
)
async def test_a_colour_takes_the_place_of_a_palette(rig, strip, first, then):
    await rig.call("turn_on", strip.light, effect=first)
    await rig.call("run_program", strip.light, palette="lava")
    await rig.call("turn_on", strip.light, rgb_color=(0, 0, 255), **then)
    await rig.advance(1)
    assert not any(strip.ma()[0::3])
    assert rig.attributes(strip.light)["effect"] == "chase"


async def test_only_a_strip_starts_with_these_entities(rig, hass, strip):
    await rig.add("ktd2026")
    entries = er.async_get(hass).entities.values()
    styles = [e for e in entries if e.translation_key in ("speed", "palette")]
    assert len(styles) == 4
    assert {e.entity_id for e in styles if not e.disabled} == {SPEED, PALETTE}


@pytest.mark.parametrize(
    ("data", "key"),
    [
        ({"speed": 0}, "bad_number"),
        ({"speed": 11}, "bad_number"),
        ({"period": 0.1, "speed": 10}, "too_fast"),
        ({"palette": "lavva"}, "bad_choice"),
        ({"palette": ["red"] * 17}, "bad_list"),
        ({"palette": ["red", "blau"]}, "bad_color"),
        ({"palette": "255, 0"}, "bad_color"),
        ({"effect": "blink", "palette": "ice"}, "takes_no_palette"),
        ({"effect": "heartbeat", "palette": "ice"}, "takes_no_palette"),
        ({"brightness": 40, "palette": "ice"}, "takes_no_palette"),
        ({"steps": [{"hold": 1}], "palette": "ice"}, "takes_no_palette"),
        ({"effect": "blink", "period": 2}, "conflict"),
        ({"effect": "fire", "count": 2}, "conflict"),
    ],
)
async def test_bad_styles(rig, strip, data, key):
    with refused(key, list(data)[-1]):
        await rig.call("run_program", strip.light, **data)
    assert not any(strip.ma())


@pytest.mark.parametrize("action", ["run_program", "notify"])
async def test_a_palette_must_show_on_one_of_the_lights(rig, strip, action):
    single = await rig.add("ktd2026", layout="single")
    with refused("lacks_palette", single.light):
        await rig.call(action, single.light, effect="fire", palette="ice")
    with refused("takes_no_palette"):
        await rig.call(action, [single.light, strip.light], effect="off", palette="ice")
    assert not any(single.ma() + strip.ma())
    await rig.call(action, single.light, effect="blink", palette="default")
    await rig.call(action, [single.light, strip.light], effect="candle", palette="blue")
    assert single.ma()[0] > 0
    assert strip.ma()[2] > strip.ma()[0] == 0


async def test_a_palette_by_itself_waits_for_an_effect_that_takes_it(rig, strip):
    await rig.call("turn_on", strip.light, effect="blink")
    await rig.call("run_program", strip.light, palette="blue", speed=None, effect=None)
    assert rig.attributes(strip.light)["effect"] == "blink"
    await rig.call("turn_on", strip.light, effect="candle")
    await rig.advance(0.5)
    assert strip.ma()[2] > strip.ma()[0] == 0
    with refused("takes_no_palette"):
        await rig.call("notify", strip.light, palette="blue")


async def test_a_speed_that_is_set_during_a_counted_run_stays(rig, strip):
    await rig.call("turn_on", strip.light, effect="chase")
    await rig.call("run_program", strip.light, period=1, count=2)
    await rig.call("number.set_value", SPEED, value=2)
    await rig.advance(1.1)
    assert (rig.attributes(strip.light)["effect"], rig.state(SPEED)) == ("chase", "2.0")


async def test_a_steady_look_cannot_be_counted(rig, strip):
    await rig.call("turn_on", strip.light)
    await rig.call("save_look", strip.light, name="Plain")
    with refused("conflict", "count"):
        await rig.call("run_program", strip.light, effect="Plain", count=2)


async def test_an_effect_can_be_counted(rig):
    board = await rig.add("ktd2026")
    await rig.call("run_program", board.light, effect="blink", count=3, speed=2)
    await rig.advance(1.5)
    assert rig.state(board.light) == "on"
    await rig.advance(0.1)
    assert rig.state(board.light) == "off"


LOOKS = [
    ("set_pixels", {"colors": ["red", "blue"], "start": 3}),
    ("run_program", {"effect": "comet", "speed": 0.5, "palette": ["red", "blue"]}),
    ("run_program", {"steps": [{"rgb_color": "red", "fade": 1}, {"fade": 1}]}),
    ("run_program", {"period": 3, "rgb_color": "orange", "speed": 0.7}),
    ("turn_on", {"color_temp_kelvin": 2500}),
]


@pytest.mark.parametrize(("action", "data"), LOOKS)
async def test_a_scene_restores_a_saved_look_after_a_restart(
    rig, hass, strip, action, data
):
    assert await async_setup_component(hass, "scene", {})
    await rig.call(action, strip.light, **data)
    await rig.advance(1.3)
    shown = strip.ma()
    await rig.call("save_look", strip.light, name=" Evening ")
    assert strip.ma() == near(shown, 1.5)
    assert rig.attributes(strip.light)["effect"] == "Evening"
    await rig.call("scene.create", scene_id="eve", snapshot_entities=[strip.light])
    await strip.restart()
    assert rig.attributes(strip.light)["effect"] == "Evening"
    await rig.call("run_program", strip.light, effect="wipe", speed=9, palette="ice")
    await rig.call("set_pixels", strip.light, colors=["green"], brightness=9)
    await strip.restart()
    await rig.call("scene.turn_on", "scene.eve")
    await rig.advance(1.3)
    assert strip.ma() == near(shown, 1.5)
    assert rig.attributes(strip.light)["effect"] == "Evening"


async def test_a_look_fits_every_light_that_can_show_it(rig, strip):
    other = await rig.add("sgm31360", layout="none")
    bar = await other.add_light("strip", "1-4", pixel="single")
    small = await rig.add("ktd2027", layout="rgbw")
    await rig.call("show_level", strip.light, level=50)
    await rig.call("save_look", strip.light, name="Half")
    await rig.call("run_program", strip.light, effect="blink", speed=2, rgb_color="red")
    await rig.call("save_look", strip.light, name="Alarm")
    await rig.call("notify", bar, effect="half")
    assert other.ma(4) == near([20, 20, 0, 0])
    assert "Half" not in rig.attributes(small.light)["effect_list"]
    await rig.call("turn_on", small.light, effect="Alarm")
    await rig.advance(0.1)
    assert small.ma() == [20, 0, 0, 0]
    program = rig.attributes(small.light)["program"]
    assert (program["engine"], program["period"]) == ("hardware", 0.512)


async def test_a_look_that_is_changed_loses_its_name(rig, strip):
    await rig.call("run_program", strip.light, effect="comet")
    await rig.call("save_look", strip.light, name="Comet 1")
    await rig.call("turn_on", strip.light, brightness=99)
    assert rig.attributes(strip.light)["effect"] == "Comet 1"
    await rig.call("run_program", strip.light, speed=2)
    assert rig.attributes(strip.light)["effect"] == "comet"
    await rig.call("set_pixels", strip.light, colors=["red"])
    await rig.call("save_look", strip.light, name="comet_1")
    assert rig.attributes(strip.light)["effect"] == "Comet 1"
    assert len(strip.entry.subentries) == 2
    await rig.call("set_pixels", strip.light, colors=["blue"])
    assert rig.attributes(strip.light)["effect"] == "custom"


async def test_a_look_is_fitted_to_a_strip_that_gets_another_length(rig, strip):
    await rig.call("show_level", strip.light, level=50, rgb_color="red")
    await rig.call("save_look", strip.light, name="Half")
    await strip.edit_light(channels="1-12")
    assert strip.ma(12) == near([20, 0, 0] * 2 + [0] * 6)
    assert rig.attributes(strip.light)["effect"] == "Half"


async def test_a_deleted_look_leaves_its_pixels(rig, hass, strip):
    await rig.call("set_pixels", strip.light, colors=["red"])
    await rig.call("save_look", strip.light, name="Dot")
    hass.config_entries.async_remove_subentry(
        strip.entry, [*strip.entry.subentries][-1]
    )
    await hass.async_block_till_done()
    assert strip.ma() == near([20] + [0] * 35)
    assert rig.attributes(strip.light)["effect"] == "custom"


async def test_what_cannot_be_saved(rig):
    board = await rig.add("ktd2026", layout="single")
    with refused("nothing_to_save"):
        await rig.call("save_look", board.light, name="Dark")
    await rig.call("turn_on", board.lights)
    await rig.call("turn_on", board.light, effect="blink")
    with refused("looks_differ"):
        await rig.call("save_look", board.lights, name="Both")
    for name, key in (
        ("Custom", "name_taken"),
        ("FIRE", "name_taken"),
        (" ", "bad_name"),
        (None, "bad_name"),
    ):
        with refused(key):
            await rig.call("save_look", board.light, name=name)
    for number in range(MAX_LOOKS):
        await rig.call("save_look", board.light, name=number)
    with refused("too_many_looks"):
        await rig.call("save_look", board.light, name="One more")
    assert len(board.entry.subentries) == 3 + MAX_LOOKS


async def test_an_older_program_keeps_a_name_that_is_now_built_in(rig, hass):
    board = await rig.add("ktd2026")
    await board.subentry("program", kind="blink", name="Mine", period=2.048)
    program = [*board.entry.subentries.values()][-1]
    hass.config_entries.async_update_subentry(board.entry, program, title="Fire")
    await hass.async_block_till_done()
    await rig.call("run_program", board.light, effect="fire")
    assert rig.attributes(board.light)["program"]["period"] == 2.048


async def test_a_style_is_the_lights_own_unless_it_came_with_an_effect(rig, strip):
    async def speed_of(effect):
        await rig.call("turn_on", strip.light, effect=effect)
        return rig.attributes(strip.light)["speed"]

    await rig.call("number.set_value", SPEED, value=2)
    assert (await speed_of("blink"), await speed_of("fire")) == (2, 2)
    await rig.call("run_program", strip.light, effect="sunrise", speed=0.15)
    await rig.call("turn_off", strip.light)
    await strip.restart()
    assert (await speed_of("sunrise"), await speed_of("blink")) == (0.15, 2)
    await rig.call("run_program", strip.light, period=1)
    assert rig.attributes(strip.light)["program"]["period"] == 1
    assert await speed_of("fire") == 2


async def test_a_counted_run_ends_although_its_program_is_edited(rig):
    board = await rig.add("sgm31360")
    await board.subentry("program", kind="blink", name="Knock")
    await rig.call("run_program", board.light, effect="Knock", count=2)
    await board.subentry("program", [*board.entry.subentries][-1], period=3)
    await rig.advance(2.1)
    assert rig.state(board.light) == "off"


async def test_a_light_that_lacks_a_new_look_is_lit_steadily(rig):
    strip = await rig.add("sgm31360", layout="strip")
    dot = await rig.add("ktd2026")
    await rig.call("show_level", strip.light, level=50)
    await rig.call("save_look", strip.light, name="Half")
    await rig.call("turn_on", [strip.light, dot.light], effect="Half")
    assert dot.ma() == [20] * 3


async def test_saving_a_look_does_not_need_the_chip(rig):
    strip = await rig.add("sgm31360", layout="strip")
    await rig.call("turn_on", strip.light, effect="rainbow")
    rig.clock.settle()
    rig.clock.time += 1
    strip.sim.present = False
    await rig.call("save_look", strip.light, name="Round")
    strip.sim.present = True
    await rig.advance(0.5)
    assert rig.attributes(strip.light)["effect"] == "Round"


async def test_a_scene_finds_a_look_whose_colour_is_not_whole(rig, hass):
    assert await async_setup_component(hass, "scene", {})
    rgb, rgbw = await rig.add("ktd2026"), await rig.add("ktd2027", layout="rgbw")
    await rig.call("turn_on", rgb.light, rgb_color=(255, 140, 60))
    await rig.call("save_look", rgb.light, name="Peach")
    await rig.call("turn_on", rgbw.light, effect="Peach")
    await rig.call("scene.create", scene_id="eve", snapshot_entities=[rgbw.light])
    await rig.call("turn_on", rgbw.light, effect="blink")
    await rig.call("scene.turn_on", "scene.eve")
    assert rig.attributes(rgbw.light)["effect"] == "Peach"


async def test_a_sunrise_that_is_asked_for_again_starts_again(rig, strip):
    await rig.call("run_program", strip.light, effect="sunrise", speed=10)
    await rig.advance(12)
    await rig.call("run_program", strip.light, effect="sunrise", palette="lava")
    await rig.advance(0.5)
    assert strip.ma()[0] > 3
    await rig.call("run_program", strip.light, effect="sunrise")
    assert max(strip.ma()) < 0.01


async def test_looks_and_programs_outlive_the_chip_that_saved_them(rig, hass):
    old, other = await rig.add("ktd2026"), await rig.add("sgm31360")
    for board, name in ((old, "Knock"), (old, "Twin"), (other, "Its own")):
        await board.subentry("program", kind="blink", name=name)
    twin = [*other.entry.subentries.values()][-1]
    hass.config_entries.async_update_subentry(other.entry, twin, title="twin")
    await rig.call("run_program", old.light, effect="fire", palette="ice")
    await rig.call("save_look", old.light, name="Frost")
    await rig.call("turn_on", other.light, effect="Frost")
    await rig.advance(1)
    shown = other.ma()
    await hass.config_entries.async_remove(old.entry.entry_id)
    await hass.async_block_till_done()
    assert other.ma() == near(shown, 0.5)
    await other.restart()
    attributes = rig.attributes(other.light)
    assert attributes["effect"] == "Frost"
    assert attributes["effect_list"][-3:] == ["twin", "Knock", "Frost"]
    await hass.config_entries.async_remove(other.entry.entry_id)
    assert not hass.config_entries.async_entries("led_driver")
