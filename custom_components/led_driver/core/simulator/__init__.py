"""Strict models of the chips, which share nothing with their drivers.

This package may import only `ports`, and the core's `clock` and `errors`.
"""
