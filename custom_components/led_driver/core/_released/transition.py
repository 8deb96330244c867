"""`core.transition` is now `core.rendering.transition`."""

from ._released.moved import moved_to

moved_to(__name__, "rendering.transition")
