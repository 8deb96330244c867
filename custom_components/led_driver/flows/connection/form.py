"""What the set-up flow needs from the form of each kind of connection."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...core.chips.base import Chip
from ...core.connections.connection import SIMULATED
from ...core.ports.esphome.node import NodeInfo
from ..fields import Data, Fields
from ..notes import Note

SIMULATED_OPTION = {SIMULATED: "Simulated (no hardware)"}


@dataclass(frozen=True, slots=True)
class FormContext:
    """The chip that is being connected, and what else Home Assistant has."""

    chip: type[Chip]
    others: Sequence[Data] = ()
    """The other chips' stored data, so that the form can suggest what is free."""
    stored: Data = field(default_factory=dict)
    """The chip's own stored data, if it is being reconfigured."""
    nodes: Sequence[NodeInfo] = ()
    """Every ESPHome node, whether or not it has our packages."""
    typed: Data = field(default_factory=dict)
    """What the form holds, if it is shown again after an error."""


@dataclass(frozen=True, slots=True)
class ConnectionForm:
    """The functions that make up the form of one kind of connection.

    Those that take a `FormContext` may read files, because they run in the executor.
    """

    fields: Callable[[FormContext], Fields]
    """Returns the fields, with the devices that were found as their options."""
    parse: Callable[[FormContext, Data], dict[str, Any]]
    """Returns the data to store for what was typed, or raises a `DriverError`.

    The data holds each field under its own name, so that the form can show it again. If
    an error has the placeholder `field`, the form shows the error on that field.
    """
    shown_values: Callable[[FormContext, Data], dict[str, Any]] = lambda _, data: {
        **data
    }
    """Returns the fields' values for stored data. A device may have been renamed."""
    resources: Callable[[Data], Mapping[str, Hashable]] = lambda data: {}
    """Returns what no other chip may use too, such as a GPIO line, by its field."""
    risks: Callable[[FormContext, Data], Sequence[Note]] = lambda context, data: ()
    """Returns the warnings that the user must accept before anything is sent."""
    notes: Callable[[FormContext], Sequence[Note]] = lambda context: ()
    """Returns the paragraphs for `{notes}` in the form's description."""
