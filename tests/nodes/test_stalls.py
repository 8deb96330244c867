"""What holds up a node's frames and commands: other chips, lost answers, a stop."""

import asyncio
from itertools import pairwise
from statistics import mean
import threading

import pytest

from tests.support.helpers import near

from .conftest import FRAME_S, GREEN, RED

ROUND_TRIP_S = 0.03
OTHERS = ["ktd2026", "sgm31360", "pca9685", "sn3218"]


@pytest.fixture
def fade(rig, node, show):
    async def fade(board):
        """Start a fade, and return a list that takes the time of each change."""
        node.round_trip_s = ROUND_TRIP_S
        await show(board.lights, (40, 255, 120))
        await show(board.lights, (255, 20, 200), transition=2)
        await node.advance(0.1)
        moments = []
        board.sim.observers.append(lambda: moments.append(rig.clock.now()))
        return moments

    return fade


def longest_gap(moments):
    return max(later - earlier for earlier, later in pairwise(moments))


def check(board):
    return asyncio.create_task(board.entry.runtime_data.async_refresh())


@pytest.mark.parametrize("chip", OTHERS)
async def test_a_health_check_holds_up_no_other_chip(node, add, fade, chip):
    checked, board = await add(chip), await add(address=0x31)
    moments = await fade(board)
    for _ in range(4):
        await node.during(check(checked))
        await node.advance(0.045)
    assert longest_gap(moments) < 2 * FRAME_S


@pytest.mark.parametrize("chip", OTHERS)
async def test_a_silent_chip_holds_up_no_other(rig, node, add, fade, chip):
    silent, board = await add(chip), await add(address=0x31)
    moments = await fade(board)
    silent.sim.present = False
    await node.during(check(silent))
    await node.advance(0.8)
    assert rig.state(silent.light) == "unavailable"
    assert longest_gap(moments) < 2 * FRAME_S


@pytest.mark.parametrize("chip", OTHERS)
async def test_a_command_does_not_wait_for_another_chip(rig, node, add, show, chip):
    checked, board = await add(chip), await add(address=0x31)
    node.round_trip_s = 0.2
    checking = check(checked)
    await node.settle()
    began = rig.clock.now()
    await show(board.light)
    assert (board.ma(3), rig.clock.now() - began) == (RED, near(0.2))
    await node.during(checking)


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360", "pca9685"])
@pytest.mark.parametrize("after_s", [0, 0.03, 0.06])
async def test_a_command_does_not_wait_for_its_own_chips_check(
    rig, node, add, show, chip, after_s
):
    board = await add(chip)
    await show(board.light)
    node.round_trip_s = 0.04
    checking = check(board)
    await node.advance(after_s)
    showing = asyncio.create_task(show(board.light, (0, 255, 0)))
    began, moments = rig.clock.now(), []
    board.sim.observers.append(lambda: moments.append((rig.clock.now(), board.ma(3))))
    await showing
    await node.during(checking)
    assert next(at for at, ma in moments if ma == GREEN) - began == near(0.02)
    assert (board.ma(3), rig.state(board.light)) == (GREEN, "on")


@pytest.mark.parametrize("chip", ["sgm31360", "pca9685"])
async def test_a_fade_goes_on_through_its_own_chips_check(node, add, fade, chip):
    board = await add(chip)
    moments = await fade(board)
    for _ in range(4):
        await node.during(check(board))
        await node.advance(0.045)
    assert longest_gap(moments) < 2 * FRAME_S


@pytest.mark.parametrize("chip", OTHERS)
async def test_commands_follow_their_own_chips_check(node, add, show, chip):
    board = await add(chip)
    await show(board.light)
    board.sim.power_cycle()
    node.round_trip_s = 0.2
    checking = check(board)
    await node.settle()
    await show(board.light, (0, 255, 0))
    assert checking.done()
    assert board.ma(3) == GREEN


async def test_a_chip_may_leave_while_another_is_awaited(rig, hass, node, add, show):
    board, leaving = await add("pca9685"), await add()
    await show([board.light, leaving.light])
    node.round_trip_s = 0.2
    checking = check(board)
    await node.settle()
    await node.during(hass.config_entries.async_remove(leaving.entry.entry_id))
    await node.during(checking)
    assert not any(leaving.ma())
    assert (board.ma(3), rig.state(board.light)) == (RED, "on")


@pytest.mark.parametrize("what", ["lose_requests", "lose_answers"])
async def test_a_fade_goes_on_past_a_lost_message(rig, node, add, fade, what):
    board = await add()
    moments = await fade(board)
    setattr(node, what, 1)
    await node.advance(1)
    assert longest_gap([*moments, rig.clock.now()]) < 0.3
    await node.advance(3, 0.1)
    assert rig.state(board.light) == "on"


@pytest.mark.parametrize(("round_trip_s", "least_rate"), [(0.1, 27), (0.2, 15)])
async def test_frames_arrive_evenly_over_a_slow_network(
    rig, node, add, show, round_trip_s, least_rate
):
    boards = [await add(address=address) for address in (0x30, 0x31)]
    lights = [board.light for board in boards]
    node.round_trip_s, node.bus_takes_time = round_trip_s, True
    await show(lights, (40, 255, 120))
    await show(lights, (255, 20, 200), transition=3)
    await node.advance(0.8, 0.01)
    moments = set()
    boards[0].sim.observers.append(lambda: moments.add(rig.clock.now()))
    await node.advance(1.5, 0.002)
    gaps = [later - earlier for earlier, later in pairwise(sorted(moments))]
    assert 1 / mean(gaps) >= least_rate
    assert sum(gap < 1.4 * mean(gaps) for gap in gaps) >= 0.9 * len(gaps)


async def test_a_stall_does_not_slow_the_frames_after_it(rig, node, add, fade):
    board = await add()
    await fade(board)
    node.frozen = True
    await node.advance(1, 0.1)
    node.frozen = False
    await node.advance(0.1)
    node.requests.clear()
    await node.advance(0.5)
    assert len(node.requests) == near(30, 2)


async def test_an_sn3218_takes_one_extra_round_trip_after_a_rest(rig, node, add, show):
    board = await add("sn3218")
    await node.advance(2, 0.5)
    node.round_trip_s, began = 0.1, rig.clock.now()
    await show(board.light)
    assert (board.ma(3), rig.clock.now() - began) == (RED, near(0.2))


async def test_the_threads_of_the_drivers_are_reused(node, add, fade, monkeypatch):
    boards = [await add("pca9685"), await add()]
    await fade(boards[1])
    await node.during(asyncio.gather(*map(check, boards)))
    started, start = [], threading.Thread.start
    monkeypatch.setattr(
        threading.Thread, "start", lambda new: (started.append(new.name), start(new))
    )
    for _ in range(3):
        await node.during(asyncio.gather(*map(check, boards)))
    assert not [name for name in started if "led_driver" in name]


async def test_a_stop_during_a_fade_ends_it_at_once(rig, hass, node, add, show):
    board = await add()
    await show(board.light)
    node.round_trip_s = ROUND_TRIP_S
    await show(board.light, (0, 255, 0), transition=2)
    await node.advance(0.3)
    stopping = asyncio.create_task(hass.async_stop(force=True))
    while not hass.is_stopping:
        await asyncio.wait([stopping], timeout=0.005)
    await node.advance(0.2)
    assert board.ma(3) == GREEN
    assert not board.entry.runtime_data.hub.workers.by_wire
    await stopping
