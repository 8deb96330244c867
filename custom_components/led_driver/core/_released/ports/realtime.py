"""`core.ports.realtime` is now `core.ports.pin.realtime`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.pin.realtime")
