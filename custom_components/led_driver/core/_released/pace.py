"""`core.pace` is now `core.rendering.pace`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "rendering.pace")
