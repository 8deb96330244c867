"""The SGM3142 and SGM3743 on a node's pin, over a network that is slow and fails."""

import asyncio
from contextlib import suppress
import random

import pytest

from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026
from custom_components.led_driver.core.simulator.sgm3142 import SimulatedSGM3142
from custom_components.led_driver.core.simulator.sgm3743 import SimulatedSGM3743
from homeassistant.exceptions import HomeAssistantError
from tests.support.fake_pins import pins_fixture  # noqa: F401
from tests.support.fake_pulses import FakePulses
from tests.support.helpers import fill, near, shown_error

PIN = {"gpio_chip": "esphome:porch", "line": "GPIO4"}
WIRINGS = {
    "pulse": {"chip": "sgm3142"},
    "one_wire": {"chip": "sgm3743"},
    "acknowledged": {"chip": "sgm3743", "acknowledge": True},
}


@pytest.fixture
def node(nodes):
    return nodes("porch")


@pytest.fixture(params=WIRINGS)
def wiring(request):
    return request.param


@pytest.fixture
def pulses(clock, node, wiring):
    if wiring == "pulse":
        return FakePulses(node, SimulatedSGM3142(clock))
    return FakePulses(node, SimulatedSGM3743(clock, 63_400, tied_high="PWM"))


@pytest.fixture
async def board(rig, pulses, wiring):
    """A light with a limit of 5 mA, and at it."""
    board = await rig.add(**WIRINGS[wiring], **PIN, max_current=5)
    board.sim = pulses.sim
    await rig.call("turn_on", board.light, brightness=255)
    return board


def changes(board, since):
    return [ma for at, ma in board.sim.history if at > since]


async def attempt(node, action):
    """Carry out an action that the network may spoil."""
    with suppress(HomeAssistantError):
        await node.during(action)


async def test_from_the_form_to_the_led(rig, node, pulses, board, wiring):
    assert board.entry.title.endswith("(porch pin 4)")
    assert board.ma() == near([5], 0.04)
    assert pulses.open_drain == (wiring == "acknowledged")
    await rig.call("turn_off", board.light, transition=1)
    currents = []
    for _ in range(22):
        await node.advance(0.05, 0.01)
        currents += board.ma()
    assert currents == sorted(currents, reverse=True)
    assert (len(set(currents)) > 3, currents[-1]) == (True, 0)
    assert board.sim.violations == []


async def test_a_command_takes_one_request(rig, node, board):
    node.requests.clear()
    await rig.call("turn_on", board.light, brightness=100)
    assert len(node.requests) == 1


@pytest.mark.parametrize("event", ["check", "reload", "restart", "hiccup", "freeze"])
async def test_a_light_that_is_right_is_left_alone(rig, node, board, event):
    since = board.sim.time
    if event == "check":
        await rig.health_check()
    elif event == "hiccup":
        node.disconnect()
        await node.advance(2, 0.1)
        node.connect()
    elif event == "freeze":
        node.frozen = True
        await node.advance(11, 0.5)
        assert rig.state(board.light) == "unavailable"
        node.frozen = False
    else:
        await getattr(board, event)()
    await node.advance(1, 0.05)
    assert (rig.state(board.light), changes(board, since)) == ("on", [])


async def test_a_node_that_has_rebooted_is_put_right_within_a_second(rig, node, board):
    node.reboot()
    await node.advance(11, 0.5)
    assert (rig.state(board.light), board.ma()) == ("unavailable", [0])
    node.connect()
    await node.advance(1, 0.05)
    assert (rig.state(board.light), board.ma()) == ("on", near([5], 0.04))


async def test_no_train_counts_on_from_before_an_unnoticed_reboot(rig, node, board):
    await node.advance(0.1)
    node.firmware.boot()
    await rig.call("turn_on", board.light, brightness=200)
    assert 2 < board.ma()[0] < 3
    assert board.sim.violations == []


async def test_a_lost_answer_costs_no_restart(rig, node, board):
    since, node.lose_answers = board.sim.time, 1
    await node.during(rig.call("turn_on", board.light, brightness=200))
    await node.advance(1, 0.05)
    assert 2 < board.ma()[0] < 3
    assert 0 not in changes(board, since)
    assert board.sim.violations == []


async def test_a_train_that_timed_out_never_runs(rig, node, board):
    since, node.frozen = board.sim.time, True
    await attempt(node, rig.call("turn_on", board.light, brightness=1))
    node.frozen = False
    await node.advance(4, 0.05)
    assert (rig.state(board.light), changes(board, since)) == ("on", [])


async def test_a_train_from_a_dropped_connection_never_runs(rig, node, board):
    node.frozen = True
    action = asyncio.ensure_future(rig.call("turn_on", board.light, brightness=1))
    await node.advance(0.1)
    node.disconnect()
    node.frozen = False
    node.connect()
    await attempt(node, action)
    await node.advance(0.5)
    await rig.call("turn_off", board.light)
    node.arrive_late()
    await node.advance(0.1)
    assert board.ma() == [0]


async def test_a_wake_that_misses_ends_dark_without_our_help(rig, node, board):
    await rig.call("turn_off", board.light)
    board.sim.stalls.extend([0, 0, 700e-6, 700e-6])
    node.lose_answers = 1
    action = asyncio.ensure_future(rig.call("turn_on", board.light))
    await node.advance(0.1)
    assert (max(changes(board, rig.clock.now() - 0.1)) > 19, board.ma()) == (True, [0])
    await attempt(node, action)


async def test_a_train_that_missed_is_repaired(rig, board):
    board.sim.stalls.extend([0, 100e-6])
    await rig.call("turn_on", board.light, brightness=200)
    assert 2 < board.ma()[0] < 3
    counters = board.entry.runtime_data.link.driver.chip.diagnostics()["counters"]
    assert counters["mistimed"] == 1


@pytest.mark.parametrize("wiring", ["acknowledged"])
async def test_the_acknowledge_shows_a_power_cycle(rig, board):
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma() == near([5], 0.04)


@pytest.mark.parametrize("seed", range(3))
async def test_any_mishaps_stay_within_the_limit_and_end_right(rig, node, board, seed):
    rng = random.Random(seed)
    for _ in range(12):
        node.lose_requests, node.lose_answers = rng.choice([(0, 0), (1, 0), (0, 1)])
        node.round_trip_s = rng.choice([0, 0.03, 0.2, 4])
        board.sim.stalls.extend(rng.choices([0, 0, 0, 1e-4, 1e-3], k=4))
        brightness = rng.choice([0, 1, 200, 255])
        action = rig.call("turn_on", board.light, brightness=brightness)
        action = asyncio.ensure_future(action)
        await node.advance(0.05, 0.05)
        rng.choice([node.disconnect, node.reboot, node.connect, node.connect])()
        await attempt(node, action)
        node.connect()
        await node.advance(rng.choice([0.1, 1]), 0.1)
        node.arrive_late()
        assert board.sim.currents_ma(board.sim.time + 0.01)[0] <= 5
    node.lose_requests = node.lose_answers = node.round_trip_s = 0
    await node.advance(8, 0.25)
    await rig.call("turn_on", board.light, brightness=255)
    assert board.ma() == near([5], 0.04)


@pytest.mark.parametrize("wiring", ["one_wire"])
async def test_a_fade_does_not_hold_up_the_bus_of_the_same_node(rig, node, board):
    other = node.plug(0x30, SimulatedKTD2026(rig.clock))
    light = (await rig.add("ktd2026", bus="esphome:porch")).light
    await rig.call("turn_off", board.light, transition=5)
    node.round_trip_s = 0.2
    await node.advance(0.05)
    action = asyncio.ensure_future(rig.call("turn_on", light, rgb_color=[255, 0, 0]))
    await node.advance(0.11)
    assert other.currents_ma()[0] == near(20)
    await node.during(action)


@pytest.mark.parametrize("wiring", ["pulse"])
async def test_a_chip_moves_to_the_host_and_back(rig, hass, node, board):
    light, manager = board.light, hass.config_entries.flow
    context = {"source": "reconfigure", "entry_id": board.entry.entry_id}

    async def move(answers):
        result = await manager.async_init("led_driver", context=context)
        assert (await fill(manager, result, answers))["type"] == "abort"
        await hass.async_block_till_done()
        assert (board.light, rig.state(light)) == (light, "on")

    await move({"gpio_chip": "simulated", "line": "1"})
    on_host = board.entry.runtime_data.link.connection.simulator
    assert (on_host.currents_ma(), board.ma()) == ([5], [0])
    node.rename("garden")
    await move(PIN | {"gpio_chip": "esphome:garden"})
    assert (on_host.currents_ma(), board.ma()) == ([0], [5])


@pytest.mark.parametrize("wiring", ["pulse"])
async def test_the_form_offers_a_renamed_node_and_its_free_pin(rig, hass, node, board):
    FakePulses(node, SimulatedSGM3142(rig.clock), 12)
    node.rename("garden")
    manager = hass.config_entries.flow
    result = await manager.async_init("led_driver", context={"source": "user"})
    result = await manager.async_configure(result["flow_id"], {"chip": "sgm3142"})
    defaults = result["data_schema"]({})
    assert (defaults["gpio_chip"], defaults["line"]) == ("esphome:garden", "12")
    result = await manager.async_configure(result["flow_id"], {"line": "4"})
    assert result["errors"] == {"line": "already_configured"}
    context = {"source": "reconfigure", "entry_id": board.entry.entry_id}
    result = await manager.async_init("led_driver", context=context)
    (field,) = (key for key in result["data_schema"].schema if key == "gpio_chip")
    assert field.description["suggested_value"] == "esphome:garden"


@pytest.mark.parametrize("wiring", ["pulse"])
async def test_a_pin_listed_for_a_node_is_never_the_hosts(rig, hass, pins, pulses):
    host, manager = pins.add_gpio(), hass.config_entries.flow
    result = await manager.async_init("led_driver", context={"source": "user"})
    result = await manager.async_configure(result["flow_id"], {"chip": "sgm3142"})
    listed = result["data_schema"].schema["line"].config["options"][-1]
    assert listed["label"].startswith("4 (")
    answers = {"line": listed["value"]}
    result = await manager.async_configure(result["flow_id"], answers)
    assert host.lines[4].requested_at == []
    assert shown_error(result, "line", "unknown_line")
    result = await manager.async_configure(result["flow_id"], PIN | answers)
    assert result["step_id"] == "lights"


async def test_a_node_without_the_package_is_told_what_to_add(rig, node):
    result = await rig.flow("sgm3142", **PIN)
    assert "pulses.yaml" in shown_error(result, "gpio_chip", "no_pulse_pin")
    assert "pulses.yaml" in result["description_placeholders"]["notes"]


@pytest.mark.parametrize("wiring", ["one_wire"])
@pytest.mark.parametrize(
    ("answers", "key"),
    [
        ({"gpio_chip": "esphome:attic"}, "unknown_node"),
        ({"line": "5"}, "unknown_node_pin"),
        ({"invert": True}, "node_inverted"),
        ({"pwm_line": "5"}, "node_second_line"),
        ({"acknowledge": True}, "acknowledge_inverted"),
    ],
)
async def test_refusals(rig, pulses, answers, key):
    pulses.inverted = True
    result = await rig.flow("sgm3743", **PIN | answers)
    assert shown_error(result, *answers, key)
    assert pulses.sim.edges == 0
