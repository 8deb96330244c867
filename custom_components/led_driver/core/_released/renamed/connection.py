"""`core.connection` is now `core.connections.connection`."""

from collections.abc import Callable
from typing import Any, override

from ...clock import Clock
from ...connections.connection import (
    SIMULATED,
    Connection,
    ConnectionContext,
    Connector,
    Simulator,
)
from ...ports.esphome.i2c import NodeBus
from ...ports.esphome.node import Node
from ...ports.esphome.session import Session
from . import node_i2c, node_session

__all__ = ["SIMULATED", "Bench", "Connection", "Connector", "Simulator"]


class Bench(ConnectionContext):
    """A `ConnectionContext` whose `chip_state` is also called `memories`."""

    def __init__(
        self,
        clock: Clock,
        simulators: dict[str, Any] | None = None,
        node: Callable[[str], Node] | None = None,
        sessions: dict[str, Any] | None = None,
        memories: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(clock, node=node)
        if simulators is not None:
            self.simulators = simulators
        if sessions is not None:
            self.sessions = sessions
        if memories is not None:
            self.chip_state = memories

    @property
    def memories(self) -> dict[str, Any]:
        """Return `chip_state`."""
        return self.chip_state

    @memories.setter
    def memories(self, value: dict[str, Any]) -> None:
        self.chip_state = value

    @override
    def session[S: Session](
        self, kind: type[S], node: str, action: str
    ) -> tuple[str, S]:
        """Return a session that has the released names of its methods."""
        with_old_names: dict[type, Any] = {
            NodeBus: node_i2c.NodeBus,
            Session: node_session.Session,
        }
        return super().session(with_old_names.get(kind, kind), node, action)
