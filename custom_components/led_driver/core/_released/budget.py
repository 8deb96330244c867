"""`core.budget` is now `core.rendering.budget`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..rendering.budget", OLD_NAME)
