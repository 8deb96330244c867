"""A fade of the model: where it starts, and when."""

from dataclasses import dataclass, replace
import math

LONG_FADE_S = 10
"""A fade that takes at least this long goes on after a restart."""


@dataclass(frozen=True)
class Fade:
    """A fade of a brightness or of a mix of LEDs. The light holds its target."""

    origin: object = None
    """The value that it starts from, or None if its course is unknown."""
    started: float = -math.inf
    ends: float = -math.inf
    survives_restart: bool = False

    @classmethod
    def starting(cls, origin, now, seconds):
        if not seconds:
            return NO_FADE
        return cls(origin, now, now + seconds, seconds >= LONG_FADE_S)

    def progress(self, now):
        """Return how much of the fade is done, from 0 to 1."""
        return min(max(now - self.started, 0) / (self.ends - self.started), 1)

    def with_unknown_course(self):
        return replace(self, origin=None)

    def or_else(self, other):
        """Return a fade that allows for this one and for another."""
        return Fade(None, ends=max(self.ends, other.ends), survives_restart=True)

    def after_restart(self, now):
        """Return what is left after a restart, at which a short fade ends."""
        if not self.survives_restart:
            return NO_FADE
        if math.isclose(self.started, now, abs_tol=1e-5):
            # A stored time is rounded, so the fade may or may not have begun.
            return self.with_unknown_course()
        return self


NO_FADE = Fade()
