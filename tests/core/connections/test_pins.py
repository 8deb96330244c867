import pytest

from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.connections.connection import ConnectionContext
from custom_components.led_driver.core.connections.pins import (
    connect_one_wire,
    connect_pulse,
    connect_pwm,
)
from custom_components.led_driver.core.errors import PortMissingError

LINE = {"gpio_chip": "simulated", "line": "0", "resistor": 63_400}
CHANNEL = {"pwm_chip": "simulated", "pwm_channel": "0", "resistor": 63_400}

every_wiring = pytest.mark.parametrize(
    ("connect", "data"),
    [
        (connect_pulse, LINE),
        (connect_one_wire, LINE),
        (connect_one_wire, LINE | {"pwm_line": "1", "acknowledge": True}),
        (connect_pwm, CHANNEL),
        (connect_pwm, CHANNEL | LINE),
    ],
)


def show(connection, current_ma):
    connection.chip.stage({0: current_ma})
    connection.chip.sync()
    assert connection.simulator.currents_ma() == pytest.approx([current_ma], abs=0.03)


@every_wiring
def test_a_simulated_chip_outlives_its_driver(clock, connect, data):
    context = ConnectionContext(clock)
    old = connect(data, context)
    old.chip.qualify()
    show(old, 5)
    old.chip.close()
    new = connect(data, context)
    assert new.simulator is old.simulator is context.simulators[new.identity]
    assert new.simulator.currents_ma() == pytest.approx([5], abs=0.03)
    show(new, 10)
    assert new.simulator.violations == []


@every_wiring
def test_a_simulated_chip_is_reliable_however_the_clock_jumps(connect, data):
    class Jumping(Clock):
        time = 0.0

        def now(self):
            self.time += 0.0037
            return self.time

    connection = connect(data, ConnectionContext(Jumping()))
    connection.chip.reset()
    for current_ma in 5, 20, 0, 1.25, 0, 0, 15:
        show(connection, current_ma)
        connection.chip.check()
    assert connection.simulator.violations == []


@every_wiring
def test_an_unplugged_simulated_port(clock, connect, data):
    connection = connect(data, ConnectionContext(clock))
    connection.simulator.unplugged = True
    with pytest.raises(PortMissingError):
        show(connection, 5)
    connection.simulator.unplugged = False
    show(connection, 5)


def test_other_wiring_gets_another_simulator(clock):
    context = ConnectionContext(clock)
    connections = [
        connect_pulse(LINE, context),
        connect_one_wire(LINE, context),
        connect_one_wire(LINE | {"resistor": 100_000}, context),
    ]
    assert len({c.identity for c in connections}) == 1
    assert len({c.simulator for c in connections}) == 3


def test_a_real_connection_needs_no_device_yet(clock):
    data = {"gpio_chip": "pinctrl-rp1", "line": "17"}
    connection = connect_pulse(data, ConnectionContext(clock))
    assert connection.identity == "gpio:pinctrl-rp1:17"
    assert (connection.label, connection.simulator) == ("pinctrl-rp1 line 17", None)
