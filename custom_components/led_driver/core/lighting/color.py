"""The kinds of light, and what a colour means to each of them.

A *colour* has one value from 0 to 255 for each LED, as Home Assistant has it. A *share*
is an LED's part of its full current, from 0 to 1, after the dimming curve.
"""

from enum import StrEnum

from .curves import Curve

type Color = tuple[float, ...]
"""One value from 0 to 255 for each LED of a pixel."""
type Pixels = tuple[Color, ...]
"""A colour for each pixel of a light, or a single colour for all of them."""
type Palette = tuple[Color, ...]
"""Colours in red, green and blue, for an effect to choose from."""

WHITE = (255, 255, 255)


class Kind(StrEnum):
    """The LEDs that make up one pixel."""

    SINGLE = "single"
    CCT = "cct"
    RGB = "rgb"
    RGBW = "rgbw"
    RGBWW = "rgbww"

    @property
    def leds(self) -> tuple[str, ...]:
        """Return the LEDs' names, in the order of a `Color`."""
        return _LEDS[self]

    @property
    def has_color(self) -> bool:
        """Return whether the pixel can show any hue."""
        return "red" in self.leds

    @property
    def has_two_whites(self) -> bool:
        """Return whether the pixel's last two LEDs are a warm and a cold white."""
        return "warm" in self.leds

    def from_rgb(self, rgb: Color) -> Color:
        """Return the colour of this kind that is nearest to an RGB colour."""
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
            case Kind.RGBWW:
                return self.from_kind(Kind.RGBW, Kind.RGBW.from_rgb(rgb))

    def from_kind(self, other: Kind, color: Color) -> Color:
        """Return the colour of this kind that is nearest to another kind's colour."""
        if other is self:
            return color
        match other, self:
            case Kind.RGBW, Kind.RGBWW:
                return (*color, color[3])
            case Kind.RGBWW, Kind.RGBW:
                return (*color[:3], max(color[3:]))
            case Kind.CCT, Kind.RGBWW:
                return (0, 0, 0, *color)
            case _:
                return self.from_rgb(other.to_rgb(color))

    def to_rgb(self, color: Color) -> Color:
        """Return the red, green and blue that stand for a colour of this kind."""
        match self:
            case Kind.RGB:
                return color
            case Kind.SINGLE:
                return color * 3
            case Kind.CCT:
                return _scaled((color[0], min(color), color[1]), max(color))
            case Kind.RGBW | Kind.RGBWW:
                white = max(color[3:])
                return _scaled(tuple(part + white for part in color[:3]), max(color))


_LEDS = {
    Kind.SINGLE: ("white",),
    Kind.CCT: ("warm", "cold"),
    Kind.RGB: ("red", "green", "blue"),
    Kind.RGBW: ("red", "green", "blue", "white"),
    Kind.RGBWW: ("red", "green", "blue", "warm", "cold"),
}


def _scaled(color: Color, peak: float) -> Color:
    """Return a colour scaled so that its largest value is `peak`."""
    largest = max(color)
    return tuple(part / largest * peak for part in color) if largest else color


def rgbw_shares(color: Color, curve: Curve) -> Color:
    """Return the shares with which an RGBW pixel shows what an RGB pixel would.

    Light adds up, but a colour's values do not. So the curve is applied to the RGB
    colour first. The white LED then takes over its part of the light that red, green
    and blue have in common.
    """
    grey, white = min(color[:3]), color[3]
    if not white:
        return tuple(curve(part / 255) for part in color)
    light = [curve(part / 255) for part in Kind.RGBW.to_rgb(color)]
    grey_weight, white_weight = map(curve, _scaled((grey, white), 1))
    by_white = min(light) * white_weight / (grey_weight + white_weight)
    shares = *(max(share - by_white, 0) for share in light), by_white
    return _scaled(shares, max(light))


def rgbw_color(shares: Color, inverse: Curve) -> Color:
    """Return the RGBW colour that has these shares: the inverse of `rgbw_shares`."""
    grey, by_white = min(shares[:3]), shares[3]
    if not by_white:
        return tuple(255 * inverse(share) for share in shares)
    rgb = [255 * inverse(share) for share in Kind.RGBW.to_rgb(shares)]
    grey_weight, white_weight = map(inverse, _scaled((grey, by_white), 1))
    white = min(rgb) * white_weight / (grey_weight + white_weight)
    return _scaled((*(max(part - white, 0) for part in rgb), white), max(rgb))


def rgbww_shares(color: Color, curve: Curve) -> Color:
    """Return the shares of an RGB+CCT pixel.

    The two whites count as the one white of an RGBW pixel, and keep their ratio.
    """
    *rgb, white = rgbw_shares(Kind.RGBW.from_kind(Kind.RGBWW, color), curve)
    return (*rgb, *_scaled(color[3:], white))


def rgbww_color(shares: Color, inverse: Curve) -> Color:
    """Return the RGB+CCT colour with these shares: the inverse of `rgbww_shares`."""
    *rgb, white = rgbw_color(Kind.RGBW.from_kind(Kind.RGBWW, shares), inverse)
    return (*rgb, *_scaled(shares[3:], white))


def corrected_white(wanted_rgb: Color, white_rgb: Color, curve: Curve) -> Color:
    """Return the red, green, blue and white shares that turn one white into another.

    The white LED, whose tint is `white_rgb`, gives as much of the wanted light as it
    can, and the colours add the rest. For example, a 3000 K LED needs some red to reach
    2200 K, and some green and blue to reach 4000 K.
    """
    wanted = [curve(part / 255) for part in wanted_rgb]
    white = [curve(part / 255) for part in white_rgb]
    pairs = list(zip(wanted, white, strict=True))
    by_white = min(needed / given for needed, given in pairs if given)
    rest = (max(needed - by_white * given, 0) for needed, given in pairs)
    return _scaled((*rest, by_white), 1)


def mix_whites(kelvin: float, warm_kelvin: float, cold_kelvin: float) -> Color:
    """Return the warm and the cold value for a colour temperature.

    The mix is linear in mireds, which are a million divided by the kelvins.
    """
    cold = (1 / warm_kelvin - 1 / kelvin) / (1 / warm_kelvin - 1 / cold_kelvin)
    cold = min(max(cold, 0), 1)
    return _scaled((1 - cold, cold), 255)


def kelvin_of(whites: Color, warm_kelvin: float, cold_kelvin: float) -> int:
    """Return the colour temperature of a mix: the inverse of `mix_whites`."""
    warm, cold = whites if any(whites) else (1, 1)
    return round((warm + cold) / (warm / warm_kelvin + cold / cold_kelvin))
