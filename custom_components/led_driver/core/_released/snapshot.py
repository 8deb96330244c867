"""`core.snapshot` is now `core.inspection.snapshot`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..inspection.snapshot", OLD_NAME)
