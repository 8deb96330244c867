"""How a light is set up, and which currents that gives by the manual and CIE 1976."""

from dataclasses import astuple, dataclass

from homeassistant.util.color import color_temperature_to_rgb

WIDTHS = {"single": 1, "cct": 2, "rgb": 3, "rgbw": 4, "rgbww": 5, "strip": 3}
TWO_WHITES = "cct", "rgbww"
WARM_KELVIN, COLD_KELVIN = 2700, 6500
PURE_WHITE_KELVIN = 6499
"""What an RGBW light without `white_kelvin` reports for its white LED alone."""
CHANNEL_MA = 20
"""The current of a fully lit channel of the simulated PCA9685."""
KAPPA = (29 / 3) ** 3


def luminance(lightness):
    """Return Y for an L* from 0 to 100."""
    return ((lightness + 16) / 116) ** 3 if lightness > 8 else lightness / KAPPA


def lightness(luminance):
    """Return L* for a Y from 0 to 1."""
    return min(116 * max(luminance, 8 / KAPPA) ** (1 / 3) - 16, KAPPA * luminance)


def with_peak(values, peak):
    return [value * peak / (max(values) or 1) for value in values]


@dataclass(frozen=True)
class Wiring:
    """One light. Its channels count from 1."""

    kind: str
    channels: tuple[int, ...]
    limit_ma: float
    shared_limit_ma: float | None = None
    """The lower limit of another light in the same module."""
    curve: str = "linear"
    min_level: int = 0
    constant_brightness: bool = False
    white_kelvin: int | None = None
    direct_white: bool = False
    resume_effect: bool = False
    current_factor: float | None = None
    """On a PCA9685: the light's `channel_current` over `CHANNEL_MA`.

    The other currents here are the simulator's, so the true ones are this much larger.
    """

    def _repr_pretty_(self, printer, cycle):
        """Keep Hypothesis's report of a failing history short."""
        printer.text(f"Wiring{astuple(self)}")

    @property
    def stored(self):
        """Return the data of the light's subentry."""
        data = {
            "kind": self.kind,
            "channels": list(self.channels),
            "max_current": self.limit_ma * (self.current_factor or 1),
            "curve": self.curve,
            "min_level": self.min_level,
            "constant_brightness": self.constant_brightness,
            "direct_white": self.direct_white,
            "resume_effect": self.resume_effect,
        }
        if self.white_kelvin:
            data["white_kelvin"] = self.white_kelvin
        if self.current_factor:
            data["channel_current"] = CHANNEL_MA * self.current_factor
        return data

    @property
    def full_ma(self):
        return self.shared_limit_ma or self.limit_ma

    @property
    def width(self):
        """Return the number of LEDs in one pixel."""
        return WIDTHS[self.kind]

    @property
    def pixel_count(self):
        return len(self.channels) // self.width

    def of(self, currents_ma):
        """Return those of a chip's currents that are this light's."""
        return [currents_ma[channel - 1] for channel in self.channels]

    def pixels(self, shown_ma):
        """Split this light's currents into its pixels."""
        starts = range(0, len(shown_ma), self.width)
        return [shown_ma[start : start + self.width] for start in starts]

    def expected_ma(self, brightness, color):
        """Return the currents with every pixel in one colour."""
        level_ma = self.full_ma * self.level(brightness)
        pixel = [level_ma * share for share in self.shares(color)]
        return pixel * self.pixel_count

    def level(self, brightness):
        """Return the share of the full current. 1 to 255 spans the minimum to all."""
        least = self.min_level / 100
        return brightness and least + (1 - least) * self._dimmed(brightness)

    def brightness_between(self, start, end, progress):
        """Return the brightness in a fade, which is even in lightness."""
        if self.curve == "perceptual":
            return start + (end - start) * progress
        first, last = lightness(start / 255), lightness(end / 255)
        return 255 * luminance(first + (last - first) * progress)

    def mix_between(self, start, end, progress):
        """Return the LEDs' shares in a colour fade, in which each moves evenly.

        Two mixes of warm and cold white are scaled to one sum, to be even in mireds.
        """
        only_whites = self.kind in TWO_WHITES and not any([*start[:-2], *end[:-2]])
        whole = sum if only_whites else self.strength
        return [
            first / whole(start) * (1 - progress) + last / whole(end) * progress
            for first, last in zip(start, end, strict=True)
        ]

    def strength(self, pixel):
        """Return what the brightness sets: the strongest LED, or both whites' sum."""
        if not (self.constant_brightness and self.kind in TWO_WHITES):
            return max(pixel)
        *colors, warm, cold = pixel
        return max([*colors, warm + cold])

    def shares(self, color):
        """Return each LED's share of a colour, or None if the manual leaves it open.

        The colour is a temperature in kelvin, or a tuple as Home Assistant has it.
        """
        if self.kind == "single":
            return [1]
        if isinstance(color, int):
            return self._shares_at(color)
        if color is None or self.kind == "cct":
            return None
        if len(color) == 5:
            red, green, blue, cold, warm = color
            return self._shares_with_whites((red, green, blue), (warm, cold))
        return self._shares_with_whites(color[:3], color[3:])

    def _shares_at(self, kelvin):
        if self.kind in TWO_WHITES:
            if not WARM_KELVIN <= kelvin <= COLD_KELVIN:
                return None
            cold = (1 / WARM_KELVIN - 1 / kelvin) / (1 / WARM_KELVIN - 1 / COLD_KELVIN)
            pixel = [0] * (self.width - 2) + [1 - cold, cold]
            return [share / self.strength(pixel) for share in pixel]
        rgb = color_temperature_to_rgb(kelvin)
        if self.kind != "rgbw":
            return list(map(self._dimmed, rgb))
        if kelvin == (self.white_kelvin or PURE_WHITE_KELVIN):
            return [0, 0, 0, 1]
        return None if self.white_kelvin or self.direct_white else self._as_rgbw(rgb)

    def _shares_with_whites(self, rgb, whites):
        """Return the shares for red, green and blue, and for no, one or two whites."""
        if not any(whites):
            return [*map(self._dimmed, rgb)] + [0] * (self.width - 3)
        if self.direct_white:
            if self.constant_brightness and len(whites) == 2 and all(whites):
                return None
            return list(map(self._dimmed, (*rgb, *whites)))
        if self.kind == "rgbww" or min(rgb):
            return None  # Several kinds of LED may make the grey.
        (white,) = whites
        return self._as_rgbw(with_peak([c + white for c in rgb], max(*rgb, white)))

    def _as_rgbw(self, rgb):
        """Return the light that three LEDs would mix. The white counts as all three."""
        light = list(map(self._dimmed, rgb))
        return with_peak([*(y - min(light) for y in light), min(light)], max(light))

    def _dimmed(self, value):
        return luminance(value / 2.55) if self.curve == "perceptual" else value / 255
