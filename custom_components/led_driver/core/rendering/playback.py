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
from ..lighting.shading import ease
from ..lighting.state import Look

ON_TIMERS = Reason.FITS, Reason.RAW_WRITE


@dataclass(frozen=True, slots=True)
class Playing:
    """How a program really runs: on which engine, since when, and with what times."""

    asked: Program | None
    """The look's program, or None if a raw write started the blink."""
    program: Program
    """The program with the times that it really has."""
    started: float
    reason: Reason

    @property
    def hardware(self) -> bool:
        """Return whether the chip's timers run the program."""
        return self.reason in ON_TIMERS

    @property
    def ends(self) -> float:
        """Return when the program is over.

        The host stops a counted blink on the timers in the middle of the dark time
        after its last flash, since the chip's clock may be fast or slow.
        """
        program = self.program
        if self.hardware and isinstance(program, Blink):
            return self.started + sum(stop_window(program)) / 2
        return self.started + program.duration

    def describe(self) -> dict[str, Any]:
        """Return the engine, the reason for it, and the real times."""
        timings = dump_program(self.program)
        if isinstance(self.program, Steps):
            timings |= {"steps": len(self.program.steps), "period": self.program.period}
        engine = "hardware" if self.hardware else "software"
        return {"engine": engine, "reason": self.reason.value, **timings}


class Playback:
    """Renders one look.

    Its currents depend only on the time, so frames may be dropped.
    """

    def __init__(
        self,
        mixer: Mixer,
        look: Look,
        origin_ma: Sequence[float],
        now: float,
        from_brightness: float = 0,
    ) -> None:
        """`origin_ma` and `from_brightness` are what showed before this look."""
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
        """The look as it is once its fades have ended."""
        self.blend_ends = -math.inf
        """When the blend into the look's program ends."""
        self._mixer = mixer
        self._mean_ma: tuple[Program, float] | None = None
        self._target = look.target
        self._fades = fades
        self._fades_end = max(fades.ends, default=-math.inf)
        if now < self._fades_end:
            self._prepare_fades(now)
        else:
            self.hurry()

    def _prepare_fades(self, now: float) -> None:
        """Work out once what every frame of the fades needs."""
        mixer, look, fades = self._mixer, self.look, self._fades
        origin = fades.colors.origin if fades.colors else look.colors
        # A strip in one colour is worked out for one pixel, which is then repeated.
        pixels = max(len(origin), len(look.colors))
        self._repeats = mixer.pixels // pixels
        self._full_ma = _at_full_level(mixer, look.colors, pixels)
        if fades.colors:
            origin_ma = _at_full_level(mixer, origin, pixels)
            self._crossfade = Crossfade(mixer, origin_ma, self._full_ma)
        if self.playing and (blend := fades.blend) and now < blend.ends:
            # The earlier look goes on moving, but follows this look's brightness.
            earlier = replace(
                blend.origin,
                on=look.on,
                brightness=look.brightness,
                fades=replace(blend.origin.fades, brightness=fades.brightness),
            )
            self._earlier = Playback(mixer, earlier, mixer.dark, now)
            self.blend_ends = blend.ends

    @property
    def ends(self) -> float:
        """Return when the look's program ends."""
        return self.playing.ends if self.playing else math.inf

    @cached_property
    def _top_ma(self) -> Sequence[float]:
        """Return the currents of the picture in which the look draws most."""
        tops = self.look.program.tops_ma(self.canvas) if self.look.program else []
        return max([self.canvas.steady_ma, *tops], key=sum)

    def reserved_ma(self, now: float) -> Sequence[float]:
        """Return the currents to reserve in a budget for the look's program."""
        if now < self.blend_ends:
            return self._blended(self._earlier._top_ma, self._top_ma, now)
        return self._top_ma

    def mean_ma(self, program: Program) -> float:
        """Return a program's mean current in this look. It is slow, and so cached."""
        if self._mean_ma is None or self._mean_ma[0] is not program:
            self._mean_ma = program, program.mean_ma(self.canvas)
        return self._mean_ma[1]

    def hurry(self) -> None:
        """End the look's fades at once."""
        self._fades = NO_FADES
        self._fades_end = self.blend_ends = -math.inf

    def brightness(self, now: float) -> float:
        """Return the brightness that shows."""
        if (fade := self._fades.brightness) is None:
            return self._target
        return self._mixer.between(fade.origin, self._target, fade.progress(now))

    def render(self, now: float, *, staged: bool) -> tuple[Sequence[float], float]:
        """Return the currents, and for how many seconds they stay as they are.

        With `staged`, these are the currents to send to the chip. They differ from
        what the LEDs show for a blink on the timers: the chip needs the flash's
        current.
        """
        is_fading, playing = now < self._fades_end, self.playing
        if playing is None or (staged and playing.hardware):
            if is_fading:
                return self._steady_ma(now), 0
            return self.canvas.steady_ma, math.inf
        canvas = self._canvas(now) if is_fading else self.canvas
        program, elapsed = playing.program, now - playing.started
        currents, steady_s = program.render(canvas, elapsed)
        if not is_fading:
            return canvas.mixer.lit(currents), steady_s
        if (fade := self._fades.palette) and now < fade.ends:
            old, _ = program.render(replace(canvas, palette=fade.origin), elapsed)
            currents = Crossfade(canvas.mixer, old, currents).at(fade.progress(now))
        if now < self.blend_ends:
            old, _ = self._earlier.render(now, staged=False)
            currents = self._blended(old, currents, now)
        return canvas.mixer.lit(currents), 0

    def _blended(
        self, old_ma: Sequence[float], new_ma: Sequence[float], now: float
    ) -> list[float]:
        """Return a weighted mean of two pictures, as far as the blend has got.

        A mean of the currents passes no limit or budget that both pictures keep, and
        stays smooth when a pixel of either goes dark. The weight starts and ends
        slowly, because the eye notices a little light beside none.
        """
        assert self._fades.blend
        weight = ease(self._fades.blend.progress(now))
        pairs = zip(old_ma, new_ma, strict=True)
        return [old + (new - old) * weight for old, new in pairs]

    def glide_s(self, now: float) -> float:
        """Return for how long each staged current keeps moving in one direction."""
        limits = [end - now for end in self._fades.ends if end > now]
        if (playing := self.playing) and not playing.hardware:
            limits.append(playing.program.glide_s(now - playing.started))
        if now < self.blend_ends and self._earlier.playing:
            limits.append(self._earlier.glide_s(now))
        return min(limits, default=0)

    def _steady_ma(self, now: float) -> list[float]:
        """Return the currents during the fades, without the program."""
        mixer = self._mixer
        level = mixer.level(self.brightness(now))
        if (fade := self._fades.colors) and (progress := fade.progress(now)) < 1.0:
            currents = self._crossfade.at(progress, level)
        else:
            currents = [level * ma for ma in self._full_ma]
        return mixer.lit(currents) * self._repeats

    def _canvas(self, now: float) -> Canvas:
        """Return the canvas with the brightness and the colour that the fades give."""
        mixer, color = self._mixer, self.look.color
        if (fade := self._fades.colors) and now < fade.ends:
            pixel = max(mixer.split(self._crossfade.at(fade.progress(now))), key=max)
            color = mixer.color([ma / mixer.ceiling_ma for ma in pixel])
        brightness, steady_ma = self.brightness(now), self._steady_ma(now)
        return replace(
            self.canvas, brightness=brightness, color=color, steady_ma=steady_ma
        )


def colors_of(mixer: Mixer, shown_ma: Sequence[float], brightness: float) -> Pixels:
    """Return the colours that give some currents at a brightness.

    If all pixels have the same colour, it is returned only once.
    """
    level_ma = mixer.level(brightness) * mixer.ceiling_ma
    colors = tuple(map(mixer.color, mixer.split([ma / level_ma for ma in shown_ma])))
    return colors if len(set(colors)) > 1 else colors[:1]


def _at_full_level(mixer: Mixer, colors: Pixels, pixels: int) -> list[float]:
    full = [s * mixer.ceiling_ma for color in colors for s in mixer.shares(color)]
    return full * (pixels // len(colors))


def _fades_from(
    mixer: Mixer, look: Look, shown_ma: Sequence[float], brightness: float, now: float
) -> Fades:
    """Return the fades for a look that has a `transition` in place of `fades`."""
    seconds, colors = look.transition, None
    if look.program is None and not any(shown_ma):
        # Between its flashes, a blink has a brightness but is dark. Start from dark.
        return Fades(brightness=Fade(0, now, seconds)) if look.on else NO_FADES
    if look.program is None:
        brightness = brightness or mixer.unmix(shown_ma)[0]
        origin = colors_of(mixer, shown_ma, brightness)
        colors = Fade(origin, now, seconds if look.on else math.inf)
    return Fades(brightness=Fade(brightness, now, seconds), colors=colors)
