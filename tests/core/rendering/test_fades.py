"""Fades in daily use: other commands, edits and restarts come in the middle of them."""

import asyncio
from itertools import pairwise
import time
from unittest.mock import patch

import pytest

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback
from tests.support.helpers import I2C_CHIPS, Board, near

RED, BLUE = (255, 0, 0), (0, 0, 255)
SUNRISE = {"brightness": 255, "transition": 1800}
# CIE 1976: the share of the light at a quarter, half and three quarters of lightness.
QUARTER, HALF, THREE_QUARTERS = 0.0442, 0.1842, 0.4828


@pytest.fixture(autouse=True)
def wall_clock(clock):
    """Let stored times follow the fake clock."""
    start = time.time()
    with patch("custom_components.led_driver.storage.restore.time") as fake:
        fake.time = lambda: start + clock.now()
        yield


async def skip(rig, seconds):
    """Let a long time pass, without the frames in between."""
    rig.clock.settle()
    rig.clock.time += seconds
    await rig.advance(0.02)


async def frames(rig, board, seconds, count=None):
    rows = []
    for _ in range(round(seconds * 60)):
        await rig.advance(1 / 60)
        rows.append(board.ma(count))
    return rows


async def test_a_fade_starts_from_a_state_that_never_showed(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light)
    await asyncio.gather(
        rig.call("turn_on", board.light, brightness=1),
        rig.call("turn_on", board.light, **SUNRISE),
    )
    assert 0 < board.ma()[0] < 0.02
    await skip(rig, 900)
    assert board.ma(3) == near([20 * HALF] * 3, 0.05)


async def test_so_does_a_programs_first_step(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light)
    await asyncio.gather(
        rig.call("turn_on", board.light, brightness=1),
        rig.call("run_program", board.light, steps=[{"brightness": 255, "fade": 100}]),
    )
    await skip(rig, 50)
    assert board.ma(3) == near([20 * HALF] * 3, 0.05)


@pytest.mark.parametrize("chip", I2C_CHIPS)
@pytest.mark.parametrize(
    ("command", "mix"),
    [
        ({}, (1, 1, 1)),
        ({"rgb_color": RED}, (1, 0, 0)),
        ({"hs_color": (240, 100), "transition": 45}, (0, 0, 1)),
        ({"effect": "off"}, (1, 1, 1)),
        ({"flash": "short"}, (1, 1, 1)),
        ({"brightness": 255, "rgb_color": RED, "transition": 45}, (1, 0, 0)),
        ({"brightness": 255, "rgb_color": RED, "effect": "off"}, (1, 0, 0)),
        (SUNRISE, (1, 1, 1)),
    ],
)
async def test_a_rise_goes_on_through_other_commands(rig, chip, command, mix):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, **SUNRISE)
    await skip(rig, 450)
    await rig.call("turn_on", board.light, **command)
    await skip(rig, 450)
    assert board.ma(3) == near([20 * HALF * share for share in mix], 0.07)
    await skip(rig, 900)
    assert board.ma(3) == near([20 * share for share in mix])


@pytest.mark.parametrize("repeated", [{}, {"rgb_color": BLUE}])
async def test_a_colour_fade_goes_on_through_a_change_of_brightness(rig, repeated):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, rgb_color=RED)
    await rig.call("turn_on", board.light, rgb_color=BLUE, transition=100)
    await skip(rig, 25)
    await rig.call("turn_on", board.light, brightness_pct=50, **repeated)
    await skip(rig, 25)
    assert board.ma(3) == near([10 * HALF, 0, 10 * HALF], 0.03)


@pytest.mark.parametrize(
    ("action", "data", "report"),
    [
        ("turn_on", {}, False),
        ("turn_on", {"transition": 0.05}, False),
        ("turn_on", {"rgb_color": (255, 255, 255), "transition": 0}, False),
        ("turn_on", {"effect": "blink"}, False),
        ("run_program", {"period": 4}, False),
        ("turn_on", {"rgb_color": (255, 255, 255)}, True),
    ],
)
async def test_what_brings_a_fades_target_at_once(rig, action, data, report):
    board = await rig.add("ktd2026")
    await board.edit_light(report_progress=report)
    await rig.call("turn_on", board.light, **SUNRISE)
    await rig.call(action, board.light, brightness=255, **data)
    await rig.advance(0.1)
    assert board.ma() == [20] * 3
    await rig.call("turn_off", board.light, transition=1800)
    await rig.call("turn_off", board.light)
    assert board.ma() == [0] * 3


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
@pytest.mark.parametrize("effect", ["blink", "candle"])
async def test_colour_fades_under_an_effect(rig, chip, effect):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, rgb_color=RED, effect=effect)
    await rig.call("turn_on", board.light, rgb_color=BLUE, transition=8.6)
    await rig.advance(4.3)
    red, green, blue = board.ma(3)
    assert (blue, green) == near((red, 0), 0.2)
    assert red > 2


@pytest.mark.parametrize("new_speed", [False, True])
async def test_a_light_goes_out_in_the_colours_that_it_had(rig, new_speed):
    board = await rig.add("sgm31360", layout="strip")
    await rig.call("turn_on", board.light, effect="rainbow")
    await rig.advance(1)
    before = board.ma()
    await rig.call("turn_off", board.light, transition=2)
    if new_speed:
        await rig.call("run_program", board.light, speed=2)
    await rig.advance(1)
    assert board.ma() == near([ma * HALF for ma in before], 0.3)


async def add_a_light(board):
    await board.add_light("single", "36")


@pytest.mark.parametrize("how", [Board.reload, Board.restart, add_a_light])
async def test_a_long_fade_survives(rig, how):
    board = await rig.add("sgm31360", layout="none")
    light = await board.add_light("rgb", "1-3")
    await rig.call("turn_on", light, **SUNRISE)
    await skip(rig, 450)
    await rig.call("turn_on", light, rgb_color=RED, transition=900)
    with board.watch() as seen:
        await how(board)
    assert all(ma[0] == near(20 * QUARTER, 0.01) for ma in seen)
    await skip(rig, 450)
    assert board.ma(3) == near([20 * HALF, 10 * HALF, 10 * HALF], 0.02)


@pytest.mark.parametrize(
    ("action", "data", "later"),
    [
        ("turn_off", {"transition": 1800}, QUARTER),
        ("run_program", {"steps": [{"brightness": 0, "fade": 1800}]}, QUARTER),
    ],
)
async def test_it_holds_while_home_assistant_is_down(rig, hass, action, data, later):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    await rig.call(action, board.light, **data)
    await skip(rig, 450)
    with board.watch() as seen:
        await board.restart(downtime=900)
    assert max(map(max, seen)) == near(20 * THREE_QUARTERS, 0.13)
    assert board.ma() == near([20 * later] * 3, 0.13)


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("turn_on", {"brightness": 25, "transition": 1}),
        ("turn_on", {"effect": "breathe", "brightness": 25}),
        ("turn_on", {"effect": "heartbeat"}),
        ("turn_on", {"effect": "sunrise"}),
        ("run_program", {"steps": [{"fade": 1}, {"brightness": 0, "fade": 1}]}),
    ],
)
async def test_no_frame_is_below_the_minimum_level(rig, chip, action, data):
    board = await rig.add(chip, layout="single")
    await board.edit_light(min_level=10)
    await rig.call(action, board.light, **data)
    lit = [row[0] for row in await frames(rig, board, 2) if row[0]]
    assert len(lit) > 30
    assert min(lit) >= 2 - 0.001


@pytest.mark.parametrize("chip", ["ktd2026", "sgm3142"])
async def test_a_fade_is_lit_from_its_first_frame_to_its_last(rig, chip):
    board = await rig.add(chip, layout="single")
    await rig.call("turn_on", board.light, brightness=20, transition=1)
    assert all(row[0] for row in (await frames(rig, board, 1))[1:])
    await rig.call("turn_off", board.light, transition=1)
    assert all(row[0] for row in await frames(rig, board, 0.95))
    await rig.advance(0.1)
    assert not any(board.ma())


@pytest.mark.parametrize(("constant", "middle_ma"), [(False, 7.43), (True, 3.72)])
async def test_a_fade_of_whites_passes_through_the_steady_ones(
    rig, constant, middle_ma
):
    board = await rig.add("sgm31360", layout="none")
    light = await board.add_light("cct", "1, 2", constant_brightness=constant)
    steady = []
    for kelvin in (6500, 3815, 2700):
        await rig.call("turn_on", light, brightness=128, color_temp_kelvin=kelvin)
        steady.append(board.ma(2))
    assert list(map(sum, steady)) == near([3.72, middle_ma, 3.72], 0.01)
    await rig.call("turn_on", light, color_temp_kelvin=6500, transition=100)
    await skip(rig, 50)  # 3815 K is halfway in mireds.
    assert board.ma(2) == near(steady[1], 0.01)


async def test_progress_is_reported_every_ten_seconds_at_most(rig, hass):
    board = await rig.add("ktd2026")
    await board.edit_light(report_progress=True)
    writes = []
    hass.bus.async_listen(
        EVENT_STATE_CHANGED,
        callback(lambda e: writes.append((rig.clock.now(), e.data["new_state"]))),
    )
    await rig.call("turn_on", board.light, brightness=255, transition=95)
    for _ in range(100):
        await rig.advance(1)
    ours = [(at, s) for at, s in writes if s.entity_id == board.light]
    assert len(ours) == 10
    assert all(b - a > 9.99 for (a, _), (b, _) in pairwise(ours))
    for at, state in ours:
        assert state.attributes["brightness"] == near((at - ours[0][0]) / 95 * 255, 3)


@pytest.mark.parametrize(("report", "after_ma"), [(True, 2.25), (False, 15.3)])
async def test_a_step_is_relative_to_what_is_reported(rig, report, after_ma):
    board = await rig.add("sgm31360")
    await board.edit_light(report_progress=report)
    await rig.call("turn_on", board.light, **SUNRISE)
    await skip(rig, 900)
    await rig.call("turn_on", board.light, brightness_step_pct=-10)
    assert board.ma()[0] == near(after_ma, 0.1)


async def test_a_reported_fade_out_is_on_until_it_is_dark(rig):
    board = await rig.add("sgm31360")
    await board.edit_light(report_progress=True)
    await rig.call("turn_on", board.light)
    await rig.call("turn_off", board.light, transition=100)
    await skip(rig, 50)
    assert rig.attributes(board.light)["brightness"] == near(128, 1)
    await rig.call("turn_on", board.light, rgb_color=RED)
    await skip(rig, 25)
    assert board.ma(3) == near([20 * QUARTER, 0, 0], 0.01)
    await skip(rig, 25)
    assert (rig.state(board.light), board.ma()[0]) == ("off", 0)


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("turn_on", SUNRISE),
        ("run_program", {"steps": [{"fade": 1800, "hold": 100}]}),
    ],
)
async def test_a_slow_fade_wakes_the_worker_only_for_a_step(rig, action, data):
    board = await rig.add("ktd2026")
    await rig.call(action, board.light, **data)
    with board.watch() as seen:
        seen.append(board.ma())
        await rig.advance(1801)
    # Off, and 160 steps of 0.125 mA.
    assert {ma[0] for ma in seen} - {0} == {step / 8 for step in range(1, 161)}
    assert board.entry.runtime_data.link.worker.frames <= 165


@pytest.mark.parametrize("data", [SUNRISE, {"effect": "sunset", "speed": 0.1}])
async def test_on_a_fine_chip_it_wakes_only_before_an_eye_could_tell(rig, data):
    board = await rig.add("sgm31360")
    await rig.call("run_program" if "speed" in data else "turn_on", board.light, **data)
    worker, reds = board.entry.runtime_data.link.worker, []
    await rig.advance(60)
    frames = worker.frames
    for _ in range(1740 * 4):
        rig.clock.advance(0.25)
        reds.append(board.ma()[0])
    assert worker.frames - frames < 1740 * 60 / 10
    assert max(reds) == near(20, 0.5)
    assert max(abs(new / old - 1) for old, new in pairwise(reds)) < 0.01


@pytest.mark.parametrize("effect", ["blink", "off"])
async def test_a_colour_fade_goes_on_as_an_effect_starts_or_ends(rig, effect):
    board = await rig.add("sgm31360")
    first = "blink" if effect == "off" else "off"
    await rig.call("turn_on", board.light, rgb_color=RED, effect=first)
    await rig.call("turn_on", board.light, rgb_color=BLUE, transition=100)
    await skip(rig, 50)
    await rig.call("turn_on", board.light, effect=effect)
    assert board.ma(3) == near([10, 0, 10], 0.03)


async def test_a_notifications_first_step_fades_from_what_shows(rig):
    board = await rig.add("sgm31360")
    steps = [{"fade": 100, "hold": 100}]
    await rig.call("run_program", board.light, steps=steps)
    await rig.call("save_look", board.light, name="Dawn")
    await rig.call("turn_off", board.light)
    await rig.call("notify", board.light, effect="Dawn")
    await skip(rig, 50)
    assert board.ma(3) == near([20 * HALF] * 3, 0.05)


async def test_a_covered_sunrise_holds_while_the_chip_is_unloaded(rig, hass):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, effect="sunrise")
    await skip(rig, 20)
    dawn = board.ma(3)
    await rig.call("notify", board.light, rgb_color=BLUE, duration=30)
    await hass.config_entries.async_unload(board.entry.entry_id)
    assert board.ma(3) == near(dawn, 0.05)
