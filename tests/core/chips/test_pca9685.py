"""The PCA9685, from an action to its LEDs."""

import asyncio
from itertools import permutations

import pytest

from custom_components.led_driver.core.simulator.pca9685_board import SimulatedPCA9685
from tests.core.chips.readings import Wired, each_reading, read_otherwise
from tests.support.fake_i2c import Memory
from tests.support.helpers import near, refused, shown_error

# The datasheet's INVRT and OUTDRV for each wiring, as MODE2.
MODE2 = {
    "to_ground": 0x04,
    "n_transistor": 0x04,
    "p_transistor": 0x14,
    "to_supply": 0x10,
}
each_wiring = pytest.mark.parametrize("wiring", MODE2)
STEP_MA = 20 / 4096


@each_wiring
@each_reading
async def test_no_led_gets_brighter_on_the_way(rig, host, clock, wiring, other_reading):
    sim = host.attach(host.add_adapter(1), 0x40, SimulatedPCA9685(clock, wiring))
    read_otherwise(sim, "pca9685", other_reading)
    seen = [sim.currents_ma()[0]]
    sim.observers.append(lambda: seen.append(sim.currents_ma()[0]))
    board = await rig.add("pca9685", bus="1", wiring=wiring)
    assert seen == sorted(seen, reverse=True)
    assert not any(sim.currents_ma())
    assert (sim.registers[0], sim.registers[1]) == (0x20, MODE2[wiring])
    assert sim.frequency_hz == near(1526, 0.5)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 255))
    assert sim.currents_ma()[:4] == [20, 0, 20, 0]
    assert host.touched == {(1, 0x40)}
    assert not sim.violations


def test_every_duty():
    wired = Wired("pca9685")
    wired.sim.observers.clear()
    for duty in (*range(0, 4096, 15), 4095, 4096):
        assert wired.show([duty * STEP_MA])[0] == near(duty * STEP_MA, 1e-9)
    assert wired.sim.registers[6:14] == bytes([0, 0x10, 0, 0, 0, 0, 0, 0x10])
    assert not wired.sim.dropped_cycles
    assert not wired.sim.violations


async def test_a_scene_and_a_frame_are_one_transfer(rig):
    board = await rig.add("pca9685", layout="single")
    board.traffic()
    ends = board.lights[0], board.lights[15]
    await rig.call("turn_on", ends)
    assert len(board.traffic()) == 1
    await rig.call("turn_off", ends, transition=2)
    await rig.advance(1)
    assert len(board.traffic()) == near(60, 1)


@pytest.mark.parametrize("kind", ["cp2112", "i801", "piix4"])
async def test_adapters_with_short_transfers(rig, host, clock, kind):
    sim = host.attach(host.add_adapter(1, kind=kind), 0x40, SimulatedPCA9685(clock))
    board = await rig.add("pca9685", bus="1", layout="single", confirm=True)
    await rig.call("turn_on", board.lights, brightness=194)
    await rig.health_check()
    assert sim.currents_ma() == near([10] * 16, 0.01)
    assert not sim.violations


@each_wiring
@pytest.mark.parametrize("och", [0, 0x08])
def test_single_bytes_never_show_half_a_value(wiring, och):
    wired = Wired("pca9685", wiring=wiring)
    wired.chip._port.max_burst = 1
    wired.chip.write(0x01, [MODE2[wiring] | och], force=False)
    for old, new in permutations((0, 1, 110, 255, 256, 1024, 4096), 2):
        wired.show([old * STEP_MA])
        wired.seen.clear()
        assert wired.show([new * STEP_MA])[0] == near(new * STEP_MA)
        assert {round(ma[0] / STEP_MA) for ma in wired.seen} <= {old, 0, new}
    assert not wired.sim.violations


async def test_the_stated_current_sets_limits_estimates_and_the_budget(rig):
    board = await rig.add(
        "pca9685", layout="single", wiring="n_transistor", channel_current=600
    )
    await rig.call("turn_on", board.lights[:2])
    assert board.ma(3) == [600, 600, 0]
    assert float(rig.state(board.entity("sensor", "total_current"))) == 1200
    await board.set("current_budget", 900)
    assert board.ma(2) == near([450, 450])
    await board.edit_light(max_current=150)
    assert (board.ma()[0], board.sim.peaks_ma()[0]) == near((150, 600))


@each_wiring
@each_reading
@pytest.mark.parametrize(
    ("option", "pre_scale"), [("197_hz", 0x1E), ("50_hz", 121), ("1017_hz", 5)]
)
def test_a_new_frequency_keeps_the_light(wiring, other_reading, option, pre_scale):
    wired = Wired("pca9685", other_reading, wiring=wiring)
    lit = wired.show([20, 0, 5])
    wired.chip.configure("pwm_frequency", option)
    assert wired.show([]) == lit == near([20, 0, 5, *[0] * 13])
    assert wired.sim.registers[0xFE] == pre_scale
    assert not wired.sim.violations


async def test_the_settings_put_a_wrong_wiring_right(rig, hass):
    board = await rig.add("pca9685")
    board.sim.wiring = "to_supply"
    assert board.ma(1) == [20]
    await board.set("invert", True)
    await board.set("open_drain", True)
    await board.set("pwm_frequency", "509_hz")
    assert (board.ma(1), board.sim.registers[1]) == ([0], 0x10)
    assert board.sim.frequency_hz == near(509, 0.5)
    await hass.config_entries.async_remove(board.entry.entry_id)
    assert (board.ma(), board.sim.registers[1]) == ([0] * 16, 0x10)


@pytest.mark.parametrize(
    ("key", "value"), [("open_drain", False), ("pwm_frequency", "197_hz")]
)
async def test_a_setting_after_an_unnoticed_loss_of_power_lights_nothing(
    rig, key, value
):
    board = await rig.add("pca9685", wiring="to_supply")
    board.sim.power_cycle()
    await board.set(key, value)
    assert board.ma() == [0] * 16


@each_wiring
@each_reading
async def test_a_new_frequency_lights_no_more_than_a_sleep_must(
    rig, wiring, other_reading
):
    board = await rig.add("pca9685", wiring=wiring)
    read_otherwise(board.sim, "pca9685", other_reading)
    with board.watch() as seen:
        await board.set("pwm_frequency", "197_hz")
    # Where the inversion sleeps too, that is for two writes: each is seen twice.
    unavoidable = 4 if other_reading and MODE2[wiring] & 0x10 else 0
    assert sum(map(any, seen)) == unavoidable


@pytest.mark.parametrize(
    ("wiring", "values"), [("to_ground", [0x30, 0x14]), ("to_supply", [0x30])]
)
async def test_a_raw_sleep_does_not_pass_a_limit(rig, wiring, values):
    board = await rig.add("pca9685", wiring=wiring, max_current=5)
    with refused("over_limit"):
        await board.write("MODE1", values)
    assert not any(board.ma())


async def test_a_chip_that_was_left_on_an_external_clock_says_so(rig, host, clock):
    sim = host.attach(host.add_adapter(1), 0x40, SimulatedPCA9685(clock))
    sim.registers[0] = 0x70
    result = await rig.flow("pca9685", bus="1")
    assert "Cut its power" in shown_error(result, "base", "external_clock")
    sim.power_cycle()
    board = await rig.add("pca9685", bus="1")
    sim.registers[0] = 0x70
    await rig.health_check()
    assert rig.state(board.light) == "unavailable"


@pytest.mark.parametrize(
    "content",
    [{0: 0x39, 1: 0x00}, {5: 0xE0, 1: 0x9F, 0xFE: 30}, {5: 0xE0, 1: 0x04, 0xFE: 0}],
)
async def test_a_sensor_at_its_address_is_never_written(rig, host, clock, content):
    sensor = host.attach(host.add_adapter(1), 0x40, Memory(content))
    assert "nothing was written" in shown_error(
        await rig.flow("pca9685", bus="1"), "base", "not_this_chip"
    )
    host.attach(1, 0x40, SimulatedPCA9685(clock))
    board = await rig.add("pca9685", bus="1")
    host.attach(1, 0x40, sensor)
    with refused("not_this_chip"):
        await rig.call("reset", device_id=board.device_id)
    await rig.health_check()
    await board.reload()
    assert not sensor.writes


async def test_a_humidity_sensor_never_gets_its_reset_command(rig, host):
    host.attach(host.add_adapter(1), 0x40, Memory())
    asked = []
    host.hook = lambda transfer: asked.append(transfer.register)
    await rig.flow("pca9685", bus="1")
    assert asked == [0x05]


@pytest.mark.parametrize(
    ("typed", "key", "says"),
    [
        ("0x70", "impossible_address", "0x40 to 0x6F, 0x71 to 0x7F"),
        ("0", "impossible_address", "0x40 to 0x6F"),
        ("70", "ambiguous_address", "0x46"),
        ("64", "ambiguous_address", "Type 0x64 if that is how i2cdetect shows it"),
    ],
)
async def test_refused_addresses(rig, typed, key, says):
    assert says in shown_error(await rig.flow("pca9685", address=typed), "address", key)


@pytest.mark.parametrize(
    ("register", "value", "key"),
    [
        ("MODE1", 0x60, "fixed_bit"),
        ("MODE1", 0x21, "fixed_bit"),
        ("MODE1", 0x00, "fixed_bit"),
        ("MODE2", 0x24, "reserved_bits"),
        ("ALLCALLADR", 0xE2, "read_only"),
        (0x46, 0, "unknown_register"),
        (0xFF, 0, "unknown_register"),
        (0x45, [0x10, 0], "bad_list"),
        ("PRE_SCALE", 2, "bad_integer"),
        ("LED0_OFF_H", 0, "equal_counts"),
        ("ALL_LED_OFF_H", 0, "equal_counts"),
    ],
)
async def test_writes_that_not_even_force_allows(rig, register, value, key):
    board = await rig.add("pca9685")
    board.traffic()
    with refused(key):
        await board.write(register, value, force=True)
    assert board.traffic() == []


@pytest.mark.parametrize(
    ("register", "value"),
    [("LED1_OFF_L", [1, 4]), ("ALL_LED_ON_L", [0, 0x10, 0, 0]), ("MODE2", 0x14)],
)
async def test_only_force_passes_a_limit(rig, register, value):
    board = await rig.add("pca9685", max_current=5)
    with refused("over_limit"):
        await board.write(register, value)
    assert not any(board.ma())
    await board.write(register, value, force=True)
    assert board.ma()[1] > 5
    await rig.call("turn_off", board.light)
    assert board.ma(3) == [0] * 3


async def test_raw_writes_stick_and_the_lights_follow(rig):
    board = await rig.add("pca9685", layout="single")
    await board.write("ALL_LED_ON_L", [0, 0, 0, 0x08])
    await board.write("LED1_ON_L", [0x99, 0x01, 0xCC, 0x04])  # The datasheet's 20 %.
    await board.write("PRE_SCALE", 0x1E)
    await rig.call("turn_on", board.lights[2], brightness=255)
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma(4) == near([10, 4, 20, 10], STEP_MA)
    assert board.sim.frequency_hz == near(197, 0.5)
    assert rig.attributes(board.light)["brightness"] == 194
    await board.write("MODE1", 0x10, mask=0x10)
    await rig.health_check()
    assert (rig.state(board.light), any(board.ma())) == ("off", False)
    await rig.call("turn_on", board.light, brightness=255)
    assert board.ma(4) == [20, 0, 0, 0]


@pytest.mark.parametrize("fresh", [False, True])
async def test_every_register_is_read(rig, fresh):
    board = await rig.add("pca9685")
    if fresh:
        board.sim.power_cycle()
    response = await board.read()
    addresses = [*range(0x46), *range(0xFA, 0xFF)]
    assert [r["address"] for r in response["registers"]] == addresses
    assert response["values"] == [board.sim.registers[a] for a in addresses]
    (scale,) = (await board.read(register="0xFE"))["registers"]
    assert scale["fields"] == {"pre_scale": "197 Hz" if fresh else "1526 Hz"}


@each_wiring
async def test_a_reset_leaves_every_wiring_dark(rig, wiring):
    board = await rig.add("pca9685", wiring=wiring)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    with board.watch() as seen:
        await rig.call("reset", device_id=board.device_id)
    assert not any(board.ma())
    assert not any(ma[1] for ma in seen)


async def test_on_a_node(rig, nodes, clock):
    sim = nodes("porch").plug(0x40, SimulatedPCA9685(clock, "to_supply"))
    board = await rig.add("pca9685", bus="esphome:porch", wiring="to_supply")
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    await board.set("pwm_frequency", "197_hz")
    sim.power_cycle()
    await rig.health_check()
    assert sim.currents_ma() == [20, *[0] * 15]
    assert not sim.violations


async def test_a_raw_open_drain_turns_leds_to_ground_off(rig):
    board = await rig.add("pca9685")
    await rig.call("turn_on", board.light)
    await board.write("MODE2", 0x00)
    assert (rig.state(board.light), board.ma(3)) == ("off", [0] * 3)
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    assert board.ma(3) == near([20, 0, 0])


async def test_a_scene_in_two_transfers_stays_within_the_budget(rig, host, clock):
    adapter = host.add_adapter(1, kind="cp2112")
    sim = host.attach(adapter, 0x40, SimulatedPCA9685(clock))
    board = await rig.add("pca9685", bus="1", layout="single")
    first, *_, last = board.lights
    await board.set("current_budget", 20)
    await rig.call("turn_on", last)
    totals = []
    sim.observers.append(lambda: totals.append(sum(sim.currents_ma())))
    await asyncio.gather(rig.call("turn_on", first), rig.call("turn_off", last))
    assert sim.currents_ma()[::15] == [20, 0]
    assert max(totals) == 20
