"""`core.catalogue` is now `core.connections.catalogue`."""

from ._released.moved import moved_to

moved_to(__name__, "connections.catalogue")
