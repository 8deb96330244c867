"""`core.cue` is now `core.scheduling.starts`."""

from ._released.moved import moved_to

moved_to(__name__, "scheduling.starts")
