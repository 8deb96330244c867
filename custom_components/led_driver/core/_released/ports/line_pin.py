"""`core.ports.line_pin` is now `core.ports.pin.line_pin`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.line_pin")
