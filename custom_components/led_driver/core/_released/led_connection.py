"""`core.led_connection` is now `core.connections.led`."""

from ._released.moved import moved_to

moved_to(__name__, "connections.led")
