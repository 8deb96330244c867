"""The SN3218, from an action to its LEDs."""

from contextlib import suppress
import errno

import pytest

from custom_components.led_driver.core.simulator.sn3218 import SimulatedSN3218
from homeassistant.exceptions import HomeAssistantError
from tests.core.chips.readings import Wired, each_reading, read_otherwise
from tests.support.fake_i2c import Memory
from tests.support.helpers import near, refused, shown_error

PEAK_MA = 23.045  # At 3.3 kΩ.
STEP_MA = PEAK_MA / 256


def lit(board):
    return [channel for channel, ma in enumerate(board.ma()) if ma]


def test_every_code_and_every_channel():
    wired = Wired("sn3218")
    wired.sim.observers.clear()
    for code in range(256):
        currents = [0] * 18
        currents[code % 18] = code * STEP_MA
        assert wired.show(currents) == near(currents)
        assert wired.sim.registers[1 + code % 18] == code
    assert not wired.sim.resets


@pytest.mark.parametrize(("resistor", "peak_ma"), [("3k3", PEAK_MA), ("2k", 38.025)])
async def test_a_limit_caps_the_mean_and_the_resistor_the_peak(rig, resistor, peak_ma):
    board = await rig.add("sn3218", resistor=resistor, max_current=5)
    await rig.call("turn_on", board.light)
    assert 5 - peak_ma / 256 < board.ma()[0] <= 5
    assert board.sim.peaks_ma()[0] == near(peak_ma)


@each_reading
async def test_a_scene_is_one_latch(rig, other_reading):
    board = await rig.add("sn3218")
    read_otherwise(board.sim, "sn3218", other_reading)
    with board.watch() as seen:
        await rig.call("turn_on", board.lights)
    assert {sum(map(bool, ma)) for ma in seen} == {0, 18}


@pytest.mark.parametrize(
    ("layout", "count", "title", "channels"),
    [
        ("piglow", 18, "arm 1 red", [6]),
        ("piglow", 18, "arm 2 green", [13]),
        ("piglow", 18, "arm 3 white", [12]),
        ("piglow_arms", 3, "arm 2", [10, 11, 13, 15, 16, 17]),
        ("piglow_rings", 6, "blue", [4, 11, 14]),
    ],
)
async def test_the_piglow(rig, layout, count, title, channels):
    board = await rig.add("sn3218", layout=layout)
    assert len(board.lights) == count
    await rig.call("turn_on", f"light.sn3218_{title.replace(' ', '_')}")
    assert lit(board) == channels
    await rig.call("turn_on", board.lights)
    assert len(lit(board)) == 18


@pytest.mark.parametrize("busy_reads", range(3))
async def test_an_eeprom_is_refused_at_set_up(rig, host, busy_reads):
    eeprom = host.attach(host.add_adapter(1), 0x54, Memory(busy_reads=busy_reads))
    result = await rig.flow("sn3218", bus="1")
    assert "probably an EEPROM" in shown_error(result, "base", "eeprom_found")
    assert not eeprom.writes


@pytest.mark.parametrize(
    "path", ["check", "silence", "write", "reset", "start", "command"]
)
async def test_an_eeprom_that_takes_its_place_is_never_written(
    rig, hass, host, clock, path
):
    sim = host.attach(host.add_adapter(1), 0x54, SimulatedSN3218(clock))
    board = await rig.add("sn3218", bus="1")
    await rig.call("turn_on", board.light)
    if path == "silence":
        sim.present = False
        await rig.health_check()
    eeprom = host.attach(1, 0x54, Memory(busy_reads=2 * (path == "silence")))
    with suppress(HomeAssistantError):
        match path:
            case "write":
                await board.write("PWM1", 1)
            case "reset":
                await rig.call("reset", device_id=board.device_id)
            case "command":
                await rig.advance(1.1)
                await rig.call("turn_off", board.light)
            case "start":
                await board.restart()
            case _:
                await rig.health_check()
    await rig.health_check()
    assert rig.state(board.light) == "unavailable"
    await hass.config_entries.async_remove(board.entry.entry_id)
    assert not eeprom.writes


@pytest.mark.parametrize("kind", ["pi", "piix4"])
@pytest.mark.parametrize("transfers", range(6))
async def test_nor_is_one_that_is_plugged_in_at_any_moment(
    rig, host, clock, kind, transfers
):
    sim = host.attach(host.add_adapter(1, kind=kind), 0x54, SimulatedSN3218(clock))
    await rig.add("sn3218", bus="1", confirm=True)
    sim.present = False
    await rig.health_check()
    eeprom, seen = Memory(), []

    def plug_in(transfer):
        if len(seen) == transfers:
            host.attach(1, 0x54, eeprom)
        seen.append(transfer)

    host.hook = plug_in
    await rig.advance(1)
    assert len(seen) > transfers
    assert not any(data for _, data in eeprom.writes)


async def test_a_read_that_lost_the_bus_was_not_refused(rig, host):
    eeprom = host.attach(host.add_adapter(1), 0x54, Memory())

    def lose_arbitration(transfer):
        if transfer.count:
            raise OSError(errno.EAGAIN, "Try again")

    host.hook = lose_arbitration
    result = await rig.flow("sn3218", bus="1")
    assert "i2c-1" in shown_error(result, "base", "bus_taken")
    assert not eeprom.writes


async def test_waking_does_not_pass_a_limit_with_what_was_latched(rig):
    board = await rig.add("sn3218", max_current=5)
    for register, value in (("SHUTDOWN", 0), ("PWM1", 255), ("UPDATE", 0), ("PWM1", 0)):
        await board.write(register, value)
    with board.watch() as seen:
        with refused("over_limit"):
            await board.write("SHUTDOWN", 1)
        await rig.call("turn_on", board.lights[1])
    assert not any(ma[0] for ma in seen)


@each_reading
async def test_raw_writes_wait_for_the_update_and_stick(rig, other_reading):
    board = await rig.add("sn3218", layout="single")
    read_otherwise(board.sim, "sn3218", other_reading)
    await board.write("PWM1", [128, 64])
    assert (lit(board), rig.state(board.light)) == ([], "off")
    await board.write("LED_CONTROL1", [0x3D, 0x3F, 0x3F, 0xFF])
    board.sim.power_cycle()
    assert [rig.state(light) for light in board.lights[:2]] == ["on", "off"]
    await rig.health_check()
    assert board.ma(2) == near([PEAK_MA / 2, 0])
    await board.write("SHUTDOWN", 0)
    assert (lit(board), rig.state(board.light)) == ([], "off")
    await rig.call("turn_on", board.lights[1])
    assert lit(board) == [1]
    response = await board.read(register="LED_CONTROL1")
    assert (response["source"], response["values"]) == ("cache", [0x3F])


@pytest.mark.parametrize(
    ("register", "value", "key"),
    [
        ("PWM1", 56, "over_limit"),
        ("UPDATE", [0, 0], "reset_alone"),
        ("LED_CONTROL1", 0x40, "reserved_bits"),
        (0x18, 0, "unknown_register"),
    ],
)
async def test_refused_writes(rig, register, value, key):
    board = await rig.add("sn3218", max_current=5)
    board.traffic()
    with refused(key):
        await board.write(register, value)
    assert board.traffic() == []


async def test_on_a_node(rig, nodes, clock):
    node = nodes("porch")
    sim = node.plug(0x54, SimulatedSN3218(clock))
    board = await rig.add("sn3218", bus="esphome:porch")
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    sim.power_cycle()
    await rig.health_check()
    assert sim.currents_ma()[:2] == near([20, 0], STEP_MA)
    eeprom = node.plug(0x54, Memory())
    await rig.health_check()
    assert (rig.state(board.light), eeprom.writes) == ("unavailable", [])
