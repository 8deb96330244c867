"""Which blinks run on a chip's timers, and why the others do not."""

from collections.abc import Collection
from dataclasses import replace
import math

from ..chips.timers import INSTANT_S, BlinkTimers, Reason, at_period, stop_window
from ..lighting.programs import EDGE_S, Blink
from .playback import Playback, Playing
from .player import Player

START_SLACK_S = 0.25
"""How late a new program may reach the chip, and still start its timers."""
PERIOD_SLACK_S = 0.04
"""How far into a later period a program may still move to them."""
STOP_SLACK_S = 0.04
"""The shortest time in which the host can be sure to stop a counted blink."""


class Engines:
    """Gives a chip's timers to the programs that fit, and never takes them away."""

    def __init__(self, timers: BlinkTimers) -> None:
        self._timers = timers
        self._started = 0.0
        """When the timers began their first period."""
        self._cue: float | None = None
        """The start that the program which started them had asked for."""
        self._resuming = True
        """Whether the chip may still be running what an earlier driver gave it."""
        self._under_way: set[Playback] = set()
        """The blinks that were already showing, and so must not jump."""

    def assign(self, players: Collection[Player], now: float) -> float:
        """Choose every blink's engine, and return when to look again."""
        software = [
            player
            for player in players
            if player.held_ma is None
            and not (player.visible.playing and player.visible.playing.hardware)
        ]
        for player in software:
            self._timers.release(player.channels)
        blinking = [p for p in software if isinstance(p.visible.look.program, Blink)]
        blinking.sort(key=_turn)
        again = min((self._offer(p, now) for p in blinking), default=math.inf)
        self._resuming = False
        self._under_way = {player.visible for player in blinking}
        return again

    def lost(self, players: Collection[Player]) -> bool:
        """Take back the blinks that the timers have dropped, and say if any were."""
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
        """Move a blink to the timers if it can go now, or return when it can."""
        playing = player.visible.playing
        assert playing
        assert isinstance(playing.asked, Blink)
        assert isinstance(playing.program, Blink)
        timers, running = self._timers, playing.program
        elapsed = now - playing.started
        periods, into_period = divmod(elapsed + EDGE_S, running.period)
        is_new = playing.reason is Reason.NO_TIMERS and elapsed < START_SLACK_S
        # The timers are judged by what was asked, or their errors would add up.
        wanted = replace(playing.asked, count=running.count)
        next_period = playing.started + (periods + 1) * running.period
        cycle = timers.cycle_for(playing.asked)
        may_join = player.visible not in self._under_way
        reason, again = Reason.TIMERS_BUSY, math.inf
        if unfit := self._unfit(player, wanted):
            reason = unfit
        elif timers.users:
            may_join = may_join or self._in_step(running, now - into_period)
            # A counted blink cannot join in the middle of another's period.
            if may_join and (wanted.count is None or playing.started == self._cue):
                self._claim(player, wanted)
            elif cycle and wanted.count is None:
                again = next_period
        elif self._resuming or is_new or into_period < PERIOD_SLACK_S:
            self._started = playing.started if self._resuming else now
            self._cue = playing.started
            self._claim(player, wanted)
        else:
            reason, again = Reason.NEXT_PERIOD, next_period
        if player.visible.playing is playing:
            new = replace(playing, reason=reason)
            if cycle and may_join and wanted.count is None:
                # It keeps the timers' beat, or a phase against them would drift.
                program = at_period(wanted, cycle)
                new = replace(new, program=program, started=self._started)
            if new != playing:
                player.visible.playing = new
        return again

    def _unfit(self, player: Player, wanted: Blink) -> Reason | None:
        """Return why even idle timers could not run a blink."""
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

    def _in_step(self, blink: Blink, began: float) -> bool:
        """Return whether a blink's period began with one of the timers' own."""
        cycle = self._timers.period_s
        # Periods that differ pass each other in strides, of which one has to hit.
        slack = max(PERIOD_SLACK_S, abs(blink.period - cycle) / 2)
        return abs(math.remainder(began - self._started, cycle)) <= slack

    def _claim(self, player: Player, wanted: Blink) -> None:
        """Give the flashes that a light has left to a timer, if one can take them."""
        playing = player.visible.playing
        assert playing
        assert isinstance(playing.program, Blink)
        if wanted.count:
            late = self._started - playing.started + EDGE_S
            wanted = replace(
                wanted, count=wanted.count - int(late / playing.program.period)
            )
            if not wanted.count:
                return
        if real := self._timers.claim(player.channels, wanted):
            player.visible.playing = replace(
                playing, program=real, started=self._started, reason=Reason.FITS
            )
            player.due = 0

    def raw(self, player: Player) -> Playing | None:
        """Return the blink that a raw write left a light in."""
        if blink := self._timers.blink_of(player.channels):
            return Playing(None, blink, self._started, Reason.RAW_WRITE)
        return None


def _turn(player: Player) -> tuple[float, float]:
    """Rank blinks by age, so that a restart gives the timers to those that had them."""
    look = player.visible.look
    assert isinstance(look.program, Blink)
    # The second timer's slots follow from the first, so no phase goes first.
    return round(look.started or 0, 1), look.program.phase
