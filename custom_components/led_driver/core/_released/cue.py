"""`core.cue` is now `core.scheduling.starts`."""

from custom_components.led_driver.core.scheduling.starts import (
    Batch,
    synchronize_starts,
)

__all__ = ["Batch", "cue"]

cue = synchronize_starts
