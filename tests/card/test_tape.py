"""The card is told the true LEDs and currents of tape behind MOSFETs."""

import pytest

from custom_components.led_driver.const import DOMAIN
from tests.support.helpers import near

from .card import RED, as_if_real


@pytest.fixture
async def board(rig):
    return await rig.add("pca9685", layout="none", wiring="n_transistor")


@pytest.mark.parametrize("real", [False, True])
async def test_each_light_has_its_own_current(rig, board, open_card, real):
    ceiling = await board.add_light("rgbww", "1-5", channel_current=2400)
    desk = await board.add_light("rgbw", "6-9", channel_current=500, white_kelvin=3000)
    if real:
        as_if_real(board)
    await rig.call("turn_on", ceiling, color_temp_kelvin=2700)
    await rig.call("turn_on", desk, rgb_color=RED)
    card = await open_card(board.device_id)
    first, second = card.state["lights"].values()
    assert first["leds"] == ["red", "green", "blue", "warm", "cold"]
    assert (first["max_ma"], second["max_ma"]) == (2400, 500)
    assert (first.get("white_kelvin"), second["white_kelvin"]) == (None, 3000)
    assert card.ma[:9] == near([0, 0, 0, 2400, 0, 500, 0, 0, 0])


@pytest.mark.parametrize(
    ("kind", "channels", "options"),
    [
        ("rgbww", "1-5", {}),
        ("rgbww", "1-5", {"direct_white": True}),
        ("rgbw", "1-4", {"white_kelvin": 3000}),
        ("rgbw", "1-4", {"direct_white": True}),
    ],
)
async def test_red_step_is_previewed_as_red(board, open_card, kind, channels, options):
    light = await board.add_light(kind, channels, channel_current=2400, **options)
    card = await open_card(light)
    steps = [{"rgb_color": "#ff0000", "hold": 1}]
    command = f"{DOMAIN}/preview_program"
    preview = (await card.command(type=command, entity_id=light, steps=steps))["result"]
    red, *others = preview["plot"]["lines"]
    assert (set(red), preview["peak"]) == ({1}, near(1))
    assert [any(line) for line in others] == [False] * (len(kind) - 1)
