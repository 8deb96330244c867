"""Joins the I2C chips to a Linux adapter, to a node or to their simulators."""

from collections.abc import Callable, Mapping
from typing import Any

from .chips.i2c import I2CChip
from .clock import Clock
from .connection import SIMULATED, Bench, Connection, Connector
from .ports.i2c import I2CPort
from .ports.i2c_adapters import Adapter
from .ports.i2c_linux import LinuxI2CPort
from .ports.node import I2C_ACTION, PREFIX
from .ports.node_i2c import NodeBus, NodeI2CPort, PortClock
from .simulator.i2c import SimulatedI2CChip, SimulatedI2CPort


def i2c(chip: type[I2CChip], twin: Callable[[Clock], SimulatedI2CChip]) -> Connector:
    """Return the connector of an I2C chip and its simulated twin."""

    def connect(data: Mapping[str, Any], bench: Bench) -> Connection:
        address, resistor_ohm = data["address"], data.get("resistor")
        answers, at = chip.answers(data), f"0x{address:02X}"
        label = f"{data['bus'].removeprefix('/dev/').removeprefix(PREFIX)} {at}"

        def on(port: I2CPort, clock: Clock = bench.clock) -> I2CChip:
            return chip(port, clock, resistor_ohm, **answers)

        if node := data.get("node"):
            wire, bus = bench.session(NodeBus, node, I2C_ACTION)
            port = NodeI2CPort(bus, address)
            driver = on(port, PortClock(port))
            return Connection(driver, wire, f"{PREFIX}{node} {at}", label, remote=port)
        if data["bus"] != SIMULATED:
            adapter = Adapter(**data["adapter"])
            driver = on(LinuxI2CPort(adapter, address))
            return Connection(driver, adapter.wire, f"{adapter.identity} {at}", label)
        # Each kind of simulated chip has the addresses to itself.
        identity = f"{SIMULATED} {chip.name} {at}"
        if identity not in bench.simulators:
            bench.simulators[identity] = twin(bench.clock)
        simulator = bench.simulators[identity]
        if resistor_ohm:
            simulator.resistor_ohm = resistor_ohm
        for key, value in answers.items():
            setattr(simulator, key, value)
        driver = on(SimulatedI2CPort(simulator, address))
        return Connection(driver, SIMULATED, identity, label, simulator)

    return connect
