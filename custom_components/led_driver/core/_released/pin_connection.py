"""`core.pin_connection` is now `core.connections.pins`."""

from ._released.moved import moved_to

moved_to(__name__, "connections.pins")
