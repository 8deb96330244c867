"""`core.snapshot` is now `core.inspection.snapshot`."""

from ._released.moved import moved_to

moved_to(__name__, "inspection.snapshot")
