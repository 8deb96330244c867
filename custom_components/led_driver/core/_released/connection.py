"""`core.connection` is now `core.connections.connection`."""

from ._released.moved import moved_to

moved_to(__name__, "connections.connection")
