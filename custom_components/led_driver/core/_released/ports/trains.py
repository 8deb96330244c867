"""`core.ports.trains` is now `core.ports.pin.trains`."""

from custom_components.led_driver.core.ports.pin.trains import (
    Phase,
    PulsePin as Pin,
    Result,
    Train,
    TrainReport as Outcome,
)

__all__ = ["Outcome", "Phase", "Pin", "Result", "Train"]
