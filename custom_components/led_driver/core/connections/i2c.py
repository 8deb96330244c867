"""Joins the I2C chips to a Linux adapter, to a node or to their simulators."""

from collections.abc import Callable, Mapping
from typing import Any

from ..chips.i2c import I2CChip
from ..chips.shadow import Health
from ..clock import Clock
from ..ports.esphome.i2c import NodeBus, NodeI2CPort, PortClock
from ..ports.esphome.node import I2C_ACTION, PREFIX
from ..ports.i2c import I2CPort
from ..ports.i2c_adapters import Adapter
from ..ports.i2c_linux import LinuxI2CPort
from ..simulator.i2c import SimulatedI2CChip, SimulatedI2CPort
from .connection import SIMULATED, Connection, ConnectionContext, Connector


def i2c(chip: type[I2CChip], twin: Callable[[Clock], SimulatedI2CChip]) -> Connector:
    """Return the connector of an I2C chip and its simulated twin."""

    def connect(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
        address, resistor_ohm = data["address"], data.get("resistor")
        answers, at = chip.answers(data), f"0x{address:02X}"
        label = f"{data['bus'].removeprefix('/dev/').removeprefix(PREFIX)} {at}"

        def on(port: I2CPort, identity: str, clock: Clock = context.clock) -> I2CChip:
            driver = chip(port, clock, resistor_ohm, **answers)
            driver.health = context.chip_state.setdefault(identity, Health())
            return driver

        if node := data.get("node"):
            wire, bus = context.session(NodeBus, node, I2C_ACTION)
            port, identity = NodeI2CPort(bus, address), f"{PREFIX}{node} {at}"
            driver = on(port, identity, PortClock(port))
            bus.on_reboot[identity] = driver.health.suspect_power
            return Connection(driver, wire, identity, label, remote=port)
        if data["bus"] != SIMULATED:
            adapter = Adapter(**data["adapter"])
            identity = f"{adapter.identity} {at}"
            driver = on(LinuxI2CPort(adapter, address), identity)
            return Connection(driver, adapter.wire, identity, label)
        # Each kind of simulated chip has the addresses to itself.
        identity = f"{SIMULATED} {chip.name} {at}"
        if identity not in context.simulators:
            context.simulators[identity] = twin(context.clock)
        simulator = context.simulators[identity]
        if resistor_ohm:
            simulator.resistor_ohm = resistor_ohm
        for key, value in answers.items():
            setattr(simulator, key, value)
        driver = on(SimulatedI2CPort(simulator, address), identity)
        return Connection(driver, SIMULATED, identity, label, simulator)

    return connect
