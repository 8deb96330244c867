"""`core.playback` is now `core.rendering.playback`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "rendering.playback")
