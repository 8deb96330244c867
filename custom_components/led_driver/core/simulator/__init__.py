"""Strict models of the chips, for the tests, the demo and the simulated connections.

Each is written from its datasheet and shares no code with its driver, so that a mistake
in one shows up against the other. Whatever a datasheet forbids is recorded in the
simulator's `violations`.

This package may import only `ports`, and the core's `clock` and `errors`.
"""

from pathlib import Path

# Modules that have moved can still be imported under their released names.
__path__.append(str(Path(__file__).parents[1] / "_released" / "simulator"))
