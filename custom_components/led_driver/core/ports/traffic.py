"""`Traffic` is in `ports.i2c`."""

from .i2c import Traffic

__all__ = ["Traffic"]
