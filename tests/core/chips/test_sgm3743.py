"""The SGM3743's drivers, through the real ports, judged by the simulator."""

from gpiod.line import Drive
from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.chips.sgm3743 import SGM3743, SGM3743OneWire
from custom_components.led_driver.core.connections.connection import ConnectionContext
from custom_components.led_driver.core.connections.pins import (
    connect_one_wire,
    connect_pwm,
)
from custom_components.led_driver.core.errors import PortError, TransferError
from custom_components.led_driver.core.ports.pin import gpio
from custom_components.led_driver.core.simulator.pins import SimulatedLine
from custom_components.led_driver.core.simulator.sgm3743 import Mode, SimulatedSGM3743
from tests.support.clock import FakeClock
from tests.support.fake_pins import pins_fixture  # noqa: F401

FULL_MA = 20.0891  # Equation 1, with 63.4 kΩ.
LINE = {"gpio_chip": "pinctrl-bcm2711", "line": "17", "resistor": 63_400}
CHANNEL = {"pwm_chip": "fe20c000.pwm", "pwm_channel": "0", "resistor": 63_400}
SIMULATED = {
    "gpio_chip": "simulated",
    "line": "0",
    "pwm_chip": "simulated",
    "pwm_channel": "0",
}


@pytest.fixture
def host(pins):
    return pins.add_gpio()


@pytest.fixture
def led(pins, host):
    return host.lines[17].wire(SimulatedSGM3743(pins.clock, 63_400, tied_high="PWM"))


def one_wire(**options):
    return connect_one_wire(LINE | options, ConnectionContext(FakeClock())).chip


def pwm(**options):
    return connect_pwm(CHANNEL | options, ConnectionContext(FakeClock())).chip


def wire_pwm(pins, tied_high="EN"):
    led = SimulatedSGM3743(pins.clock, 63_400, tied_high=tied_high)
    pins.add_pwm().drive = lambda *signal: led.set_pwm(*signal, pins.clock.time)
    return led


def send(chip, code):
    chip.write(0, [code], force=False)


def went_dark(led, since):
    return any(at >= since and not current for at, current in led.history)


def test_the_resistor_sets_the_range():
    assert SGM3743.current_range_ma(None)[1] == pytest.approx(FULL_MA, abs=1e-4)
    assert SGM3743.current_range_ma(SGM3743.resistor.min_ohm)[1] == pytest.approx(30)


def test_the_register_in_words():
    words = [SGM3743.registers[0].decode([code])["fields"] for code in (0, 256)]
    assert words == [{"code": "off"}, {"code": "256/511, 50.1 % of full scale"}]


@pytest.mark.parametrize("acknowledge", [False, True])
def test_all_codes_take_one_frame_each(pins, host, led, acknowledge):
    chip = one_wire(acknowledge=acknowledge)
    send(chip, 0)
    for code in range(1, 512):
        edges = led.edges
        chip.stage({0: FULL_MA * code / 511})
        chip.sync()
        chip.sync()
        assert led.code == code
        assert led.currents_ma() == pytest.approx([FULL_MA * code / 511], rel=1e-5)
        assert led.edges - edges == (53 if code == 1 else 50)
    send(chip, 0)
    assert led.currents_ma() == [0]
    assert led.violations == []
    assert pins.clock.longest_awake < 4e-3
    assert (host.lines[17].settings.drive is Drive.OPEN_DRAIN) == acknowledge


@pytest.mark.parametrize("stall_us", [45, 170, 300, 700, 2000, 20_000])
@pytest.mark.parametrize("side", ["before", "after"])
@pytest.mark.parametrize("acknowledge", [False, True])
@pytest.mark.parametrize("start", [0, 300])
def test_a_stall_at_any_edge_ends_at_the_right_code(
    pins, led, start, acknowledge, side, stall_us
):
    chip = one_wire(acknowledge=acknowledge)
    for edge in range(53):
        send(chip, start)
        stall = (stall_us * 1e-6, 0) if side == "before" else (0, stall_us * 1e-6)
        pins.stalls = {pins.writes + edge: stall}
        since = pins.clock.time
        send(chip, 0b010100101)
        pins.stalls = {}
        assert led.code == 0b010100101, edge
        if start and stall_us <= 700:
            assert not went_dark(led, since)
            assert all(ma < 12 for at, ma in led.history if at > since)


def test_a_start_after_the_host_booted_wakes_the_chip_once(led):
    send(one_wire(), 1)
    _, (woke, full_ma), *_, (dimmed, _) = led.history
    assert full_ma == pytest.approx(FULL_MA, abs=0.04)
    assert not went_dark(led, woke)
    assert dimmed - woke < 4e-3


def test_a_pull_up_may_take_2_us_to_raise_the_line():
    led, ideal = (
        SimulatedSGM3743(FakeClock(), 63_400, tied_high="PWM") for _ in range(2)
    )

    def pin(high, at):
        ideal.set_en(high, at)
        led.set_en(high, at + 2e-6 * high)

    send(SGM3743OneWire(SimulatedLine("", ideal, pin), 63_400), 0b101010101)
    assert (led.code, led.violations) == (0b101010101, [])


def test_endless_stalls_leave_the_chip_dark_and_are_not_retried(pins, led):
    pins.stalls = dict.fromkeys(range(1000), (100e-6, 0))
    with pytest.raises(PortError, match="timing_missed") as caught:
        send(one_wire(), 100)
    assert not isinstance(caught.value, TransferError)
    assert led.code == 0


def test_a_missing_acknowledge_means_a_resend(pins, led):
    chip = one_wire(acknowledge=True)
    send(chip, 100)
    led.frames_to_miss, since = 1, pins.clock.time
    send(chip, 200)
    assert led.code == 200
    assert not went_dark(led, since)


def test_a_chip_that_never_acknowledges_is_shut_down_until_it_does(led):
    chip = one_wire(acknowledge=True)
    led.frames_to_miss = 4
    send(chip, 0)
    chip.stage({0: FULL_MA * 100 / 511})
    with pytest.raises(PortError, match="no_acknowledge"):
        chip.sync()
    assert led.code == 0
    chip.check()
    assert led.code == 100


def test_a_line_stuck_low_is_no_acknowledge(host):
    host.lines[17].sense = lambda at: False
    with pytest.raises(PortError, match="no_acknowledge"):
        send(one_wire(acknowledge=True), 100)


@pytest.mark.parametrize("acknowledge", [False, True])
def test_a_restart_blinks_only_without_the_acknowledge(pins, host, led, acknowledge):
    old = one_wire(acknowledge=acknowledge)
    send(old, 100)
    old.close()
    since = pins.clock.time
    new = one_wire(acknowledge=acknowledge)
    new.probe()
    send(new, 100)
    assert led.code == 100
    assert host.lines[17].requested_at[-1]
    assert went_dark(led, since) != acknowledge
    assert pins.clock.time - since < 9e-3


@pytest.mark.parametrize(
    ("acknowledge", "restart", "blinks", "restores"),
    [
        (False, False, False, False),
        (False, True, True, True),
        (True, False, False, True),
        (True, True, False, True),
    ],
)
def test_checks_and_power_cycles(pins, led, acknowledge, restart, blinks, restores):
    chip = one_wire(acknowledge=acknowledge)
    chip.configure("restart_on_check", restart)
    send(chip, 100)
    since = pins.clock.time
    chip.check()
    assert went_dark(led, since) == blinks
    led.power_cycle()
    chip.check()
    assert led.code == (100 if restores else None)
    send(chip, 0)
    send(chip, 100)
    assert led.code == 100
    with pytest.raises(KeyError):
        chip.configure("eco", True)


def test_a_second_line_drives_the_pwm_pin(pins, host):
    led = host.lines[17].wire(SimulatedSGM3743(pins.clock, 63_400))
    host.lines[18].drive = led.set_pwm_level
    chip = one_wire(pwm_line="18")
    chip.qualify()
    for code in 100, 0, 7:
        send(chip, code)
        assert (led.code, host.lines[18].level) == (code, code > 0)
    chip.close()
    assert (led.violations, pins.requests) == ([], {})


def test_an_inverting_level_shifter(pins, host):
    led = SimulatedSGM3743(pins.clock, 63_400, tied_high="PWM")
    host.lines[17].wire(led, inverter=True)
    send(one_wire(invert=True), 100)
    assert led.code == 100


def test_the_slowest_line_that_qualifies_works(pins, host, led):
    host.write_s = host.read_s = 20e-6
    with pytest.raises(PortError, match="line_too_slow"):
        one_wire().qualify()
    host.write_s = host.read_s = 18e-6
    chip = one_wire()
    chip.qualify()
    send(chip, 1)
    assert (led.code, led.violations) == (1, [])
    assert pins.clock.longest_awake < 5e-3


@pytest.mark.parametrize("khz", [10, 20, 33.3, 100])
def test_pwm_follows_equation_3(pins, khz):
    led = wire_pwm(pins)
    chip = pwm(pwm_frequency=khz)
    for code in range(1, 512):
        send(chip, code)
        duty = max(code / 511, 30e-9 * khz * 1e3)
        assert led.currents_ma() == pytest.approx([FULL_MA * duty + 0.03], abs=0.003)
        assert led.currents_ma() == pytest.approx(chip.output_ma())
    send(chip, 0)
    assert (led.currents_ma(), led.violations) == ([0], [])


def test_pwm_with_an_enable_line(pins, host):
    led = host.lines[17].wire(wire_pwm(pins, tied_high=None))
    chip = pwm(**LINE)
    chip.qualify()
    for code in 100, 50, 0, 7:
        send(chip, code)
        assert led.currents_ma() == pytest.approx(chip.output_ma())
        assert host.lines[17].level == (code > 0)
    chip.close()
    assert (led.mode, led.violations, pins.requests) == (Mode.PWM, [], {})
    assert max(current for _, current in led.history) < 4


def test_an_enable_line_on_an_expander_never_keeps_the_gil(pins, host, monkeypatch):
    led = host.lines[17].wire(wire_pwm(pins, tied_high=None))
    host.write_s = 8e-3
    monkeypatch.setattr(gpio, "ioctl", lambda *args: pytest.fail("It kept the GIL"))
    chip = pwm(**LINE)
    chip.qualify()
    for code in 100, 0:
        send(chip, code)
        chip.check()
        assert led.currents_ma() == pytest.approx(chip.output_ma())


def test_pwm_runs_untouched_through_checks_reloads_and_power_cycles(pins):
    led = wire_pwm(pins)
    old = pwm()
    send(old, 100)
    (kernel,) = pins.pwm.values()
    kernel.writes.clear()
    old.check()
    old.close()
    new = pwm()
    new.probe()
    send(new, 100)
    led.power_cycle()
    assert kernel.writes == []
    assert led.currents_ma() == pytest.approx(new.output_ma())
    kernel.write(kernel.path / "pwm0" / "enable", "0")
    new.check()
    assert led.currents_ma() == pytest.approx(new.output_ma())


@given(
    connect=st.sampled_from([connect_one_wire, connect_pwm]),
    resistor=st.floats(42_455, 1e6),
    khz=st.floats(10, 100),
    share=st.floats(0, 1),
    wanted=st.floats(0, 40),
)
def test_rounding_never_passes_the_limit(connect, resistor, khz, share, wanted):
    data = SIMULATED | {"resistor": resistor, "pwm_frequency": khz}
    connection = connect(data, ConnectionContext(FakeClock()))
    chip = connection.chip
    lowest, highest = chip.current_range_ma(resistor)
    limit = lowest + (highest - lowest) * share
    chip.set_limits({0: limit})
    chip.stage({0: max(wanted, chip.step_ma)})
    chip.sync()
    assert 0 < connection.simulator.currents_ma()[0] <= limit + 1e-9
    assert connection.simulator.violations == []


@given(
    acknowledge=st.booleans(),
    commands=st.lists(
        st.tuples(
            st.just(0) | st.integers(0, 511),
            st.dictionaries(st.integers(0, 120), st.floats(0, 7e-3), max_size=4),
        )
    ),
)
def test_any_commands_with_any_stalls(acknowledge, commands):
    data = SIMULATED | {"resistor": 63_400, "acknowledge": acknowledge}
    connection = connect_one_wire(data, ConnectionContext(FakeClock()))
    led = connection.simulator
    for code, stalls in commands:
        led.stalls.clear()
        led.stalls.extend(stalls.get(edge, 0) for edge in range(121))
        send(connection.chip, code)
        assert led.code == code
