"""Commands, checks and mishaps that overlap on the chips of one node."""

import asyncio
from functools import partial
import random

import pytest

from homeassistant.exceptions import HomeAssistantError

from .conftest import DARK, GREEN, RED

CHIPS = {0x30: "ktd2026", 0x31: "sgm31360", 0x32: "sgm31360", 0x40: "pca9685"}
SHOWN = {None: DARK, (255, 0, 0): RED, (0, 255, 0): GREEN}


def action(rng, board):
    look = {"rgb_color": rng.choice([(255, 0, 0), (0, 255, 0)]), "brightness": 255}
    turn_on = partial(board.rig.call, "turn_on", board.light, **look)
    actions = [
        turn_on,
        partial(turn_on, transition=0.3),
        board.entry.runtime_data.async_refresh,
        partial(board.read, register="0x01"),
    ]
    return rng.choices(actions, [4, 2, 4, 1])[0]()


def mishap(rng, node, board):
    mishaps = [
        lambda: board.sim.nack(rng.randrange(4), skip=rng.randrange(3)),
        lambda: setattr(node, rng.choice(["lose_requests", "lose_answers"]), 1),
        lambda: (node.reboot(power_cycle=rng.random() < 0.5), node.connect()),
        lambda: (node.disconnect(), node.connect()),
        node.arrive_late,
    ]
    rng.choices(mishaps, [6, 1, 2, 2, 2])[0]()


@pytest.mark.parametrize("seed", range(4))
async def test_they_stay_within_the_limit_and_end_right(rig, node, add, seed):
    rng, seen, tasks = random.Random(seed), [], []
    boards = [await add("sn3218"), *[await add(c, at) for at, c in CHIPS.items()]]
    for board in boards:
        board.sim.observers.append(lambda b=board: seen.append(max(b.ma())))
    node.round_trip_s = rng.choice([0.02, 0.08])
    for board in rng.choices(boards, k=70):
        if rng.random() < 0.25:
            mishap(rng, node, board)
        else:
            tasks.append(asyncio.create_task(action(rng, board)))
        await node.advance(rng.choice([0, 0.01, 0.03, 0.1]))

    node.lose_requests = node.lose_answers = 0
    for board in boards:
        board.sim.clear_faults()
    await node.advance(5, 0.04)
    assert all(isinstance(t.exception(), HomeAssistantError | None) for t in tasks)
    assert max(seen) <= 4
    for board in boards:
        assert rig.state(board.light) != "unavailable"
        assert board.ma(3) == SHOWN[rig.attributes(board.light)["rgb_color"]]
