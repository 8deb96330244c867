"""From an effect's shape, which knows no colours, to a light's currents."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .color import Color, Palette
from .curves import perceptual
from .palettes import color_along
from .programs import Canvas

type Spots = Iterator[tuple[float, float]]
"""For each pixel, its lightness and its place in the palette.

A lightness is dark up to 0 and full at 1. From there to 2 the colour turns white.
"""
type Shape = Callable[[int, float], Spots]
"""A function of the number of pixels and the time."""

WHITE = (255, 255, 255)


def ease(progress: float) -> float:
    """Return 0 up to 0 and 1 from 1, with a soft start and end between them."""
    if progress <= 0:
        return 0
    return progress * progress * (3 - 2 * progress) if progress < 1 else 1


@dataclass(frozen=True, slots=True)
class Shading:
    """Draws a shape in the light's palette, its own, or else the light's colours."""

    shape: Shape
    palette: Palette | None = None
    pick: Callable[[Palette, float], Color] = color_along
    unit_s: float = 1
    """The seconds that the shape counts as 1."""
    strip: bool = True
    """Any other light is one pixel, however many channels it has in parallel."""

    def __call__(self, canvas: Canvas, elapsed: float) -> Sequence[float]:
        """Return the currents at a moment."""
        mixer, palette = canvas.mixer, canvas.palette or self.palette
        kind, width = mixer.kind, mixer.width
        spots = [*self.shape(mixer.pixels if self.strip else 1, elapsed / self.unit_s)]
        if not palette:
            full_ma = canvas.steady_ma
        elif width == 1:
            full_ma = [mixer.level(canvas.brightness) * mixer.ceiling_ma] * len(spots)
        else:
            colors = [kind.from_rgb(self.pick(palette, place)) for _, place in spots]
            full_ma = mixer.currents(canvas.brightness, colors)
        currents: list[float] = []
        for pixel, (lightness, _) in enumerate(spots):
            pixel_ma = full_ma[pixel * width : (pixel + 1) * width]
            if lightness > 1:
                currents += _whitened(canvas, pixel_ma, lightness - 1)
            else:
                share = perceptual(lightness) if lightness > 0 else 0
                for current in pixel_ma:
                    currents.append(current * share)
        return currents if self.strip else currents * mixer.pixels


def _whitened(canvas: Canvas, pixel_ma: Sequence[float], amount: float) -> list[float]:
    mixer, share = canvas.mixer, perceptual(min(amount, 1))
    white_ma = mixer.currents(canvas.brightness, (mixer.kind.from_rgb(WHITE),))
    return [a + (b - a) * share for a, b in zip(pixel_ma, white_ma, strict=True)]
