"""`core.engines` is now `core.rendering.engines`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..rendering.engines", OLD_NAME)
