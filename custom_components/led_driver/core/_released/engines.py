"""`core.engines` is now `core.rendering.engines`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "rendering.engines")
