"""`core.strands` is now `core.scheduling.cooperative_threads`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "scheduling.cooperative_threads")
