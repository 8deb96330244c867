"""The named palettes, and three ways to pick a colour from one."""

import math

from .color import Color, Palette

# On LEDs, a colour with much red, green and blue looks pale, and green is strong. So
# these colours are purer than a screen would need. Most palettes run from deep to
# bright. Opposite colours are seldom neighbours, because they blend through white.
PALETTES: dict[str, Palette] = {
    "rainbow": (
        (255, 0, 0),
        (255, 255, 0),
        (0, 255, 0),
        (0, 255, 255),
        (0, 0, 255),
        (255, 0, 255),
    ),
    "party": ((140, 0, 255), (0, 70, 255), (255, 0, 130), (255, 200, 0), (255, 70, 0)),
    "candy": ((255, 40, 140), (170, 80, 255), (70, 230, 255), (255, 130, 210)),
    "festive": ((255, 0, 0), (255, 160, 30), (0, 255, 20), (255, 200, 150)),
    "lava": ((255, 0, 0), (255, 55, 0), (255, 115, 0), (255, 180, 25)),
    "dusk": ((70, 0, 255), (200, 0, 190), (255, 20, 70), (255, 120, 10)),
    "autumn": ((200, 15, 0), (255, 100, 0), (255, 175, 0), (170, 190, 0)),
    "forest": ((0, 170, 60), (0, 255, 0), (120, 255, 0), (220, 240, 20)),
    "polar": ((170, 0, 255), (0, 130, 255), (10, 255, 20), (0, 255, 190)),
    "ocean": ((0, 10, 255), (0, 110, 255), (0, 210, 255), (0, 255, 170)),
    "ice": ((30, 70, 255), (100, 170, 255), (225, 240, 255)),
}


def color_along(palette: Palette, place: float) -> Color:
    """Return a blended colour: the first colour at place 0, and the last at 1."""
    within = 0.0 if place < 0.0 else place if place < 1.0 else 1.0
    return _blend(palette, within * (len(palette) - 1))


def color_around(palette: Palette, place: float) -> Color:
    """Return a blended colour, with the palette as a ring that repeats every 1."""
    return _blend(palette, place % 1 * len(palette))


def color_among(palette: Palette, place: float) -> Color:
    """Return one of the colours unblended. Each has an equal part of 0 to 1."""
    return palette[int(place % 1 * len(palette)) % len(palette)]


def blends(palette: Palette) -> list[Color]:
    """Return a palette's colours, and some of those between them."""
    return [_blend(palette, eighth / 8) for eighth in range(8 * len(palette))]


def _blend(palette: Palette, position: float) -> Color:
    index, size = math.floor(position), len(palette)
    red, green, blue = palette[index % size]
    to_red, to_green, to_blue = palette[(index + 1) % size]
    share = position - index
    # Keep the strongest value as high as at both ends. Otherwise the yellow halfway
    # from red to green would be darker than they are.
    peak = max(red, green, blue)
    peak += (max(to_red, to_green, to_blue) - peak) * share
    red += (to_red - red) * share
    green += (to_green - green) * share
    blue += (to_blue - blue) * share
    largest = max(red, green, blue) or 1.0
    return red / largest * peak, green / largest * peak, blue / largest * peak
