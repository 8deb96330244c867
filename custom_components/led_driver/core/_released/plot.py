"""`core.plot` is now `core.inspection.plot`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "inspection.plot")
