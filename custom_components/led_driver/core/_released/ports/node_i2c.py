"""`core.ports.node_i2c` is now `core.ports.esphome.i2c`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.esphome.i2c")
