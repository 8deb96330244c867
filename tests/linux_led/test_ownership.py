"""Setting a Linux LED up, keeping it, losing it and giving it back."""

import errno

import pytest

from custom_components.led_driver.core.connections.catalogue import connect
from custom_components.led_driver.core.connections.connection import ConnectionContext
from custom_components.led_driver.core.connections.led import describe_led
from custom_components.led_driver.core.errors import PortMissingError
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import issue_registry as ir
from tests.flows.forms import connection_form, reconfigure
from tests.support.helpers import refused, shown_error

RGB = 255, "red green blue"


async def remove(board):
    await board.hass.config_entries.async_remove(board.entry.entry_id)
    await board.hass.async_block_till_done()


async def disable(board, by=ConfigEntryDisabler.USER):
    await board.hass.config_entries.async_set_disabled_by(board.entry.entry_id, by)
    await board.hass.async_block_till_done()


async def test_the_form_lists_the_free_leds(hass, leds, add):
    result = await connection_form(hass, "linux_led")
    assert "no LEDs" in result["description_placeholders"]["notes"]
    leds.plug_in("PWR")
    await add(name="ACT")
    result = await connection_form(hass, "linux_led")
    options = result["data_schema"].schema["led"].config["options"]
    assert [option["value"] for option in options][:2] == ["PWR", "simulated"]
    assert not result["description_placeholders"]["notes"]


@pytest.mark.parametrize(
    "typed", ["rgb:Status", " RGB:status", "/sys/class/leds/rgb:Status/"]
)
async def test_a_name_as_people_type_it(rig, leds, typed):
    leds.plug_in("rgb:Status")
    board = await rig.add("linux_led", led=typed)
    assert board.entry.data["led"] == "rgb:Status"
    assert (await rig.flow("linux_led", led=typed))["errors"] == {
        "led": "already_configured"
    }


@pytest.mark.parametrize(
    "name", ["act2", "", ".", "..", "../../devices/ACT", "ACT/.", "A\0"]
)
async def test_a_name_cannot_leave_the_class_folder(rig, leds, clock, name):
    sim = leds.plug_in("ACT")
    for folder in (leds.folder, leds.folder.parent):
        (folder / "max_brightness").write_text("1")
    shown_error(await rig.flow("linux_led", led=name), "led", "led_missing")
    stored = describe_led("ACT") | {
        "chip": "linux_led",
        "interface": "led",
        "led": name,
    }
    with pytest.raises(PortMissingError):
        connect(stored, ConnectionContext(clock)).chip.sync()
    assert not sim.transfers


@pytest.mark.parametrize(
    ("code", "key", "cure"),
    [
        (errno.EROFS, "sys_read_only", "/sys/devices:/sys/devices"),
        (errno.EACCES, "led_forbidden", "apparmor=unconfined"),
        (errno.EBUSY, "led_locked", "camera"),
        (errno.EIO, "led_failed", "Input/output error"),
    ],
)
async def test_an_led_that_cannot_be_written(rig, leds, code, key, cure):
    sim = leds.plug_in("ACT")
    sim.errno = code
    assert cure in shown_error(await rig.flow("linux_led", led="ACT"), "base", key)
    sim.clear_faults()
    board = await rig.add("linux_led", led="ACT")
    sim.errno = code
    with refused(key):
        await rig.call("turn_on", board.light)
    await rig.health_check()
    assert rig.state(board.light) == "unavailable"
    sim.clear_faults()
    await rig.health_check()
    await rig.call("turn_on", board.light)
    assert sim.currents_ma() == [100]


@pytest.mark.parametrize("kind", [(1,), (255,), RGB], ids=str)
async def test_a_steady_led_is_never_touched_again(rig, add, kind):
    board = await add(*kind)
    await rig.call("turn_on", board.light)
    board.traffic()
    for disturb in (rig.health_check, board.reload, board.restart):
        await disturb()
    assert board.traffic() == []
    assert set(board.ma()) == {100}


@pytest.mark.parametrize(
    ("file", "text"),
    [("trigger", "heartbeat"), ("brightness", "9"), ("multi_intensity", "1 2 3")],
)
@pytest.mark.parametrize("by_command", [False, True])
async def test_the_led_is_taken_again(rig, add, file, text, by_command):
    board = await add(*RGB)
    await rig.call("turn_on", board.light, rgb_color=[0, 255, 0])
    board.sim.write(file, text)
    await (rig.call("turn_on", board.light) if by_command else rig.health_check())
    assert (board.sim.trigger, board.ma()) == ("none", [0, 100, 0])


@pytest.mark.parametrize("let_go", [remove, disable])
@pytest.mark.parametrize(
    "original",
    [
        {"trigger": "default-on", "multi_intensity": "9 0 200"},
        {"trigger": "none", "brightness": "40"},
        {"trigger": "heartbeat", "invert": "1"},
        {"trigger": "timer", "delay_on": "50", "delay_off": "2000"},
        {"trigger": "pattern", "pattern": "0 500 255 500"},
    ],
    ids=lambda original: original["trigger"],
)
async def test_the_led_goes_back_to_what_it_did(rig, leds, original, let_go):
    sim = leds.plug_in("ACT", *RGB)
    for file, text in original.items():
        sim.write(file, text)
    before = sim.files()
    board = await rig.add("linux_led", led="ACT")
    await rig.call("turn_on", board.light, effect="blink", rgb_color=[0, 255, 0])
    await board.restart()
    result = await reconfigure(board, led="ACT", invert=True)
    assert result["reason"] == "reconfigure_successful"
    await let_go(board)
    await rig.advance(20)
    await rig.health_check()
    after = sim.files()
    if original["trigger"] != "none":
        del before["brightness"], after["brightness"]
    assert after == before


async def test_a_dim_blink_does_not_dim_the_trigger_that_comes_back(rig, add):
    board = await add(255)
    await rig.call("turn_on", board.light, effect="blink", brightness=1)
    await remove(board)
    assert (board.sim.trigger, board.ma()) == ("heartbeat", [100])


async def test_an_entry_that_is_enabled_again_takes_its_led(rig, add):
    board = await add()
    await disable(board)
    await disable(board, None)
    await rig.call("turn_on", board.light)
    assert (board.sim.trigger, board.ma()) == ("none", [100])
    await remove(board)
    assert board.sim.trigger == "heartbeat"


async def test_a_move_gives_the_old_led_back(rig, leds, add):
    board = await add()
    other = leds.plug_in("PWR", 255)
    other.write("trigger", "default-on")
    leds.plug_in("multi", *RGB)
    await rig.call("turn_on", board.light)
    shown_error(await reconfigure(board, led="multi"), "led", "led_other_kind")
    await reconfigure(board, led="PWR")
    assert board.sim.trigger == "heartbeat"
    assert (other.trigger, other.currents_ma()) == ("none", [100])
    await remove(board)
    assert other.trigger == "default-on"


async def test_an_led_that_goes_and_comes_back(rig, hass, leds, add):
    board = await add()
    await rig.call("turn_on", board.light)
    leds.unplug("ACT")
    for _ in range(3):
        await rig.health_check()
    assert rig.state(board.light) == "unavailable"
    (issue,) = ir.async_get(hass).issues.values()
    assert issue.translation_key == "led_missing"
    sim = leds.plug_in("ACT")
    await rig.health_check()
    assert (rig.state(board.light), sim.trigger) == ("on", "none")
    assert sim.currents_ma() == [100]
    assert not ir.async_get(hass).issues


async def test_an_led_that_a_new_kernel_changed_is_reconfigured(rig, leds, add):
    board = await add(255)
    leds.unplug("ACT")
    sim = leds.plug_in("ACT", 1)
    await rig.health_check()
    assert (rig.state(board.light), list(sim.transfers)) == ("unavailable", [])
    await reconfigure(board, led="ACT")
    await rig.call("turn_on", board.light)
    assert sim.currents_ma() == [100]
