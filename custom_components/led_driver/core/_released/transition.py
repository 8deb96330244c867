"""`core.transition` is now `core.rendering.transition`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "rendering.transition")
