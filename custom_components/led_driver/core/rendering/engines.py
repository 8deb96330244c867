"""Decides which blinks run on a chip's timers, and why the others run in software."""

from collections.abc import Collection
from dataclasses import replace
import math

from ..chips.timers import INSTANT_S, BlinkTimers, Reason, at_period, stop_window
from ..lighting.programs import EDGE_S, Blink
from .playback import Playback, Playing
from .player import Player

START_SLACK_S = 0.25
"""A new blink that reaches the chip within this time starts the timers at once."""
PERIOD_SLACK_S = 0.04
"""A running blink may move to the timers within this time after a period begins."""
STOP_SLACK_S = 0.04
"""The host needs a dark time of this length to be sure to stop a counted blink."""


class Engines:
    """Gives a chip's timers to the blinks that fit. It never takes them from a blink.

    A blink that already runs in software moves to the timers only at the start of a
    period, so that the move cannot be seen.
    """

    def __init__(self, timers: BlinkTimers) -> None:
        self._timers = timers
        self._started = 0.0
        """When the timers began their first period."""
        self._asked_start: float | None = None
        """The start time of the look that started the timers."""
        self._resuming = True
        """Whether the chip may still be running what an earlier driver gave it."""
        self._already_showing: set[Playback] = set()
        """The blinks that showed at the last `assign`, and so must not jump."""

    def assign(self, players: Collection[Player], now: float) -> float:
        """Choose every blink's engine, and return when to choose again."""
        software = [
            player
            for player in players
            if player.held_ma is None
            and not (player.visible.playing and player.visible.playing.hardware)
        ]
        for player in software:
            self._timers.release(player.channels)
        blinking = [p for p in software if isinstance(p.visible.look.program, Blink)]
        blinking.sort(key=_claim_order)
        again = min((self._offer(p, now) for p in blinking), default=math.inf)
        self._resuming = False
        self._already_showing = {player.visible for player in blinking}
        return again

    def lost(self, players: Collection[Player]) -> bool:
        """Move the blinks that the timers have dropped to software.

        Return whether there were any.
        """
        dropped = [
            (player, playing)
            for player in players
            if (playing := player.visible.playing)
            and playing.hardware
            and player.channels[0] not in self._timers.users
        ]
        for player, playing in dropped:
            player.visible.playing = replace(playing, reason=Reason.NO_TIMERS)
            player.due = 0
        return bool(dropped)

    def _offer(self, player: Player, now: float) -> float:
        """Move a blink to the timers if it can move now. Return when to try again."""
        playing = player.visible.playing
        assert playing
        assert isinstance(playing.asked, Blink)
        assert isinstance(playing.program, Blink)
        timers, running = self._timers, playing.program
        elapsed = now - playing.started
        periods, into_period = divmod(elapsed + EDGE_S, running.period)
        next_period = playing.started + (periods + 1) * running.period
        is_new = playing.reason is Reason.NO_TIMERS and elapsed < START_SLACK_S
        # Compare the timers with the times that were asked for. Comparing them with
        # the times that already run would let their errors add up.
        wanted = replace(playing.asked, count=running.count)
        is_endless = wanted.count is None
        shared_period = timers.cycle_for(playing.asked)
        may_join = player.visible not in self._already_showing

        reason, again = Reason.TIMERS_BUSY, math.inf
        if unfit := self._why_unfit(player, wanted):
            reason = unfit
        elif now + EDGE_S < player.visible.blend_ends:
            reason, again = Reason.TRANSITION, player.visible.blend_ends
        elif timers.users:
            may_join = may_join or self._is_in_step(running, now - into_period)
            # A counted blink cannot join in the middle of another blink's period.
            if may_join and (is_endless or playing.started == self._asked_start):
                self._claim(player, wanted)
            elif shared_period and is_endless:
                again = next_period
        elif self._resuming or is_new or into_period < PERIOD_SLACK_S:
            self._started = playing.started if self._resuming else now
            self._asked_start = playing.started
            self._claim(player, wanted)
        else:
            reason, again = Reason.NEXT_PERIOD, next_period

        if player.visible.playing is playing:  # The blink stays in software.
            new = replace(playing, reason=reason)
            if shared_period and may_join and is_endless:
                # Keep in step with the timers, or a phase against them would drift.
                program = at_period(wanted, shared_period)
                new = replace(new, program=program, started=self._started)
            if new != playing:
                player.visible.playing = new
        return again

    def _why_unfit(self, player: Player, wanted: Blink) -> Reason | None:
        """Return why even idle timers could not run a blink, or None if they could."""
        if not self._timers.present:
            return Reason.NO_TIMERS
        if (real := self._timers.timing.nearest(wanted)) is None:
            return Reason.OUT_OF_RANGE
        if player.mixer.min_level and max(real.rise, real.fall) > INSTANT_S:
            return Reason.MINIMUM_LEVEL
        if real.count and not real.one_shot:
            earliest, latest = stop_window(real)
            if latest - earliest < STOP_SLACK_S:
                return Reason.TOO_MANY_FLASHES
        return None

    def _is_in_step(self, blink: Blink, period_began: float) -> bool:
        """Return whether a blink's period began together with one of the timers'."""
        period_s = self._timers.period_s
        # If the two periods differ, their starts shift by that difference each time.
        # The slack must be half of it, or they could pass each other without a match.
        slack_s = max(PERIOD_SLACK_S, abs(blink.period - period_s) / 2)
        return abs(math.remainder(period_began - self._started, period_s)) <= slack_s

    def _claim(self, player: Player, wanted: Blink) -> None:
        """Give a light's remaining flashes to a timer, if one can take them."""
        playing = player.visible.playing
        assert playing
        assert isinstance(playing.program, Blink)
        if wanted.count:
            in_software_s = self._started - playing.started + EDGE_S
            flashes_done = int(in_software_s / playing.program.period)
            wanted = replace(wanted, count=wanted.count - flashes_done)
            if not wanted.count:
                return
        if real := self._timers.claim(player.channels, wanted):
            player.visible.playing = replace(
                playing, program=real, started=self._started, reason=Reason.FITS
            )
            player.due = 0

    def raw(self, player: Player) -> Playing | None:
        """Return the blink that a raw write has started on a light, if any."""
        if blink := self._timers.blink_of(player.channels):
            return Playing(None, blink, self._started, Reason.RAW_WRITE)
        return None


def _claim_order(player: Player) -> tuple[float, float]:
    """Sort the oldest blink first, so that it gets the timers again after a restart."""
    look = player.visible.look
    assert isinstance(look.program, Blink)
    # The second timer can only start after the first, so the smallest phase goes first.
    return round(look.started or 0, 1), look.program.phase
