"""Colours an effect's shape, and turns it into a light's currents.

A *shape* says how bright each pixel is, and where in the palette its colour lies. It
knows no colours itself, so every shape works with every palette and kind of light.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .color import Color, Palette
from .curves import perceptual
from .palettes import color_along
from .programs import Canvas

type Spots = Iterator[tuple[float, float]]
"""For each pixel, its lightness and its place in the palette.

A lightness of 0 or less is dark, and 1 is the full colour. From 1 to 2, the colour
turns white.
"""
type Shape = Callable[[int, float], Spots]
"""A function of the number of pixels and the time."""


def ease(progress: float) -> float:
    """Return an S curve that goes from 0 to 1 while the progress does."""
    if progress <= 0.0:
        return 0.0
    return progress * progress * (3.0 - 2.0 * progress) if progress < 1.0 else 1.0


@dataclass(frozen=True, slots=True)
class Shading:
    """Draws a shape.

    It uses the light's palette if there is one, or else the effect's own palette, or
    else the light's colours.
    """

    shape: Shape
    palette: Palette | None = None
    pick: Callable[[Palette, float], Color] = color_along
    unit_s: float = 1
    """The number of seconds in one unit of the shape's time."""
    strip: bool = True
    """If False, the light is one pixel, however many channels it has in parallel."""

    def __call__(self, canvas: Canvas, elapsed: float) -> Sequence[float]:
        """Return the currents at a moment."""
        mixer, palette = canvas.mixer, canvas.palette or self.palette
        kind, width, level_ma = mixer.kind, mixer.width, canvas.level_ma
        spots = self.shape(mixer.pixels if self.strip else 1, elapsed / self.unit_s)
        currents: list[float] = []
        for lightness, place in spots:
            # Without a palette, `mix` is in mA already. With one, it holds shares.
            mix: Sequence[float]
            if not palette:
                mix = canvas.steady_ma[len(currents) : len(currents) + width]
            elif width == 1:
                mix = (1.0,)
            else:
                mix = mixer.shares(kind.from_rgb(self.pick(palette, place)))
            full = level_ma if palette else 1.0
            if lightness > 1.0:
                amount = perceptual(min(lightness - 1.0, 1.0))
                for part, white in zip(mix, mixer.white, strict=True):
                    ma = part * full
                    currents.append(ma + (white * level_ma - ma) * amount)
            else:
                scale = full * perceptual(lightness) if lightness > 0.0 else 0.0
                for part in mix:
                    currents.append(part * scale)
        return currents if self.strip else currents * mixer.pixels
