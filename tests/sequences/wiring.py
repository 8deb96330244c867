"""How a light is set up, and which currents that gives by the manual and CIE 1976."""

from dataclasses import astuple, dataclass

from homeassistant.util.color import color_temperature_to_rgb

WIDTHS = {"single": 1, "cct": 2, "rgb": 3, "rgbw": 4, "strip": 3}
WARM_MIRED, COLD_MIRED = 1e6 / 2700, 1e6 / 6500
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

    def _repr_pretty_(self, printer, cycle):
        printer.text(f"Wiring{astuple(self)}")

    @property
    def stored(self):
        return {
            "kind": self.kind,
            "channels": list(self.channels),
            "max_current": self.limit_ma,
            "curve": self.curve,
            "min_level": self.min_level,
            "constant_brightness": self.constant_brightness,
        }

    @property
    def full_ma(self):
        return self.shared_limit_ma or self.limit_ma

    @property
    def width(self):
        return WIDTHS[self.kind]

    def of(self, currents_ma):
        """Return this light's share of a chip's currents."""
        return [currents_ma[channel - 1] for channel in self.channels]

    def pixels(self, shown_ma):
        starts = range(0, len(shown_ma), self.width)
        return [shown_ma[start : start + self.width] for start in starts]

    def expected_ma(self, brightness, color):
        """Return the currents with every pixel in one colour."""
        level_ma = self.full_ma * self.level(brightness)
        pixel = [level_ma * share for share in self.shares(color)]
        return pixel * (len(self.channels) // self.width)

    def level(self, brightness):
        """Return the share of the full current. 1 to 255 spans the minimum to all."""
        least = self.min_level / 100
        return brightness and least + (1 - least) * self._dimmed(brightness)

    def between(self, start, end, progress):
        """Return the brightness in a fade, which is even in lightness."""
        if self.curve == "perceptual":
            return start + (end - start) * progress
        first, last = lightness(start / 255), lightness(end / 255)
        return 255 * luminance(first + (last - first) * progress)

    def strength(self, pixel):
        """Return what a pixel's level is measured by."""
        constant = self.constant_brightness and self.kind == "cct"
        return sum(pixel) if constant else max(pixel)

    def shares(self, color):
        """Return each LED's share in kelvin, RGB or RGBW, or None if that is open."""
        if self.kind == "single":
            return [1]
        if self.kind == "cct":
            return self._whites(color) if isinstance(color, int) else None
        if isinstance(color, int):
            color = color_temperature_to_rgb(color)
        if self.kind != "rgbw":
            return [self._dimmed(part) for part in color]
        if len(color) == 4:
            *rgb, white = color
            if white and min(rgb):
                return None  # Either kind of LED may make the grey.
            if not white:
                return [*map(self._dimmed, rgb), 0]
            color = with_peak([part + white for part in rgb], max(color))
        # The same light as three LEDs would mix, with the white counted as all three.
        light = [self._dimmed(part) for part in color]
        return with_peak([*(y - min(light) for y in light), min(light)], max(light))

    def _dimmed(self, value):
        return luminance(value / 2.55) if self.curve == "perceptual" else value / 255

    def _whites(self, kelvin):
        cold = (WARM_MIRED - 1e6 / kelvin) / (WARM_MIRED - COLD_MIRED)
        return [part / self.strength([1 - cold, cold]) for part in (1 - cold, cold)]
