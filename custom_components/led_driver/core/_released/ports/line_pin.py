"""`core.ports.line_pin` is now `core.ports.pin.line_pin`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.pin.line_pin")
