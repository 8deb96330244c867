"""`core.ports.node_session` is now `core.ports.esphome.session`."""

from collections.abc import Callable
from typing import override

from ...ports.esphome import session
from ...ports.esphome.session import (
    HEARTBEAT_S,
    LAST_TICKET,
    LIFETIME_S,
    MILLIS_WRAP_S,
    OVERTAKEN_S,
    PROTOCOL,
    REQUESTS_IN_FLIGHT,
    RETRY_S,
    STALE,
    TIMEOUT_S,
    NodePort,
    Wait,
)

__all__ = [
    "HEARTBEAT_S",
    "LAST_TICKET",
    "LIFETIME_S",
    "MILLIS_WRAP_S",
    "OVERTAKEN_S",
    "PROTOCOL",
    "REQUESTS_IN_FLIGHT",
    "RETRY_S",
    "STALE",
    "TIMEOUT_S",
    "NodePort",
    "Outcome",
    "Session",
    "Wait",
    "other_protocol",
    "silent",
]

Outcome = session.Delivery
other_protocol = session.protocol_error
silent = session.timeout_error


class Session(session.Session):
    """A session that also has the released names of its methods and parameters."""

    @override
    def begin(
        self, ring: Callable[[], None], on_doubt: Callable[[], None], wait: Wait
    ) -> None:
        super().begin(ring, on_doubt, wait)

    def tend(self) -> None:
        """Do what `poll` does."""
        super().poll()

    @override
    def poll(self) -> None:
        self.tend()  # A subclass may have overridden it.
