"""`core.playback` is now `core.rendering.playback`."""

from importlib import import_module
import sys

OLD_NAME = __name__.replace("._released", "")
sys.modules[__name__] = import_module("..rendering.playback", OLD_NAME)
