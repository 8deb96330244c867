"""Works out what a chip's LEDs show at one instant, without any I/O."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..connections.connection import Simulator
from ..lighting.programs import Canvas
from ..rendering.driver import Driver
from ..rendering.playback import Playing

SETTLE_S = 1
"""Within this time, a simulated chip has acted on everything that it was sent."""


@dataclass(frozen=True, slots=True)
class Showing:
    """The program that a light's LEDs follow: its own, or a notification's."""

    playing: Playing
    canvas: Canvas
    effect: str | None
    tag: str | None


@dataclass(frozen=True, slots=True)
class Snapshot:
    """One instant of a chip. It is immutable, so any thread may hold it."""

    currents_ma: Sequence[float]
    programs: Mapping[str, Showing]
    registers: Sequence[int]
    rest_s: float
    """How long the currents stay as they are, unless a command comes."""


def take_snapshot(driver: Driver, simulator: Simulator | None, now: float) -> Snapshot:
    """Return a snapshot of a chip. Only the worker of its bus may call this."""
    programs = {
        key: Showing(playing, p.visible.canvas, p.visible.look.effect, p.state.tag)
        for key, p in driver.players.items()
        if (playing := driver.reports[key].playing)
    }
    timers = driver.chip.timers
    steady_s = 0 if timers and timers.users else driver.due - now
    if simulator is None:
        currents_ma = _expected_ma(driver, programs, now)
    else:
        currents_ma = simulator.currents_ma()
        if simulator.currents_ma(now + SETTLE_S) != currents_ma:
            steady_s = 0
    chip = driver.chip
    return Snapshot(chip.true_ma(currents_ma), programs, chip.cached(), steady_s)


def _expected_ma(
    driver: Driver, programs: Mapping[str, Showing], now: float
) -> list[float]:
    """Return the currents that follow from a real chip's registers and timers."""
    currents, timers = driver.chip.output_ma(), driver.chip.timers
    # All timers share one period. The chip cannot tell when that began, but any light
    # on the timers can.
    starts = (p.playing.started for p in programs.values() if p.playing.hardware)
    elapsed = now - next(starts, 0)
    for channel in range(len(currents)):
        if blink := timers and timers.blink_of((channel,)):
            running = elapsed < blink.duration
            currents[channel] *= blink.envelope(elapsed)[0] if running else 0
    return currents
