"""`core.ports.gpio` is now `core.ports.pin.gpio`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("...ports.pin.gpio", OLD_NAME)
