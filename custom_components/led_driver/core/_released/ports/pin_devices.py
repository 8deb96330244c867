"""`core.ports.pin_devices` is now `core.ports.pin.devices`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("...ports.pin.devices", OLD_NAME)
