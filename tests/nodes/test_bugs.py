"""A bug of ours on a node is logged once, answers every caller, and spreads nowhere."""

import asyncio

import pytest

from homeassistant.exceptions import HomeAssistantError

from .conftest import GREEN, RED


def bug(*_, **__):
    raise ZeroDivisionError


def tracebacks(caplog):
    return [r for r in caplog.records if r.exc_info and "led_driver" in r.name]


def worker_of(board):
    (worker,) = board.entry.runtime_data.hub.workers.by_wire.values()
    return worker


@pytest.mark.parametrize("during", ["frame", "repair"])
async def test_a_chip_is_not_left_busy(node, add, show, caplog, monkeypatch, during):
    broken, other = await add(), await add(address=0x31)
    lights = [broken.light, other.light]
    await show(lights, transition=0.3 if during == "frame" else 0)
    with monkeypatch.context() as patch:
        patch.setattr(worker_of(broken).drivers[0], "frame", bug)
        if during == "repair":
            node.reboot(power_cycle=True)
            node.connect()
        await node.advance(1)
    assert other.ma(3) == RED
    await show(lights, (0, 255, 0))
    assert (broken.ma(3), other.ma(3)) == (GREEN, GREEN)
    assert len(tracebacks(caplog)) == 1


async def test_a_repair_that_raises_answers_its_command(node, add, show, monkeypatch):
    board = await add()
    monkeypatch.setattr(worker_of(board).drivers[0], "frame", bug)
    board.sim.nack(1)
    with pytest.raises(HomeAssistantError, match="ZeroDivisionError"):
        await show(board.light)


async def test_a_bug_in_a_turn_wakes_the_drivers_that_wait(
    rig, node, add, show, caplog, monkeypatch
):
    board = await add()
    await show(board.light)
    node.round_trip_s = 0.1
    reading = asyncio.create_task(board.read(register="0x01"))
    await node.settle()
    with monkeypatch.context() as patch:
        patch.setattr(worker_of(board).session, "_follow_clock", bug)
        await node.advance(1)
    with pytest.raises(HomeAssistantError, match="ZeroDivisionError"):
        reading.result()
    await node.advance(1.5)
    await show(board.light, (0, 255, 0))
    assert (board.ma(3), rig.state(board.light)) == (GREEN, "on")
    assert len(tracebacks(caplog)) == 1
