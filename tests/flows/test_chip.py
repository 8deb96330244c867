"""Setting up and reconfiguring a chip."""

from unittest.mock import patch

import pytest

from custom_components.led_driver.core.chips.sgm3142 import SGM3142
from custom_components.led_driver.core.errors import PortError
from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026
from custom_components.led_driver.core.simulator.sgm31360 import SimulatedSGM31360
from homeassistant.config_entries import ConfigEntryState
from tests.support.fake_pins import pins_fixture  # noqa: F401
from tests.support.helpers import fill, near, shown_error

from .forms import connection_form, options, reconfigure, suggested


@pytest.mark.parametrize("bus", ["1", "/dev/i2c-1", " i2c-1 "])
@pytest.mark.parametrize("address", ["0x31", "31", "31h", "49"])
async def test_real_bus(rig, host, clock, bus, address):
    host.add_adapter(0)
    host.attach(host.add_adapter(1), 0x31, chip := SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus=bus, address=address)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    assert chip.currents_ma() == [20, 0, 0]
    assert board.entry.title == "KTD2026 (i2c-1 0x31)"
    assert host.touched == {(1, 0x31)}
    assert not chip.violations


@pytest.mark.parametrize(
    ("chip", "layout", "count", "last"),
    [
        ("ktd2026", "single", 3, [3]),
        ("ktd2027", "rgb", 1, [1, 2, 3]),
        ("ktd2027", "rgbw", 1, [1, 2, 3, 4]),
        ("ktd2027", "cct", 2, [3, 4]),
        ("pca9685", "rgbww", 3, [11, 12, 13, 14, 15]),
        ("sgm31360", "rgb", 12, [34, 35, 36]),
        ("sgm31360", "rgbw", 9, [33, 34, 35, 36]),
        ("sgm31360", "strip", 1, list(range(1, 37))),
    ],
)
async def test_layouts(rig, chip, layout, count, last):
    board = await rig.add(chip, layout=layout)
    assert len(board.lights) == count
    assert rig.attributes(board.lights[-1])["channels"] == last


async def test_layouts_fit_the_chip(rig):
    result = await rig.flow("ktd2026", max_current=25)
    assert options(result, "layout") == ["rgb", "cct", "single", "none"]
    assert "0.125 to 24" in shown_error(result, "max_current", "bad_number")


async def test_default_limit_is_the_chips_if_lower(rig):
    board = await rig.add("sgm31360", resistor="8k")
    assert {s.data["max_current"] for s in board.entry.subentries.values()} == {10}


async def test_risky_adapters_need_a_confirmation(rig, hass, host, clock):
    host.add_adapter(0, kind="ddc")
    host.add_adapter(1)
    host.attach(host.add_adapter(2, kind="i801"), 0x30, SimulatedKTD2026(clock))
    assert options(await connection_form(hass, "ktd2026"), "bus") == [
        "/dev/i2c-1",
        "simulated",
    ]
    result = await rig.flow("ktd2026", bus="2")
    shown_error(result, "base", "not_confirmed")
    assert "SMBus I801" in result["description_placeholders"]["risks"]
    assert not host.opened
    result = await fill(
        hass.config_entries.flow, {**result, "errors": {}}, {"confirm": True}
    )
    assert result["type"] == "create_entry"


@pytest.mark.parametrize(
    ("answers", "field", "key", "words"),
    [
        ({"bus": "9"}, "base", "bus_missing", "9"),
        ({"bus": "2"}, "base", "no_permission", "/dev/i2c-2"),
        ({"address": "0x33"}, "base", "no_answer", "0x33"),
        ({"address": "0x31"}, "base", "wrong_id", "0x42"),
        ({"address": "0x32"}, "base", "address_busy", "0x32"),
        ({"address": "0x1c"}, "address", "impossible_address", "0x30, 0x31"),
        ({"resistor": "1k"}, "resistor", "bad_resistor", "2 kΩ"),
    ],
)
async def test_errors(rig, hass, host, clock, answers, field, key, words):
    host.attach(host.add_adapter(1), 0x30, SimulatedSGM31360(clock))
    host.attach(1, 0x31, other := SimulatedSGM31360(clock))
    other.registers[0x5C] = 0x42
    host.claim(1, 0x32)
    host.deny(host.add_adapter(2))
    result = await rig.flow("sgm31360", **{"bus": "1", **answers})
    assert words in shown_error(result, field, key)
    assert suggested(result).items() >= answers.items()
    assert not other.transfers
    assert host.open_descriptors == 0
    good = {"bus": "1", "address": "0x30", "resistor": "4k"}
    result = await fill(hass.config_entries.flow, {**result, "errors": {}}, good)
    assert result["type"] == "create_entry"


@pytest.mark.parametrize(("chip", "field"), [("ktd2026", "bus"), ("sgm3142", "line")])
async def test_no_wiring_is_guessed(rig, hass, pins, chip, field):
    pins.add_gpio()
    assert suggested(await connection_form(hass, chip))[field] == ""


async def test_a_form_that_is_fetched_again_keeps_what_was_typed(rig, hass):
    result = await rig.flow("ktd2026", address="0x1c")
    result = await hass.config_entries.flow.async_configure(result["flow_id"])
    assert suggested(result) == {"bus": "simulated", "address": "0x1c"}


async def test_no_i2c_says_how_to_enable_it(rig, host):
    result = await rig.flow("ktd2026", bus="1")
    assert "dtparam=i2c_arm=on" in shown_error(result, "base", "no_i2c")


async def test_already_set_up_by_another_path(rig, host, clock):
    host.attach(host.add_adapter(1), 0x30, chip := SimulatedKTD2026(clock))
    await rig.add("ktd2026", bus="1")
    chip.transfers.clear()
    result = await rig.flow("sgm31323", bus=host.link("leds", 1), address="0x30")
    assert "KTD2026 (i2c-1 0x30)" in shown_error(
        result, "address", "already_configured"
    )
    assert not chip.transfers


async def test_the_default_address_is_free_and_simulated_buses_never_run_out(rig):
    await rig.add("ktd2026")
    await rig.add("sgm31360", address="0x31")
    boards = [await rig.add("sgm31360", layout="none") for _ in range(3)]
    assert [board.entry.data["address"] for board in boards] == [0x30, 0x32, 0x33]
    fifth = await rig.add("sgm31360", layout="single", count=1)
    await reconfigure(fifth, bus="simulated", resistor="8k")
    assert fifth.entry.title == "SGM31360 (simulated-2 0x30)"
    await rig.call("turn_on", fifth.light)
    assert (fifth.ma(1), boards[0].ma(1)) == (near([10]), [0])


async def test_the_default_address_is_free_on_the_chosen_bus(rig, hass, host, clock):
    async def filled_in():
        return suggested(await connection_form(hass, "ktd2026"))["address"]

    host.attach(host.add_adapter(1), 0x30, SimulatedKTD2026(clock))
    host.attach(1, 0x31, SimulatedKTD2026(clock))
    await rig.add("ktd2026", bus="1")
    assert await filled_in() == "0x31"
    host.attach(host.add_adapter(2), 0x30, SimulatedKTD2026(clock))
    assert await filled_in() == ""
    boards = [await rig.add("ktd2026", bus=bus) for bus in ("2", "1", "simulated")]
    assert [board.entry.data["address"] for board in boards] == [0x30, 0x31, 0x30]
    await reconfigure(boards[1], bus="1")
    assert boards[1].entry.data["address"] == 0x31


async def test_how_to_enable_i2c_is_said_only_without_an_adapter(rig, hass, host):
    form = await connection_form(hass, "ktd2026")
    assert "dtparam=i2c_arm=on" in form["description_placeholders"]["notes"]
    host.add_adapter(1)
    form = await connection_form(hass, "ktd2026")
    assert "dtparam" not in form["description_placeholders"]["notes"]


async def test_reconfigure_keeps_the_entities(rig, host, clock):
    board = await rig.add("sgm31360")
    lights = board.lights
    await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
    host.attach(host.add_adapter(1), 0x32, chip := SimulatedSGM31360(clock, 2000))
    shown_error(await reconfigure(board, bus="1"), "base", "no_answer")
    assert board.entry.data["bus"] == "simulated"
    result = await reconfigure(board, bus="1", address="0x32", resistor="2k")
    assert result["reason"] == "reconfigure_successful"
    assert board.lights == lights
    assert board.entry.title == "SGM31360 (i2c-1 0x32)"
    assert chip.currents_ma()[:3] == near([0, 0, 20], 0.16)


async def test_reconfigure_refuses_a_taken_connection(rig):
    await rig.add("ktd2026", address="0x31")
    board = await rig.add("ktd2026")
    result = await reconfigure(board, bus="simulated", address="0x31")
    shown_error(result, "address", "already_configured")


async def test_reconfigure_keeps_every_light_lit(rig):
    board = await rig.add("sgm31360", max_current=0.1)
    result = await reconfigure(board, bus="simulated", resistor="2k")
    assert "SGM31360 light 1" in shown_error(result, "resistor", "limit_too_low")


async def test_reconfigure_never_offers_a_stale_number(rig, hass, host, clock):
    host.attach(
        usb := host.add_adapter(5, kind="mcp2221"), 0x30, SimulatedKTD2026(clock)
    )
    board = await rig.add("ktd2026", bus="5")
    host.unplug(usb)
    host.add_adapter(5)
    await board.reload()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    assert suggested(await reconfigure(board))["bus"] == ""
    host.replug(usb, 6)
    assert suggested(await reconfigure(board))["bus"] == "/dev/i2c-6"
    hass.config_entries.async_update_entry(board.entry, title="Desk")
    await reconfigure(board, bus="6")
    assert board.entry.state is ConfigEntryState.LOADED
    assert board.entry.title == "Desk"


async def test_reconfigure_to_another_interface(rig):
    board = await rig.add("sgm3743", interface="one_wire")
    await rig.call("turn_on", light := board.light)
    result = await reconfigure(board, interface="pwm", pwm_chip="simulated")
    assert result["reason"] == "reconfigure_successful"
    assert rig.state(light) == "on"
    simulator = board.entry.runtime_data.link.connection.simulator
    assert simulator.currents_ma() == near([20], 0.1)


async def test_failed_rewiring_brings_the_light_back(rig, hass):
    board = await rig.add("sgm3142")
    await rig.call("turn_on", board.light)
    with patch.object(
        SGM3142, "qualify", side_effect=PortError("no_permission", path="x")
    ):
        result = await reconfigure(board, gpio_chip="simulated", line="2")
    shown_error(result, "base", "no_permission")
    assert rig.state(board.light) == "on"
