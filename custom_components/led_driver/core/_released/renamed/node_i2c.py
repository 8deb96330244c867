"""`core.ports.node_i2c` is now `core.ports.esphome.i2c`."""

from ...ports.esphome import i2c
from ...ports.esphome.i2c import (
    BYTE_S,
    DONE,
    MAX_ANSWER_BYTES,
    MAX_BURST,
    MAX_REQUEST_BYTES,
    NACK,
    RESUME,
    UNLISTED,
    NodeI2CPort,
    PortClock,
)
from .node_session import Session

__all__ = [
    "BYTE_S",
    "DONE",
    "MAX_ANSWER_BYTES",
    "MAX_BURST",
    "MAX_REQUEST_BYTES",
    "NACK",
    "RESUME",
    "UNLISTED",
    "NodeBus",
    "NodeI2CPort",
    "PortClock",
]


class NodeBus(i2c.NodeBus, Session):
    """A node's bus that is also a session with the released names."""
