"""`core.ports.pin_devices` is now `core.ports.pin.devices`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.pin.devices")
