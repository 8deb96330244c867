"""Works out how long a light that changes slowly can go without a frame.

A 30-minute fade on a chip with 192 steps needs 192 frames, and not 108,000.
"""

from collections.abc import Callable, Sequence

from ..lighting.fades import LONG_FADE_S
from .playback import Playback

FINEST_CHANGE = 0.002
"""The share by which a current may change in one frame. An eye notices about 0.01."""
FAINT = 0.05
"""A weak LED's change is measured against this share of the strongest LED's current."""
LOOK_AHEAD_S = 1
"""How far to look ahead on a chip whose steps are too fine to count."""
MAX_RECHECK_S = 0.25
"""A light that needs every frame is checked again after at most this time."""

type CurrentsIn = Callable[[float], Sequence[float]]
"""Returns the currents that a light will show some seconds from now."""


class Pace:
    """Looks ahead for one light. That costs several renders, so it is done rarely."""

    def __init__(self, step_of: Callable[[float], int] | None) -> None:
        """`step_of` is the chip's, or None if its steps are too fine to count."""
        self._step_of = step_of
        self._slack_s = 0.0
        self._valid_until = 0.0
        """When `_slack_s` has to be worked out again."""
        self._fast_since = 0.0
        """Since when the light has needed every frame."""

    def restart(self, now: float) -> None:
        """Forget what was worked out, because the light has a new state."""
        self._valid_until = self._fast_since = now

    def slack_s(self, playback: Playback, now: float, frame_s: float) -> float:
        """Return how long the light needs no frame, or 0 if it needs the next one."""
        if now >= self._valid_until:
            self._look_ahead(playback, now, frame_s)
        return self._slack_s and min(self._slack_s, self._valid_until - now)

    def _look_ahead(self, playback: Playback, now: float, frame_s: float) -> None:
        def currents_in(seconds: float) -> Sequence[float]:
            return playback.render(now + seconds, staged=True)[0]

        limit_s = playback.glide_s(now)
        slack_s = valid_s = 0.0
        if self._step_of and limit_s > 2 * frame_s:
            slack_s = _until_next_step(currents_in, limit_s, self._step_of, frame_s)
            valid_s = slack_s
        elif limit_s > LONG_FADE_S:
            slack_s, valid_s = _until_finest_change(currents_in), LOOK_AHEAD_S
        if slack_s:
            self._fast_since = now + valid_s
        else:
            # The longer the light has been fast, the later it is checked again.
            valid_s = min(now - self._fast_since, MAX_RECHECK_S)
        self._slack_s, self._valid_until = slack_s, now + valid_s


def _until_next_step(
    currents_in: CurrentsIn,
    limit_s: float,
    step_of: Callable[[float], int],
    frame_s: float,
) -> float:
    """Return the time until any channel reaches another step, or 0 if that is soon."""
    steps = list(map(step_of, currents_in(0)))

    def has_changed(seconds: float) -> bool:
        return list(map(step_of, currents_in(seconds))) != steps

    # Double the time until something has changed, and then bisect.
    same_s, changed_s = 0.0, 2 * frame_s
    while changed_s < limit_s and not has_changed(changed_s):
        same_s, changed_s = changed_s, min(2 * changed_s, limit_s)
    while same_s and changed_s - same_s > frame_s:
        middle_s = (same_s + changed_s) / 2
        if has_changed(middle_s):
            changed_s = middle_s
        else:
            same_s = middle_s
    return changed_s if same_s else 0


def _until_finest_change(currents_in: CurrentsIn) -> float:
    """Return the time in which no current changes by more than `FINEST_CHANGE`."""
    shown = currents_in(0)
    faint_ma = FAINT * max(shown)
    changes = [
        abs(new - old) / max(new, old, faint_ma)
        for old, new in zip(shown, currents_in(LOOK_AHEAD_S), strict=True)
        if new != old
    ]
    return LOOK_AHEAD_S * FINEST_CHANGE / max([FINEST_CHANGE, *changes])
