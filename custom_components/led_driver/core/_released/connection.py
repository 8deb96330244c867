"""`core.connection` is now `core.connections.connection`."""

from collections.abc import Callable
from typing import Any

from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.connections.connection import (
    SIMULATED,
    Connection,
    ConnectionContext,
    Connector,
    Simulator,
)
from custom_components.led_driver.core.ports.esphome.node import Node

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
        self.memories = self.chip_state
