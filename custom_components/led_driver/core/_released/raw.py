"""`core.raw` is now `core.inspection.raw`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "inspection.raw")
