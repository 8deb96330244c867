"""The owner of one light's state. It takes commands, and drops what has ended."""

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
"""The least time between two reports of a long fade's progress."""


class Player:
    """One light. Its `state` is the target, and `visible` renders what shows."""

    def __init__(
        self,
        channels: Sequence[int],
        mixer: Mixer,
        step_of: Callable[[float], int] | None = None,
    ) -> None:
        """`step_of` is the chip's, or None if its steps are too fine to count."""
        self.channels = channels
        self.mixer = mixer
        self.state = LightState(Look(color=(255,) * mixer.width))
        self.given = self.state
        """The state of the last command, before anything in it ended."""
        self.currents_ma = mixer.dark
        self.due = 0.0
        """When the currents next change."""
        self.progress_due = math.inf
        """When a long fade's progress is next reported."""
        self.held_ma: Sequence[float] | None = None
        """The currents that a raw write has set. They stay until the next command."""
        self._own = Playback(mixer, self.state.look, mixer.dark, 0)
        self.visible = self._own
        """The playback of the highest notification, or else of the light's own look."""
        self._pace = Pace(step_of)
        self._rendered_at = 0.0

    def take(self, state: LightState, now: float) -> None:
        """Show another state. A look that it shares with the last state carries on."""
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
            self._pass_on_timers(before, self.visible)
        self.state = state
        self.held_ma = None
        self.due = now
        self._pace.restart(now)

    def _next_progress(self, now: float, least_s: float) -> float:
        """Return when to report a long fade, at least `least_s` from now.

        The reports are counted back from the fade's end, so the last one is exact.
        """
        fade = self.mixer.config.report_progress and self._own.look.fades.brightness
        if not fade or fade.seconds < LONG_FADE_S or now >= fade.ends:
            return math.inf
        spare_s = max(fade.ends - now - least_s, 0)
        return fade.ends - spare_s // PROGRESS_S * PROGRESS_S

    @staticmethod
    def _pass_on_timers(old: Playback, new: Playback) -> None:
        """Let a new playback keep the chip's timers if it runs the same blink.

        Any other playback has to claim the timers again.
        """
        if not (old.playing and old.playing.hardware):
            return
        same_min_level = old.canvas.mixer.min_level == new.canvas.mixer.min_level
        same_start = new.look.started in (old.look.started, old.playing.started)
        if same_min_level and same_start and old.look.program == new.look.program:
            new.playing = old.playing
        old.playing = replace(old.playing, reason=Reason.TIMERS_BUSY)

    @property
    def next_end(self) -> float:
        """Return when a program or a notification next ends, or progress is due."""
        ends = min(self._own.ends, self.progress_due)
        for item in self.state.notifications:
            ends = min(ends, item.until, self._program_end(item.look))
        return ends

    def _program_end(self, look: Look) -> float:
        if look is self.visible.look:
            return self.visible.ends
        if look.program is None or look.started is None:
            return math.inf
        return look.started + look.program.duration

    def expire(self, now: float) -> None:
        """Drop the programs and notifications that have ended."""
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
            if now < min(item.until, self._program_end(item.look))
        )
        if look is not self.state.look or kept != self.state.notifications:
            self.take(LightState(look, kept), now)

    def render(self, now: float, frame_s: float, min_interval_s: float = 0) -> None:
        """Work out `currents_ma`, and when they are next `due` to change.

        While the currents move smoothly, that is after `frame_s`. It is later in a slow
        fade, or on a chip that needs `min_interval_s` between its frames.
        """
        self.currents_ma, wait_s = self.visible.render(now, staged=True)
        if not wait_s:
            wait_s = self._pace.slack_s(self.visible, now, frame_s) or frame_s
            if wait_s < min_interval_s:
                # The chip takes fewer frames, but the last one must still be on time.
                until_end_s = self.visible.glide_s(now) or math.inf
                wait_s = max(wait_s, min(min_interval_s, until_end_s))
        self.due = now + wait_s
        self._rendered_at = now

    @property
    def demand_ma(self) -> Sequence[float]:
        """Return the currents that count against a budget.

        A program counts with its brightest picture. Otherwise the chip's other lights
        would dim and brighten with each of its flashes.
        """
        if self.visible.playing is None:
            return self.currents_ma
        reserved_ma = self.visible.reserved_ma(self._rendered_at)
        return max(self.currents_ma, reserved_ma, key=sum)

    def hold(self, shown_ma: Sequence[float], step_ma: float, now: float) -> bool:
        """Keep the currents of a raw write, and return whether the state changed."""
        moving = self.due < math.inf or self.visible.playing or self.state.notifications
        changed = bool(moving) or not all(
            math.isclose(shown, staged, rel_tol=0.004, abs_tol=step_ma / 2)
            for shown, staged in zip(shown_ma, self.currents_ma, strict=True)
        )
        if changed:
            self._describe_currents(shown_ma, now)
        self.held_ma, self.due = shown_ma, math.inf
        return changed

    def _describe_currents(self, shown_ma: Sequence[float], now: float) -> None:
        """Take the steady state that comes nearest to some currents."""
        look = replace(
            self.state.look.still(),
            on=any(shown_ma),
            effect=None,
            to_resume=None,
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
        """Show something that can stay on the LEDs while no driver runs.

        Whatever has an end is dropped, since nothing could end it. A long fade stays
        where it is, because the next start continues it.
        """
        if self.held_ma is not None:
            return
        look = self.state.look.lasting()
        for item in self.state.notifications:
            if min(item.until, self._program_end(item.look)) == math.inf:
                look = item.look
        self.take(LightState(look), now)
        if not self._program_can_stay(now):
            look = look.still()
        look = replace(look, fades=look.fades.only_long(), transition=0)
        self.take(LightState(look), now)

    def _program_can_stay(self, now: float) -> bool:
        """Return whether the program is on the timers, or as slow as a long fade."""
        if (playing := self.visible.playing) is None or playing.hardware:
            return True
        if (blend := self.visible.look.fades.only_long().blend) and now < blend.ends:
            return True
        if isinstance(playing.program, Blink):
            return False
        elapsed = now - playing.started
        _, steady_s = playing.program.render(self.visible.canvas, elapsed)
        return max(steady_s, playing.program.glide_s(elapsed)) >= LONG_FADE_S
