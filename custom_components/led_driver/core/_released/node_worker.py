"""`core.node_worker` is now `core.scheduling.node_worker`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "scheduling.node_worker")
