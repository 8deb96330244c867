"""`core.ports.line_pin` is now `core.ports.pin.line_pin`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..._released.renamed.line_pin", OLD_NAME)
