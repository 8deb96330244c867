"""`core.plot` is now `core.inspection.plot`."""

from ._released.moved import moved_to

moved_to(__name__, "inspection.plot")
