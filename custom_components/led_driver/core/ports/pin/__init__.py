"""GPIO lines and PWM channels, and the pulse trains that are sent on a line.

This package may import only the core's `clock` and `errors`.
"""
