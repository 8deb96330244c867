"""These names are in `ports.i2c`."""

from .i2c import BatchingPort, read_each

__all__ = ["BatchingPort", "read_each"]
