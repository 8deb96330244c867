"""One look over time: what its fades and its program show at each moment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
import math
from typing import Any

from ..chips.timers import Reason, stop_window
from ..lighting.color import Pixels
from ..lighting.fades import NO_FADES, Crossfade, Fade, Fades
from ..lighting.mixer import Mixer
from ..lighting.program_data import dump_program
from ..lighting.programs import Blink, Canvas, Program, Steps
from ..lighting.state import Look

ON_TIMERS = Reason.FITS, Reason.RAW_WRITE


@dataclass(frozen=True, slots=True)
class Playing:
    """How a program really runs."""

    asked: Program | None
    """None if a raw write started it."""
    program: Program
    started: float
    reason: Reason

    @property
    def hardware(self) -> bool:
        """Return whether the chip's timers run it."""
        return self.reason in ON_TIMERS

    @property
    def ends(self) -> float:
        """Return when the light moves on."""
        program = self.program
        if self.hardware and isinstance(program, Blink):
            return self.started + sum(stop_window(program)) / 2
        return self.started + program.duration

    def describe(self) -> dict[str, Any]:
        """Return the engine, the reason for it, and the real timings."""
        timings = dump_program(self.program)
        if isinstance(self.program, Steps):
            timings |= {"steps": len(self.program.steps), "period": self.program.period}
        engine = "hardware" if self.hardware else "software"
        return {"engine": engine, "reason": self.reason.value, **timings}


class Playback:
    """What a look shows. It is a function of the time alone."""

    def __init__(
        self,
        mixer: Mixer,
        look: Look,
        origin_ma: Sequence[float],
        now: float,
        from_brightness: float = 0,
    ) -> None:
        self.look = look
        self.playing: Playing | None = None
        if program := look.program:
            reason = Reason.NO_TIMERS if type(program) is Blink else Reason.NOT_A_BLINK
            started = now if look.started is None else look.started
            self.playing = Playing(program, program, started, reason)
        fades = look.fades
        if look.transition:
            fades = _fades_from(mixer, look, origin_ma, from_brightness, now)
        if shares := fades.before_steps:
            origin_ma = [share * mixer.ceiling_ma for share in shares]
        colors = look.colors
        steady_ma = mixer.currents(look.target, colors) * (mixer.pixels // len(colors))
        self.canvas = Canvas(
            mixer, look.brightness, look.color, steady_ma, origin_ma, look.palette
        )
        """The look once its fades have ended."""
        self._mixer = mixer
        self._mean_ma: tuple[Program, float] | None = None
        self._target = look.target
        self._fades = fades
        self._settles = max(fades.ends, default=-math.inf)
        if now < self._settles:
            origin = fades.colors.origin if fades.colors else colors
            # A strip in one colour is worked out for one pixel.
            pixels = max(len(origin), len(colors))
            self._repeats = mixer.pixels // pixels
            self._full_ma = _at_full(mixer, colors, pixels)
            if fades.colors:
                self._blend = Crossfade(
                    mixer, _at_full(mixer, origin, pixels), self._full_ma
                )
        else:
            self.hurry()

    @property
    def ends(self) -> float:
        """Return when the look's program ends."""
        return self.playing.ends if self.playing else math.inf

    @cached_property
    def top_ma(self) -> Sequence[float]:
        """Return the currents at which the look takes most."""
        tops = self.look.program.tops_ma(self.canvas) if self.look.program else []
        return max([self.canvas.steady_ma, *tops], key=sum)

    def mean_ma(self, program: Program) -> float:
        """Return a program's mean current in this look, which is slow to work out."""
        if self._mean_ma is None or self._mean_ma[0] is not program:
            self._mean_ma = program, program.mean_ma(self.canvas)
        return self._mean_ma[1]

    def hurry(self) -> None:
        """Bring the look's fades to their end."""
        self._fades, self._settles = NO_FADES, -math.inf

    def brightness(self, now: float) -> float:
        """Return the brightness that shows."""
        if (course := self._fades.brightness) is None:
            return self._target
        return self._mixer.between(course.origin, self._target, course.progress(now))

    def render(self, now: float, *, staged: bool) -> tuple[Sequence[float], float]:
        """Return what the LEDs show, and for how many seconds that stays.

        What is `staged` for a blink on the chip's timers is its top.
        """
        fading, playing = now < self._settles, self.playing
        if playing is None or (staged and playing.hardware):
            if fading:
                return self._steady_ma(now), 0
            return self.canvas.steady_ma, math.inf
        canvas = self._canvas(now) if fading else self.canvas
        program, elapsed = playing.program, now - playing.started
        currents, rest = program.render(canvas, elapsed)
        if (course := self._fades.palette) and now < course.ends:
            old, _ = program.render(replace(canvas, palette=course.origin), elapsed)
            currents = Crossfade(canvas.mixer, old, currents).at(course.progress(now))
        return canvas.mixer.lit(currents), 0 if fading else rest

    def glide_s(self, now: float) -> float:
        """Return for how long what is staged moves one way, if at all."""
        limits = [end - now for end in self._fades.ends if end > now]
        if (playing := self.playing) and not playing.hardware:
            limits.append(playing.program.glide_s(now - playing.started))
        return min(limits, default=0)

    def _steady_ma(self, now: float) -> list[float]:
        mixer = self._mixer
        level = mixer.level(self.brightness(now))
        if (course := self._fades.colors) and (progress := course.progress(now)) < 1.0:
            currents = self._blend.at(progress, level)
        else:
            currents = [level * ma for ma in self._full_ma]
        return mixer.lit(currents) * self._repeats

    def _canvas(self, now: float) -> Canvas:
        mixer, color = self._mixer, self.look.color
        if (course := self._fades.colors) and now < course.ends:
            pixel = max(mixer.split(self._blend.at(course.progress(now))), key=max)
            color = mixer.color([ma / mixer.ceiling_ma for ma in pixel])
        brightness, steady_ma = self.brightness(now), self._steady_ma(now)
        return replace(
            self.canvas, brightness=brightness, color=color, steady_ma=steady_ma
        )


def colors_of(mixer: Mixer, shown_ma: Sequence[float], brightness: float) -> Pixels:
    """Return the colours that give some currents at a brightness, once if all alike."""
    level_ma = mixer.level(brightness) * mixer.ceiling_ma
    colors = tuple(map(mixer.color, mixer.split([ma / level_ma for ma in shown_ma])))
    return colors if len(set(colors)) > 1 else colors[:1]


def _at_full(mixer: Mixer, colors: Pixels, pixels: int) -> list[float]:
    full = [s * mixer.ceiling_ma for color in colors for s in mixer.shares(color)]
    return full * (pixels // len(colors))


def _fades_from(
    mixer: Mixer, look: Look, shown_ma: Sequence[float], brightness: float, now: float
) -> Fades:
    """Return the fades of a look that has only a `transition`."""
    seconds, colors = look.transition, None
    if look.program is None and not any(shown_ma):
        # A blink between its flashes has a brightness, but shows none.
        return Fades(brightness=Fade(0, now, seconds)) if look.on else NO_FADES
    if look.program is None:
        brightness = brightness or mixer.unmix(shown_ma)[0]
        origin = colors_of(mixer, shown_ma, brightness)
        colors = Fade(origin, now, seconds if look.on else math.inf)
    return Fades(brightness=Fade(brightness, now, seconds), colors=colors)
