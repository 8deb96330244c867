"""The kinds of light, and what a colour means to each."""

from enum import StrEnum

from .curves import Curve

type Color = tuple[float, ...]
"""One value from 0 to 255 for each LED of a pixel."""
type Pixels = tuple[Color, ...]
"""A colour for each pixel of a light, or one for all of them."""
type Palette = tuple[Color, ...]
"""Colours in red, green and blue, for an effect to choose from."""

WHITE = (255, 255, 255)


class Kind(StrEnum):
    """The LEDs that make up one pixel."""

    SINGLE = "single"
    CCT = "cct"
    RGB = "rgb"
    RGBW = "rgbw"

    @property
    def leds(self) -> tuple[str, ...]:
        """Return the LEDs' names, in the order of a `Color`."""
        return _LEDS[self]

    @property
    def has_color(self) -> bool:
        """Return whether the pixel can show any hue."""
        return "red" in self.leds

    def from_rgb(self, rgb: Color) -> Color:
        """Return the nearest that this kind of pixel comes to a colour."""
        red, green, blue = rgb
        match self:
            case Kind.RGB:
                return rgb
            case Kind.SINGLE:
                return (max(rgb),)
            case Kind.CCT:
                return _scaled((2 * red + green, 2 * blue + green), max(rgb))
            case Kind.RGBW:
                white = min(rgb)
                return _scaled((*(part - white for part in rgb), white), max(rgb))

    def from_kind(self, other: Kind, color: Color) -> Color:
        """Return the nearest that this kind of pixel comes to another kind's colour."""
        return color if other is self else self.from_rgb(other.to_rgb(color))

    def to_rgb(self, color: Color) -> Color:
        """Return the red, green and blue that stand for a colour of this kind."""
        match self:
            case Kind.RGB:
                return color
            case Kind.SINGLE:
                return color * 3
            case Kind.CCT:
                return _scaled((color[0], min(color), color[1]), max(color))
            case Kind.RGBW:
                return _scaled(tuple(p + color[3] for p in color[:3]), max(color))


_LEDS = {
    Kind.SINGLE: ("white",),
    Kind.CCT: ("warm", "cold"),
    Kind.RGB: ("red", "green", "blue"),
    Kind.RGBW: ("red", "green", "blue", "white"),
}


def _scaled(color: Color, peak: float) -> Color:
    """Return a colour with its largest value at `peak`."""
    largest = max(color)
    return tuple(part / largest * peak for part in color) if largest else color


def rgbw_shares(color: Color, curve: Curve) -> Color:
    """Return the shares with which four LEDs mix what three make of the same colour.

    Light adds up, but a colour's values do not. So the curve comes first, and the
    white LED then takes its part of the light that all three have in common.
    """
    grey, white = min(color[:3]), color[3]
    if not white:
        return tuple(curve(part / 255) for part in color)
    light = [curve(part / 255) for part in Kind.RGBW.to_rgb(color)]
    weights = [curve(part) for part in _scaled((grey, white), 1)]
    by_white = min(light) * weights[1] / sum(weights)
    shares = *(max(share - by_white, 0) for share in light), by_white
    return _scaled(shares, max(light))


def rgbw_color(shares: Color, inverse: Curve) -> Color:
    """Return the colour that has these shares: the inverse of `rgbw_shares`."""
    grey, by_white = min(shares[:3]), shares[3]
    if not by_white:
        return tuple(255 * inverse(share) for share in shares)
    rgb = [255 * inverse(share) for share in Kind.RGBW.to_rgb(shares)]
    weights = [inverse(share) for share in _scaled((grey, by_white), 1)]
    white = min(rgb) * weights[1] / sum(weights)
    return _scaled((*(max(part - white, 0) for part in rgb), white), max(rgb))


def mix_whites(kelvin: float, warm_kelvin: float, cold_kelvin: float) -> Color:
    """Return the warm and the cold share of a colour temperature, even in mireds."""
    cold = (1 / warm_kelvin - 1 / kelvin) / (1 / warm_kelvin - 1 / cold_kelvin)
    cold = min(max(cold, 0), 1)
    return _scaled((1 - cold, cold), 255)


def kelvin_of(whites: Color, warm_kelvin: float, cold_kelvin: float) -> int:
    """Return the colour temperature of a mix: the inverse of `mix_whites`."""
    warm, cold = whites if any(whites) else (1, 1)
    return round((warm + cold) / (warm / warm_kelvin + cold / cold_kelvin))
