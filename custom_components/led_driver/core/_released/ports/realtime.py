"""`core.ports.realtime` is now `core.ports.pin.realtime`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.realtime")
