"""The currents that a light's LEDs may carry at one moment."""

from dataclasses import dataclass
from enum import Enum, auto

from .wiring import Wiring

HUE_SHARE = 0.15
"""No LED with this share of the strongest one's current goes dark."""
FADING_MIX_TOLERANCE = 0.03
"""How far an LED's share may be off in a colour fade."""


class Level(Enum):
    """How the LEDs' level relates to the light's brightness."""

    EXACT = auto()
    EXACT_OR_DARK = auto()
    """A blink without ramps."""
    AT_MOST = auto()
    """A ramp or an effect, which "is never brighter than the light's brightness"."""


@dataclass(frozen=True, kw_only=True)
class ExpectedCurrents:
    """What a light should show, on a chip whose current has steps of `step_ma`.

    A mix is each LED's share of the level, such as `[1, 0.35, 0]` for orange.
    """

    wiring: Wiring
    step_ma: float
    tolerance_ma: float
    brightness: tuple[float, float]
    """The brightness in the oldest frame that may show, and in the newest."""
    level: Level
    mixes: list | None
    """The mix of each pixel, or None if the colours are open."""
    fading_mix: tuple | None = None
    """In a colour fade: the mix in the oldest frame, and in the newest."""
    least_budget_share: float = 1
    """The least share of its current that the chip's budget may leave the light."""
    raw: bool = False
    uneven: bool = False

    def is_exact(self, shown_ma):
        """Return whether the light is lit, and held to one level and one colour."""
        return (
            any(shown_ma)
            and self.mixes is not None
            and self.level is not Level.AT_MOST
            and self.least_budget_share == 1
            and not (self.raw or self.uneven)
        )

    def check(self, shown_ma):
        """Assert that the currents of the light's channels are as expected."""
        assert self._allows(shown_ma), f"{shown_ma} does not fit {self}"

    def _allows(self, shown_ma):
        if not any(shown_ma) and self.level is not Level.EXACT:
            return True
        if not max(self.brightness):
            return not any(shown_ma)
        pixels = self._within_entity_range(self.wiring.pixels(shown_ma))
        if self.fading_mix:
            return all(map(self._allows_in_color_fade, pixels))
        if self.mixes is None or (self.uneven and self.level is not Level.EXACT):
            return all(map(self._allows_any_color, pixels))
        fits = map(self._allows_mix, pixels, self.mixes, strict=True)
        # Of pixels that a raw write has left unequal, the entity reports the brightest.
        return any(fits) if self.uneven else all(fits)

    def _within_entity_range(self, pixels):
        """Scale what a raw write shows into what brightness 1 to 255 can report."""
        strength_ma = max(map(self.wiring.strength, pixels))
        if not (self.raw and strength_ma):
            return pixels
        least_ma = self.wiring.level(1) * self.wiring.full_ma
        scale = min(max(strength_ma, least_ma), self.wiring.full_ma) / strength_ma
        return [[ma * scale for ma in pixel] for pixel in pixels]

    @property
    def _range_ma(self):
        """Return the least and the most current of an LED whose share is 1."""
        full_ma = (self.wiring.full_ma + 1e-6) // self.step_ma * self.step_ma
        low, high = (full_ma * self.wiring.level(b) for b in sorted(self.brightness))
        if self.level is Level.AT_MOST or (self.uneven and self.mixes is None):
            low = 0
        return low * self.least_budget_share, high

    @property
    def _below_ma(self):
        """Return the tolerance downwards. A budget rounds down, by up to a step."""
        return self.tolerance_ma + (self.step_ma if self.least_budget_share < 1 else 0)

    def _allows_any_color(self, pixel):
        low, high = self._range_ma
        if self.uneven:
            low = 0
        # A dim pixel may be brighter, as far as its hue needs a whole step.
        high = max(high, self.step_ma / HUE_SHARE if len(pixel) > 1 else self.step_ma)
        if low and not any(pixel):
            return False
        least = low / len(pixel) - self._below_ma
        return least <= max(pixel) <= high + self.tolerance_ma

    def _allows_mix(self, pixel, mix):
        low, high = self._range_ma
        hue = [share for share in mix if share >= HUE_SHARE * max(mix)]
        high = max(high, self.step_ma / min(hue))
        for ma, share in zip(pixel, mix, strict=True):
            if (
                not low * share - self._below_ma
                <= ma
                <= high * share + self.tolerance_ma
            ):
                return False
            must_be_lit, must_be_dark = low and share in hue, not share
            if not self.raw and (must_be_dark if ma else must_be_lit):
                return False
        return self.raw or self._has_proportions(pixel, [mix], 0)

    def _allows_in_color_fade(self, pixel):
        return self._allows_any_color(pixel) and self._has_proportions(
            pixel, self.fading_mix, FADING_MIX_TOLERANCE
        )

    def _has_proportions(self, pixel, mixes, tolerance):
        """Return whether a pixel's colour lies between some mixes, at any level."""
        peak_ma = max(pixel)
        # Both an LED and the strongest one are rounded.
        tolerance_ma = 2 * max(self._below_ma, self.step_ma) + tolerance * peak_ma
        for led, ma in enumerate(pixel):
            allowed = [peak_ma * mix[led] / max(mix) for mix in mixes]
            if not min(allowed) - tolerance_ma <= ma <= max(allowed) + tolerance_ma:
                return False
        return True
