"""`core.ports.node_session` is now `core.ports.esphome.session`."""

from custom_components.led_driver.core._released.moved import moved_to

moved_to(__name__, "ports.esphome.session")
