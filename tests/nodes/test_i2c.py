"""Chips on an ESPHome node: batches, a slow network, losses, and its integration."""

import asyncio
from contextlib import suppress
import random
import sys

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.core.errors import InputError
from custom_components.led_driver.core.ports.esphome import i2c as node_i2c
from custom_components.led_driver.core.ports.esphome.node import NodeInfo, find_node
from custom_components.led_driver.core.simulator import (
    ktd202x,
    sn3218,
)
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from tests.support.helpers import BUS_CHIPS, near, refused

from .conftest import DARK, FRAME_S, GREEN, RED


def issues(hass):
    return [issue.translation_key for issue in ir.async_get(hass).issues.values()]


@pytest.mark.parametrize("chip", BUS_CHIPS)
async def test_a_command_returns_once_the_chip_has_it(rig, node, add, show, chip):
    board = await add(chip)
    node.round_trip_s = 0.03
    node.requests.clear()
    began = rig.clock.now()
    await show(board.light)
    assert board.ma(3) == RED
    assert rig.clock.now() - began == near(0.03)
    assert len(node.requests) == 1


@pytest.mark.parametrize("chip", BUS_CHIPS)
async def test_a_reset_has_its_pause(rig, node, add, show, chip):
    board = await add(chip)
    await show(board.light)
    await rig.call("reset", device_id=board.device_id)
    assert board.ma(3) == DARK
    await show(board.light, (0, 255, 0))
    assert board.ma(3) == GREEN


async def test_raw_registers(node, add):
    board = await add()
    await board.write("0x4a", 17)
    assert board.sim.registers[0x4A] == 17
    board.sim.registers[0x4A] = 18
    assert (await board.read(register="0x4a"))["registers"][0]["value"] == 18
    board.sim.present = False
    with refused("no_answer", "porch"):
        await board.write("0x4a", 19)
    board.sim.present = True
    await node.advance(0.3)
    assert board.sim.registers[0x4A] == 17


async def test_a_scene_and_each_frame_are_one_request(rig, node, add, show):
    boards = [await add("ktd2026"), await add(address=0x31), await add("pca9685")]
    lights = [board.light for board in boards]
    node.requests.clear()
    await show(lights)
    assert len(node.requests) == 1
    assert [board.ma(3) for board in boards] == [RED] * 3
    await show(lights, (0, 255, 0), transition=1)
    await node.advance(1.1, FRAME_S)
    assert len(node.requests) == near(62, 3)
    assert [board.ma(3) for board in boards] == [GREEN] * 3


@pytest.mark.parametrize(
    ("round_trip_s", "hertz", "rate"),
    [
        (0.01, 400_000, 60),
        (0.04, 400_000, 60),
        (0.2, 400_000, 15),  # Three frames are under way at once.
        (0.01, 100_000, 22),  # 70 % of a second, for 4 times 88 bytes of 9 bits.
    ],
)
async def test_the_frame_rate(node, add, show, round_trip_s, hertz, rate):
    lights = [
        light for a in range(0x30, 0x34) for light in (await add(address=a)).lights
    ]
    node.round_trip_s, node.firmware.hertz = round_trip_s, hertz
    await show(lights, (40, 255, 120))
    await show(lights, (255, 20, 200), transition=2.5)
    await node.advance(0.5, 0.005)
    node.requests.clear()
    await node.advance(1, 0.005)
    assert len(node.requests) == near(rate, 3)


async def test_a_command_overtakes_the_frames_of_a_slow_network(rig, node, add, show):
    board = await add()
    await rig.call("turn_on", board.lights[1:], effect="colorloop")
    node.round_trip_s = 0.2
    await node.advance(0.5)
    began = rig.clock.now()
    await show(board.light)
    assert rig.clock.now() - began == near(0.2)
    assert board.ma(3) == RED


async def test_a_flood_of_commands_waits_here_and_the_last_wins(rig, node, add):
    board = await add()
    node.requests.clear()
    node.frozen, calls = True, []
    for level in range(1, 256, 8):
        call = rig.call("turn_on", board.light, rgb_color=(255, 0, 0), brightness=level)
        calls.append(asyncio.create_task(call))
        await node.settle()
    node.frozen = False
    await node.during(asyncio.gather(*calls))
    assert len(node.requests) == 9
    assert rig.attributes(board.light)["brightness"] == 249


async def test_more_chips_than_fit_into_a_request(node, add, show, monkeypatch):
    monkeypatch.setattr(node_i2c, "MAX_REQUEST_BYTES", 150)
    boards = [await add("pca9685", address) for address in range(0x40, 0x43)]
    node.requests.clear()
    await show([light for board in boards for light in board.lights], (255, 255, 255))
    assert all(board.ma(15) == near([4] * 15, 0.1) for board in boards)
    assert [len(request) <= 2 * 150 for request in node.requests] == [True, True]


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360", "sn3218"])
async def test_an_absent_chip_fails_no_other(rig, node, add, show, chip):
    absent, other = await add(chip), await add("pca9685")
    absent.sim.present = False
    with refused("no_answer"):
        await show([absent.light, other.light])
    assert other.ma(3) == RED
    for _ in range(20):
        await node.advance(0.1)
        assert rig.state(absent.light) == "unavailable"
    absent.sim.present = True
    await node.advance(1)
    assert (rig.state(absent.light), rig.state(other.light)) == ("off", "on")
    assert absent.ma(3) == DARK


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360", "pca9685"])
@pytest.mark.parametrize("skip", range(3))
async def test_frames_in_flight_do_not_build_on_a_failed_one(
    rig, node, add, show, chip, skip
):
    board = await add(chip)
    await show(board.light)
    node.round_trip_s = 0.04
    await show(board.light, (0, 255, 0), transition=0.5)
    await node.advance(0.2)
    board.sim.nack(2, skip=skip)
    red_ma = board.ma()[0]
    with board.watch() as seen:
        await node.advance(1.5)
    assert max(currents[0] for currents in seen) <= red_ma
    assert max(map(max, seen)) <= 4
    assert (board.ma(3), rig.state(board.light)) == (GREEN, "on")


async def test_a_chip_that_takes_only_its_first_write_fails(rig, node, add, show):
    board = await add("ktd2026")
    write = board.sim.write
    board.sim.write = lambda register, data: (
        2 if register == 4 else write(register, data)
    )
    with refused("no_answer"):
        await show(board.light)
    await node.advance(2)
    assert rig.state(board.light) == "unavailable"


async def test_a_stuck_bus_is_no_sign_that_a_chip_cannot_be_read(rig, node):
    sim = node.plug(0x54, sn3218.SimulatedSN3218(rig.clock))
    node.firmware.stuck = True
    result = await rig.flow("sn3218", bus="esphome:porch")
    assert result["errors"] == {"base": "node_bus_failed"}
    assert not sim.transfers


@pytest.mark.parametrize("chip", BUS_CHIPS)
@pytest.mark.parametrize("mishap", ["freeze", "disconnect", "reboot", "unload"])
async def test_an_idle_node_is_missed_and_put_right(rig, node, add, show, chip, mishap):
    board = await add(chip)
    await show(board.light)
    if mishap == "freeze":
        node.frozen = True
    else:
        getattr(node, mishap)()
    await node.advance(10.6, 0.5)
    assert rig.state(board.light) == "unavailable"
    await node.advance(20, 0.5)
    board.sim.power_cycle()
    node.frozen, node.round_trip_s = False, 0.03
    node.load() if mishap == "unload" else node.connect()
    await node.advance(0.9)
    assert (board.ma(3), rig.state(board.light)) == (RED, "on")


@pytest.mark.parametrize("frozen_s", [0, 1.5, 4.5])
async def test_a_quick_reboot_is_noticed(rig, node, add, show, frozen_s):
    board = await add("ktd2026")
    await show(board.light)
    node.frozen = True
    await node.advance(frozen_s)
    node.reboot(power_cycle=True)
    node.connect()
    await node.advance(1)
    assert (board.ma(3), rig.state(board.light)) == (RED, "on")


async def test_a_lost_node_slows_nothing_else(rig, node, add, show):
    board, local = await add(), await rig.add("sgm31360")
    await rig.call("turn_on", [board.light, local.light], effect="colorloop")
    node.frozen = True
    worker = local.entry.runtime_data.link.worker
    before = worker.frames
    await node.advance(5, 0.5)
    assert worker.frames - before == near(300, 2)
    began = rig.clock.now()
    call = asyncio.create_task(rig.call("turn_off", [board.light, local.light]))
    await node.settle()
    assert (local.ma(3), rig.clock.now()) == (DARK, began)
    node.frozen = False
    await node.during(call)


async def test_a_hardware_blink_keeps_its_beat_through_a_loss(rig, node, add):
    board = await add("ktd2026")
    await rig.call("run_program", board.light, period=1.024, on_time=0.512)
    moments = [rig.clock.now() + 20.2 + n * 0.256 for n in range(8)]
    planned = [board.sim.currents_ma(at) for at in moments]
    assert DARK in planned
    assert any(map(any, planned))
    node.disconnect()
    await node.advance(5, 0.5)
    node.connect()
    await node.advance(1)
    assert rig.state(board.light) == "on"
    assert [board.sim.currents_ma(at) for at in moments] == planned


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
async def test_a_request_that_timed_out_never_shows(rig, node, add, show, chip):
    board = await add(chip)
    node.frozen = True
    with refused("node_silent", "porch"):
        await show(board.light)
    with board.watch() as seen:
        node.frozen = False
        await node.advance(1)
    assert not any(map(any, seen))
    assert rig.state(board.light) == "off"


async def test_a_request_of_an_old_connection_passes_no_new_limit(rig, node, add):
    board = await add("ktd2026")
    node.frozen = True
    call = asyncio.create_task(rig.call("turn_on", board.light, brightness=255))
    await node.settle()
    node.disconnect()
    with refused("node_away"):
        await node.during(call)
    node.frozen = False
    node.connect()
    await node.advance(0.3)
    await board.edit_light(max_current=1)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0), brightness=255)
    node.arrive_late()
    assert board.ma(3) == [1, 0, 0]


@pytest.mark.parametrize("what", ["lose_requests", "lose_answers"])
async def test_a_command_that_fails_leaves_no_trace(rig, node, add, show, what):
    board = await add()
    await show(board.light)
    setattr(node, what, 4)  # Each costs 3 s.
    with refused("node_silent"):
        await show(board.light, (0, 255, 0))
    await node.advance(2.3)
    assert board.ma(3) == RED
    assert rig.attributes(board.light)["rgb_color"] == (255, 0, 0)


@pytest.mark.parametrize("seed", range(6))
async def test_any_mishaps_stay_within_the_limit_and_end_right(
    rig, node, add, show, seed
):
    rng = random.Random(seed)
    boards = [await add("ktd2026"), await add(address=0x31), await add("sn3218")]
    node.round_trip_s = rng.choice([0, 0.08])
    mishaps = [
        lambda: setattr(node, rng.choice(["lose_requests", "lose_answers"]), 1),
        lambda: setattr(node, "frozen", not node.frozen),
        lambda: (node.reboot(power_cycle=rng.random() < 0.5), node.connect()),
        lambda: (node.disconnect(), node.connect()),
        lambda: rng.choice(boards).sim.nack(rng.randrange(4), skip=rng.randrange(4)),
        node.arrive_late,
    ]
    seen = []
    for board in boards:
        board.sim.observers.append(lambda b=board: seen.append(max(b.ma())))
    for _ in range(12):
        for board in rng.sample(boards, rng.randrange(4)):
            rig.hass.async_create_task(board.entry.runtime_data.async_refresh())
        lights = [board.light for board in rng.sample(boards, 2)]
        color = rng.choice([(255, 0, 0), (0, 255, 0)])
        with suppress(HomeAssistantError):
            await show(lights, color, transition=rng.choice([0, 0.3]))
        rng.choice(mishaps)()
        await node.advance(rng.choice([0, 0.1, 0.6]))
    node.frozen = False
    node.round_trip_s = node.lose_requests = node.lose_answers = 0
    await node.advance(5, 0.1)
    node.arrive_late()
    assert max(seen) <= 4
    for board in boards:
        assert rig.state(board.light) != "unavailable"
        color = rig.attributes(board.light)["rgb_color"]
        assert board.ma(3) == {None: DARK, (255, 0, 0): RED, (0, 255, 0): GREEN}[color]


async def test_a_command_right_after_a_reboot_succeeds(node, add, show):
    board = await add("ktd2026")
    node.firmware.boot()
    board.sim.power_cycle()
    await show(board.light)
    assert board.ma(3) == RED


async def test_the_nodes_clock_may_wrap(rig, node, add, show):
    board = await add()
    for wrap_ms in (2**31, 2**32):
        node.firmware.boot()
        node.firmware._booted -= wrap_ms / 1000 - 3
        await node.advance(1.5)
        board.traffic()
        await node.advance(5, 0.5)
        assert not board.traffic()
    await show(board.light)
    assert board.ma(3) == RED


async def test_a_renamed_node_is_still_found(rig, node, add, show):
    board = await add()
    node.rename("garden")
    await board.reload()
    await show(board.light)
    assert board.ma(3) == RED
    board.sim.present = False
    with refused("no_answer", "garden"):
        await show(board.light, (0, 255, 0))


@pytest.mark.parametrize("gone", ["unload", "disconnect", "remove"])
async def test_a_chip_starts_as_soon_as_its_node(rig, hass, node, add, show, gone):
    board = await add()
    await show(board.light)
    getattr(node, gone)()
    await board.reload()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    board.sim.power_cycle()
    {"unload": node.load, "disconnect": node.connect}.get(
        gone, lambda: node.add("garden")
    )()
    await hass.async_block_till_done()
    assert (board.ma(3), rig.state(board.light)) == (RED, "on")


async def test_a_chip_starts_at_once_beside_one_that_ran_on(rig, hass, node, add, show):
    board, _ = await add(), await add(address=0x31)
    await show(board.light)
    node.disconnect()
    await node.advance(1)
    await board.reload()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    board.sim.power_cycle()
    node.connect()
    await hass.async_block_till_done()
    assert (board.ma(3), rig.state(board.light)) == (RED, "on")


async def test_a_new_chip_hears_of_a_frozen_node_in_time(rig, node, add):
    await add()
    node.frozen = True
    await node.advance(4)
    began = rig.clock.now()
    result = await node.during(
        rig.flow("sgm31360", bus="esphome:porch", address="0x31")
    )
    assert result["errors"] == {"base": "node_silent"}
    assert rig.clock.now() - began < 3.1


async def test_a_node_that_connects_during_an_attempt_is_not_missed(hass, node, add):
    board = await add()
    await hass.config_entries.async_unload(board.entry.entry_id)
    node.frozen = True
    setup = asyncio.create_task(hass.config_entries.async_setup(board.entry.entry_id))
    while not node.under_way:
        await asyncio.wait([setup], timeout=0.005)
    node.reboot()
    node.connect()
    await setup
    await hass.async_block_till_done()
    assert board.entry.state is ConfigEntryState.LOADED


async def test_an_answer_that_lacks_a_part_is_survived(rig, node, add, show):
    board = await add()
    transfer = node.firmware.actions["led_driver_i2c"]
    node.firmware.actions["led_driver_i2c"] = lambda request: {}
    with refused("node_protocol"):
        await show(board.light)
    node.firmware.actions["led_driver_i2c"] = lambda request: None
    await node.advance(1)
    assert rig.state(board.light) == "unavailable"
    node.firmware.actions["led_driver_i2c"] = transfer
    await node.advance(1)
    assert rig.state(board.light) == "off"


async def test_a_removed_node_raises_a_repair(rig, hass, node, add):
    board = await add()
    node.remove()
    await node.advance(1.1)
    for _ in range(3):
        await rig.health_check()
    assert issues(hass) == ["node_missing"]
    await hass.config_entries.async_remove(board.entry.entry_id)
    assert not issues(hass)


@pytest.mark.parametrize("part", ["client", "available", "disconnect_callbacks"])
async def test_a_changed_integration_raises_a_repair(rig, hass, node, add, show, part):
    board = await add()
    data = node.entry.runtime_data
    node.entry.runtime_data = type(
        "Changed", (), {key: value for key, value in vars(data).items() if key != part}
    )
    with refused("esphome_changed"):
        await show(board.light)
    assert issues(hass) == ["esphome_changed"]
    node.entry.runtime_data = data


async def test_a_changed_integration_does_not_break_the_form(rig, hass, node):
    del node.entry.runtime_data.services
    await rig.add("ktd2026")
    assert issues(hass) == ["esphome_changed"]


async def test_another_version_of_the_package_gets_no_request(rig, node):
    node.plug(0x30, ktd202x.SimulatedKTD2026(rig.clock))
    node.firmware.protocol = 2
    result = await rig.flow("ktd2026", bus="esphome:porch")
    assert result["errors"] == {"base": "node_protocol"}
    assert not node.requests


async def test_nothing_of_esphome_is_imported(hass, add):
    await add()
    assert not [name for name in sys.modules if "aioesphomeapi" in name]
    assert "homeassistant.components.esphome" not in sys.modules
    assert hass.config_entries.async_loaded_entries(DOMAIN)


@given(
    st.sampled_from(["led-node", "LED node", "LED_NODE", "AA:BB:CC:00:00:01"]),
    st.sampled_from(["esphome:", " ESPHome: "]),
)
def test_a_node_is_found_as_people_type_it(name, prefix):
    wanted = NodeInfo("aa:bb:cc:00:00:01", "led-node", "LED node", frozenset())
    other = NodeInfo("aa:bb:cc:00:00:02", "led-node-2", "Porch", frozenset())
    assert find_node([other, wanted], prefix + name, "bus") is wanted
    with pytest.raises(InputError):
        find_node([other], prefix + name, "bus")
