"""From an action to what a Linux LED shows, and its raw registers."""

import pytest

from homeassistant.helpers import entity_registry as er
from tests.support.helpers import near, refused

RGB = 255, "green blue red"


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize(
    ("led", "modes", "lit"),
    [
        ("simulated_on_off", ["onoff"], [100]),
        ("simulated_dimmable", ["brightness"], [100]),
        ("simulated", ["color_temp", "rgb"], [100] * 3),
    ],
)
async def test_each_kind_of_led_is_one_light(rig, led, modes, lit, invert):
    board = await rig.add("linux_led", led=led, invert=invert)
    (light,) = board.lights
    assert rig.attributes(light)["supported_color_modes"] == modes
    assert (board.sim.trigger, any(board.ma())) == ("none", False)
    await rig.call("turn_on", light)
    assert board.ma() == lit
    await rig.call("turn_off", light)
    assert not any(board.ma())


async def test_no_entity_speaks_of_milliamperes(rig, hass):
    board = await rig.add("linux_led", led="simulated")
    await rig.call("turn_on", board.light)
    entities = er.async_get(hass).entities.values()
    assert not [e for e in entities if e.unit_of_measurement == "mA"]


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize(("top", "least"), [(255, 100 / 255), (4095, 0.05), (3, 33.3)])
async def test_dimming(rig, add, top, least, invert):
    board = await add(top, invert=invert)
    await rig.call("turn_on", board.light, brightness=1)
    assert board.ma() == near([least], 0.05)
    # Half the lightness is 18.6 % of the light (CIE 1976).
    await rig.call("turn_on", board.light, brightness=128)
    assert board.ma() == near([18.6], max(50 / top, 0.1))


async def test_a_fade_is_one_write_a_frame_and_only_rises(rig, add):
    board = await add(*RGB)
    await rig.call("turn_on", board.light, rgb_color=[255, 0, 255], brightness=1)
    board.traffic()
    with board.watch() as seen:
        await rig.call("turn_on", board.light, brightness=255, transition=1)
        await rig.advance(1.1)
    assert {file for file, _ in board.traffic()} == {"multi_intensity"}
    assert 45 < len(seen) <= 62
    assert seen == sorted(seen)
    assert seen[-1] == [100, 0, 100]


@pytest.mark.parametrize(
    ("colors", "red", "green", "blue"),
    [
        ("red green blue", "9 0 0", "0 9 0", "0 0 9"),
        ("blue red green", "0 9 0", "0 0 9", "9 0 0"),
        ("amber green blue red", "0 0 0 9", "0 9 0 0", "0 0 9 0"),
        ("green red", "0 9", "9 0", "9 0"),
        ("white amber", "0 9", "9 0", "9 0"),
        ("ir", "9", "9", "9"),
    ],
)
async def test_each_primary_lights_the_nearest_colour(
    rig, add, colors, red, green, blue
):
    board = await add(9, colors)
    for name, intensities in {"red": red, "lime": green, "blue": blue}.items():
        await rig.call("turn_on", board.light, color_name=name, brightness=255)
        assert board.sim.read("multi_intensity") == f"{intensities}\n"
        assert board.sim.read("brightness") == "9\n"


async def test_an_led_with_white_is_rgbw(rig, add):
    board = await add(255, "white blue green red")
    await rig.call("turn_on", board.light, rgbw_color=[0, 0, 0, 255])
    assert board.sim.read("multi_intensity") == "255 0 0 0\n"
    await rig.call("turn_on", board.light, rgbw_color=[255, 0, 0, 0])
    assert board.sim.read("multi_intensity") == "0 0 0 255\n"


async def test_three_switched_colours_still_mix(rig, add):
    board = await add(1, "red green blue")
    await rig.call("turn_on", board.light, rgb_color=[255, 255, 40])
    assert board.ma() == [100, 100, 0]


async def test_registers_are_the_numbers_in_the_files(rig, add):
    board = await add(*RGB)
    await rig.call("turn_on", board.light, rgb_color=[255, 0, 0])
    board.sim.write("brightness", "7")
    response = await board.read()
    assert (response["source"], response["values"]) == ("chip", [7, 0, 0, 255, 255])
    names = [register["name"] for register in response["registers"]]
    assert names == ["BRIGHTNESS", "GREEN", "BLUE", "RED", "MAX_BRIGHTNESS"]
    assert (await board.read(source="cache"))["values"][0] == 255


async def test_a_raw_write_ends_a_blink_and_the_light_follows_it(rig, add):
    board = await add(*RGB)
    await rig.call("turn_on", board.light, effect="blink")
    await board.write("brightness", [51, 255, 0, 0])
    await rig.advance(0.7)
    await rig.health_check()
    assert board.ma() == [0, 20, 0]
    attributes = rig.attributes(board.light)
    assert (attributes["rgb_color"], attributes["effect"]) == ((0, 255, 0), "off")
    await rig.call("turn_on", board.light, brightness=255)
    assert board.ma() == [0, 100, 0]


async def test_raw_values_are_the_kernels_even_when_inverted(rig, add):
    board = await add(invert=True)
    await board.write("brightness", 0)
    assert (rig.state(board.light), board.ma()) == ("on", [100])
    await rig.call("reset", device_id=board.device_id)
    assert (rig.state(board.light), board.ma()) == ("off", [0])


async def test_raw_writes_that_are_refused(add):
    board = await add(1000)
    board.traffic()
    with refused("read_only"):
        await board.write("max_brightness", 1)
    with refused("bad_integer", "value"):
        await board.write("brightness", 1001)
    assert board.traffic() == []
