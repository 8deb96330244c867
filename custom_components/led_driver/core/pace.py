"""How long a light that moves slowly can go without a frame."""

from collections.abc import Callable, Sequence

from .playback import Playback

FINEST_CHANGE = 0.002
"""The share by which a current may move in one frame. An eye needs about 0.01."""
FAINT = 0.05
"""An LED with less of the strongest one's current counts as if it had this share."""
LONGEST_LOOK_S = 1
BRISK_S = 0.25
"""The longest that a quick move gets every frame without another look ahead."""

type Ahead = Callable[[float], Sequence[float]]
"""The currents that a light will show some seconds from now."""


class Pace:
    """Looks ahead for one light. That has its cost, so a quick move is spared it."""

    def __init__(self, step_of: Callable[[float], int] | None) -> None:
        """Take the chip's steps, unless they are too fine to count."""
        self._step_of = step_of
        self._brisk_since = self._brisk_until = 0.0

    def restart(self, now: float) -> None:
        """Assume nothing of the move that follows."""
        self._brisk_since = self._brisk_until = now

    def slack_s(self, playback: Playback, now: float, frame_s: float) -> float:
        """Return how long a move needs no frame, or 0 if it needs the next."""
        if now < self._brisk_until:
            return 0

        def ahead(seconds: float) -> Sequence[float]:
            return playback.render(now + seconds, staged=True)[0]

        if (limit_s := playback.glide_s(now)) <= 2 * frame_s:
            slack_s = 0.0
        elif self._step_of:
            slack_s = _until_next_step(ahead, limit_s, self._step_of, frame_s)
        else:
            slack_s = _until_finest_change(ahead, min(limit_s, LONGEST_LOOK_S))
        if slack_s > 2 * frame_s:
            self._brisk_since = now + slack_s
            return slack_s
        self._brisk_until = now + min(now - self._brisk_since, BRISK_S)
        return 0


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


def _until_finest_change(ahead: Ahead, limit_s: float) -> float:
    shown = ahead(0)
    faint = FAINT * max(shown)
    changes = [
        abs(new - old) / max(new, old, faint)
        for old, new in zip(shown, ahead(limit_s), strict=True)
        if new != old
    ]
    return limit_s * FINEST_CHANGE / max([FINEST_CHANGE, *changes])
