"""The boards whose LEDs need a default or a note of their own."""

import pytest

from custom_components.led_driver.core.ports.led import (
    is_home_assistant_green,
    is_inverted_by_default,
)

PI_5 = "raspberrypi,5-model-b", "brcm,bcm2712"


@pytest.mark.parametrize(
    ("board", "name", "inverted"),
    [
        (PI_5, "ACT", True),
        (PI_5, "PWR", False),
        (("raspberrypi,5-compute-module", "brcm,bcm2712"), "ACT", False),
        (("raspberrypi,5-compute-module", "brcm,bcm2712"), "act", False),
        (("raspberrypi,4-model-b", "brcm,bcm2711"), "ACT", False),
    ],
)
async def test_only_act_on_a_pi_5_is_inverted(leds, board, name, inverted):
    leds.be_board(*board)
    assert is_inverted_by_default(name) is inverted


async def test_a_pi_5_is_known_in_a_container_without_the_device_tree(leds):
    assert not is_inverted_by_default("ACT")
    leds.cpu_info.write_text("Model\t\t: Raspberry Pi Compute Module 5 Rev 1.0\n")
    assert not is_inverted_by_default("ACT")
    leds.cpu_info.write_text("Model\t\t: Raspberry Pi 5 Model B Rev 1.0\n")
    assert is_inverted_by_default("ACT")


async def test_a_stored_act_is_not_inverted_afterwards(rig, hass, leds, add):
    board = await add(name="ACT")
    leds.be_board(*PI_5)
    await hass.config_entries.async_reload(board.entry.entry_id)
    await hass.async_block_till_done()
    await rig.call("turn_on", board.light)
    assert board.sim.read("brightness") == "1\n"


@pytest.mark.parametrize(
    ("names", "is_green"),
    [("power activity user mmc0::", True), ("pwr act usr", False), ("power", False)],
)
async def test_a_green_is_known_by_its_leds(leds, names, is_green):
    for name in names.split():
        leds.plug_in(name)
    assert is_home_assistant_green() is is_green
