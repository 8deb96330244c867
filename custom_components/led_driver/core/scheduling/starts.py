"""Gives the programs that start together one beat, across chips."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
import math

from ..chips.timers import TOLERANCE, at_period
from ..lighting.programs import Blink, Program
from ..lighting.state import LightState
from ..rendering.driver import Driver
from ..rendering.playback import Playing

type Batch = Mapping[Driver, dict[str, LightState]]


def synchronize_starts(batch: Batch, now: float) -> None:
    """Time the programs in a batch of states that have no start yet, in place."""
    starting: dict[Program, set[tuple[Driver, str]]] = defaultdict(set)
    for driver, states in batch.items():
        for key, state in states.items():
            for look in state.looks:
                if look.program and look.started is None:
                    starting[look.program].add((driver, key))
    for program, lights in starting.items():
        drivers = [driver for driver in batch if any(d is driver for d, _ in lights)]
        lead = _lead(program, drivers, lights)
        timed = program
        if isinstance(program, Blink) and len(drivers) > 1:
            timed = _at_common_period(program, drivers, lead)
        started = lead.started if lead else now
        for driver, key in lights:
            state = batch[driver][key]
            batch[driver][key] = state.with_looks(
                [
                    replace(look, program=timed, started=started)
                    if look.started is None and look.program == program
                    else look
                    for look in state.looks
                ]
            )


def _lead(
    program: Program, drivers: list[Driver], lights: Collection[tuple[Driver, str]]
) -> Playing | None:
    """Return a running program whose beat an endless one should join.

    Blinks of one period on a chip share a cycle, as they must on its timers. That is
    what a phase is measured from. A light that runs the program already carries on.
    """
    if min(program.duration, program.rests_s) < math.inf:
        return None
    leads = [
        playing
        for driver in drivers
        for key, report in driver.reports.items()
        if (playing := report.playing)
        and (
            playing.asked == program
            if (driver, key) in lights
            else _same_period(playing, program)
        )
    ]
    return max(leads, key=lambda playing: playing.hardware, default=None)


def _same_period(playing: Playing, program: Program) -> bool:
    running = playing.program
    if not (isinstance(running, Blink) and isinstance(program, Blink)):
        return False
    slack = TOLERANCE * program.period if playing.hardware else 0
    return playing.asked is not None and abs(running.period - program.period) <= slack


def _at_common_period(
    blink: Blink, drivers: list[Driver], lead: Playing | None
) -> Blink:
    """Return a blink with the period that timers would give it."""
    timings = [driver.chip.timers.timing for driver in drivers if driver.chip.timers]
    real = next(filter(None, (timing.nearest(blink) for timing in timings)), None)
    if real is None or blink.one_shot:
        return blink
    if lead and isinstance(lead.program, Blink):
        real = lead.program
    return at_period(blink, real.period)
