"""`core.budget` is now `core.rendering.budget`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "rendering.budget")
