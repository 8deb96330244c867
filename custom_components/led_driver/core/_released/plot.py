"""`core.plot` is now `core.inspection.plot`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..inspection.plot", OLD_NAME)
