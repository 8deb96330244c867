"""`core.ports.trains` is now `core.ports.pin.trains`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.trains")
