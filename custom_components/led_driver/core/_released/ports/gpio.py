"""`core.ports.gpio` is now `core.ports.pin.gpio`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.pin.gpio")
