"""`core.pace` is now `core.rendering.pace`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..rendering.pace", OLD_NAME)
