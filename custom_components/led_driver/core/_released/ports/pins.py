"""`core.ports.pins` is now `core.ports.pin.protocols`."""

from custom_components.led_driver.core.ports.pin.protocols import (
    HIGH,
    LOW,
    KnownCode as Memory,
    Line,
    Pwm,
)

__all__ = ["HIGH", "LOW", "Line", "Memory", "Pwm"]
