"""`core.ports.header` is now `core.ports.pin.header`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("...ports.pin.header", OLD_NAME)
