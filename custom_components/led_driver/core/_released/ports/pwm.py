"""`core.ports.pwm` is now `core.ports.pin.pwm`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("...ports.pin.pwm", OLD_NAME)
