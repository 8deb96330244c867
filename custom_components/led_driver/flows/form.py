"""What the set-up flow needs from the form of one kind of connection."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import voluptuous as vol

from ..core.chips.base import Chip
from ..core.ports.esphome.node import NodeInfo

type Data = Mapping[str, Any]
"""What an entry stores, or what was typed."""


@dataclass(frozen=True, slots=True)
class Note:
    """Words that apply only sometimes: a key under `common` in the translations.

    Besides its own placeholders, it may use `packages`: where a node finds ours.
    One of several paragraphs is folded under its first, which must be plain text.
    """

    key: str
    placeholders: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Site:
    """A chip that is to be connected, and what it finds around it."""

    chip: type[Chip]
    others: Sequence[Data] = ()
    """What the other chips store, so that a default can be free."""
    stored: Data = field(default_factory=dict)
    """What the chip itself stores, if it is being reconfigured."""
    nodes: Sequence[NodeInfo] = ()
    """Every node that Home Assistant has, with our packages or without."""


@dataclass(frozen=True, slots=True)
class ConnectionForm:
    """A form's fields and their meaning. What gets a site runs in the executor."""

    fields: Callable[[Site], dict[vol.Marker, Any]]
    """Return the fields, with the devices that were found as their options."""
    parse: Callable[[Site, Data], dict[str, Any]]
    """Return the data to store for what was typed, or raise a DriverError.

    The data holds each field under its own name, as the form can show it again. An
    error's `field` placeholder, if it has one, says where the form shows it.
    """
    show: Callable[[Site, Data], dict[str, Any]] = lambda site, data: dict(data)
    """Return stored data as the form shows it today."""
    claims: Callable[[Data], Mapping[str, Hashable]] = lambda data: {}
    """Return, by field, what no other chip may use too, whatever its form."""
    risks: Callable[[Site, Data], Sequence[Note]] = lambda site, data: ()
    """Return why the user must confirm before the first edge or write."""
    notes: Callable[[Site], Sequence[Note]] = lambda site: ()
    """Return the paragraphs for `{notes}` in the form's description."""
