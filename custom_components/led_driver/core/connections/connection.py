"""A chip joined to its port, real or simulated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..chips.base import Chip
from ..clock import Clock
from ..ports.esphome.node import PREFIX, Node
from ..ports.esphome.session import NodePort, Session

SIMULATED = "simulated"


class Simulator(Protocol):
    """What can be seen of any simulated chip."""

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each channel's current, averaged over the PWM, now or later."""


@dataclass(slots=True)
class ConnectionContext:
    """The clock, simulators, node sessions and chip state that survive a reload."""

    clock: Clock
    simulators: dict[str, Any] = field(default_factory=dict)
    node: Callable[[str], Node] | None = None
    """Returns the node with an identity, without any I/O, even if it is away."""
    sessions: dict[str, Any] = field(default_factory=dict)
    chip_state: dict[str, Any] = field(default_factory=dict)
    """By identity, what a driver knew of a chip that cannot be read."""

    def session[S: Session](
        self, kind: type[S], node: str, action: str
    ) -> tuple[str, S]:
        """Return the wire of a node's action, and the session that its chips share."""
        wire = f"{PREFIX}{node} {action}"
        if wire not in self.sessions:
            assert self.node
            self.sessions[wire] = kind(self.node(node), action, self.clock)
        return wire, self.sessions[wire]


@dataclass(frozen=True, slots=True)
class Connection:
    """A driver whose port has not been opened yet."""

    chip: Chip
    wire: str
    """The physical bus. Chips with the same wire share a worker."""
    identity: str
    """What no two set-up chips can have in common."""
    label: str
    """Where the chip is, for people."""
    simulator: Simulator | None = None
    remote: NodePort | None = None
    """The chip's port, if it is on a node."""


type Connector = Callable[[Mapping[str, Any], ConnectionContext], Connection]
"""Builds a connection from stored data, without any I/O."""
