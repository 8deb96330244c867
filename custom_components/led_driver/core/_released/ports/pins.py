"""`core.ports.pins` is now `core.ports.pin.protocols`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.protocols")
