"""`core.raw` is now `core.inspection.raw`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..inspection.raw", OLD_NAME)
