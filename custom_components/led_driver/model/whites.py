"""Which colour each kind of light uses for a colour temperature."""

from dataclasses import replace

from homeassistant.util.color import color_temperature_to_rgb

from ..core.lighting.color import WHITE, Color, Kind, corrected_white, mix_whites
from ..core.lighting.state import Look
from .light_spec import COLOR_KELVINS, LightSpec

UNKNOWN_WHITE_KELVIN = COLOR_KELVINS[1] - 1
"""What an RGBW light without `white_kelvin` reports for its white LED alone.

Such a light takes its white LED to be pure white, and 6500 K is not quite that. This
value lets a scene tell the two apart.
"""


def default_look(light: LightSpec) -> Look:
    """Return the look of a light that has never been used: off, and white.

    A light with white LEDs starts at a colour temperature. If it started with an RGBW
    colour, the frontend's colour wheel would keep the white value, and red would be
    pink.
    """
    kind = light.config.kind
    look = Look(color=kind.from_rgb(WHITE))
    if whites := light.white_kelvins:
        return at_kelvin(light, look, sum(whites) / len(whites))
    return at_kelvin(light, look, UNKNOWN_WHITE_KELVIN) if kind is Kind.RGBW else look


def at_kelvin(light: LightSpec, look: Look, kelvin: float) -> Look:
    """Return a look in the light's nearest white to a colour temperature."""
    color, kelvin = nearest_white(light, kelvin)
    return replace(look, color=color, kelvin=kelvin, pixels=None)


def nearest_white(light: LightSpec, wanted_kelvin: float) -> tuple[Color, int]:
    """Return the colour and the temperature of the nearest white that a light has."""
    lowest, highest = light.kelvins
    kelvin = round(min(max(wanted_kelvin, lowest), highest))
    kind, whites = light.config.kind, light.white_kelvins
    if kind is Kind.CCT:
        return mix_whites(kelvin, *whites), kelvin
    if whites:
        return light.mixer.color_for(_shares_with_known_whites(light, kelvin)), kelvin
    if kind is Kind.RGBW and kelvin == UNKNOWN_WHITE_KELVIN:
        return kind.from_rgb(WHITE), kelvin
    return kind.from_rgb(color_temperature_to_rgb(kelvin)), kelvin


def _shares_with_known_whites(light: LightSpec, kelvin: int) -> Color:
    """Return the shares of an RGB+CCT pixel, or an RGBW pixel with `white_kelvin`.

    The white LEDs come as near as they can. Red, green and blue correct the rest.
    """
    whites = light.white_kelvins
    reached = min(max(kelvin, whites[0]), whites[-1])
    *rgb, white = corrected_white(
        color_temperature_to_rgb(kelvin),
        color_temperature_to_rgb(reached),
        light.mixer.curve,
    )
    mix = mix_whites(reached, *whites) if len(whites) > 1 else (255,)
    return (*rgb, *(white * part / 255 for part in mix))
