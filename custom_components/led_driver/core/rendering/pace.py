"""How long a light that moves slowly can go without a frame."""

from collections.abc import Callable, Sequence

from ..lighting.fades import LONG_FADE_S
from .playback import Playback

FINEST_CHANGE = 0.002
"""The share by which a current may move in one frame. An eye needs about 0.01."""
FAINT = 0.05
"""An LED with less of the strongest one's current counts as if it had this share."""
LOOK_S = 1
"""How far to look ahead on a chip without steps."""
BRISK_S = 0.25
"""The longest that a quick move gets every frame without another look ahead."""

type Ahead = Callable[[float], Sequence[float]]
"""The currents that a light will show some seconds from now."""


class Pace:
    """Looks ahead for one light, and only now and then, since that has its cost."""

    def __init__(self, step_of: Callable[[float], int] | None) -> None:
        """Take the chip's steps, unless they are too fine to count."""
        self._step_of = step_of
        self._slack_s = self._next_look = self._brisk_since = 0.0

    def restart(self, now: float) -> None:
        """Assume nothing of the move that follows."""
        self._next_look = self._brisk_since = now

    def slack_s(self, playback: Playback, now: float, frame_s: float) -> float:
        """Return how long a move needs no frame, or 0 if it needs the next."""
        if now >= self._next_look:
            self._look(playback, now, frame_s)
        return self._slack_s and min(self._slack_s, self._next_look - now)

    def _look(self, playback: Playback, now: float, frame_s: float) -> None:
        def ahead(seconds: float) -> Sequence[float]:
            return playback.render(now + seconds, staged=True)[0]

        limit_s = playback.glide_s(now)
        slack_s = holds_s = 0.0
        if self._step_of and limit_s > 2 * frame_s:
            slack_s = holds_s = _until_next_step(ahead, limit_s, self._step_of, frame_s)
        elif limit_s > LONG_FADE_S:
            slack_s, holds_s = _until_finest_change(ahead), LOOK_S
        if slack_s:
            self._brisk_since = now + holds_s
        else:
            holds_s = min(now - self._brisk_since, BRISK_S)
        self._slack_s, self._next_look = slack_s, now + holds_s


def _until_next_step(
    ahead: Ahead, limit_s: float, step_of: Callable[[float], int], frame_s: float
) -> float:
    steps = list(map(step_of, ahead(0)))

    def changed(seconds: float) -> bool:
        return list(map(step_of, ahead(seconds))) != steps

    same, other = 0.0, 2 * frame_s
    while other < limit_s and not changed(other):
        same, other = other, min(2 * other, limit_s)
    while same and other - same > frame_s:
        middle = (same + other) / 2
        same, other = (same, middle) if changed(middle) else (middle, other)
    return other if same else 0


def _until_finest_change(ahead: Ahead) -> float:
    shown = ahead(0)
    faint = FAINT * max(shown)
    changes = [
        abs(new - old) / max(new, old, faint)
        for old, new in zip(shown, ahead(LOOK_S), strict=True)
        if new != old
    ]
    return LOOK_S * FINEST_CHANGE / max([FINEST_CHANGE, *changes])
