"""`core.lighting.fade` is now `core.lighting.fades`, where two classes are renamed."""

from ...lighting.fades import (
    LONG_FADE_S,
    NO_FADES,
    Crossfade as Fade,
    Fade as Course,
    Fades,
)

__all__ = ["LONG_FADE_S", "NO_FADES", "Course", "Fade", "Fades"]
