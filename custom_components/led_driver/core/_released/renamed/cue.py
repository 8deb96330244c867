"""`core.cue` is now `core.scheduling.starts`."""

from ...scheduling.starts import (
    StatesByDriver as Batch,
    synchronize_starts,
)

__all__ = ["Batch", "cue"]

cue = synchronize_starts
