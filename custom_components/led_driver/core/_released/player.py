"""`core.player` is now `core.rendering.player`."""

from ._released.moved import moved_to

moved_to(__name__, "rendering.player")
