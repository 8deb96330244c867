"""`core.ports.trains` is now `core.ports.pin.trains`."""

from ...ports.pin.trains import (
    Phase,
    PulsePin as Pin,
    Result,
    Train,
    TrainReport as Outcome,
)

__all__ = ["Outcome", "Phase", "Pin", "Result", "Train"]
