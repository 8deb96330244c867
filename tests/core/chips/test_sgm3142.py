"""The SGM3142's driver, through the real GPIO port, judged by the simulator."""

from itertools import pairwise, product

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.chips.sgm3142 import SGM3142
from custom_components.led_driver.core.errors import (
    InputError,
    PortError,
    PortMissingError,
    TransferError,
)
from custom_components.led_driver.core.ports.pin.gpio import GpioLine
from custom_components.led_driver.core.simulator.pins import SimulatedLine
from custom_components.led_driver.core.simulator.sgm3142 import SimulatedSGM3142
from tests.support.clock import FakeClock
from tests.support.fake_pins import pins_fixture  # noqa: F401


@pytest.fixture
def host(pins):
    return pins.add_gpio()


@pytest.fixture
def led(pins, host):
    return host.lines[17].wire(SimulatedSGM3142(pins.clock))


@pytest.fixture
def chip(led):
    return SGM3142(GpioLine("pinctrl-bcm2711", 17))


def show(chip, current_ma):
    chip.stage({0: current_ma})
    chip.sync()


def seconds_at(led, current_ma, since):
    """Return how long the LED has had a current, up to its last change."""
    spans = pairwise(led.history)
    return sum(b[0] - a[0] for a, b in spans if a[1] == current_ma and a[0] >= since)


def test_every_level_from_every_level_with_the_fewest_pulses(chip, led):
    for start, level in product(range(1, 17), repeat=2):
        show(chip, start * 1.25)
        edges = led.edges
        show(chip, level * 1.25)
        assert led.currents_ma() == chip.output_ma() == [level * 20 / 16]
        pulses = start - level if level <= start else 16 + start - level
        assert led.edges - edges == 2 * pulses
    assert led.violations == []


def test_off_returns_once_the_chip_is_dark(chip, led):
    show(chip, 5)
    show(chip, 0)
    assert led.currents_ma() == [0]


def test_waking_passes_full_current_for_little_more_than_100_us(chip, led):
    show(chip, 0)
    show(chip, 1.25)
    assert 100e-6 <= seconds_at(led, 20, 0) < 120e-6


@pytest.mark.parametrize("stall_s", [60e-6, 80e-6, 300e-6, 499e-6, 20e-3])
@pytest.mark.parametrize("side", ["before", "after"])
@pytest.mark.parametrize(("start", "level"), [(0, 1), (16, 1), (3, 4), (None, 5)])
def test_a_stall_at_any_edge_ends_at_the_right_level(
    pins, chip, led, start, level, side, stall_s
):
    for edge in range(33):
        chip.write(0, [9 if start is None else start], force=False)
        if start is None:
            chip.close()
        stall = (stall_s, 0) if side == "before" else (0, stall_s)
        pins.stalls = {pins.writes + edge: stall}
        chip.write(0, [level], force=False)
        pins.stalls = {}
        assert led.level == level, edge


def test_endless_stalls_leave_the_chip_dark_and_are_not_retried(pins, chip, led):
    pins.stalls = dict.fromkeys(range(1000), (100e-6, 0))
    with pytest.raises(PortError, match="timing_missed") as caught:
        show(chip, 5)
    assert not isinstance(caught.value, TransferError)
    assert led.level == 0
    assert chip.diagnostics()["counters"]["mistimed"] == 8
    assert pins.clock.longest_awake < 5e-3
    pins.stalls = {}
    chip.check()
    assert led.level == 4


def test_probe_leaves_the_line_alone(chip, host):
    chip.probe()
    assert host.lines[17].requested_at == []


@pytest.mark.parametrize("current_ma", [0, 5])
def test_the_line_is_requested_at_its_restored_level(chip, host, current_ma):
    show(chip, current_ma)
    chip.close()
    show(SGM3142(GpioLine("pinctrl-bcm2711", 17)), current_ma)
    assert host.lines[17].requested_at[-1] == (current_ma > 0)


def test_a_start_after_the_host_booted_wakes_the_chip_once(chip, led):
    show(chip, 1.25)
    assert seconds_at(led, 20, 0) < 120e-6


def test_a_restart_recounts_in_under_a_millisecond(pins, chip, led):
    show(chip, 5)
    chip.close()
    assert (led.level, pins.requests) == (4, {})
    since = pins.clock.time
    show(SGM3142(GpioLine("pinctrl-bcm2711", 17)), 5)
    assert led.level == 4
    assert seconds_at(led, 0, since) < 100e-6
    assert pins.clock.time - since < 1e-3


def test_a_check_undoes_a_power_cycle(chip, led):
    chip.configure("restart_on_check", True)
    show(chip, 5)
    led.power_cycle()
    assert led.level == 16
    chip.check()
    assert led.level == 4


def test_a_check_undoes_a_power_cycle_that_was_counted_on_from(chip, led):
    chip.configure("restart_on_check", True)
    show(chip, 5)
    led.power_cycle()
    show(chip, 20)
    chip.check()
    assert led.level == 16


@pytest.mark.parametrize(("current_ma", "restart"), [(0, True), (20, True), (5, False)])
def test_a_check_that_makes_no_edge(chip, led, current_ma, restart):
    chip.configure("restart_on_check", restart)
    show(chip, current_ma)
    edges = led.edges
    chip.check()
    assert led.edges == edges
    with pytest.raises(KeyError):
        chip.configure("eco", True)


def test_a_gpio_chip_that_returns_under_another_number(pins, host, chip, led):
    show(chip, 20)
    pins.remove_gpio(host)
    with pytest.raises(TransferError):
        chip.check()
    with pytest.raises(PortMissingError):
        chip.check()
    pins.add_gpio(4).lines[17].wire(led)
    show(chip, 5)
    assert led.level == 4


def test_qualify_lights_nothing_and_lets_go(pins, chip, led):
    chip.qualify()
    assert (led.edges, pins.requests) == (0, {})


@pytest.mark.parametrize("slow", ["write_s", "read_s"])
def test_qualify_refuses_an_expander(pins, host, chip, slow):
    setattr(host, slow, 200e-6)
    with pytest.raises(PortError, match="line_too_slow") as caught:
        chip.qualify()
    assert int(caught.value.placeholders["measured"]) > 200
    assert pins.requests == {}


def test_raw_writes_respect_the_limit_unless_forced(chip, led):
    chip.set_limits({0: 6})
    with pytest.raises(InputError) as caught:
        chip.write(0, [5], force=False)
    assert caught.value.placeholders == {
        "channel": "1",
        "current": "6.25",
        "limit": "6",
    }
    assert led.edges == 0
    assert list(chip.write(0, [5], force=True)) == [0]
    chip.stage({})
    chip.check()
    assert led.level == 5
    assert chip.registers[0].decode(chip.cached())["fields"] == {
        "level": "5/16, 6.25 mA"
    }
    chip.reset()
    assert (led.level, chip.cached()) == (0, [0])


@given(limit=st.floats(*SGM3142.current_range_ma(None)), wanted=st.floats(0, 30))
def test_rounding_is_to_the_nearest_level_within_the_limit(limit, wanted):
    chip = SGM3142(SimulatedLine("", SimulatedSGM3142(FakeClock())))
    chip.set_limits({0: limit})
    chip.stage({0: wanted})
    allowed = [n * 1.25 for n in range(17) if n * 1.25 <= limit]
    (current,) = chip.output_ma()
    assert current <= chip.ceiling_ma(0) == allowed[-1]
    assert abs(current - wanted) == min(abs(c - wanted) for c in allowed)


@given(
    st.lists(
        st.tuples(
            st.integers(0, 16),
            st.dictionaries(st.integers(0, 60), st.floats(0, 2e-3), max_size=7),
        )
    )
)
def test_any_commands_with_any_stalls(commands):
    led = SimulatedSGM3142(FakeClock())
    chip = SGM3142(SimulatedLine("", led))
    for level, stalls in commands:
        led.stalls.clear()
        led.stalls.extend(stalls.get(edge, 0) for edge in range(61))
        chip.write(0, [level], force=False)
        assert led.level == level
