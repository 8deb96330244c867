"""`core.ports.pins` is now `core.ports.pin.protocols`."""

from ...ports.pin.protocols import (
    HIGH,
    LOW,
    KnownCode as Memory,
    Line,
    Pwm,
)

__all__ = ["HIGH", "LOW", "Line", "Memory", "Pwm"]
