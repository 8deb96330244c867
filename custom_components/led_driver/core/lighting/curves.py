"""Dimming curves. Each maps a slider's position to a share of the full current."""

from collections.abc import Callable
import math

type Curve = Callable[[float], float]


def perceptual(lightness: float) -> float:
    """Return the share of the current that has a lightness, by CIE 1976 L*."""
    if lightness > 0.08:
        root = (lightness + 0.16) / 1.16
        return root * root * root
    return lightness * (27 / 243.89)


def lightness(share: float) -> float:
    """Return how bright a share looks: the inverse of `perceptual`."""
    if share > 216 / 24389:
        return 1.16 * math.cbrt(share) - 0.16
    return share * (243.89 / 27)


def power(gamma: float) -> Curve:
    """Return a gamma curve. A gamma of 1 is linear."""
    return lambda position: math.pow(position, gamma)
