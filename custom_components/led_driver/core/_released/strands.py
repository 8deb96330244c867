"""`core.strands` is now `core.scheduling.cooperative_threads`."""

from ._released.moved import moved_to

moved_to(__name__, "scheduling.cooperative_threads")
