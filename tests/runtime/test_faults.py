"""Bus errors, silent chips, lost adapters and unloading."""

import asyncio
from datetime import timedelta
import logging
import threading

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.led_driver.core.errors import PortError
from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026
from custom_components.led_driver.core.simulator.sgm31360 import SimulatedSGM31360
from custom_components.led_driver.diagnostics import async_get_config_entry_diagnostics
from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.json import json_dumps
from homeassistant.util import dt as dt_util
from tests.support.helpers import BUS_CHIPS, I2C_CHIPS, near, refused


def workers():
    return [t for t in threading.enumerate() if t.name.startswith("led_driver")]


def complaints(caplog):
    return [
        record
        for record in caplog.records
        if record.levelno >= logging.WARNING and "led_driver" in record.name
    ]


async def time_out(hass, coroutine):
    """Await something while Home Assistant's time runs past every time-out."""
    task = asyncio.ensure_future(coroutine)
    while not task.done():
        await asyncio.wait([task], timeout=0.01)
        async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=6))
    return task.result()


@pytest.mark.parametrize("chip", I2C_CHIPS)
@pytest.mark.parametrize("byte", [0, 1, 2, 5])
@pytest.mark.parametrize("skip", [0, 1])
async def test_a_passing_error_is_not_seen(rig, caplog, chip, byte, skip):
    board = await rig.add(chip)
    board.sim.nack(byte, skip=skip)
    await rig.call("turn_on", board.light)
    assert board.ma(3) == near([20] * 3)
    assert not complaints(caplog)


@pytest.mark.parametrize("chip", I2C_CHIPS)
async def test_a_silent_chip(rig, caplog, chip):
    board = await rig.add(chip)
    board.sim.present = False
    with refused("no_answer"):
        await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    for _ in range(3):
        assert rig.state(board.light) == "unavailable"
        await rig.health_check()
    assert len(complaints(caplog)) == 1
    board.sim.power_cycle()
    board.sim.present = True
    await rig.health_check()
    assert rig.state(board.light) == "off"
    assert board.ma(3) == [0, 0, 0]


async def test_a_chip_that_falls_silent_in_an_effect_leaves_the_bus_alone(
    rig, host, clock
):
    host.attach(host.add_adapter(1), 0x30, silent := SimulatedSGM31360(clock))
    host.attach(1, 0x31, healthy := SimulatedSGM31360(clock))
    lights = [
        (await rig.add("sgm31360", bus="1", address=a)).light for a in ("30", "31")
    ]
    await rig.call("turn_on", lights, effect="colorloop")
    silent.present = False
    await rig.advance(0.1)
    assert [rig.state(light) for light in lights] == ["unavailable", "on"]
    await rig.advance(10)
    latches, transfers = healthy.latches, []
    host.hook = transfers.append
    await rig.advance(10)
    assert healthy.latches - latches == near(600, 1)
    assert 1 <= sum(transfer.address == 0x30 for transfer in transfers) <= 5


@pytest.mark.parametrize("chip", I2C_CHIPS)
async def test_an_unnoticed_power_cycle(rig, chip):
    board = await rig.add(chip, max_current=4)
    await rig.call("turn_on", board.light, rgb_color=(255, 255, 0))
    board.sim.power_cycle()
    with board.watch(peaks=True) as peaks:
        await rig.call("turn_on", board.light, rgb_color=(255, 255, 255))
        await rig.health_check()
    assert board.ma(3) == near([4] * 3)
    assert max(map(max, peaks)) == near(4)


async def test_a_health_check_leaves_a_blink_in_its_stride(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    await rig.advance(0.7)
    with board.watch() as seen:
        await rig.health_check()
    assert seen
    assert not any(map(any, seen))
    await rig.advance(0.4)
    assert board.ma() == [20] * 3


async def test_a_replugged_adapter(rig, hass, host, clock):
    host.attach(
        usb := host.add_adapter(5, kind="cp2112"),
        0x30,
        chip := SimulatedSGM31360(clock),
    )
    board = await rig.add("sgm31360", bus="5", layout="strip")
    await rig.call("turn_on", board.light)
    host.unplug(usb)
    host.add_adapter(5)
    host.touched.clear()
    chip.power_cycle()
    for _ in range(3):
        assert not ir.async_get(hass).issues
        await rig.health_check()
    (issue,) = ir.async_get(hass).issues.values()
    assert issue.translation_key == "bus_missing"
    host.replug(usb, 6)
    await rig.health_check()
    assert chip.currents_ma() == near([20] * 36)
    assert host.touched == {(6, 0x30)}
    assert not ir.async_get(hass).issues


async def test_a_chip_absent_at_start_is_retried(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    board.sim.power_cycle()
    board.sim.present = False
    await board.restart()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert not workers()
    board.sim.present = True
    await rig.health_check()
    assert board.ma() == [20] * 3


async def test_a_hung_adapter(rig, hass, host, clock):
    host.attach(host.add_adapter(1), 0x30, chip := SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="1")
    (worker,) = workers()
    release = threading.Event()
    host.hook = lambda transfer: release.wait()
    try:
        with refused("timeout"):
            await time_out(hass, rig.call("turn_on", board.light))
        assert rig.state(board.light) == "unavailable"
        with refused("timeout"):
            await time_out(hass, board.write(1, 99))
        diagnostics = await time_out(
            hass, async_get_config_entry_diagnostics(hass, board.entry)
        )
        assert not diagnostics["available"]
        assert await time_out(
            hass, hass.config_entries.async_unload(board.entry.entry_id)
        )
    finally:
        release.set()
    await hass.async_add_executor_job(worker.join)
    assert chip.registers[1] == 0
    assert host.open_descriptors == 0


async def test_one_worker_per_wire_and_none_after_unload(rig, hass, host, clock):
    root = host.add_adapter(1)
    for number in (11, 12):
        host.attach(
            host.add_mux_channel(number, root, number - 11),
            0x30,
            SimulatedKTD2026(clock),
        )
    host.attach(host.add_adapter(2), 0x30, SimulatedKTD2026(clock))
    threads = set()
    host.hook = lambda transfer: threads.add(threading.current_thread())
    boards = [await rig.add("ktd2026", bus=bus) for bus in ("11", "12", "2")]
    assert len(workers()) == 2
    assert threading.current_thread() not in threads
    for board in boards:
        await hass.config_entries.async_unload(board.entry.entry_id)
    assert not workers()
    assert host.open_descriptors == 0


async def test_a_removed_chip_goes_dark(rig, hass):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    await hass.config_entries.async_remove(board.entry.entry_id)
    assert not any(board.sim.peaks_ma())


async def test_stopping_ends_the_worker(rig, hass):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, transition=5)
    hass.bus.async_fire("homeassistant_stop")
    await hass.async_block_till_done()
    assert not workers()
    assert board.ma(3) == near([20] * 3)
    with refused("not_running"):
        await rig.call("turn_off", board.light)


async def test_diagnostics(rig, hass, host, clock):
    usb = host.add_adapter(1, kind="mcp2221", serial="SECRET123")
    host.attach(usb, 0x30, chip := SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="1")
    chip.nack()
    await rig.call("turn_on", board.light, effect="blink")
    diagnostics = await async_get_config_entry_diagnostics(hass, board.entry)
    assert "SECRET123" not in json_dumps(diagnostics)
    report = diagnostics["chip"]
    assert report["registers"][1]["fields"]["flash_period"] == "1.024 s"
    assert report["retries"] == 1
    assert report["bytes"] >= report["transfers"] >= len(report["last_transfers"]) > 0
    assert report["adapter"]
    assert diagnostics["bus"]["dropped_frames"] == 0


@pytest.mark.parametrize("chip", BUS_CHIPS)
async def test_a_command_that_raised_never_shows_and_is_not_stored(rig, chip):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
    before = board.ma()
    board.sim.present = False
    results = await asyncio.gather(
        rig.call("turn_on", board.light, rgb_color=(255, 0, 0)),
        rig.call("notify", board.light, rgb_color=(0, 255, 0)),
        return_exceptions=True,
    )
    assert [error.translation_key for error in results] == ["no_answer"] * 2
    board.sim.present = True
    with board.watch() as seen:
        await rig.advance(0.3)
        await board.restart()
    assert not any(ma[0] or ma[1] for ma in seen)
    assert board.ma() == before


@pytest.mark.parametrize("raw", [False, True])
async def test_nor_does_one_that_timed_out(rig, hass, host, clock, raw):
    host.attach(host.add_adapter(1), 0x30, chip := SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="1")
    release = threading.Event()
    host.hook = lambda transfer: release.wait()
    try:
        with refused("timeout"):
            command = board.write(4, 1) if raw else rig.call("turn_on", board.light)
            await time_out(hass, command)
    finally:
        release.set()
    await rig.advance(0)
    assert rig.state(board.light) == "off"
    assert chip.currents_ma() == [0] * 3


async def test_nor_does_one_whose_light_was_edited_meanwhile(rig, hass, host, clock):
    host.attach(host.add_adapter(1), 0x30, chip := SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="1")
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    (light,) = board.entry.subentries.values()
    release = threading.Event()
    host.hook = lambda transfer: release.wait()
    try:
        command = asyncio.ensure_future(
            rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
        )
        await asyncio.wait([command], timeout=0.01)
        lowered = {**light.data, "max_current": 5}
        hass.config_entries.async_update_subentry(board.entry, light, data=lowered)
        with refused("timeout"):
            await time_out(hass, command)
    finally:
        release.set()
    await rig.advance(0)
    assert rig.attributes(board.light)["rgb_color"] == (255, 0, 0)
    assert chip.currents_ma() == [5, 0, 0]


@pytest.mark.parametrize("layout", ["rgb", "none"])
async def test_nor_does_a_channel_that_a_form_asks_about(rig, layout):
    board = await rig.add("ktd2026", layout=layout)
    board.sim.present = False
    with pytest.raises(PortError):
        await board.entry.runtime_data.channel_finder.async_light(1, 5)
    board.sim.present = True
    await rig.advance(1)
    assert board.ma() == [0] * 3


async def test_nor_does_a_setting(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light)
    board.sim.present = False
    with refused("no_answer"):
        await board.set("global_current", 10)
    board.sim.present = True
    await rig.advance(0.3)
    assert board.ma(3) == near([20] * 3)
    assert "global_current" not in board.entry.options


@pytest.mark.parametrize("chip", BUS_CHIPS)
@pytest.mark.parametrize("silent_s", [0.1, 3])
async def test_recovery_is_quick_and_needs_no_polling(rig, hass, chip, silent_s):
    board = await rig.add(chip)
    hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    await board.reload()
    await rig.call("turn_on", board.light)
    before = board.ma()
    board.sim.present = False
    with refused("no_answer"):
        await rig.call("turn_off", board.light)
    await rig.advance(silent_s)
    assert rig.state(board.light) == "unavailable"
    board.sim.power_cycle()
    board.sim.present = True
    await rig.advance(1)
    assert (rig.state(board.light), board.ma()) == ("on", before)


async def test_a_missing_bus_gets_its_repair_without_polling(rig, hass, host, clock):
    host.attach(
        usb := host.add_adapter(5, kind="cp2112"), 0x30, SimulatedKTD2026(clock)
    )
    board = await rig.add("ktd2026", bus="5")
    hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    await board.reload()
    host.unplug(usb)
    host.add_adapter(1)
    with refused("bus_missing"):
        await rig.call("turn_on", board.light)
    await rig.advance(45)
    assert len(ir.async_get(hass).issues) == 1
    host.replug(usb, 6)
    await rig.advance(10)
    assert not ir.async_get(hass).issues


async def test_disabling_a_chip_that_never_started_ends_its_repair(
    rig, hass, host, clock
):
    host.attach(
        usb := host.add_adapter(5, kind="cp2112"), 0x30, SimulatedKTD2026(clock)
    )
    board = await rig.add("ktd2026", bus="5")
    host.unplug(usb)
    host.add_adapter(1)
    for _ in range(3):
        await board.reload()
    assert len(ir.async_get(hass).issues) == 1
    await hass.config_entries.async_set_disabled_by(
        board.entry.entry_id, ConfigEntryDisabler.USER
    )
    await hass.async_block_till_done()
    assert not ir.async_get(hass).issues
