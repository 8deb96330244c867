"""`core.ports.pwm` is now `core.ports.pin.pwm`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.pwm")
