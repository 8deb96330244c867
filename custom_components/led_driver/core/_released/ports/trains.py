"""`core.ports.trains` is now `core.ports.pin.trains`."""

from custom_components.led_driver.core.ports.pin.trains import *  # noqa: F403
from custom_components.led_driver.core.ports.pin.trains import PulsePin

Pin = PulsePin
