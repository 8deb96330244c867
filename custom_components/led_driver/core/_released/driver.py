"""`core.driver` is now `core.rendering.driver`."""

from ._released.moved import moved_to

moved_to(__name__, "rendering.driver")
