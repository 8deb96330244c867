"""The owner of a light's state: it takes commands, and lets what has ended go."""

from collections.abc import Callable, Sequence
from dataclasses import replace
import math

from ..chips.timers import Reason
from ..lighting.fades import LONG_FADE_S, NO_FADES
from ..lighting.mixer import Mixer
from ..lighting.programs import Blink
from ..lighting.state import LightState, Look
from .pace import Pace
from .playback import Playback

PROGRESS_S = 10
"""The least time between two reports of a long fade."""


class Player:
    """One light: its `state` is the target, and `visible` what shows."""

    def __init__(
        self,
        channels: Sequence[int],
        mixer: Mixer,
        step_of: Callable[[float], int] | None = None,
    ) -> None:
        self.channels = channels
        self.mixer = mixer
        self.given = self.state = LightState(Look(color=(255,) * mixer.width))
        self.currents_ma = mixer.dark
        self.due = 0.0
        """When the currents next change."""
        self.progress_due = math.inf
        """When a long fade is next reported."""
        self.held_ma: Sequence[float] | None = None
        """What a raw write left on the channels. The light leaves them alone."""
        self.visible = self._own = Playback(mixer, self.state.look, mixer.dark, 0)
        self._pace = Pace(step_of)

    def take(self, state: LightState, now: float) -> None:
        """Show another state. What it shares with the last one carries on."""
        before, own, mixer = self.visible, self._own, self.mixer
        if (look := state.look) is not own.look or own.canvas.mixer is not mixer:
            shown_ma = own.canvas.origin_ma
            if look.transition or look.program != own.look.program:
                shown_ma, _ = own.render(now, staged=False)
            self._own = Playback(mixer, look, shown_ma, now, own.brightness(now))
            self.progress_due = self._next_progress(now, PROGRESS_S)
        if not state.notifications:
            self.visible = self._own
        elif state.visible is not before.look or before.canvas.mixer is not mixer:
            self.visible = Playback(mixer, state.visible, self.currents_ma, now)
        if self.visible is not before:
            self._hand_over(before, self.visible)
        self.state = state
        self.held_ma = None
        self.due = now
        self._pace.restart(now)

    def _next_progress(self, now: float, least_s: float) -> float:
        """Return when to report a long fade, counting back from its end."""
        course = self.mixer.config.report_progress and self._own.look.fades.brightness
        if not course or course.seconds < LONG_FADE_S or now >= course.ends:
            return math.inf
        spare_s = max(course.ends - now - least_s, 0)
        return course.ends - spare_s // PROGRESS_S * PROGRESS_S

    @staticmethod
    def _hand_over(old: Playback, new: Playback) -> None:
        """Keep the timers for the same program. Any other has to claim them anew."""
        if not (old.playing and old.playing.hardware):
            return
        fits_alike = old.canvas.mixer.min_level == new.canvas.mixer.min_level
        same_beat = new.look.started in (old.look.started, old.playing.started)
        if fits_alike and same_beat and old.look.program == new.look.program:
            new.playing = old.playing
        old.playing = replace(old.playing, reason=Reason.TIMERS_BUSY)

    @property
    def next_end(self) -> float:
        """Return when the light next has something to report."""
        ends = min(self._own.ends, self.progress_due)
        for item in self.state.notifications:
            ends = min(ends, item.until, self._end_of(item.look))
        return ends

    def _end_of(self, look: Look) -> float:
        if look is self.visible.look:
            return self.visible.ends
        if look.program is None or look.started is None:
            return math.inf
        return look.started + look.program.duration

    def expire(self, now: float) -> None:
        """Drop what has ended."""
        if now < self.next_end:
            return
        if self.progress_due <= now:
            self.progress_due = self._next_progress(now, PROGRESS_S / 2)
        look = self.state.look
        if self._own.ends <= now:
            look = look.then or look.still()
        kept = tuple(
            item
            for item in self.state.notifications
            if now < min(item.until, self._end_of(item.look))
        )
        if look is not self.state.look or kept != self.state.notifications:
            self.take(LightState(look, kept), now)

    def render(self, now: float, frame_s: float) -> None:
        """Work out the currents to stage, and when they next change."""
        self.currents_ma, rest = self.visible.render(now, staged=True)
        rest = rest or self._pace.slack_s(self.visible, now, frame_s) or frame_s
        self.due = now + rest

    @property
    def demand_ma(self) -> Sequence[float]:
        """Return what to reserve of a budget, so that no effect moves other lights."""
        if self.visible.playing is None:
            return self.currents_ma
        return max(self.currents_ma, self.visible.top_ma, key=sum)

    def hold(self, shown_ma: Sequence[float], step_ma: float, now: float) -> bool:
        """Leave the channels to a raw write, and return whether the state changed."""
        moving = self.due < math.inf or self.visible.playing or self.state.notifications
        changed = bool(moving) or not all(
            math.isclose(shown, staged, rel_tol=0.004, abs_tol=step_ma / 2)
            for shown, staged in zip(shown_ma, self.currents_ma, strict=True)
        )
        if changed:
            self._adopt(shown_ma, now)
        self.held_ma, self.due = shown_ma, math.inf
        return changed

    def _adopt(self, shown_ma: Sequence[float], now: float) -> None:
        look = replace(
            self.state.look.still(),
            on=any(shown_ma),
            effect=None,
            fades=NO_FADES,
            transition=0,
        )
        if look.on:
            brightness, pixels = self.mixer.unmix(shown_ma)
            look = replace(
                look,
                brightness=brightness,
                color=max(pixels, key=max),
                kelvin=None,
                pixels=pixels if len(set(pixels)) > 1 else None,
            )
        self.take(LightState(look), now)
        self.currents_ma = shown_ma

    def park(self, now: float) -> None:
        """Show what can stay as it is while nothing drives the light.

        A long fade holds where it is, since the next start carries it on.
        """
        if self.held_ma is not None:
            return
        look = self.state.look.lasting()
        for item in self.state.notifications:
            if min(item.until, self._end_of(item.look)) == math.inf:
                look = item.look
        self.take(LightState(look), now)
        if not self._can_stay(now):
            look = look.still()
        look = replace(look, fades=look.fades.only_long(), transition=0)
        self.take(LightState(look), now)

    def _can_stay(self, now: float) -> bool:
        """Return whether the program needs no driver, or is as good as a long fade."""
        if (playing := self.visible.playing) is None or playing.hardware:
            return True
        if isinstance(playing.program, Blink):
            return False
        elapsed = now - playing.started
        _, rest = playing.program.render(self.visible.canvas, elapsed)
        return max(rest, playing.program.glide_s(elapsed)) >= LONG_FADE_S
