"""`core.snapshot` is now `core.inspection.snapshot`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "inspection.snapshot")
