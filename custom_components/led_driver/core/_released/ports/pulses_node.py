"""`core.ports.pulses_node` is now `core.ports.esphome.pulses`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.esphome.pulses")
