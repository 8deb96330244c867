"""`core.worker` is now `core.scheduling.worker`."""

from ._released.moved import moved_to

moved_to(__name__, "scheduling.worker")
