"""The calls that Adaptive Lighting, HomeKit and Assist make, replayed."""

import pytest

from homeassistant.helpers import intent
from homeassistant.setup import async_setup_component
from tests.support.helpers import near

TWO_KINDS = pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])


@TWO_KINDS
async def test_adaptive_lighting_tints_a_sunrise(rig, chip):
    """With its brightness switch off, it sends a colour every 90 s, to fade in 45."""
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, brightness=255, transition=1800)
    reds = []
    for turn in range(20):
        kelvin = 2000 + 150 * turn
        await rig.call("turn_on", board.light, color_temp_kelvin=kelvin, transition=45)
        assert rig.attributes(board.light)["color_temp_kelvin"] == kelvin
        rig.clock.settle()
        rig.clock.time += 90
        await rig.advance(0.02)
        reds.append(board.ma()[0])
    assert reds == sorted(reds)
    assert (reds[9], reds[-1]) == near((3.68, 20), 0.07)


@TWO_KINDS
async def test_adaptive_lighting_sends_brightness_and_colour_apart(rig, chip):
    """Its `separate_turn_on_commands` splits the transition between two calls."""
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    await rig.call("turn_on", board.light, brightness=128, transition=2)
    await rig.call("turn_on", board.light, rgb_color=(0, 0, 255), transition=2)
    assert board.ma(3) == near([20, 0, 0], 0.1)
    await rig.advance(1)
    assert board.ma(3) == near([4.85, 0, 4.85], 0.15)


@TWO_KINDS
async def test_homekit(rig, chip):
    """It sends per cent, hue and saturation or kelvin, and a bare `turn_on` for on."""
    board = await rig.add(chip)
    for percent in (100, 74, 31, 1):
        await rig.call("turn_on", board.light, brightness_pct=percent)
        assert round(rig.attributes(board.light)["brightness"] / 2.55) == percent
        assert all(board.ma(3))
    await rig.call("turn_on", board.light, brightness_pct=50, hs_color=(120, 100))
    assert rig.attributes(board.light)["hs_color"] == (120, 100)
    await rig.call("turn_off", board.light)
    await rig.call("turn_on", board.light)
    assert board.ma(3) == near([0, 3.72, 0], 0.07)
    await rig.call("turn_on", board.light, color_temp_kelvin=7142)  # Its 140 mireds.
    assert rig.attributes(board.light)["color_temp_kelvin"] == 6500


async def test_assist(rig, hass):
    for component in ("homeassistant", "intent"):
        assert await async_setup_component(hass, component, {})
    board = await rig.add("ktd2027", layout="rgbw")
    await hass.async_block_till_done()

    async def say(wish, **slots):
        slots = {"name": "KTD2027 light", **slots}
        values = {slot: {"value": value} for slot, value in slots.items()}
        await intent.async_handle(hass, "test", wish, values)
        await hass.async_block_till_done()

    await say("HassTurnOn")
    assert board.ma() == [0, 0, 0, 20]
    await say("HassLightSet", color="red", brightness=50)
    assert board.ma() == [3.75, 0, 0, 0]
    await say("HassLightSet", temperature=2700)
    assert board.ma()[0] > board.ma()[1] > 0
    await say("HassTurnOff")
    assert not any(board.ma())
