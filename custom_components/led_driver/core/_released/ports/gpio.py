"""`core.ports.gpio` is now `core.ports.pin.gpio`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.gpio")
