"""`core.ports.pulses_node` is now `core.ports.esphome.pulses`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("...ports.esphome.pulses", OLD_NAME)
