"""`core.raw` is now `core.inspection.raw`."""

from ._released.moved import moved_to

moved_to(__name__, "inspection.raw")
