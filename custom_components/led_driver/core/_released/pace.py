"""`core.pace` is now `core.rendering.pace`."""

from ._released.moved import moved_to

moved_to(__name__, "rendering.pace")
