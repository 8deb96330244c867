"""Strips of pixels on the SGM31360."""

import pytest

from tests.support.helpers import near, refused


async def strip(rig, channels="1-12", **answers):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("strip", channels, curve="linear", **answers)
    return board


async def test_set_pixels_leaves_the_others(rig):
    board = await strip(rig)
    await rig.call("set_pixels", board.light, colors=["#ff0000"])
    await rig.call("set_pixels", board.light, colors=[[0, 255, 0], "0,0,255"], start=3)
    assert board.ma(12) == near([20, 0, 0, 0, 0, 0, 0, 20, 0, 0, 0, 20])
    await rig.call("turn_on", board.light, brightness=51)
    assert board.ma(4) == near([4, 0, 0, 0])
    await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
    assert board.ma(12) == near([0, 0, 4] * 4)


async def test_reversed_with_another_order(rig):
    board = await strip(rig, pixel="grb", reverse=True)
    await rig.call("set_pixels", board.light, colors=[[255, 0, 0]], transition=1)
    await rig.advance(1.1)
    assert board.ma(12) == near([0] * 10 + [20, 0])


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        (0, [0] * 5),
        (50, [20, 20, 10, 0, 0]),
        ("60 %", [20, 20, 20, 0, 0]),
        (100, [20] * 5),
    ],
)
async def test_show_level(rig, level, expected):
    board = await strip(rig, "1-5", pixel="single")
    await rig.call("show_level", board.light, level=level)
    assert board.ma(5) == near(expected)


async def test_single_pixels_take_numbers(rig):
    board = await strip(rig, "1-3", pixel="single")
    await rig.call("set_pixels", board.light, colors=[255, 0, 51])
    assert board.ma(3) == near([20, 0, 4])
    assert "rainbow" not in rig.attributes(board.light)["effect_list"]


@pytest.mark.parametrize("effect", ["rainbow", "chase", "scanner", "twinkle"])
async def test_effects_visit_every_pixel(rig, effect):
    board = await strip(rig, "1-36")
    await rig.call("turn_on", board.light, effect=effect, rgb_color=(255, 0, 0))
    brightest = set()
    for _ in range(200):
        await rig.advance(0.04)
        reds = board.ma()[::3]
        assert len(set(reds)) > 1
        assert any(board.ma()[1::3]) == (effect == "rainbow")
        brightest |= {pixel for pixel, red in enumerate(reds) if red > 12}
    assert brightest == set(range(12))


@pytest.mark.parametrize(
    ("action", "data", "key", "field"),
    [
        ("set_pixels", {"colors": ["#fff"] * 5}, "bad_list", "colors"),
        ("set_pixels", {"colors": ["#fff"] * 2, "start": 4}, "bad_list", "colors"),
        ("set_pixels", {"colors": ["#fff"], "start": 0}, "bad_integer", "start"),
        ("set_pixels", {"colors": ["#fff", [0, 0, 256]]}, "bad_color", "colors[2]"),
        ("show_level", {"level": 101}, "bad_number", "level"),
        ("show_level", {"level": "unavailable"}, "bad_number", "level"),
    ],
)
async def test_bad_input(rig, action, data, key, field):
    board = await strip(rig)
    with refused(key, field):
        await rig.call(action, board.light, **data)
    assert not any(board.ma())


async def test_only_strips_have_pixels(rig):
    board = await rig.add("ktd2026")
    with refused("not_a_strip", board.light):
        await rig.call("show_level", board.light, level=5)


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("set_pixels", {"colors": "lime"}),
        ("set_pixels", {"colors": ["Lime", "dark blue"]}),
        ("show_level", {"level": "50 %", "rgb_color": "lime"}),
        ("notify", {"rgb_color": "lime", "brightness": "100 %"}),
        ("run_program", {"steps": [{"rgb_color": "lime", "hold": 1}]}),
    ],
)
async def test_colours_by_name(rig, action, data):
    board = await rig.add("sgm31360", layout="strip")
    await rig.call(action, board.light, **data)
    assert board.ma(3) == near([0, 20, 0])


async def test_identify_fills_a_strip_from_its_first_pixel(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("strip", "1-12", name="Ring")
    await rig.call("button.press", "button.ring_identify")
    seen = []
    for _ in range(61):
        lit = "".join("x" if ma else "." for ma in board.ma(12))
        seen += [lit] if lit not in seen[-1:] else []
        await rig.advance(0.1)
    assert seen == [
        (pixel * count).ljust(12, ".")
        for pixel in ("x..", ".x.", "..x", "xxx")
        for count in (1, 2, 3, 4, 0)
    ]


async def test_a_strip_of_one_pixel_reports_it(rig):
    board = await rig.add("sgm31360", layout="none")
    light = await board.add_light("strip", "1-3")
    await rig.call("set_pixels", light, colors=["red"])
    assert rig.attributes(light)["effect"] == "custom"
