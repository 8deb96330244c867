"""Gives the programs of one batch of commands the same start time and period.

Lights that are told to blink by one action then blink together, even across chips.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
import math

from ..chips.timers import TOLERANCE, at_period
from ..lighting.programs import Blink, Program
from ..lighting.state import LightState
from ..rendering.driver import Driver
from ..rendering.playback import Playing

type StatesByDriver = Mapping[Driver, dict[str, LightState]]
type Light = tuple[Driver, str]


def synchronize_starts(batch: StatesByDriver, now: float) -> None:
    """Give a start time to each program that has none. This changes the batch."""
    for program, lights in _starting_programs(batch).items():
        involved = {driver for driver, _ in lights}
        drivers = [driver for driver in batch if driver in involved]
        running = _program_to_join(program, drivers, lights)
        timed = program
        if isinstance(program, Blink) and len(drivers) > 1:
            timed = _at_common_period(program, drivers, running)
        started = running.started if running else now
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


def _starting_programs(batch: StatesByDriver) -> dict[Program, set[Light]]:
    """Return each program that has no start time yet, with the lights that get it."""
    starting: dict[Program, set[Light]] = defaultdict(set)
    for driver, states in batch.items():
        for key, state in states.items():
            for look in state.looks:
                if look.program and look.started is None:
                    starting[look.program].add((driver, key))
    return starting


def _program_to_join(
    program: Program, drivers: list[Driver], lights: Collection[Light]
) -> Playing | None:
    """Return a running program whose start time a new, endless program should share.

    There are two cases. One of the lights runs this very program, and should not jump.
    Or another light of these chips blinks with the same period: a chip's timers have
    only one cycle, and a blink's phase is measured from it.
    """
    if min(program.duration, program.rests_s) < math.inf:
        return None
    candidates = []
    for driver in drivers:
        for key, report in driver.reports.items():
            if (playing := report.playing) is None:
                continue
            if (driver, key) in lights:
                can_join = playing.asked == program
            else:
                can_join = _has_same_period(playing, program)
            if can_join:
                candidates.append(playing)
    # A blink on a chip's timers is preferred, since its cycle cannot be moved.
    return max(candidates, key=lambda playing: playing.hardware, default=None)


def _has_same_period(playing: Playing, program: Program) -> bool:
    """Return whether both are blinks of one period, give or take a timer's rounding."""
    running = playing.program
    if not (isinstance(running, Blink) and isinstance(program, Blink)):
        return False
    if playing.asked is None:  # A raw write has started it.
        return False
    tolerance_s = TOLERANCE * program.period if playing.hardware else 0
    return abs(running.period - program.period) <= tolerance_s


def _at_common_period(
    blink: Blink, drivers: list[Driver], running: Playing | None
) -> Blink:
    """Return a blink with the period that the chips' timers would give it.

    The lights that blink in software then do not drift away from those on timers.
    """
    timings = [driver.chip.timers.timing for driver in drivers if driver.chip.timers]
    on_timers = next(filter(None, (timing.nearest(blink) for timing in timings)), None)
    if on_timers is None or blink.one_shot:
        return blink
    if running and isinstance(running.program, Blink):
        on_timers = running.program
    return at_period(blink, on_timers.period)
