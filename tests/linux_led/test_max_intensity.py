"""Multicolour LEDs whose `multi_max_intensity` differs from their `max_brightness`."""

import pytest

from tests.support.helpers import near, refused

RGB = "red green blue"
KINDS = [
    (4, [50, 50, 50]),
    (255, [31, 63, 31]),
    (1, [255, 255, 255]),
    (100, [9, 1, 900]),
]


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize(("top", "maxima"), KINDS)
async def test_each_colour_uses_its_own_range(rig, add, top, maxima, invert):
    board = await add(top, RGB, max_intensities=maxima, invert=invert)
    assert board.ma() == [0, 0, 0]
    await rig.call("turn_on", board.light, rgb_color=[255, 0, 255], brightness=255)
    assert board.ma() == [100, 0, 100]
    await rig.call("turn_on", board.light, rgb_color=[255, 0, 0], brightness=128)
    # Half the lightness is 18.6 % of the light (CIE 1976), or else the least step.
    red, *others = board.ma()
    if min(maxima) > 1:
        assert red == near(18.6, 50 / maxima[0] + 0.1)
    assert (red > 0, others) == (True, [0, 0])
    await rig.call("turn_on", board.light, brightness=1)
    assert board.ma()[0] > 0
    board.traffic()
    await rig.health_check()
    assert board.traffic() == []


async def test_a_fade_shows_every_step_of_the_finest_colour(rig, add):
    board = await add(255, RGB, max_intensities=[7, 31, 7])
    await rig.call("turn_on", board.light, rgb_color=[0, 255, 0], brightness=128)
    with board.watch() as seen:
        await rig.call("turn_on", board.light, brightness=255, transition=10)
        await rig.advance(10.1)
    assert [round(green * 31 / 100) for _, green, _ in seen] == list(range(7, 32))


@pytest.mark.parametrize(("top", "maxima"), [(255, [15, 15, 15]), (4, [50, 50, 50])])
async def test_an_led_from_before_the_kernel_reported_them(rig, hass, add, top, maxima):
    board = await add(top, RGB)
    board.sim.max_intensities = maxima
    await hass.config_entries.async_reload(board.entry.entry_id)
    await hass.async_block_till_done()
    await rig.call("turn_on", board.light, rgb_color=[0, 0, 255], brightness=255)
    assert board.ma() == [0, 0, 100]
    await rig.call("turn_on", board.light, brightness=200)
    assert board.ma() == near([0, 0, 54], 50 / maxima[2])
    await rig.call("turn_on", board.light, brightness=1)
    assert board.ma()[2] > 0


async def test_raw_writes_have_the_range_of_their_colour(rig, add):
    board = await add(4, RGB, max_intensities=[50, 20, 50])
    await board.write("brightness", [2, 50, 0, 0])
    assert board.ma() == [50, 0, 0]
    assert rig.attributes(board.light)["rgb_color"] == (255, 0, 0)
    with refused("bad_integer", "value"):
        await board.write("green", 21)
