"""Whether the currents of a light's LEDs fit a brightness and a colour."""

from dataclasses import dataclass

from .wiring import Wiring

HUE_SHARE = 0.15
"""No LED with this share of the strongest one's current goes dark."""


@dataclass(frozen=True, kw_only=True)
class Picture:
    """What a light should show, on a chip whose steps are only so fine."""

    wiring: Wiring
    step_ma: float
    slack_ma: float
    brightness: tuple[float, float]
    """The least and the most, which differ in a fade."""
    shares: list[float] | None
    """None while the mix is open."""
    dips: bool
    """Whether a program or the budget may take it lower."""
    raw: bool
    uneven: bool

    def check(self, shown_ma):
        pixels = self.wiring.pixels(shown_ma)
        if not max(self.brightness):
            assert not any(shown_ma), self.why(shown_ma)
        elif self.uneven and not self.dips:
            # Of pixels that differ, the entity tells the brightest.
            assert any(map(self._fits, self._as_sayable(pixels))), self.why(shown_ma)
        else:
            assert all(map(self._fits, self._as_sayable(pixels))), self.why(shown_ma)

    def why(self, shown_ma):
        return f"{shown_ma} does not fit {self}"

    def _as_sayable(self, pixels):
        """A raw write can light more than an entity can say, and less."""
        strength = max(map(self.wiring.strength, pixels))
        if not (self.raw and strength):
            return pixels
        least, most = (self.wiring.level(b) * self.wiring.full_ma for b in (1, 255))
        scale = min(max(strength, least), most) / strength
        return [[ma * scale for ma in pixel] for pixel in pixels]

    def _fits(self, pixel):
        wiring, step, slack = self.wiring, self.step_ma, self.slack_ma
        full_ma = (wiring.full_ma + 1e-6) // step * step
        low, high = (full_ma * wiring.level(b) for b in sorted(self.brightness))
        low *= not self.dips
        if self.shares is None or (self.uneven and self.dips):
            most = max(high, step / HUE_SHARE if len(pixel) > 1 else step)
            lit = any(pixel) or not low
            return lit and low / len(pixel) - slack <= max(pixel) <= most + slack
        hue = [share for share in self.shares if share >= HUE_SHARE * max(self.shares)]
        # A dim pixel may be brighter, as far as its hue needs a whole step.
        high = max(high, step / min(hue))
        return all(
            low * share - slack <= ma <= high * share + slack
            and (self.raw or not low or ma or share not in hue)
            and (self.raw or share or not ma)
            for ma, share in zip(pixel, self.shares, strict=True)
        )
