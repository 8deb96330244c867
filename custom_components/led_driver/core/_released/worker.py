"""`core.worker` is now `core.scheduling.worker`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "scheduling.worker")
