"""`core.ports.pin_devices` is now `core.ports.pin.devices`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.pin.devices")
