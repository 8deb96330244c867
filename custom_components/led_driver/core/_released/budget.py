"""`core.budget` is now `core.rendering.budget`."""

from ._released.moved import moved_to

moved_to(__name__, "rendering.budget")
