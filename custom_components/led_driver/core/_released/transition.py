"""`core.transition` is now `core.rendering.transition`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..rendering.transition", OLD_NAME)
