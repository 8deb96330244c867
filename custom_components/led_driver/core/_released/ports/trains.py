"""`core.ports.trains` is now `core.ports.pin.trains`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..._released.renamed.trains", OLD_NAME)
