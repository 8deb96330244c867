"""`core.ports.traffic` is now part of `core.ports.i2c`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.i2c")
