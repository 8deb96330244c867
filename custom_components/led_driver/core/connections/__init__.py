"""Builds a `Chip` and its port from an entry's stored data, without any I/O.

`catalogue` lists every supported chip, and no code above it names a chip. `i2c`, `pins`
and `led` each build one kind of `Connection`, to real hardware or to a simulator.

This package may import `chips`, `ports` and `simulator`.
"""
