"""The form for a chip on an I2C bus of the host or of an ESPHome node."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import voluptuous as vol

from ...core import parse
from ...core.chips.base import Chip
from ...core.connections.connection import SIMULATED
from ...core.connections.i2c import SIMULATED_BUS, free_simulated_bus, simulated_bus_of
from ...core.errors import InputError
from ...core.ports.esphome.node import I2C_ACTION, NodeInfo, find_node, names_node
from ...core.ports.i2c_adapters import Adapter, find_adapter, list_adapters
from ..chip import chip_class
from ..fields import Data, Fields, combo_box, required_choice
from ..notes import Note
from .form import SIMULATED_OPTION, ConnectionForm, FormContext


def _hex(address: int) -> str:
    return f"0x{address:02X}"


def _safe_adapters() -> list[Adapter]:
    return [adapter for adapter in list_adapters() if not adapter.risky]


def _i2c_nodes(context: FormContext) -> list[NodeInfo]:
    return [node for node in context.nodes if I2C_ACTION in node.actions]


def _bus_identity(chip: type[Chip], data: Data) -> Hashable:
    """Return a key that is equal for chips on the same bus.

    Each kind of chip has its own simulated buses.
    """
    if data["bus"] == SIMULATED:
        return chip, simulated_bus_of(data)
    identity: str = data.get("node") or data["adapter"]["identity"]
    return identity


def _simulated_bus(context: FormContext) -> dict[str, Any]:
    """Return the data for the chip's own simulated bus, or else for one with room."""
    stored = context.stored
    if stored.get("bus") == SIMULATED:
        return {key: stored[key] for key in ("bus", SIMULATED_BUS) if key in stored}
    same_kind = [other for other in context.others if chip_class(other) is context.chip]
    return free_simulated_bus(len(context.chip.addresses), same_kind)


def _free_address(context: FormContext, bus: Hashable) -> str:
    """Return the first free address on a bus. The chip's stored address comes first."""
    taken = {
        other["address"]
        for other in context.others
        if "address" in other and _bus_identity(chip_class(other), other) == bus
    }
    own = [context.stored["address"]] if context.stored else []
    candidates = [*own, *context.chip.addresses]
    return _hex(next((a for a in candidates if a not in taken), candidates[0]))


def _fields(context: FormContext) -> Fields:
    adapters, nodes = _safe_adapters(), _i2c_nodes(context)
    buses = {adapter.path: f"{adapter.name} ({adapter.path})" for adapter in adapters}
    buses |= {node.option: f"{node.title} (ESPHome)" for node in nodes}

    # The bus is not chosen yet. So an address is filled in only if it is the first free
    # one on every real bus. An empty field stands for the first free one on any bus.
    simulated_bus = _bus_identity(context.chip, _simulated_bus(context))
    free_if_simulated = _free_address(context, simulated_bus)
    real_buses = [a.identity for a in adapters] + [node.identity for node in nodes]
    free = {_free_address(context, bus) for bus in real_buses} or {free_if_simulated}
    suggested = free.pop() if len(free) == 1 else ""
    # The default is for a script that omits the address. It must suit the simulated
    # bus too.
    address = vol.Optional(
        "address",
        default=suggested if suggested == free_if_simulated else "",
        description={"suggested_value": suggested},
    )
    return {
        required_choice("bus"): combo_box(buses | SIMULATED_OPTION),
        address: combo_box({a: a for a in map(_hex, context.chip.addresses)}),
    }


def _parse(context: FormContext, typed: Data) -> dict[str, Any]:
    if parse.slug(typed["bus"]) == SIMULATED:
        data = _simulated_bus(context)
    elif names_node(typed["bus"]):
        node = find_node(context.nodes, typed["bus"], "bus")
        data = {"bus": node.option, "node": node.identity}
    else:
        adapter = find_adapter(typed["bus"])
        data = {"bus": adapter.path, "adapter": asdict(adapter)}
    bus = _bus_identity(context.chip, data)
    address = typed["address"] or _free_address(context, bus)
    return data | {"address": parse.address(address, context.chip.addresses)}


def _shown_values(context: FormContext, data: Data) -> dict[str, Any]:
    """Return the stored connection, with the adapter's or the node's present name."""
    shown = {**data, "address": _hex(data["address"])}
    if stored := data.get("adapter"):
        paths = (a.path for a in list_adapters() if a.identity == stored["identity"])
        shown["bus"] = next(paths, "")
    if identity := data.get("node"):
        names = (node.option for node in context.nodes if node.identity == identity)
        shown["bus"] = next(names, "")
    return shown


def _resources(data: Data) -> dict[str, Hashable]:
    return {"address": (_bus_identity(chip_class(data), data), data["address"])}


def _risks(context: FormContext, data: Data) -> list[Note]:
    if (adapter := data.get("adapter")) and adapter["risky"]:
        return [Note("risky_bus", {"adapter": adapter["name"]})]
    return []


def _notes(context: FormContext) -> list[Note]:
    """Explain how to set up a node's bus and the host's, if there is none yet."""
    if _i2c_nodes(context):
        return []
    address = context.stored.get("address", context.chip.addresses[0])
    with suppress(InputError):
        address = parse.address(context.typed.get("address"), context.chip.addresses)
    node = Note("no_i2c_node", {"address": _hex(address)})
    return [node] if _safe_adapters() else [Note("no_adapter"), node]


I2C_FORM = ConnectionForm(_fields, _parse, _shown_values, _resources, _risks, _notes)
