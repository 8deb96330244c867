"""`core.engines` is now `core.rendering.engines`."""

from ._released.moved import moved_to

moved_to(__name__, "rendering.engines")
