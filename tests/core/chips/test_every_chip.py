"""Every I2C chip of the catalogue has every feature, on the host's bus and a node's."""

import pytest

from custom_components.led_driver.core.connections.catalogue import MODELS, connect
from custom_components.led_driver.core.connections.connection import ConnectionContext
from homeassistant.config_entries import ConfigEntryDisabler
from tests.core.chips.readings import each_i2c_chip
from tests.support.helpers import SMALL_CHIPS, near, refused

pytestmark = each_i2c_chip

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
# From each datasheet: the raw writes that halve the first LED's 20 mA.
HALVES = {
    **{key: [(0x06, [0x4F])] for key in SMALL_CHIPS},
    "sgm31360": [(0x01, [0x00, 0x80]), (0x49, [0])],
    "pca9685": [(0x06, [0x00, 0x00, 0x00, 0x08])],
    "sn3218": [(0x01, [111]), (0x16, [0])],
}
# And those that light the second LED beside it.
LIGHTS_SECOND = {
    **{key: [(0x04, [0b0101])] for key in SMALL_CHIPS},
    "sgm31360": [(0x03, [0x00, 0x80]), (0x49, [0])],
    "pca9685": [(0x0A, [0x00, 0x00, 0x00, 0x08])],
    "sn3218": [(0x02, [111]), (0x16, [0])],
}


def about(expected):
    """Compare currents to within half of the coarsest chip's step."""
    return near(expected, 0.0626)


@pytest.fixture(params=["host", "node"])
async def board(request, rig, host, nodes, clock, name):
    address = MODELS[name].chip.addresses[0]
    data = {"chip": name, "interface": "i2c", "bus": "simulated", "address": address}
    sim = connect(data, ConnectionContext(clock)).simulator
    if request.param == "host":
        host.attach(host.add_adapter(1), address, sim)
        board = await rig.add(name, bus="1", layout="none")
    else:
        node = nodes("porch")
        node.plug(address, sim)
        rig.advance = node.advance
        board = await rig.add(name, bus="esphome:porch", layout="none")
    board.sim = sim
    yield board
    assert not sim.violations


async def test_every_kind_of_light(rig, hass, board):
    kinds = [
        ("single", "3", {}, {}, [0, 0, 20]),
        ("cct", "2 1", {"warm_kelvin": 2500}, {"color_temp_kelvin": 2500}, [0, 20, 0]),
        ("rgb", "3 1 2", {}, {"rgb_color": (255, 255, 0)}, [20, 0, 20]),
        ("rgbw", "1-4", {}, {"rgbw_color": (0, 0, 0, 255)}, [0, 0, 0, 20]),
        ("strip", "1-9", {}, {"rgb_color": GREEN}, [0, 20, 0] * 3),
    ]
    for kind, channels, options, color, expected in kinds:
        if len(expected) > len(board.ma()):
            continue
        light = await board.add_light(kind, channels, **options)
        await rig.call("turn_on", light, **color)
        assert board.ma(len(expected)) == about(expected)
        (key,) = board.entry.subentries
        hass.config_entries.async_remove_subentry(board.entry, key)
        await hass.async_block_till_done(wait_background_tasks=True)
        await rig.advance(0)
        assert not any(board.ma())


async def test_a_fade_a_program_and_a_notification(rig, board):
    light = await board.add_light("rgb", "1-3", curve="linear")
    await rig.call("turn_on", light, rgb_color=RED, transition=0.2)
    levels = []
    for _ in range(5):
        await rig.advance(0.05)
        levels.append(board.ma()[0])
    assert 0 < levels[0] < levels[1] < levels[2] < levels[4] == about(20)

    await rig.call("run_program", light, period=1.024, on_time=0.512, rgb_color=GREEN)
    for expected in ([0, 20, 0], [0, 0, 0], [0, 20, 0]):
        await rig.advance(0.25)
        assert board.ma(3) == about(expected)
        await rig.advance(0.25)

    await rig.call("turn_on", light, effect="off", rgb_color=RED)
    await rig.call("notify", light, rgb_color=BLUE, duration=1)
    assert board.ma(3) == about([0, 0, 20])
    await rig.advance(1.1)
    assert board.ma(3) == about([20, 0, 0])


async def test_raw_registers(rig, board, name):
    light = await board.add_light("single", "1", curve="linear")
    await rig.call("turn_on", light)
    for start, values in HALVES[name]:
        await board.write(start, values)
        response = await board.read(register=start, count=len(values))
        assert response["values"] == values
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma(2) == about([10, 0])
    assert rig.attributes(light)["brightness"] == near(127.5, 1)
    await rig.call("reset", device_id=board.device_id)
    assert (rig.state(light), any(board.ma())) == ("off", False)
    await rig.call("turn_on", light, brightness=255)
    assert board.ma(2) == about([20, 0])


async def test_a_reload_a_lower_limit_and_a_loss_of_power(rig, board):
    light = await board.add_light("rgb", "1-3")
    await rig.call("turn_on", light, rgb_color=GREEN)
    right = board.ma()
    with board.watch() as seen:
        await board.reload()
        await board.restart()
        await rig.health_check()
    assert all(ma == right for ma in (*seen, board.ma()))

    await board.edit_light(max_current=4)
    assert board.ma(3) == about([0, 4, 0])
    board.sim.present = False
    with refused("no_answer"):
        await rig.call("turn_on", light, rgb_color=RED)
    assert rig.state(light) == "unavailable"
    board.sim.power_cycle()
    board.sim.present = True
    with board.watch() as seen:
        await rig.advance(0.3)
    assert (rig.state(light), board.ma(3)) == ("on", about([0, 4, 0]))
    assert max(map(sum, seen)) <= 4


async def test_without_polling_a_command_undoes_a_loss_of_power(rig, hass, board):
    light = await board.add_light("rgb", "1-3")
    hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    await board.reload()
    await rig.call("turn_on", light, rgb_color=RED)
    board.sim.power_cycle()
    await rig.call("turn_on", light, rgb_color=(255, 255, 0))
    assert board.ma(3) == about([20, 20, 0])


async def test_disabling_darkens_a_channel_without_a_light(rig, hass, board, name):
    light = await board.add_light("single", "1")
    await rig.call("turn_on", light)
    for register, value in LIGHTS_SECOND[name]:
        await board.write(register, value)
    assert board.ma()[1]
    await hass.config_entries.async_set_disabled_by(
        board.entry.entry_id, ConfigEntryDisabler.USER
    )
    await hass.async_block_till_done()
    assert not any(board.ma())
