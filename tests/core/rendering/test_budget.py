"""Under a current budget, no effect makes the chip's other lights flicker."""

import pytest

from custom_components.led_driver.core.lighting.effects import EFFECTS
from tests.support.helpers import near

BUDGET_MA = 50
CALLS = {
    **{name: {"effect": name} for name in EFFECTS},
    "a palette": {"effect": "chase", "palette": "ice"},
    "a blend": {"effect": "candle", "palette": "red, lime", "speed": 4},
    "steps": {"steps": [{"hold": 0.3}, {"rgb_color": "yellow", "fade": 0.3}]},
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
async def test_a_steady_light_stays_steady_beside_an_effect(rig, call):
    board = await rig.add("sgm31360", layout="none")
    steady = await board.add_light("rgb", "1-3")
    strip = await board.add_light("strip", "4-12")
    await board.set("current_budget", BUDGET_MA)
    await rig.call("turn_on", steady)
    await rig.call("run_program", strip, rgb_color="blue", **call)
    first = board.ma(3)
    assert 0 < first[0] < 20
    for _ in range(50):
        await rig.advance(0.1)
        assert board.ma(3) == near(first)
        assert sum(board.ma()) <= BUDGET_MA + 0.01


@pytest.mark.parametrize(
    ("effect", "lit_leds"), [("candle", 1), ("colorloop", 2), ("sparkle", 3)]
)
async def test_an_effect_reserves_only_its_brightest_colour(rig, effect, lit_leds):
    board = await rig.add("sgm31360")
    await board.set("current_budget", BUDGET_MA)
    await rig.call("turn_on", board.lights[0])
    await rig.call("turn_on", board.lights[1], color_name="blue", effect=effect)
    assert board.ma(3) == near([BUDGET_MA / (3 + lit_leds)] * 3)
