"""`core.player` is now `core.rendering.player`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..rendering.player", OLD_NAME)
