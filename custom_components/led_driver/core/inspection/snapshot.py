"""What a chip's LEDs show at one instant, found without any I/O."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..connections.connection import Simulator
from ..lighting.programs import Canvas
from ..rendering.driver import Driver
from ..rendering.playback import Playing


@dataclass(frozen=True, slots=True)
class Showing:
    """The program that a light's LEDs follow, be it its own or a notification's."""

    playing: Playing
    canvas: Canvas
    effect: str | None
    tag: str | None


@dataclass(frozen=True, slots=True)
class Snapshot:
    """Values that any thread may hold."""

    currents_ma: Sequence[float]
    programs: Mapping[str, Showing]
    registers: Sequence[int]
    rest_s: float
    """How long the currents stay as they are, unless a command comes."""


def take_snapshot(driver: Driver, simulator: Simulator | None, now: float) -> Snapshot:
    """Look at a chip. Only its bus worker may call this."""
    programs = {
        key: Showing(playing, p.visible.canvas, p.visible.look.effect, p.state.tag)
        for key, p in driver.players.items()
        if (playing := driver.reports[key].playing)
    }
    timers = driver.chip.timers
    return Snapshot(
        simulator.currents_ma() if simulator else _expected_ma(driver, programs, now),
        programs,
        driver.chip.cached(),
        0 if timers and timers.users else driver.due - now,
    )


def _expected_ma(
    driver: Driver, programs: Mapping[str, Showing], now: float
) -> list[float]:
    """Return what a real chip should be making of its registers and timers."""
    currents, timers = driver.chip.output_ma(), driver.chip.timers
    # All timers share one cycle. Only a light knows when it began.
    starts = (p.playing.started for p in programs.values() if p.playing.hardware)
    elapsed = now - next(starts, 0)
    for channel in range(len(currents)):
        if blink := timers and timers.blink_of((channel,)):
            running = elapsed < blink.duration
            currents[channel] *= blink.envelope(elapsed)[0] if running else 0
    return currents
