"""The ways to a chip: an I2C bus, a GPIO line or a PWM channel.

This package may import only the core's `clock` and `errors`.
"""

from pathlib import Path

# Modules that have moved can still be imported under their released names.
__path__.append(str(Path(__file__).parents[1] / "_released" / "ports"))
