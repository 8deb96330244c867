"""Blinks on the kernel's triggers, and in software where it has none that fits."""

import os

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.connections.catalogue import connect
from custom_components.led_driver.core.connections.connection import ConnectionContext
from custom_components.led_driver.core.connections.led import describe_led
from custom_components.led_driver.core.lighting.programs import Blink
from tests.support.clock import FakeClock
from tests.support.helpers import near

ON_OFF, DIMMABLE, RGB = (1,), (255,), (255, "blue green red")
KINDS = pytest.mark.parametrize("kind", [ON_OFF, DIMMABLE, RGB], ids=str)
BLINK = {"period": 1, "on_time": 0.3}


async def trace(board, seconds):
    """Return a character for each tenth of a second: # for lit, and . for dark."""
    marks = ""
    for _ in range(round(seconds * 10)):
        await board.rig.advance(0.05)
        marks += "#" if any(board.ma()) else "."
        await board.rig.advance(0.05)
    return marks


def engine(board):
    program = board.rig.attributes(board.light)["program"]
    return program["engine"], program["reason"]


@KINDS
@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("was_on", [False, True])
@pytest.mark.parametrize("triggers", ["timer", "pattern", ""])
async def test_a_blink_looks_the_same_wherever_it_runs(
    rig, add, kind, triggers, was_on, invert
):
    board = await add(*kind, triggers=triggers, invert=invert)
    await rig.call("turn_on" if was_on else "turn_off", board.light)
    await rig.call("run_program", board.light, **BLINK)
    board.traffic()
    assert await trace(board, 2) == "###......." * 2
    # Inverted, only an on/off LED is dark at either of the timer's two levels.
    able = not invert or kind == ON_OFF or (kind, triggers) == (DIMMABLE, "pattern")
    if triggers and able:
        assert (engine(board), board.sim.trigger) == (("hardware", "fits"), triggers)
        assert board.traffic() == []
    else:
        assert (engine(board), board.sim.trigger) == (("software", "no_timers"), "none")
    await rig.call("turn_off", board.light)
    assert await trace(board, 1) == "." * 10


@pytest.mark.parametrize("triggers", ["timer", "pattern"])
async def test_a_dim_blink_never_flashes_at_full(rig, add, triggers):
    board = await add(*DIMMABLE, triggers=triggers)
    with board.watch() as seen:
        await rig.call("turn_on", board.light, effect="blink", brightness=128)
    assert max(seen) == board.ma() == near([18.6], 0.2)


@pytest.mark.parametrize("kind", [DIMMABLE, RGB], ids=str)
@pytest.mark.parametrize("triggers", ["timer", "pattern"])
async def test_a_new_brightness_keeps_the_beat(rig, add, kind, triggers):
    board = await add(*kind, triggers=triggers)
    await rig.call("run_program", board.light, **BLINK)
    await rig.advance(0.5)
    await rig.call("turn_on", board.light, brightness=128, transition=0.3)
    assert await trace(board, 1.6) == ".....###.......#"
    assert max(board.ma()) == near(18.6, 0.2)


@pytest.mark.parametrize(
    ("triggers", "runs_on"), [("timer pattern", "pattern"), ("timer", "none")]
)
async def test_a_phase_needs_the_pattern_trigger(rig, add, triggers, runs_on):
    board = await add(triggers=triggers)
    await rig.call("run_program", board.light, **BLINK, phase=0.8)
    assert await trace(board, 2) == "#.......##" * 2
    assert board.sim.trigger == runs_on


@pytest.mark.parametrize("curve", ["linear", "s_curve"])
async def test_ramps_run_on_the_pattern_trigger(rig, add, curve):
    board = await add(1000)
    times = {"period": 5, "on_time": 3, "rise": 2, "fall": 1}
    await rig.call("run_program", board.light, **times, curve=curve)
    assert (engine(board)[0], board.sim.trigger) == ("hardware", "pattern")
    quarter = 25 if curve == "linear" else 15.6
    expected = {0.5: quarter, 1: 50, 2.5: 100, 3.5: 50, 3.75: quarter, 4.5: 0, 6: 50}
    for seconds, percent in expected.items():
        assert board.sim.currents_ma(rig.clock.now() + seconds) == near([percent], 4)


@pytest.mark.parametrize(
    "times",
    [
        {"period": 1, "on_time": 0.02},
        {"period": 1, "on_time": 0.5, "rise": 0.1},
        {"period": 20, "on_time": 9, "rise": 9},
    ],
)
async def test_what_the_kernel_would_do_badly_runs_in_software(rig, add, times):
    board = await add(*DIMMABLE)
    await rig.call("run_program", board.light, **times)
    assert (engine(board), board.sim.trigger) == (("software", "out_of_range"), "none")


@pytest.mark.parametrize("lateness", [1, 1.125])
@pytest.mark.parametrize("count", [1, 2, 3, 8])
async def test_a_count_is_exact_on_a_late_timer(rig, add, count, lateness):
    board = await add()
    board.sim.lateness = lateness
    await rig.call("run_program", board.light, **BLINK, count=count)
    assert len((await trace(board, count + 2)).replace(".", " ").split()) == count
    assert (rig.state(board.light), board.sim.trigger) == ("off", "none")


async def test_a_notification_covers_a_kernel_blink_and_gives_it_back(rig, add):
    board = await add(*RGB)
    await rig.call("run_program", board.light, **BLINK, rgb_color=[0, 0, 255])
    await rig.call("notify", board.light, tag="door", rgb_color=[255, 0, 0])
    assert board.ma() == [100, 0, 0]
    await rig.advance(0.5)
    await rig.call("clear_notification", board.light)
    assert await trace(board, 1.6) == ".....###.......#"
    assert (board.ma(), board.sim.trigger) == ([0, 0, 100], "timer")


@KINDS
@pytest.mark.parametrize("triggers", ["timer", "pattern"])
async def test_a_running_blink_is_left_alone(rig, add, kind, triggers):
    board = await add(*kind, triggers=triggers)
    await rig.call("run_program", board.light, **BLINK)
    await rig.advance(0.1)
    board.traffic()
    for disturb in (rig.health_check, board.reload, board.restart, rig.health_check):
        await disturb()
        assert await trace(board, 1.5) == "##.......###..."
        await disturb()
        assert await trace(board, 0.5) == "....#"
    # The timer's top cannot be read while it is dark, so it is told again.
    assert set(board.traffic()) <= {("brightness", "255")}
    assert engine(board) == ("hardware", "fits")


@pytest.mark.parametrize(
    ("triggers", "file", "text"),
    [
        ("timer", "trigger", "heartbeat"),
        ("timer", "brightness", "0"),
        ("timer", "brightness", "9"),
        ("timer", "delay_off", "100"),
        ("pattern", "trigger", "heartbeat"),
        ("pattern", "pattern", "9 100 0 100"),
        ("pattern", "repeat", "1"),
    ],
)
async def test_a_blink_that_was_changed_is_put_right(rig, add, triggers, file, text):
    board = await add(*DIMMABLE, triggers=triggers)
    await rig.call("run_program", board.light, **BLINK)
    board.sim.write(file, text)
    await rig.advance(1)
    await rig.health_check()
    assert await trace(board, 2.1) == "###.......###.......#"
    assert board.ma() == [100]


async def test_a_kernel_that_loses_its_triggers_blinks_in_software(rig, add):
    board = await add()
    await rig.call("run_program", board.light, **BLINK)
    board.sim.triggers = ["none", "heartbeat"]
    board.sim.power_cycle()
    await rig.health_check()
    assert await trace(board, 2) == "###......." * 2
    assert engine(board) == ("software", "no_timers")
    await board.restart()
    assert (await trace(board, 2)).count("#") == 6
    assert engine(board) == ("software", "no_timers")


async def test_a_trigger_that_is_loaded_later_is_used(rig, add):
    board = await add(triggers="")
    board.sim.triggers.append("timer")
    await rig.health_check()
    await rig.call("run_program", board.light, **BLINK)
    assert board.sim.trigger == "timer"


async def test_without_root_a_blink_runs_in_software(rig, add, monkeypatch):
    other_user = os.geteuid() + 1
    monkeypatch.setattr(os, "geteuid", lambda: other_user)
    board = await add()
    board.sim.owned = False
    await rig.call("run_program", board.light, **BLINK)
    assert await trace(board, 2) == "###......." * 2
    assert engine(board) == ("software", "no_timers")


@given(
    times_ms=st.tuples(*[st.integers(0, 4000)] * 5),
    top=st.sampled_from([1, 7, 255, 65535]),
    invert=st.booleans(),
)
def test_any_blink_that_the_kernel_takes_has_its_shape(times_ms, top, invert):
    rise, high, fall, low, phase = (ms / 1000 for ms in times_ms)
    period = rise + high + fall + low + 0.001
    times = {"rise": rise, "fall": fall, "phase": min(phase, period)}
    blink = Blink(period=period, on_time=rise + high, linear=True, **times)
    data = describe_led("simulated_dimmable") | {"max_brightness": top}
    data |= {"chip": "linux_led", "interface": "led", "invert": invert}
    connection = connect(data, ConnectionContext(clock := FakeClock()))
    chip, sim = connection.chip, connection.simulator
    sim.max_brightness = top
    if chip.timers.claim([0], blink) is None:
        assert min(rise + high, fall + low, rise or 1, fall or 1) < 0.25
        return
    chip.stage({0: 100})
    chip.sync()
    start = clock.now() + blink.phase + period
    for begins, length, percent in (
        (0, rise, 50),
        (rise, high, 100),
        (rise + high, fall, 50),
        (rise + high + fall, low, 0),
    ):
        if length > 0.004:
            shown = sim.currents_ma(start + begins + length / 2)
            assert shown == near([percent], (11 + 50 / top) * (percent == 50))
    sim.transfers.clear()
    chip.check()
    assert not sim.transfers
