"""Identities and labels, and that simulated chips never run out."""

from dataclasses import asdict

import pytest

from custom_components.led_driver.core.connections.catalogue import MODELS, connect
from custom_components.led_driver.core.connections.connection import ConnectionContext
from custom_components.led_driver.core.connections.i2c import free_simulated_bus
from custom_components.led_driver.core.connections.led import (
    SIMULATED_LEDS,
    describe_led,
    free_simulated_led,
    simulated_kind,
)
from custom_components.led_driver.core.ports.esphome.node import PREFIX
from custom_components.led_driver.core.ports.i2c_adapters import Adapter

KTD = {"chip": "ktd2026", "interface": "i2c", "address": 0x31}
PULSE = {"chip": "sgm3142", "interface": "pulse"}
BOOST = {"chip": "sgm3743", "resistor": 63_400}
LED = {"chip": "linux_led", "interface": "led"}
ADAPTER = asdict(Adapter("/dev/i2c-1", "bcm2835", "a", "a", risky=False))
LINE = {"gpio_chip": "pinctrl-rp1", "line": "17"}
CHANNEL = {"interface": "pwm", "pwm_chip": "1f00098000.pwm", "pwm_channel": "2"}


@pytest.mark.parametrize(
    ("data", "bus", "place"),
    [
        (KTD | {"bus": "/dev/i2c-1", "adapter": ADAPTER}, "i2c-1", "0x31"),
        (KTD | {"bus": f"{PREFIX}desk", "node": "n"}, "desk", "0x31"),
        (KTD | {"bus": "simulated"}, "simulated", "0x31"),
        (KTD | {"bus": "simulated", "simulated_bus": 2}, "simulated-2", "0x31"),
        (PULSE | LINE, "pinctrl-rp1", "line 17"),
        (PULSE | LINE | {"gpio_chip": f"{PREFIX}desk", "node": "n"}, "desk", "pin 17"),
        (BOOST | LINE | {"interface": "one_wire"}, "pinctrl-rp1", "line 17"),
        (BOOST | CHANNEL, "1f00098000.pwm", "channel 2"),
    ],
)
def test_the_label_names_the_bus_and_the_place_on_it(clock, data, bus, place):
    context = ConnectionContext(clock, node=lambda identity: None)
    assert connect(data, context).label == f"{bus} {place}"


@pytest.mark.parametrize("key", [k for k in MODELS if "i2c" in MODELS[k].interfaces])
def test_a_full_simulated_bus_is_followed_by_another(clock, key):
    chip, context = MODELS[key].chip, ConnectionContext(clock)
    stored = [{"bus": "/dev/i2c-1"}]
    for address in chip.addresses * 3:
        bus = free_simulated_bus(len(chip.addresses), stored)
        stored.append({"chip": key, "interface": "i2c", "address": address, **bus})
    first, *_, last = connections = [connect(data, context) for data in stored[1:]]
    assert len({connection.identity for connection in connections}) == len(connections)
    assert first.identity == f"simulated {chip.name} 0x{chip.addresses[0]:02X}"

    last.chip.stage({0: 5})
    last.chip.sync()
    lit = [c for c in connections if any(c.simulator.currents_ma())]
    assert lit == [last]

    del stored[1]
    assert free_simulated_bus(len(chip.addresses), stored) == {"bus": "simulated"}


@pytest.mark.parametrize("first", SIMULATED_LEDS)
def test_there_is_always_another_simulated_led(clock, first):
    assert free_simulated_led(first, []) == first
    name = free_simulated_led(first, [first, f"{first}_2"])
    assert name == f"{first}_3"
    context = ConnectionContext(clock)
    one, third = (connect(LED | describe_led(n), context) for n in (first, name))
    assert one.simulator is not third.simulator
    assert one.simulator.files() == third.simulator.files()


@pytest.mark.parametrize("name", ["simulated_1", "simulated_02", "ACT_2", "_2"])
def test_other_names_are_not_simulated(name):
    assert simulated_kind(name) is None
