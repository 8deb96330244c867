"""The form for a chip on an I2C bus: one of the host's, or a node's."""

from collections.abc import Hashable
from dataclasses import asdict
from typing import Any

import voluptuous as vol

from ...const import CONF_CHIP
from ...core import parse
from ...core.connections.catalogue import MODELS
from ...core.connections.connection import SIMULATED
from ...core.ports.esphome.node import I2C_ACTION, NodeInfo, find_node, names_node
from ...core.ports.i2c_adapters import Adapter, find_adapter, list_adapters
from ..fields import SIMULATED_OPTION, typeable, unanswered
from ..form import ConnectionForm, Data, Note, Site


def _hex(address: int) -> str:
    return f"0x{address:02X}"


def _adapters() -> list[Adapter]:
    return [adapter for adapter in list_adapters() if not adapter.risky]


def _nodes(site: Site) -> list[NodeInfo]:
    return [node for node in site.nodes if I2C_ACTION in node.actions]


def _free_address(site: Site, bus: Hashable) -> str:
    """Return the chip's own address or the first, unless that is taken on a bus."""
    taken = {o["address"] for o in site.others if "address" in o and _bus_of(o) == bus}
    own = [site.stored["address"]] if site.stored else []
    wanted = [*own, *site.chip.addresses]
    return _hex(next((a for a in wanted if a not in taken), wanted[0]))


def _fields(site: Site) -> dict[vol.Marker, Any]:
    adapters, nodes = _adapters(), _nodes(site)
    buses = {adapter.path: f"{adapter.name} ({adapter.path})" for adapter in adapters}
    buses |= {node.option: f"{node.title} (ESPHome)" for node in nodes}
    # Where the buses differ in what is free, an empty field stands for that.
    real = [adapter.identity for adapter in adapters] + [n.identity for n in nodes]
    simulated = _free_address(site, site.chip)
    first, *others = {_free_address(site, bus) for bus in real} or {simulated}
    address = vol.Optional(
        "address",
        default=first if first == simulated and not others else "",
        description={"suggested_value": "" if others else first},
    )
    return {
        unanswered("bus"): typeable(buses | SIMULATED_OPTION),
        address: typeable({a: a for a in map(_hex, site.chip.addresses)}),
    }


def _parse(site: Site, typed: Data) -> dict[str, Any]:
    data: dict[str, Any]
    if parse.slug(typed["bus"]) == SIMULATED:
        data = {"bus": SIMULATED}
    elif names_node(typed["bus"]):
        node = find_node(site.nodes, typed["bus"], "bus")
        data = {"bus": node.option, "node": node.identity}
    else:
        adapter = find_adapter(typed["bus"])
        data = {"bus": adapter.path, "adapter": asdict(adapter)}
    bus = site.chip if data["bus"] == SIMULATED else _bus_of(data)
    address = typed["address"] or _free_address(site, bus)
    return data | {"address": parse.address(address, site.chip.addresses)}


def _show(site: Site, data: Data) -> dict[str, Any]:
    """Return the connection, with its adapter's number or its node's name of today."""
    shown = {**data, "address": _hex(data["address"])}
    if stored := data.get("adapter"):
        paths = (a.path for a in list_adapters() if a.identity == stored["identity"])
        shown["bus"] = next(paths, "")
    if identity := data.get("node"):
        names = (node.option for node in site.nodes if node.identity == identity)
        shown["bus"] = next(names, "")
    return shown


def _claims(data: Data) -> dict[str, Hashable]:
    return {"address": (_bus_of(data), data["address"])}


def _bus_of(data: Data) -> Hashable:
    """Return a bus's identity. Each kind of simulated chip has a bus to itself."""
    if data["bus"] == SIMULATED:
        return MODELS[data[CONF_CHIP]].chip
    identity: str = data.get("node") or data["adapter"]["identity"]
    return identity


def _risks(site: Site, data: Data) -> list[Note]:
    if (adapter := data.get("adapter")) and adapter["risky"]:
        return [Note("risky_bus", {"adapter": adapter["name"]})]
    return []


def _notes(site: Site) -> list[Note]:
    """Say how to get a bus on a node if none has one, and on the host as well."""
    if _nodes(site):
        return []
    node = Note("no_i2c_node", {"address": _hex(site.chip.addresses[0])})
    return [node] if _adapters() else [Note("no_adapter"), node]


I2C_FORM = ConnectionForm(_fields, _parse, _show, _claims, _risks, _notes)
