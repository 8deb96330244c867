"""Turns one period of a program into lines for the card to draw."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
import math
from typing import Any

from ..lighting.programs import EDGE_S, Blink, Canvas, Pattern, Program, Steps

RAMP_POINTS = 96
"""The number of points for a period that is all ramps. A flat part gets only two."""
EXCERPT_S = 4
"""The time that is drawn of a pattern that never repeats."""


def plot(program: Program, canvas: Canvas) -> dict[str, Any]:
    """Return the first pixel's LEDs over time, as shares of their highest current."""
    period, corners = _outline(program)
    seconds = period or EXCERPT_S
    # Draw the second period, since the first may fade in from what showed before.
    offset = seconds
    if (once := min(program.rests_s, program.duration)) < math.inf and not period:
        seconds, offset = once, 0
    times, rows = [], []
    for start, end in pairwise(sorted({0, *(round(c, 6) for c in corners), seconds})):
        for moment in _moments(program, canvas, start, end, offset, seconds):
            currents, _ = program.render(canvas, offset + moment)
            times.append(round(moment, 4))
            rows.append(canvas.mixer.lit(currents)[: canvas.mixer.width])
    peak = max(map(max, rows)) or 1
    return {
        "seconds": seconds,
        "repeats": period is not None,
        "times": times,
        "lines": [
            [round(current / peak, 3) for current in line]
            for line in zip(*rows, strict=True)
        ],
    }


def _outline(program: Program) -> tuple[float | None, list[float]]:
    """Return a program's period, and the moments of the corners in its line."""
    if isinstance(program, Blink):
        flash = (0, program.rise, program.on_time, program.on_time + program.fall)
        period = round(program.period, 6)
        return period, [(program.phase + moment) % period for moment in flash]
    if isinstance(program, Steps):
        parts = (time for step in program.steps for time in (step.fade, step.hold))
        return round(program.period, 6), list(accumulate(parts))
    if isinstance(program, Pattern) and program.period:
        return program.period / program.speed, []
    return None, []


def _moments(
    program: Program,
    canvas: Canvas,
    start: float,
    end: float,
    offset: float,
    seconds: float,
) -> Iterator[float]:
    """Yield the moments to draw between two corners, but not exactly on them."""
    margin = min(10 * EDGE_S, (end - start) / 2)
    start, end = start + margin, end - margin
    _, rest = program.render(canvas, offset + start)
    pieces = (
        1
        if start + rest >= end
        else max(1, math.ceil((end - start) / seconds * RAMP_POINTS))
    )
    for index in range(pieces + 1):
        yield start + (end - start) * index / pieces
