"""`core.node_worker` is now `core.scheduling.node_worker`."""

from ._released.moved import moved_to

moved_to(__name__, "scheduling.node_worker")
