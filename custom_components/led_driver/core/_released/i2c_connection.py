"""`core.i2c_connection` is now `core.connections.i2c`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "connections.i2c")
