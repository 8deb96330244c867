"""The programs and looks that users save. Each is an effect of every light it suits."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.lighting.color import Color, Kind, Palette, Pixels
from ..core.lighting.programs import Program


@dataclass(frozen=True, slots=True, kw_only=True)
class SavedLook:
    """What a light showed, in the colours of its kind, but without its brightness."""

    kind: Kind
    color: Color
    kelvin: int | None
    pixels: Pixels | None
    effect: str | None
    """The name of a built-in effect. Each light has its own form of that effect."""
    program: Program | None
    """The look's program, if that is not a built-in effect."""
    speed: float
    palette: Palette | None

    def pixels_for(self, kind: Kind, count: int) -> Pixels | None:
        """Return the look's pixels, stretched or squeezed to fit a strip."""
        if (pixels := self.pixels) is None:
            return None
        places = (int((index + 0.5) * len(pixels) / count) for index in range(count))
        return tuple(kind.from_kind(self.kind, pixels[place]) for place in places)


type Effect = Program | SavedLook


@dataclass(frozen=True, slots=True)
class LibraryItem:
    """One saved program or look, and the entry that holds it."""

    entry_id: str
    name: str
    effect: Effect


type Library = Mapping[str, LibraryItem]
"""Everything that is saved on any chip, by subentry ID."""
