"""A transition blends from whatever shows to whatever was asked."""

from itertools import pairwise, permutations

from tests.support.helpers import near

RED = {"rgb_color": (255, 0, 0)}
SLOW = 0.1
"""At this speed, no effect below changes a current by much within one frame."""
LOOKS = {
    "steady": ("turn_on", {"rgb_color": (255, 0, 40), "effect": "off"}),
    "aurora": ("turn_on", {"effect": "aurora"}),
    "rainbow": ("turn_on", {"effect": "rainbow"}),
    "sunset": ("turn_on", {"effect": "sunset"}),
    "pixels": ("set_pixels", {"colors": ["lime", "black", "blue", "white"]}),
    "steps": ("run_program", {"steps": [{"rgb_color": "cyan", "hold": 60}]}),
    "saved pixels": ("turn_on", {"effect": "Dots"}),
    "saved in ice": ("turn_on", {"effect": "Ice"}),
    "saved in lava": ("turn_on", {"effect": "Lava"}),
}


async def strips(rig, count):
    """Return a chip with some strips of four pixels, and the saved looks."""
    board = await rig.add("sgm31360", layout="none")
    for first in range(1, 12 * count, 12):
        await board.store_light("strip", range(first, first + 12))
    await rig.call("set_pixels", board.light, colors=["blue", "yellow"])
    await rig.call("save_look", board.light, name="Dots")
    await rig.call("turn_on", board.light, rgb_color=(255, 255, 255))
    for palette in "Ice", "Lava":
        style = {"palette": palette, "speed": SLOW}
        await rig.call("run_program", board.light, effect="wave", **style)
        await rig.call("save_look", board.light, name=palette)
    await rig.call("turn_off", board.light)
    await rig.call("run_program", board.lights, speed=SLOW)
    return board


async def show(rig, light, name, **more):
    action, data = LOOKS[name]
    await rig.call(action, light, **data, **more)


async def frames(rig, board, seconds, channels=12):
    rows = [board.ma(channels)]
    for _ in range(round(seconds * 30)):
        await rig.advance(1 / 30)
        rows.append(board.ma(channels))
    return rows


def largest_step(rows):
    return max(
        abs(b - a) for old, new in pairwise(rows) for a, b in zip(old, new, strict=True)
    )


async def test_from_any_look_to_any_other(rig):
    board = await strips(rig, 2)
    blending, cutting = board.lights
    for first, second in permutations(LOOKS, 2):
        await show(rig, board.lights, first)
        await rig.advance(0.5)
        before = board.ma(12)
        await show(rig, blending, second, transition=1.5)
        await show(rig, cutting, second)
        rows = [before, *await frames(rig, board, 1.6)]
        # A cut is a step of up to 20 mA, and an even fade of 45 frames has 1.2 mA.
        assert largest_step(rows) < 1.5, (first, second)
        assert board.ma(12) == near(board.ma()[12:24], 0.1), (first, second)


async def test_red_is_still_nearly_red_early_in_a_long_blend(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, **RED)
    await rig.call("turn_on", board.light, effect="aurora", transition=30)
    await rig.advance(0.2)
    assert board.ma(3) == near([20, 0, 0], 0.05)


async def test_a_command_in_the_middle_of_a_blend_does_not_jump(rig):
    board = await strips(rig, 1)
    await show(rig, board.light, "steady")
    rows = []
    for name in "aurora", "saved in lava", "saved in ice", "pixels", "rainbow":
        await show(rig, board.light, name, transition=2)
        rows += await frames(rig, board, 1)
    await rig.call("turn_on", board.light, brightness=100, transition=2)
    rows += await frames(rig, board, 0.5)
    await rig.call("turn_off", board.light, transition=2)
    rows += await frames(rig, board, 2.1)
    assert largest_step(rows) < 1.5
    assert not any(rows[-1])


async def test_the_old_effect_goes_on_moving(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, effect="blink", **RED)
    await rig.call("turn_on", board.light, effect="aurora", transition=60)
    await rig.advance(0.7)
    assert board.ma()[0] < 0.1
    await rig.advance(0.5)
    assert board.ma()[0] > 19.9


async def test_a_blink_moves_to_the_timers_once_the_blend_has_ended(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, **RED)
    await rig.call("turn_on", board.light, effect="blink", transition=3)
    program = rig.attributes(board.light)["program"]
    assert (program["engine"], program["reason"]) == ("software", "transition")
    await rig.advance(0.6)  # The blink is dark now, and has a tenth of the weight.
    assert 17 < board.ma()[0] < 19
    await rig.advance(3.5)
    assert rig.attributes(board.light)["program"]["engine"] == "hardware"
    board.traffic()
    await rig.advance(5)
    assert board.traffic() == []


async def test_the_limit_and_the_budget_hold_throughout(rig):
    board = await rig.add("sgm31360", layout="none")
    strip = await board.store_light("strip", range(1, 13), max_current=10)
    await board.store_light("rgb", [13, 14, 15])
    await board.set("current_budget", 40)
    await rig.call("turn_on", board.lights, **RED)
    rows = []
    for effect in "sparkle", "rainbow", "blink", "off":
        await rig.call("turn_on", strip, effect=effect, transition=1)
        rows += await frames(rig, board, 1.1, channels=15)
    assert max(map(sum, rows)) <= 40.01
    assert max(max(row[:12]) for row in rows) <= 10
    assert (
        largest_step([row[12:] for row in rows]) < 1
    )  # The other light is not jolted.


async def test_a_long_blend_goes_on_after_a_restart(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, **RED)
    await rig.call(
        "run_program",
        board.light,
        steps=[{"rgb_color": "blue", "hold": 9}],
        transition=100,
    )
    await rig.advance(50)
    assert board.ma(3) == near([10, 0, 10], 0.1)
    with board.watch() as seen:
        await board.restart()
    assert all(ma[:3] == near([10, 0, 10], 0.5) for ma in seen)
    await rig.advance(51)
    assert board.ma(3) == near([0, 0, 20])
