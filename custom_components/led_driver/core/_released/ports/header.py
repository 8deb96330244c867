"""`core.ports.header` is now `core.ports.pin.header`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.header")
