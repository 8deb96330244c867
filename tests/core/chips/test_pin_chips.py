"""The SGM3142 and SGM3743, from the forms and actions to the current in the LEDs."""

from itertools import pairwise

import pytest

from custom_components.led_driver.core.simulator.sgm3142 import SimulatedSGM3142
from custom_components.led_driver.core.simulator.sgm3743 import SimulatedSGM3743
from homeassistant.config_entries import ConfigEntryState
from tests.support.fake_pins import pins_fixture  # noqa: F401
from tests.support.helpers import fill, near, refused

PI = "pinctrl-bcm2711"
WIRINGS = {
    "pulse": {"chip": "sgm3142"},
    "one_wire": {"chip": "sgm3743", "interface": "one_wire"},
    "acknowledged": {
        "chip": "sgm3743",
        "interface": "one_wire",
        "acknowledge": True,
        "pwm_line": "2",
    },
    "pwm": {"chip": "sgm3743", "interface": "pwm", "line": ""},
    "pwm_with_enable": {"chip": "sgm3743", "interface": "pwm"},
}

every_wiring = pytest.mark.parametrize("wiring", WIRINGS)


async def add(rig, wiring, **answers):
    return await rig.add(**WIRINGS[wiring] | answers)


async def sample(rig, board, seconds, step=0.05):
    currents = []
    for _ in range(round(seconds / step)):
        await rig.advance(step)
        currents += board.ma()
    return currents


def flashes(board, since):
    """Return when each stretch of light between two dark ones began and ended."""
    changes = [(at, ma > 0) for at, ma in board.sim.history if at > since]
    turns = [now for before, now in pairwise([(0, 0), *changes]) if now[1] != before[1]]
    return [(at, end) for (at, lit), (end, _) in pairwise(turns) if lit]


@every_wiring
@pytest.mark.parametrize("limit", [20, 5])
async def test_every_brightness(rig, wiring, limit):
    board = await add(rig, wiring, max_current=limit)
    assert board.ma() == [0]
    levels = []
    for brightness in range(1, 256):
        await rig.call("turn_on", board.light, brightness=brightness)
        levels += board.ma()
    assert levels[0] > 0
    assert levels == sorted(levels)
    assert limit - 0.04 < levels[-1] <= limit
    await rig.call("turn_off", board.light)
    assert board.ma() == [0]


@every_wiring
async def test_a_fade_ends_on_its_target(rig, wiring):
    board = await add(rig, wiring)
    await rig.call("turn_on", board.light, transition=1)
    currents = await sample(rig, board, 1.1)
    assert currents == sorted(currents)
    assert len(set(currents)) > 10
    assert currents[-1] == near(20, 0.04)
    await rig.call("turn_off", board.light, transition=1)
    assert (await sample(rig, board, 1.1))[-1] == 0


@every_wiring
async def test_blink_and_notify(rig, wiring):
    board = await add(rig, wiring)
    await rig.call("turn_on", board.light, effect="blink")
    assert {round(current) for current in await sample(rig, board, 3)} == {0, 20}
    await rig.call("turn_off", board.light)
    await rig.call("notify", board.light, brightness=255, duration=1)
    assert board.ma() == near([20], 0.04)
    await rig.advance(1.1)
    assert board.ma() == [0]


@every_wiring
@pytest.mark.parametrize("how", ["reload", "restart"])
async def test_a_lit_light_comes_back(rig, wiring, how):
    board = await add(rig, wiring)
    await rig.call("turn_on", board.light, brightness=128)
    before, history = board.ma(), list(board.sim.history)
    await getattr(board, how)()
    assert (rig.state(board.light), board.ma()) == ("on", before)
    assert list(board.sim.history) == history


@every_wiring
async def test_the_raw_register(rig, wiring):
    board = await add(rig, wiring, max_current=10)
    quarter, full = (4, 16) if wiring == "pulse" else (127, 511)
    await board.write(0, quarter)
    await rig.health_check()
    assert board.ma() == near([5], 0.03)
    assert rig.state(board.light) == "on"
    answer = await board.read()
    assert (answer["values"], answer["source"]) == ([quarter], "cache")
    with refused("over_limit"):
        await board.write(0, full)
    await board.write(0, full, force=True)
    assert board.ma() == near([20], 0.12)
    await rig.call("reset", device_id=board.device_id)
    assert (rig.state(board.light), board.ma()) == ("off", [0])
    await rig.call("turn_on", board.light, brightness=255)
    assert board.ma() == near([10], 0.04)


@every_wiring
@pytest.mark.parametrize("action", ["write_register", "reset"])
async def test_a_raw_action_that_failed_is_not_carried_out_later(rig, wiring, action):
    board = await add(rig, wiring, max_current=5)
    await rig.call("turn_on", board.light, brightness=255)
    before = board.ma()
    full = {"register": 0, "value": 16 if wiring == "pulse" else 511, "force": True}
    board.sim.unplugged = True
    with refused("gpio_chip_missing"):
        await rig.call(
            action, device_id=board.device_id, **({} if action == "reset" else full)
        )
    board.sim.unplugged = False
    await rig.health_check()
    assert (rig.state(board.light), board.ma()) == ("on", before)


@every_wiring
async def test_a_health_check_undoes_a_power_cycle(rig, wiring):
    board = await add(rig, wiring)
    if wiring in ("pulse", "one_wire"):
        await board.set("restart_on_check", True)
    await rig.call("turn_on", board.light, brightness=128)
    before = board.ma()
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma() == before


@every_wiring
async def test_health_checks_leave_a_dimmed_light_alone(rig, wiring):
    board = await add(rig, wiring, max_current=2.5)
    await rig.call("turn_on", board.light)
    history = list(board.sim.history)
    for _ in range(3):
        await rig.health_check()
    assert list(board.sim.history) == history


async def test_a_stored_wish_for_restarts_stays(rig, hass):
    board = await add(rig, "pulse", max_current=2.5)
    options = {**board.entry.options, "restart_on_check": True}
    hass.config_entries.async_update_entry(board.entry, options=options)
    await board.reload()
    await rig.call("turn_on", board.light)
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma() == [2.5]


@every_wiring
async def test_a_lower_limit_dims_a_lit_chip_without_a_blink(rig, wiring):
    board = await add(rig, wiring, max_current=10)
    await rig.call("turn_on", board.light)
    since = board.sim.time
    await board.edit_light(max_current=5)
    assert board.ma() == near([5], 0.04)
    assert all(4.9 < ma <= 10 for at, ma in board.sim.history if at > since)


async def test_a_missing_acknowledge_makes_the_light_unavailable(rig):
    board = await add(rig, "acknowledged")
    await rig.call("turn_on", board.light, brightness=128)
    board.sim.set_power(False)
    with refused("no_acknowledge"):
        await rig.call("turn_on", board.light, brightness=200)
    await rig.health_check()
    assert rig.state(board.light) == "unavailable"
    board.sim.set_power(True)
    await rig.health_check()
    assert rig.state(board.light) == "on"
    assert 0 < board.ma()[0] < 15


@pytest.mark.parametrize("outage_s", [0.3, 1, 2, 4])
async def test_an_acknowledged_chip_returns_within_a_second(rig, outage_s):
    board = await add(rig, "acknowledged", max_current=2.5)
    await rig.call("turn_on", board.light)
    board.sim.set_power(False)
    with refused("no_acknowledge"):
        await rig.call("turn_on", board.light, brightness=100)
    await sample(rig, board, outage_s)
    board.sim.set_power(True)
    await sample(rig, board, 1)
    assert (rig.state(board.light), board.ma()) == ("on", near([2.5], 0.04))


async def test_retries_after_a_fault_are_short_and_ever_rarer(rig):
    board = await add(rig, "acknowledged", max_current=2.5)
    await rig.call("turn_on", board.light)
    board.sim.frames_to_miss = 10_000
    await rig.health_check()
    since = board.sim.time
    await sample(rig, board, 9, step=0.25)
    tries = flashes(board, since)
    gaps = [later - at for (at, _), (later, _) in pairwise(tries)]
    assert (min(gaps) > 0.2, gaps[-1] > 1, board.ma()) == (True, True, [0])
    assert max(end - at for at, end in tries) < 0.01


@pytest.mark.parametrize("wiring", ["pulse", "one_wire", "acknowledged"])
async def test_a_busy_host_adds_no_flash_to_those_of_a_failed_command(rig, wiring):
    board = await add(rig, wiring, max_current=5)
    await rig.call("turn_on", board.light)
    since = board.sim.time
    board.sim.stalls.extend([1e-4 if wiring == "pulse" else 2e-3] * 10_000)
    with refused("timing_missed"):
        await rig.call("turn_on", board.light, brightness=128)
    await board.edit_light(max_current=2.5)
    await sample(rig, board, 1, step=0.25)
    assert 0 < len(flashes(board, since)) <= 8
    board.sim.stalls.clear()
    board.sim.violations.clear()
    await sample(rig, board, 3, step=0.25)
    assert (rig.state(board.light), board.ma()) == ("on", near([2.5], 0.04))


async def test_the_resistor_sets_the_full_scale(rig):
    board = await add(rig, "one_wire", resistor="127,4 kΩ")
    await rig.call("turn_on", board.light)
    assert board.ma() == near([10], 0.03)


async def test_a_resistor_for_more_than_30_ma_is_refused(rig):
    result = await rig.flow("sgm3743", resistor="42k")
    assert list(result["errors"]) == ["resistor"]


async def test_a_real_line_from_set_up_to_unload(rig, pins):
    line = pins.add_gpio().lines[17]
    led = line.wire(SimulatedSGM3142(pins.clock))
    board = await rig.add("sgm3142", gpio_chip=" gpiochip0 ", line="GPIO17")
    assert led.edges == 0
    await rig.call("turn_on", board.light)
    assert (led.level, line.consumer) == (16, "led_driver")
    await board.restart()
    assert line.requested_at[-1] is True
    await rig.hass.config_entries.async_unload(board.entry.entry_id)
    assert (led.level, line.consumer) == (16, None)


async def test_a_real_pwm_channel(rig, pins):
    kernel = pins.add_pwm()
    board = await add(rig, "pwm", pwm_chip="pwmchip0", max_current=10)
    await rig.call("turn_on", board.light)
    assert kernel.state() == {"period": 50_000, "duty_cycle": 24_756, "enable": 1}


async def test_the_form_refuses_a_busy_line_and_a_slow_one(rig, pins):
    host = pins.add_gpio()
    host.lines[4].consumer = "onewire"
    result = await rig.flow("sgm3142", gpio_chip=PI, line="4")
    assert list(result["errors"].values()) == ["line_busy"]
    assert result["description_placeholders"]["holder"] == "onewire"
    host.write_s = 1e-3
    result = await rig.flow("sgm3743", gpio_chip=PI, line="5")
    assert list(result["errors"].values()) == ["line_too_slow"]
    assert pins.requests == {}


async def test_reconfiguring_the_same_pin_checks_the_rest(rig, hass, pins):
    pins.add_gpio().lines[4].consumer = "onewire"
    board = await add(rig, "one_wire", gpio_chip=PI, line="5")
    stored = board.entry.data
    context = {"source": "reconfigure", "entry_id": board.entry.entry_id}
    result = await hass.config_entries.flow.async_init("led_driver", context=context)
    typed = {"gpio_chip": PI, "line": "5", "pwm_line": "4"}
    result = await fill(hass.config_entries.flow, result, typed)
    await hass.async_block_till_done()
    assert list(result["errors"].values()) == ["line_busy"]
    assert (board.entry.data, board.entry.state) == (stored, ConfigEntryState.LOADED)


@pytest.mark.parametrize("wiring", ["one_wire", "pwm"])
async def test_reconfiguring_the_same_pin_leaves_the_light_on(rig, hass, wiring):
    board = await add(rig, wiring, max_current=5)
    await rig.call("turn_on", board.light)
    since, stored = board.sim.time, board.entry.data
    context = {"source": "reconfigure", "entry_id": board.entry.entry_id}
    result = await hass.config_entries.flow.async_init("led_driver", context=context)
    changes = {"acknowledge": True, "pwm_frequency": 25, "pwm_channel": "0"}
    await fill(
        hass.config_entries.flow, result, {**stored, "resistor": "63.4k"} | changes
    )
    await hass.async_block_till_done()
    assert board.entry.data != stored
    assert board.ma() == near([5], 0.04)
    assert all(ma == near(5, 0.04) for at, ma in board.sim.history if at > since)


async def test_a_gpio_chip_that_is_missing_at_start_is_retried(rig, pins):
    host = pins.add_gpio()
    board = await rig.add("sgm3142", gpio_chip=PI, line="17")
    pins.remove_gpio(host)
    await board.reload()
    assert board.entry.state is ConfigEntryState.SETUP_RETRY
    pins.add_gpio(4)
    await board.reload()
    assert board.entry.state is ConfigEntryState.LOADED


@pytest.mark.parametrize("transition", [0, 1])
async def test_a_brighter_command_undoes_an_sgm3142s_power_cycle(rig, transition):
    board = await add(rig, "pulse", max_current=10)
    await rig.call("turn_on", board.light, brightness=100)
    board.sim.power_cycle()
    since = board.sim.time
    await rig.call("turn_on", board.light, brightness=255, transition=transition)
    await sample(rig, board, 1.1)
    assert board.ma() == [10]
    assert [ma for at, ma in board.sim.history if at > since].count(0) == 1


async def test_no_other_command_takes_an_sgm3142_through_its_full_current(rig):
    board = await add(rig, "pulse", max_current=10)
    await rig.call("turn_on", board.light, brightness=255)
    since = board.sim.time
    for brightness in 255, 200, 200, 1:
        await rig.call("turn_on", board.light, brightness=brightness)
    assert all(0 < ma < 10 for at, ma in board.sim.history if at > since)


async def test_a_chip_that_has_never_acknowledged_is_soon_left_alone(rig):
    board = await add(rig, "acknowledged", max_current=2.5)
    board.sim.frames_to_miss = 10_000
    await rig.call("turn_on", board.light, transition=1)
    await sample(rig, board, 60, step=0.25)
    since = board.sim.time
    await sample(rig, board, 3600, step=10)
    assert (rig.state(board.light), board.ma()) == ("unavailable", [0])
    assert 0 < len(flashes(board, since)) <= 4
    board.sim.frames_to_miss = 0
    await board.reload()
    assert (rig.state(board.light), board.ma()) == ("on", near([2.5], 0.04))


async def test_one_that_has_is_back_within_10_s_of_its_power(rig):
    board = await add(rig, "acknowledged", max_current=2.5)
    await rig.call("turn_on", board.light)
    board.sim.set_power(False)
    await rig.health_check()
    await sample(rig, board, 1500, step=10)
    board.sim.set_power(True)
    await rig.advance(10)
    assert (rig.state(board.light), board.ma()) == ("on", near([2.5], 0.04))


async def test_the_form_refuses_an_acknowledge_that_a_lit_chip_lacks(rig, hass, pins):
    line = pins.add_gpio().lines[17]
    led = line.wire(SimulatedSGM3743(pins.clock, 63_400, tied_high="PWM"))
    line.sense = None  # A series resistor hides the acknowledge.
    board = await add(rig, "one_wire", gpio_chip=PI, line="17", max_current=5)
    await rig.call("turn_on", board.light)
    context = {"source": "reconfigure", "entry_id": board.entry.entry_id}
    result = await hass.config_entries.flow.async_init("led_driver", context=context)
    typed = {"gpio_chip": PI, "line": "17", "acknowledge": True}
    result = await fill(hass.config_entries.flow, result, typed)
    await hass.async_block_till_done()
    assert list(result["errors"].values()) == ["no_acknowledge"]
    assert (rig.state(board.light), led.currents_ma()) == ("on", near([5], 0.04))


async def test_a_command_always_tries_a_chip_that_never_acknowledged(rig, hass):
    board = await add(rig, "acknowledged", max_current=2.5)
    hass.config_entries.async_update_entry(board.entry, pref_disable_polling=True)
    await board.reload()
    board.sim.frames_to_miss = 10_000
    for _ in range(20):
        with refused("no_acknowledge"):
            await rig.call("turn_on", board.light)
        await rig.advance(1)
    board.sim.frames_to_miss = 0
    await rig.call("turn_on", board.light)
    assert board.ma() == near([2.5], 0.04)
