"""Connects an I2C chip to a Linux adapter, to an ESPHome node or to its simulator."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from itertools import count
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

SIMULATED_BUS = "simulated_bus"
"""The key of a simulated bus's number in stored data. The first bus has no such key."""


def i2c(chip: type[I2CChip], twin: Callable[[Clock], SimulatedI2CChip]) -> Connector:
    """Return the connector for a kind of I2C chip. `twin` creates its simulator."""

    def connect(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
        if data.get("node"):
            return _connect_to_node(chip, data, context)
        if data["bus"] == SIMULATED:
            return _connect_to_simulator(chip, twin, data, context)
        return _connect_to_adapter(chip, data, context)

    return connect


def simulated_bus_of(data: Mapping[str, Any]) -> int:
    """Return the number of the simulated bus in a chip's stored data."""
    number: int = data.get(SIMULATED_BUS, 1)
    return number


def free_simulated_bus(
    address_count: int, same_kind: Iterable[Mapping[str, Any]]
) -> dict[str, Any]:
    """Return the data to store for the first simulated bus that has a free address.

    Each kind of chip has simulated buses of its own, as many as are needed. For
    example, the SGM31360 has 4 addresses, so the fifth one goes on bus 2.
    `same_kind` is the stored data of the other chips of this kind.
    """
    chips_on_bus = Counter(
        simulated_bus_of(data) for data in same_kind if data["bus"] == SIMULATED
    )
    number = next(n for n in count(1) if chips_on_bus[n] < address_count)
    if number == 1:
        return {"bus": SIMULATED}
    return {"bus": SIMULATED, SIMULATED_BUS: number}


def _connect_to_adapter(
    chip: type[I2CChip], data: Mapping[str, Any], context: ConnectionContext
) -> Connection:
    adapter = Adapter(**data["adapter"])
    identity = f"{adapter.identity} {_hex_address(data)}"
    label = f"{data['bus'].removeprefix('/dev/')} {_hex_address(data)}"
    port = LinuxI2CPort(adapter, data["address"])
    instance = _new_chip(chip, data, port, context.clock, _health(context, identity))
    return Connection(instance, adapter.wire, identity, label)


def _connect_to_node(
    chip: type[I2CChip], data: Mapping[str, Any], context: ConnectionContext
) -> Connection:
    wire, bus = context.session(NodeBus, data["node"], I2C_ACTION)
    identity = f"{PREFIX}{data['node']} {_hex_address(data)}"
    label = f"{data['bus'].removeprefix(PREFIX)} {_hex_address(data)}"
    port = NodeI2CPort(bus, data["address"])
    instance = _new_chip(chip, data, port, PortClock(port), _health(context, identity))
    # The chip may share the node's supply, so a reboot can mean that it lost power.
    bus.on_reboot[identity] = instance.health.suspect_power
    return Connection(instance, wire, identity, label, remote=port)


def _connect_to_simulator(
    chip: type[I2CChip],
    new_simulator: Callable[[Clock], SimulatedI2CChip],
    data: Mapping[str, Any],
    context: ConnectionContext,
) -> Connection:
    number = simulated_bus_of(data)
    bus = SIMULATED if number == 1 else f"{SIMULATED}-{number}"
    # The chip's name is part of the identity, as each kind has buses of its own.
    identity = f"{bus} {chip.name} {_hex_address(data)}"
    if identity not in context.simulators:
        context.simulators[identity] = new_simulator(context.clock)
    simulator = context.simulators[identity]

    # The simulated board is built the way that the user described it in the form.
    if resistor_ohm := data.get("resistor"):
        simulator.resistor_ohm = resistor_ohm
    for key, answer in chip.answers(data).items():
        setattr(simulator, key, answer)

    port = SimulatedI2CPort(simulator, data["address"])
    instance = _new_chip(chip, data, port, context.clock, _health(context, identity))
    label = f"{bus} {_hex_address(data)}"
    return Connection(instance, SIMULATED, identity, label, simulator)


def _new_chip(
    chip: type[I2CChip],
    data: Mapping[str, Any],
    port: I2CPort,
    clock: Clock,
    health: Health,
) -> I2CChip:
    instance = chip(port, clock, data.get("resistor"), **chip.answers(data))
    instance.health = health
    return instance


def _health(context: ConnectionContext, identity: str) -> Health:
    """Return the record of a chip's failures, which survives a reload."""
    health: Health = context.chip_state.setdefault(identity, Health())
    return health


def _hex_address(data: Mapping[str, Any]) -> str:
    return f"0x{data['address']:02X}"
