"""`core.simulator.pca9685` is now `core.simulator.pca9685_board`."""

from custom_components.led_driver.core.simulator.pca9685_board import *  # noqa: F403
from custom_components.led_driver.core.simulator.pca9685_board import OutputState

Pin = OutputState
