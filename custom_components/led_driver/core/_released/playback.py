"""`core.playback` is now `core.rendering.playback`."""

from ._released.moved import moved_to

moved_to(__name__, "rendering.playback")
