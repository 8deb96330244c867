"""`core.simulator.pca9685` is now `core.simulator.pca9685_board`."""

from ...simulator.pca9685_board import *  # noqa: F403
from ...simulator.pca9685_board import OutputState

Pin = OutputState
