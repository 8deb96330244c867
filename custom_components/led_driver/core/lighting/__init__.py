"""Pure functions from colour, brightness, program and time to milliamperes.

This package may import only the core's `errors` and `parse`.
"""

from pathlib import Path

# Modules that have moved can still be imported under their released names.
__path__.append(str(Path(__file__).parents[1] / "_released" / "lighting"))
