"""`core.ports.realtime` is now `core.ports.pin.realtime`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("...ports.pin.realtime", OLD_NAME)
