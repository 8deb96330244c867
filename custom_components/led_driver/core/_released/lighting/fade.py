"""`core.lighting.fade` is now `core.lighting.fades`."""

from .._released.moved import moved_to

moved_to(__name__, "lighting.fades")
