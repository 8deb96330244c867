"""The kinds of light, and what a colour means to each."""

from enum import StrEnum

type Color = tuple[float, ...]
"""One value from 0 to 255 for each LED of a pixel."""
type Palette = tuple[Color, ...]
"""Colours in red, green and blue, for an effect to choose from."""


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


def mix_whites(kelvin: float, warm_kelvin: float, cold_kelvin: float) -> Color:
    """Return the warm and the cold share of a colour temperature, even in mireds."""
    cold = (1 / warm_kelvin - 1 / kelvin) / (1 / warm_kelvin - 1 / cold_kelvin)
    cold = min(max(cold, 0), 1)
    return _scaled((1 - cold, cold), 255)


def kelvin_of(whites: Color, warm_kelvin: float, cold_kelvin: float) -> int:
    """Return the colour temperature of a mix: the inverse of `mix_whites`."""
    warm, cold = whites if any(whites) else (1, 1)
    return round((warm + cold) / (warm / warm_kelvin + cold / cold_kelvin))
