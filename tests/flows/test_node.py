"""Choosing an ESPHome node as a chip's bus."""

from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026
from tests.support.helpers import shown_error

from .forms import connection_form, defaults, reconfigure, suggested


def buses(form):
    listed = form["data_schema"].schema["bus"].config["options"]
    return {option["value"]: option["label"] for option in listed}


async def test_the_form_says_what_to_add_until_a_node_has_the_package(
    hass, host, nodes
):
    nodes("attic", package=False)
    form = await connection_form(hass, "sgm31360")
    assert list(buses(form)) == ["simulated"]
    notes = form["description_placeholders"]["notes"]
    assert "/led-driver/esphome/i2c.yaml" in notes
    assert "github://" in notes
    assert 'led_addresses: "0x30"' in notes
    porch = nodes("porch")
    form = await connection_form(hass, "sgm31360")
    assert buses(form)["esphome:porch"] == f"{porch.entry.title} (ESPHome)"
    assert form["description_placeholders"]["notes"] == ""


async def test_a_node_is_known_by_its_identity(rig, nodes, clock):
    porch, shed = nodes("porch"), nodes("shed")
    for node in porch, shed:
        node.plug(0x30, SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="esphome:porch")
    porch.rename("door")
    assert suggested(await reconfigure(board))["bus"] == "esphome:door"
    result = await rig.flow("ktd2026", bus="esphome:door", address="0x30")
    shown_error(result, "address", "already_configured")
    assert defaults(result)["address"] == ""
    shown_error(await rig.flow("ktd2026", bus="esphome:x"), "bus", "unknown_node")
    await rig.add("ktd2026", bus="esphome:shed")


async def test_a_chip_moves_to_a_node_and_back(rig, host, nodes, clock):
    host.attach(host.add_adapter(1), 0x30, near := SimulatedKTD2026(clock))
    far = nodes("porch").plug(0x30, SimulatedKTD2026(clock))
    board = await rig.add("ktd2026", bus="1")
    lights = board.lights
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    for bus, label, there, left in (
        ("esphome:porch", "porch", far, near),
        ("1", "i2c-1", near, far),
    ):
        assert (await reconfigure(board, bus=bus))["reason"] == "reconfigure_successful"
        assert (board.lights, board.entry.title) == (lights, f"KTD2026 ({label} 0x30)")
        assert (there.currents_ma(), left.currents_ma()) == ([20, 0, 0], [0, 0, 0])


async def test_the_snippet_has_the_address_that_was_typed_or_stored(rig, host):
    result = await rig.flow("pca9685", bus="esphome:new", address="41")
    assert 'led_addresses: "0x41"' in result["description_placeholders"]["notes"]
    form = await reconfigure(await rig.add("pca9685", address="0x42"))
    assert 'led_addresses: "0x42"' in form["description_placeholders"]["notes"]
