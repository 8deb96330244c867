"""Builds a chip on its port from an entry's stored data, without any I/O.

`catalogue` lists every supported chip. Nothing above it names a chip.
This package may import `chips`, `ports` and `simulator`.
"""
