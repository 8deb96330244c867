"""Notifications over a light's own state."""

import pytest

from tests.support.helpers import near, refused

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
async def test_alarm_over_door_over_night_light(rig, chip):
    board = await rig.add(chip)
    light = board.light
    await rig.call("turn_on", light, rgb_color=BLUE)
    before = dict(rig.attributes(light))
    await rig.call(
        "notify", light, rgb_color=RED, tag="alarm", priority=9, effect="blink"
    )
    await rig.call("notify", light, rgb_color=GREEN, tag="door", duration=10)
    assert rig.attributes(light) == before | {"notification": "alarm"}
    await rig.advance(0.2)
    assert board.ma(3) == near([20, 0, 0])
    await rig.advance(0.5)
    assert board.ma(3) == [0, 0, 0]
    await rig.call("turn_on", light, rgb_color=(255, 0, 255))
    await rig.call("clear_notification", light, tag="alarm")
    assert board.ma(3) == near([0, 20, 0])
    assert rig.attributes(light)["notification"] == "door"
    await rig.advance(9.4)
    assert board.ma(3) == near([20, 0, 20])
    assert rig.attributes(light)["notification"] is None


async def test_the_newest_of_equals_shows_and_all_can_be_cleared(rig):
    board = await rig.add("ktd2026")
    for tag, color in (("a", RED), (7, GREEN), ("a", BLUE)):
        await rig.call("notify", board.light, rgb_color=color, tag=tag)
    assert board.ma() == [0, 0, 20]
    assert rig.state(board.light) == "off"
    await rig.call("clear_notification", board.light, tag="a")
    assert board.ma() == [0, 20, 0]
    await rig.call("clear_notification", board.light)
    assert board.ma() == [0, 0, 0]


async def test_a_fade_goes_on_underneath(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, transition=10)
    await rig.call("notify", board.light, rgb_color=RED, duration=4)
    await rig.advance(5)
    assert board.ma(3) == near([3.68] * 3, 0.05)


async def test_an_effect_returns_to_the_timers(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    await rig.call("notify", board.light, effect="beacon", duration=3)
    assert rig.attributes(board.light)["program"]["reason"] == "covered"
    await rig.advance(4.1)
    assert rig.attributes(board.light)["program"]["engine"] == "hardware"
    assert board.sim.registers[1:3] == bytes((6, 128))


async def test_identify_leaves_no_trace(rig, hass):
    board = await rig.add("ktd2026")
    await rig.call("notify", board.light, rgb_color=RED, tag="door")
    await rig.call("button.press", "button.ktd2026_light_identify")
    await rig.advance(0.9)
    assert board.ma() == [0, 20, 0]
    assert rig.attributes(board.light)["notification"] == "door"
    await rig.advance(3.1)
    assert board.ma() == [20, 0, 0]


async def test_one_refusal_stops_the_whole_action(rig):
    board = await rig.add("ktd2026", layout="single")
    for tag in range(16):
        await rig.call("notify", board.lights[1], tag=tag)
    with refused("too_many_tags", "tag"):
        await rig.call("notify", board.lights, tag="one more")
    assert board.ma() == [0, 20, 0]


@pytest.mark.parametrize(
    ("field", "value", "key"),
    [
        ("effect", "rainbow", "lacks_effect"),
        ("duration", -1, "bad_time"),
        ("priority", "high", "bad_number"),
        ("tag", "x" * 65, "bad_name"),
    ],
)
async def test_bad_notifications(rig, field, value, key):
    board = await rig.add("ktd2026")
    with refused(key, field):
        await rig.call("notify", board.light, **{field: value})
    assert not any(board.ma())
