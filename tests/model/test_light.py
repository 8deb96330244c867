"""From `light.turn_on` to the current through the LEDs."""

import asyncio
from itertools import pairwise

import pytest

from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
from tests.support.helpers import I2C_CHIPS, SMALL_CHIPS, near, refused

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


@pytest.mark.parametrize("chip", I2C_CHIPS)
async def test_colour_reaches_its_channel(rig, chip):
    board = await rig.add(chip)
    assert rig.state(board.light) == "off"
    assert rig.attributes(board.light)["channels"] == [1, 2, 3]
    assert not any(board.ma())
    await rig.call("turn_on", board.light, rgb_color=GREEN)
    assert board.ma(3) == near([0, 20, 0])
    assert rig.attributes(board.light)["rgb_color"] == GREEN
    await rig.call("turn_off", board.light)
    assert not any(board.ma())
    assert rig.state(board.light) == "off"


@pytest.mark.parametrize("chip", I2C_CHIPS)
@pytest.mark.parametrize(
    "curve", [{}, {"curve": "linear"}, {"curve": "gamma", "gamma": 2.8}]
)
@pytest.mark.parametrize("limit", [20, 3.3])
async def test_every_brightness(rig, chip, curve, limit):
    board = await rig.add(chip, layout="none")
    light = await board.add_light("single", "1", max_current=limit, **curve)
    levels = []
    with board.watch(peaks=True) as peaks:
        for brightness in range(1, 256):
            await rig.call("turn_on", light, brightness=brightness)
            levels.append(board.ma()[0])
    assert levels[0] > 0
    assert levels == sorted(levels)
    assert limit - 0.125 < levels[-1] <= limit + 1e-9
    assert max(peak[0] for peak in peaks) <= limit + 1e-9
    if chip == "sgm31360":
        assert len(set(levels)) == 255


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 20 * 0.1858),  # CIE 1976: L* = 50.2 is 18.58 %.
        ({"curve": "linear"}, 20 * 128 / 255),
        ({"curve": "gamma", "gamma": 2}, 20 * (128 / 255) ** 2),
        ({"curve": "linear", "min_level": 50}, 10 + 10 * 128 / 255),
    ],
)
async def test_curves(rig, options, expected):
    board = await rig.add("sgm31360", layout="none")
    light = await board.add_light("single", "1", **options)
    await rig.call("turn_on", light, brightness=128)
    assert board.ma()[0] == near(expected)


async def test_minimum_level_still_turns_off(rig):
    board = await rig.add("ktd2026", layout="none")
    light = await board.add_light("single", "1", min_level=50)
    await rig.call("turn_on", light, brightness=1)
    assert board.ma()[0] == 10
    await rig.call("turn_off", light)
    assert board.ma()[0] == 0


async def test_dimmest_colour_keeps_its_hue(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=(255, 230, 10), brightness=1)
    assert board.ma() == [0.125, 0.125, 0]


async def test_channel_order_balance_and_parallel(rig):
    board = await rig.add("sgm31360", layout="none")
    rgb = await board.add_light("rgb", "3, 1, 2", balance_green=50)
    parallel = await board.add_light("single", "4-5, 9")
    await rig.call("turn_on", rgb, rgb_color=(255, 255, 0))
    await rig.call("turn_on", parallel)
    assert board.ma(9) == near([10, 0, 20, 20, 20, 0, 0, 0, 20])


async def test_warm_and_cold(rig):
    board = await rig.add("ktd2026", layout="none")
    light = await board.add_light("cct", "2 1", warm_kelvin=2500, cold_kelvin=5000)
    # 400 and 200 mireds, so 300 is half way and 350 a quarter of it.
    for kelvin, warm, cold in [
        (2000, 20, 0),
        (2857, 20, 6.625),
        (3333, 20, 20),
        (5000, 0, 20),
    ]:
        await rig.call("turn_on", light, color_temp_kelvin=kelvin)
        assert board.ma() == [cold, warm, 0]
        assert rig.attributes(light)["color_temp_kelvin"] == max(kelvin, 2500)


async def test_colour_lights_take_temperatures(rig):
    board = await rig.add("ktd2027", layout="rgbw")
    await rig.call("turn_on", board.light, rgbw_color=(0, 0, 255, 255))
    # That is (128, 128, 255), and half the lightness is 18.4 % of the light.
    assert board.ma() == near([0, 0, 20, 20 * 0.184 / (1 - 0.184)], 0.07)
    assert rig.attributes(board.light)["rgbw_color"] == (0, 0, 255, 255)
    await rig.call("turn_on", board.light, color_temp_kelvin=2700)
    red, green, blue, white = board.ma()
    assert red > green > blue == 0 < white
    assert rig.attributes(board.light)["color_mode"] == "color_temp"


@pytest.mark.parametrize(("resistor", "full_ma"), [("2k", 40), ("8000", 10)])
async def test_currents_follow_the_resistor(rig, resistor, full_ma):
    board = await rig.add("sgm31360", resistor=resistor, max_current=full_ma)
    await rig.call("turn_on", board.light)
    assert board.ma(4) == near([full_ma] * 3 + [0])


async def test_lowest_limit_of_a_module_wins(rig):
    board = await rig.add("sgm31360", layout="none")
    weak = await board.add_light("single", "1", max_current=4)
    strong = await board.add_light("single", "2", max_current=20)
    with board.watch(peaks=True) as peaks:
        await rig.call("turn_on", [weak, strong])
    assert board.ma(2) == near([4, 4])
    assert max(map(max, peaks)) == near(4)


async def test_a_neighbour_never_flares(rig):
    board = await rig.add("sgm31360", layout="single")
    await rig.call("turn_on", board.lights[0], brightness=60)
    level = board.ma()[0]
    with board.watch() as seen:
        for brightness in (255, 3, 200, 0, 90, 255, 0):
            await rig.call("turn_on", board.lights[1], brightness=brightness)
            assert board.ma()[0] == near(level, 0.0003)
    assert max(currents[0] for currents in seen) <= level + 0.0003


async def test_hybrid_lowers_the_current_and_pwm_does_not(rig):
    board = await rig.add("sgm31360", layout="single")
    await rig.call("turn_on", board.light, brightness=128)
    assert board.sim.peaks_ma()[0] == near(3.72, 20 / 255)
    await rig.call("turn_on", board.light, brightness=1)
    assert board.sim.peaks_ma()[0] == near(20 * 16 / 255)
    before = board.ma()[0]
    await board.set("dimming_mode", "pwm")
    assert board.sim.peaks_ma()[0] == near(20)
    assert board.ma()[0] == near(before, 0.0003)


@pytest.mark.parametrize("chip", SMALL_CHIPS)
async def test_small_chips_sleep_when_dark(rig, chip):
    board = await rig.add(chip)
    assert board.sim.registers[0] == 0x08
    await rig.call("turn_on", board.light)
    assert board.sim.registers[0] == 0x18
    board.traffic()
    await rig.call("turn_off", board.light)
    assert board.traffic() == [(4, b"\x00"), (0, b"\x08")]


@pytest.mark.parametrize("chip", I2C_CHIPS)
async def test_the_same_command_writes_nothing(rig, chip):
    board = await rig.add(chip, max_current=5)
    for data in ({"rgb_color": (9, 99, 200)}, {"transition": 2}, {"effect": "blink"}):
        await rig.call("turn_on", board.light, **data)
        board.traffic()
        await rig.call("turn_on", board.light, **data)
        await rig.advance(0.3)
        assert board.traffic() == []


@pytest.mark.parametrize("how", ["scene", "group", "list", "scene with a group"])
async def test_twelve_lights_are_one_latch(rig, hass, how):
    board = await rig.add("sgm31360")
    first, *rest = lights = board.lights
    groups = [
        {"platform": "group", "name": "all", "entities": lights},
        {"platform": "group", "name": "rest", "entities": rest},
    ]
    await async_setup_component(hass, "homeassistant", {})
    await async_setup_component(hass, "scene", {})
    for group in groups:
        await hass.data["light"].async_setup_platform("group", group)
    await hass.async_block_till_done()
    await hass.async_start()
    latches = board.sim.latches
    board.traffic()
    if how.startswith("scene"):
        members = lights if how == "scene" else [first, "light.rest"]
        entities = {light: {"state": "on", "rgb_color": BLUE} for light in members}
        await rig.call("scene.apply", entities=entities)
    else:
        await rig.call(
            "turn_on", "light.all" if how == "group" else lights, rgb_color=BLUE
        )
    assert board.ma() == near([0, 0, 20] * 12)
    assert board.sim.latches == latches + 1
    writes = board.traffic()
    assert len(writes) <= 3
    assert sum(2 + len(data) for _, data in writes) <= 101


async def test_the_last_of_many_commands_wins(rig):
    board = await rig.add("sgm31360")
    board.traffic()
    await asyncio.gather(
        *(rig.call("turn_on", board.light, brightness=b) for b in range(1, 256))
    )
    assert board.ma(3) == near([20] * 3)
    assert len(board.traffic()) <= 3


async def test_each_light_has_a_device_under_its_chip(rig, hass):
    board = await rig.add("ktd2026", layout="single")
    ids = {er.async_get(hass).async_get(light).device_id for light in board.lights}
    assert len(ids) == 3
    assert {dr.async_get(hass).async_get(i).via_device_id for i in ids} == {
        board.device_id
    }


def lightness(current_ma):
    share = current_ma / 20
    return 116 * share ** (1 / 3) - 16 if share > 0.008856 else 903.3 * share


async def test_fade_is_even_and_ends_on_the_target(rig, hass):
    board = await rig.add("sgm31360", layout="single")
    await rig.call("turn_on", board.light, transition=2)
    before = hass.states.get(board.light)
    assert before.attributes["brightness"] == 255
    latches = board.sim.latches
    for tenth in range(1, 10):
        await rig.advance(0.2)
        assert lightness(board.ma()[0]) == near(10 * tenth, 1)
    await rig.advance(0.22)
    assert board.ma()[0] == near(20, 1e-9)
    assert board.sim.latches - latches == near(120, 2)
    assert hass.states.get(board.light) is before
    assert all(until == float("inf") for _, until in rig.clock.settle())


async def test_small_fade_has_no_visible_steps(rig):
    board = await rig.add("sgm31360", layout="single")
    await rig.call("turn_on", board.light, brightness_pct=80)
    await rig.call("turn_on", board.light, brightness_pct=100, transition=1)
    levels = []
    for _ in range(58):
        await rig.advance(1 / 60)
        levels.append(lightness(board.ma()[0]))
    assert all(0.2 < b - a < 0.5 for a, b in pairwise(levels[1:]))


@pytest.mark.parametrize("chip", I2C_CHIPS)
async def test_colour_fade_and_fade_out(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, rgb_color=RED)
    await rig.call("turn_on", board.light, rgb_color=BLUE, transition=4)
    await rig.advance(2)
    assert board.ma(3) == near([10, 0, 10], 0.2)
    await rig.call("turn_off", board.light, transition=1)
    assert rig.state(board.light) == "off"
    await rig.advance(0.5)
    assert 1 < board.ma()[0] < 4
    await rig.advance(0.52)
    assert not any(board.ma())


async def test_every_command_ends_the_fade(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, transition=20)
    await rig.advance(5)
    await rig.call("turn_off", board.light)
    board.traffic()
    await rig.advance(30)
    assert not any(board.ma())
    assert board.traffic() == []


async def test_default_transition(rig):
    board = await rig.add("ktd2026")
    await board.edit_light(transition=2)
    await rig.call("turn_on", board.light)
    await rig.advance(1)
    assert board.ma()[0] == near(3.68, 0.2)
    await rig.call("turn_off", board.light, transition=0)
    assert board.ma()[0] == 0


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
@pytest.mark.parametrize(("flash", "count"), [("short", 2), ("long", 10)])
@pytest.mark.parametrize("action", ["turn_on", "turn_off"])
async def test_flash(rig, chip, flash, count, action):
    board = await rig.add(chip)
    await rig.call(action, board.light, flash=flash)
    lit = [False]
    for _ in range(300):
        await rig.advance(0.05)
        lit.append(board.ma()[0] > 10)
    assert sum(b and not a for a, b in pairwise(lit)) == count
    assert not any(board.ma())
    assert rig.state(board.light) == "off"


async def test_bad_input_changes_nothing(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    before = rig.attributes(board.light)
    board.traffic()
    with refused("bad_choice", "effect"):
        await rig.call("turn_on", board.light, effect="disco", brightness=3)
    with refused("bad_time", "transition"):
        await rig.call("turn_off", board.light, transition=float("nan"))
    assert board.traffic() == []
    assert rig.attributes(board.light) == before
