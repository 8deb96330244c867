"""A node that is away: for 10 s nothing shows, and after that commands fail."""

import asyncio
from datetime import timedelta
import logging
import random

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.led_driver.core.simulator.sgm3142 import SimulatedSGM3142
from custom_components.led_driver.core.simulator.sgm3743 import SimulatedSGM3743
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util
from tests.support.fake_pulses import FakePulses
from tests.support.helpers import fill, near, refused

from .conftest import DARK, GREEN, RED

PIN_CHIPS = {
    "sgm3142": SimulatedSGM3142,
    "sgm3743": lambda clock: SimulatedSGM3743(clock, 63_400, tied_high="PWM"),
}
OUTAGES = {  # How each begins and ends.
    "stall": (
        lambda n: setattr(n, "frozen", True),
        lambda n: setattr(n, "frozen", False),
    ),
    "cut": (lambda n: n.disconnect(), lambda n: n.connect()),
    "reboot": (lambda n: n.reboot(power_cycle=True), lambda n: n.connect()),
    "reload": (lambda n: n.unload(), lambda n: n.load()),
}
LIT = near(3.9, 0.2)
"""The highest level of any of the chips within a limit of 4 mA."""


@pytest.fixture
def light(rig, node, add):
    """Return a function that adds a chip whose first channel is on or off."""

    async def light(chip, *, on):
        if chip in PIN_CHIPS:
            sim = FakePulses(node, PIN_CHIPS[chip](rig.clock)).sim
            pin = {"gpio_chip": "esphome:porch", "line": "4"}
            board = await rig.add(chip, **pin, max_current=4)
            board.sim = sim
        else:
            board = await add(chip)
        if on:
            await node.during(turn_on(board))
        return board

    return light


def turn_on(board, color=(255, 0, 0)):
    call = board.rig.call("turn_on", board.light, rgb_color=color, brightness=255)
    return asyncio.create_task(call)


def turn_off(board):
    return asyncio.create_task(board.rig.call("turn_off", board.light))


@pytest.fixture
def states(hass):
    """Every state that any entity has had."""
    seen = set()

    @callback
    def note(event):
        if state := event.data["new_state"]:
            seen.add(state.state)

    hass.bus.async_listen(EVENT_STATE_CHANGED, note)
    return seen


@pytest.fixture
def log(caplog):
    """Return a function that gives what the integration has logged above debug."""
    caplog.set_level(logging.INFO)
    return lambda: [
        (record.levelname, record.getMessage())
        for record in caplog.records
        if "led_driver" in record.name and record.levelno > logging.DEBUG
    ]


@pytest.mark.parametrize("outage", OUTAGES)
@pytest.mark.parametrize("sent_after_s", [0, 5])
async def test_a_short_outage_does_not_show(
    rig, node, light, states, log, outage, sent_after_s
):
    chips = "ktd2026", "pca9685", "sn3218", "sgm3142"
    boards = [await light(chip, on=True) for chip in chips]
    node.round_trip_s = 0.02
    begin, end = OUTAGES[outage]
    begin(node)
    await node.advance(sent_after_s, 0.25)
    calls = [turn_off(board) for board in boards]
    for board in boards:
        rig.hass.async_create_task(board.entry.runtime_data.async_refresh())
    await node.advance(9.5 - sent_after_s, 0.25)
    assert not any(call.done() for call in calls)

    end(node)
    began = rig.clock.now()
    await node.during(asyncio.gather(*calls))
    assert rig.clock.now() - began < 0.5
    for board in boards:
        assert (rig.state(board.light), any(board.ma())) == ("off", False)
    assert "unavailable" not in states
    assert log() == []


@pytest.mark.parametrize("outage", OUTAGES)
@pytest.mark.parametrize("chip", ["sgm31360", "sn3218", "sgm3743"])
async def test_a_command_fails_after_ten_seconds_and_never_shows(
    rig, node, light, outage, chip
):
    board = await light(chip, on=False)
    begin, end = OUTAGES[outage]
    begin(node)
    call = turn_on(board)
    await node.advance(9.9, 0.3)
    assert (call.done(), rig.state(board.light)) == (False, "off")
    await node.advance(0.2)
    with pytest.raises(HomeAssistantError, match="porch"):
        call.result()
    assert rig.state(board.light) == "unavailable"

    seen = []
    if chip not in PIN_CHIPS:
        board.sim.observers.append(lambda: seen.extend(board.ma()))
    end(node)
    node.arrive_late()
    await node.advance(1, 0.1)
    if chip in PIN_CHIPS:
        seen = [current_ma for _, current_ma in board.sim.history]
    assert (rig.state(board.light), any(seen)) == ("off", False)


async def test_an_open_card_does_not_let_a_replaced_command_show(node, light):
    board = await light("sgm31360", on=False)
    node.disconnect()
    await node.advance(0.6)
    calls = []
    for start in (
        lambda: turn_on(board),
        lambda: asyncio.create_task(board.entry.runtime_data.link.async_snapshot()),
        lambda: turn_off(board),
    ):
        calls.append(start())
        await node.advance(0.5)
    with board.watch() as seen:
        node.connect()
        await node.during(asyncio.gather(*calls))
    assert not any(map(any, seen))


async def test_the_error_of_a_long_stall_names_the_ten_seconds(node, light):
    board = await light("sgm31360", on=False)
    node.frozen = True
    with refused("node_silent", "10 seconds"):
        await node.during(turn_on(board))


@pytest.mark.parametrize("outage", OUTAGES)
async def test_a_long_outage_is_logged_once_for_the_node(rig, node, light, log, outage):
    boards = [await light(chip, on=True) for chip in ("ktd2026", "pca9685", "sgm3142")]
    begin, end = OUTAGES[outage]
    for outages in (1, 2):
        begin(node)
        await node.advance(11, 0.5)
        for board in boards:
            await node.during(board.entry.runtime_data.async_refresh())
            assert rig.state(board.light) == "unavailable"
        await node.advance(5, 0.5)
        end(node)
        await node.advance(1, 0.1)
        assert [board.ma()[0] for board in boards] == [LIT] * 3
        assert [level for level, _ in log()] == ["WARNING", "INFO"] * outages
    assert all("porch" in message for _, message in log())


@pytest.mark.parametrize("chip", ["ktd2026", "pca9685", "sn3218", *PIN_CHIPS])
async def test_a_reboot_restores_the_leds_unseen(rig, node, light, states, log, chip):
    board = await light(chip, on=True)
    await node.advance(5, 0.5)
    node.reboot(power_cycle=True)
    await node.advance(2.5, 0.25)
    assert not any(board.ma())
    node.connect()
    await node.advance(0.1)
    assert (board.ma()[0], "unavailable" in states, log()) == (LIT, False, [])


@pytest.mark.parametrize("outage", ["stall", "cut"])
async def test_a_later_command_replaces_one_that_waits(node, light, outage):
    board = await light("sgm31360", on=False)
    begin, end = OUTAGES[outage]
    begin(node)
    calls = []
    for color in (255, 0, 0), (0, 0, 255), (0, 255, 0):
        calls.append(turn_on(board, color))
        await node.advance(2, 0.25)
    with board.watch() as seen:
        end(node)
        await node.during(asyncio.gather(*calls))
    assert all(currents[:3] in (DARK, GREEN) for currents in seen)
    assert board.ma(3) == GREEN


@pytest.mark.parametrize("outage", ["stall", "cut"])
async def test_a_pin_chip_does_not_wake_for_a_command_that_was_replaced(
    node, light, outage
):
    board = await light("sgm3142", on=False)
    begin, end = OUTAGES[outage]
    begin(node)

    def check(board):
        return asyncio.create_task(board.entry.runtime_data.async_refresh())

    calls = []
    for action in turn_on, turn_on, check, turn_off:
        calls.append(action(board))
        await node.advance(0.5, 0.25)
    await node.advance(2, 0.25)
    end(node)
    await node.during(asyncio.gather(*calls))
    assert not any(current_ma for _, current_ma in board.sim.history)


@pytest.mark.parametrize(
    ("stalls", "stall_s", "apart_s"), [(4, 2, 0.03), (3, 2.6, 0.3), (3, 8, 0.5)]
)
async def test_stalls_in_a_row_do_not_add_up(
    node, light, states, stalls, stall_s, apart_s
):
    board = await light("sgm31360", on=True)
    node.round_trip_s, calls = 0.02, []
    for _ in range(stalls):
        node.frozen = True
        calls.append(turn_off(board))
        await node.advance(stall_s, 0.2)
        node.frozen = False
        await node.advance(apart_s, 0.01)
    await node.during(asyncio.gather(*calls))
    assert (board.ma(3), "unavailable" in states) == (DARK, False)


async def test_a_node_that_keeps_dropping_holds_a_command_for_ten_seconds(
    rig, node, light
):
    board = await light("pca9685", on=False)
    node.round_trip_s = 0.1
    node.disconnect()
    call = turn_on(board)
    for _ in range(9):  # Each connection lasts for a greeting and one read.
        await node.advance(0.9, 0.3)
        node.connect()
        await node.advance(0.22, 0.05)
        node.disconnect()
    await node.settle()
    with refused("node_away", "porch"):
        call.result()


async def test_a_node_that_only_answers_greetings_is_lost(rig, node, light, log):
    board = await light("sgm31360", on=True)
    node.round_trip_s = 2.8  # Every other request is past its deadline.
    await node.advance(30, 0.2)
    assert (rig.state(board.light), len(log())) == ("unavailable", 1)


@pytest.mark.parametrize("outage", ["stall", "cut"])
async def test_raw_calls_and_settings_wait_too(node, light, outage):
    board = await light("sgm31360", on=True)
    begin, end = OUTAGES[outage]
    begin(node)
    calls = asyncio.gather(board.write("0x4a", 17), board.read(register="0x4a"))
    await node.advance(5, 0.25)
    end(node)
    _, response = await node.during(calls)
    assert (board.sim.registers[0x4A], response["values"]) == (17, [17])
    node.disconnect()
    setting = asyncio.create_task(board.set("current_budget", 2))
    await node.advance(5, 0.25)
    node.connect()
    await node.during(setting)
    assert 0 < sum(board.ma()) <= 2


async def test_a_setting_that_fails_never_shows(node, light):
    board = await light("sgm31360", on=True)
    node.disconnect()
    with refused("node_away", "porch"):
        await node.during(board.set("current_budget", 2))
    with board.watch() as seen:
        node.connect()
        await node.advance(1)
    assert all(currents[:3] == RED for currents in seen)


async def test_a_fade_goes_on_from_where_it_should_be(rig, node, light, show):
    board = await light("sgm31360", on=True)
    await show(board.light, (0, 255, 0), transition=3)
    node.disconnect()
    await node.advance(5, 0.25)
    node.connect()
    await node.advance(0.1)
    assert board.ma(3) == GREEN


@pytest.mark.parametrize("outage", ["stall", "cut"])
@pytest.mark.parametrize("chip", ["sgm31360", "sgm3142"])
@pytest.mark.parametrize("after_s", [0, 4])
async def test_a_reload_does_not_wait_and_its_command_never_shows(
    rig, hass, node, light, outage, chip, after_s
):
    board = await light(chip, on=True)
    begin, end = OUTAGES[outage]
    begin(node)
    call = turn_off(board)
    await node.advance(after_s, 0.25)
    began = rig.clock.now()
    await node.during(hass.config_entries.async_unload(board.entry.entry_id))
    assert rig.clock.now() - began < 3.2
    with pytest.raises(HomeAssistantError, match="porch"):
        await call
    end(node)
    await node.advance(0.1)
    await node.during(hass.config_entries.async_setup(board.entry.entry_id))
    assert (board.ma()[0], rig.state(board.light)) == (LIT, "on")


async def test_a_set_up_and_a_form_do_not_wait_beside_a_chip_that_does(
    rig, node, light
):
    waiting, other = await light("ktd2026", on=True), await light("pca9685", on=True)
    node.disconnect()
    call = turn_off(waiting)
    await node.advance(1, 0.25)
    entries = rig.hass.config_entries
    form = await entries.flow.async_init("led_driver", context={"source": "user"})
    answers = {"chip": "sgm31360", "bus": "esphome:porch", "address": "0x31"}
    result = await fill(entries.flow, form, answers)
    assert result["errors"] == {"base": "node_away"}
    await entries.async_reload(other.entry.entry_id)
    assert other.entry.state is ConfigEntryState.SETUP_RETRY
    node.connect()
    await node.during(call)
    assert waiting.ma(3) == DARK


@pytest.mark.parametrize("seed", range(3))
async def test_every_command_either_shows_or_raises_in_time(rig, node, light, seed):
    rng = random.Random(seed)
    chips = "ktd2026", "pca9685", "sn3218", "sgm3142"
    is_on = {await light(chip, on=False): False for chip in chips}
    for _ in range(5):
        node.round_trip_s = rng.choice([0.01, 0.04, 0.2])
        begin, end = rng.choice(list(OUTAGES.values()))
        before_s = rng.choice([0, 0.03, 0.12])
        away_s = rng.choice([0, 0.3, 2.7, 3.1, 9, 9.9, 10.1, 12])
        for board in rng.sample(list(is_on), 2):
            rig.hass.async_create_task(board.entry.runtime_data.async_refresh())
        calls = {
            board: (turn_off if on else turn_on)(board) for board, on in is_on.items()
        }
        await node.advance(before_s)
        begin(node)
        await node.advance(away_s, 0.3)
        end(node)
        node.arrive_late()
        await node.advance(4, 0.1)
        for board, call in calls.items():
            if call.exception():
                assert away_s > 9
                assert "porch" in str(call.exception())
            else:
                is_on[board] = not is_on[board]
            expected = ("on", LIT) if is_on[board] else ("off", 0)
            assert (rig.state(board.light), board.ma()[0]) == expected


@pytest.mark.parametrize("chip", ["sgm31360", "sgm3142"])
@pytest.mark.parametrize("action", ["turn_on", "turn_off"])
async def test_a_fade_that_starts_in_a_long_stall_fails(rig, node, light, chip, action):
    board = await light(chip, on=action == "turn_off")
    before = board.ma()
    node.frozen = True
    call = asyncio.create_task(rig.call(action, board.light, transition=2))
    await node.advance(12, 0.25)
    assert "porch" in str(call.exception())
    node.frozen = False
    await node.advance(1, 0.05)
    assert board.ma() == before


@pytest.mark.parametrize("outage", ["stall", "cut"])
@pytest.mark.parametrize(
    ("action", "data", "lit_s"),
    [
        ("notify", {"duration": 3}, 3),
        ("turn_on", {"flash": "short"}, 2 * 0.192),
        ("run_program", {"period": 1, "count": 2}, 1),
    ],
)
async def test_a_timed_command_gets_its_whole_time(
    rig, node, light, outage, action, data, lit_s
):
    board = await light("sgm31360", on=False)
    begin, end = OUTAGES[outage]
    begin(node)
    call = asyncio.create_task(rig.call(action, board.light, **data))
    await node.advance(5, 0.25)
    end(node)
    await node.during(call)
    lit = 0
    for _ in range(80):
        lit += any(board.ma())
        await node.advance(0.05, 0.05)
    assert lit * 0.05 == near(lit_s, 0.11)


@pytest.mark.parametrize("on", [False, True])
async def test_a_limit_lowered_in_an_outage_holds_from_the_return(rig, node, light, on):
    board = await light("sgm31360", on=on)
    node.reboot(power_cycle=True)
    await node.advance(1, 0.25)
    calls = [] if on else [turn_on(board)]
    await node.advance(1, 0.25)
    subentry = next(iter(board.entry.subentries.values()))
    lowered = {**subentry.data, "max_current": 1}
    rig.hass.config_entries.async_update_subentry(board.entry, subentry, data=lowered)
    await node.advance(1, 0.25)
    with board.watch() as seen:
        node.connect()
        await node.during(asyncio.gather(*calls))
        await node.advance(1, 0.05)
    assert 0.9 < max(map(max, seen)) <= 1


async def test_a_raw_write_that_fails_after_its_reads_never_shows(node, light):
    board = await light("pca9685", on=True)
    node.round_trip_s = 0.04
    await node.advance(2)
    call = asyncio.create_task(board.write("MODE2", 5))
    await node.advance(0.09)
    node.disconnect()
    await node.advance(12, 0.25)
    assert call.exception()
    node.connect()
    await node.advance(1)
    assert board.sim.registers[1] == 4


def fire_timers_due_within(hass, seconds):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=seconds))


async def start_deletion_and_wait(board, node, seconds):
    """Begin to delete a chip, and let time pass for its node and for the event loop."""
    deletion = asyncio.create_task(
        board.hass.config_entries.async_remove(board.entry.entry_id)
    )
    for _ in range(seconds):
        fire_timers_due_within(board.hass, 1)
        await node.advance(1, 0.25)
        await node.finish_executor_jobs()
    return deletion


@pytest.mark.parametrize("outage", OUTAGES)
@pytest.mark.parametrize("has_neighbour", [False, True])
@pytest.mark.parametrize("chip", ["sgm31360", "pca9685", "sgm3142"])
async def test_a_chip_that_is_deleted_in_a_short_outage_goes_dark(
    node, light, log, chip, has_neighbour, outage
):
    board = await light(chip, on=True)
    neighbour = has_neighbour and await light("sn3218", on=True)
    begin, end = OUTAGES[outage]
    begin(node)
    deletion = await start_deletion_and_wait(board, node, 8)
    assert not deletion.done()
    end(node)
    fire_timers_due_within(board.hass, 1)
    await node.during(deletion)
    await node.advance(1, 0.25)
    assert not any(board.ma())
    assert not neighbour or any(neighbour.ma())
    assert log() == []


async def test_deleting_a_chip_that_cannot_be_darkened_warns(rig, node, light, caplog):
    board = await light("sgm31360", on=True)
    node.disconnect()
    deletion = await start_deletion_and_wait(board, node, 2)
    assert "may still be lit" not in caplog.text
    fire_timers_due_within(rig.hass, 10)
    await node.during(deletion)
    assert "may still be lit: The node porch is not connected" in caplog.text
