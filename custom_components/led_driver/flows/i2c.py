"""The form for a chip on an I2C bus."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import voluptuous as vol

from ..core import parse
from ..core.connection import SIMULATED
from ..core.ports.i2c_adapters import find_adapter, list_adapters
from .fields import SIMULATED_OPTION, typeable, unanswered
from .form import ConnectionForm, Site


def _fields(site: Site) -> dict[vol.Marker, Any]:
    buses = {
        adapter.path: f"{adapter.name} ({adapter.path})"
        for adapter in list_adapters()
        if not adapter.risky
    }
    addresses = [f"0x{address:02X}" for address in site.chip.addresses]
    return {
        unanswered("bus"): typeable(buses | SIMULATED_OPTION),
        vol.Required("address", default=addresses[0]): typeable(
            {a: a for a in addresses}
        ),
    }


def _parse(site: Site, typed: Mapping[str, Any]) -> dict[str, Any]:
    address = parse.address(typed["address"], site.chip.addresses)
    if parse.slug(typed["bus"]) == SIMULATED:
        return {"bus": SIMULATED, "address": address}
    adapter = find_adapter(typed["bus"])
    return {"bus": adapter.path, "address": address, "adapter": asdict(adapter)}


def _show(site: Site, data: Mapping[str, Any]) -> dict[str, Any]:
    """Return the connection, with the number that its adapter has today."""
    shown = {**data, "address": f"0x{data['address']:02X}"}
    if stored := data.get("adapter"):
        paths = (a.path for a in list_adapters() if a.identity == stored["identity"])
        shown["bus"] = next(paths, "")
    return shown


def risky_adapter(data: Mapping[str, Any]) -> str | None:
    """Return the adapter's name, if writing to its bus could harm the host."""
    adapter = data.get("adapter")
    return adapter["name"] if adapter and adapter["risky"] else None


I2C_FORM = ConnectionForm(_fields, _parse, _show)
