"""A failed action is undone, and a later action that succeeded is not."""

import asyncio
import logging
import threading
from unittest.mock import patch

import pytest

from custom_components.led_driver.core.rendering.player import Player
from custom_components.led_driver.core.scheduling.worker import MAX_JOBS
from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026
from custom_components.led_driver.diagnostics import async_get_config_entry_diagnostics
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers.json import json_dumps
from tests.support.helpers import near, refused

RED = {"rgb_color": (255, 0, 0)}


async def overlapping(rig, *calls):
    """Run some calls without waiting between them, and return which ones failed."""
    results = await asyncio.gather(*calls, return_exceptions=True)
    await rig.advance(1)
    return [isinstance(result, Exception) for result in results]


def set_budget(board, value):
    entity_id = board.entity("number", "current_budget")
    return board.rig.call("number.set_value", entity_id, value=value)


def reset(board):
    return board.rig.call("reset", device_id=board.device_id)


@pytest.fixture
async def lit(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    return board


async def test_a_failed_setting_leaves_a_later_one(rig, lit):
    lit.sim.nack(times=3)
    assert await overlapping(rig, set_budget(lit, 30), set_budget(lit, 15)) == [
        True,
        False,
    ]
    assert float(rig.state(lit.entity("number", "current_budget"))) == 15
    assert lit.ma() == [5, 5, 5]


async def test_a_failed_setting_returns_to_the_one_just_before_it(rig, lit):
    lit.sim.nack(skip=3, times=3)
    assert await overlapping(rig, set_budget(lit, 30), set_budget(lit, 15)) == [
        False,
        True,
    ]
    assert lit.entry.options["current_budget"] == 30
    assert lit.ma() == [10, 10, 10]


@pytest.mark.parametrize("first", ["read", "write", "command", "setting"])
async def test_nothing_that_fails_undoes_a_later_reset(rig, first):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light)
    failing = {
        "read": board.read,
        "write": lambda: board.write(2, 0x10),
        "command": lambda: rig.call("turn_on", board.light, **RED),
        "setting": lambda: set_budget(board, 30),
    }[first]
    board.sim.nack(times=3)
    assert await overlapping(rig, failing(), reset(board)) == [True, False]
    assert not any(board.ma())
    assert rig.state(board.light) == "off"


async def test_a_failed_setting_leaves_a_later_command(rig, lit):
    lit.sim.nack(times=3)
    command = rig.call("turn_on", lit.light, **RED)
    assert await overlapping(rig, set_budget(lit, 6), command) == [True, False]
    assert lit.ma() == [20, 0, 0]


async def test_commands_and_changes_keep_their_order(rig):
    board = await rig.add("sgm31360")
    first, second, *_ = board.lights
    calls = (
        set_budget(board, 500),
        rig.call("turn_on", first),
        reset(board),
        set_budget(board, 600),
        rig.call("turn_on", second),
    )
    assert not any(await overlapping(rig, *calls))
    assert (rig.state(first), rig.state(second)) == ("off", "on")
    assert board.ma(6) == near([0, 0, 0, 20, 20, 20])


async def test_a_failed_command_does_not_light_a_light_that_is_disabled(rig, hass, lit):
    lit.sim.nack(times=3)
    command = asyncio.ensure_future(rig.call("turn_on", lit.light, brightness=9))
    await asyncio.sleep(0)
    await hass.config_entries.async_set_disabled_by(
        lit.entry.entry_id, ConfigEntryDisabler.USER
    )
    await asyncio.gather(command, return_exceptions=True)
    assert not any(lit.ma())


@pytest.fixture
async def stalled(rig, host, clock):
    """A lit chip whose bus stalls until `release` is set."""
    host.attach(host.add_adapter(1), 0x30, chip := SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="1")
    await rig.call("turn_on", board.light)
    board.sim, board.release, board.entered = chip, threading.Event(), threading.Event()

    def stall(transfer):
        board.entered.set()
        board.release.wait()

    host.hook = stall
    yield board
    board.release.set()


async def test_a_cancelled_setting_is_neither_stored_nor_shown(rig, hass, stalled):
    setting = asyncio.ensure_future(set_budget(stalled, 6))
    await hass.async_add_executor_job(stalled.entered.wait)
    setting.cancel()
    await asyncio.wait([setting])
    stalled.release.set()
    await rig.advance(0)
    assert "current_budget" not in stalled.entry.options
    assert stalled.ma() == [20, 20, 20]


async def test_a_full_queue_does_not_drop_a_lowered_limit(rig, hass, stalled):
    command = asyncio.ensure_future(rig.call("turn_on", stalled.light, **RED))
    await hass.async_add_executor_job(stalled.entered.wait)
    reads = [asyncio.ensure_future(stalled.read()) for _ in range(MAX_JOBS)]
    with refused("queue_full"):
        await asyncio.ensure_future(stalled.read())
    (light,) = stalled.entry.subentries.values()
    lowered = {**light.data, "max_current": 5}
    hass.config_entries.async_update_subentry(stalled.entry, light, data=lowered)
    await asyncio.sleep(0)
    await asyncio.sleep(0)
    stalled.release.set()
    await asyncio.gather(command, *reads)
    await rig.advance(0)
    assert stalled.ma() == [5, 0, 0]


@pytest.mark.parametrize("trouble", ["stalled", "disconnected"])
async def test_a_turn_off_cut_short_by_a_reload_tells_the_truth(rig, nodes, trouble):
    node = nodes("porch")
    chip = node.plug(0x30, SimulatedKTD2026(rig.clock))
    board = await rig.add("ktd2026", bus="esphome:porch")
    await node.during(rig.call("turn_on", board.light))
    node.frozen = True
    if trouble == "disconnected":
        node.disconnect()
    command = asyncio.ensure_future(rig.call("turn_off", board.light))
    await node.advance(0.5)
    await node.during(rig.hass.config_entries.async_unload(board.entry.entry_id))
    assert command.exception()
    node.frozen = False
    node.connect()
    await node.during(rig.hass.config_entries.async_setup(board.entry.entry_id))
    await node.advance(1)
    assert rig.state(board.light) == "on"
    assert chip.currents_ma() == [20, 20, 20]


def tracebacks(caplog):
    return [r for r in caplog.records if r.levelno >= logging.ERROR and r.exc_info]


async def test_a_bug_in_a_frame_is_logged_once_and_stops_no_other_chip(rig, caplog):
    broken, sound = await rig.add("ktd2026"), await rig.add("sgm31360")
    await rig.call("turn_on", [broken.light, sound.light], transition=4)
    render = Player.render

    def render_with_a_bug(player, *args):
        if player is broken.entry.runtime_data.link.driver.players[key]:
            raise ZeroDivisionError
        render(player, *args)

    key = next(iter(broken.entry.subentries))
    with patch.object(Player, "render", render_with_a_bug):
        await rig.advance(5)
        await rig.health_check()
        await rig.health_check()
        assert rig.state(broken.light) == "unavailable"
        assert sound.ma(3) == near([20] * 3)
    (record,) = tracebacks(caplog)
    assert record.exc_info[0] is ZeroDivisionError
    await rig.advance(5)
    assert (rig.state(broken.light), broken.ma()) == ("on", [20] * 3)


async def test_a_bug_in_a_command_is_a_translated_error(rig, lit, caplog):
    with patch.object(Player, "render", side_effect=ZeroDivisionError):
        for _ in range(2):
            with refused("unexpected_error"):
                await rig.call("turn_off", lit.light)
    assert len(tracebacks(caplog)) == 1
    await rig.health_check()
    assert (rig.state(lit.light), lit.ma()) == ("on", [20] * 3)


async def test_diagnostics_hide_a_nodes_mac_address(rig, hass, nodes):
    node = nodes("porch")
    node.plug(0x30, SimulatedKTD2026(rig.clock))
    board = await rig.add("ktd2026", bus="esphome:porch")
    mac = board.entry.data["node"]
    assert mac.count(":") == 5
    report = await node.during(async_get_config_entry_diagnostics(hass, board.entry))
    assert mac not in json_dumps(report)
    assert report["data"]["address"] == 0x30
