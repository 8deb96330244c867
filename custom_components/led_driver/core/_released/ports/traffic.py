"""`core.ports.traffic` is now part of `core.ports.i2c`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("...ports.i2c", OLD_NAME)
