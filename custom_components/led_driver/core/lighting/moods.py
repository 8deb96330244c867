"""Shapes that imitate nature, and look random. Their time is in seconds."""

import math
import random

from .shading import Spots, ease

GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_next_random = random.Random(0).random
_TABLE_SIZE = 4093
_RANDOM = tuple(_next_random() for _ in range(_TABLE_SIZE))
"""A fixed table of random numbers, so that a moment always gives the same picture."""


def _chance(count: float, lane: int) -> float:
    """Return a random number from 0 to 1 that changes at each whole count.

    Each lane is another sequence of such numbers.
    """
    return _RANDOM[(int(count) + 617 * lane) % _TABLE_SIZE]


def _noise(position: float) -> float:
    """Return smooth noise from 0 to 1. It has a random value at each whole position."""
    count = math.floor(position)
    start, end = _RANDOM[count % _TABLE_SIZE], _RANDOM[(count + 1) % _TABLE_SIZE]
    fraction = position - count
    return start + (end - start) * fraction * fraction * (3.0 - 2.0 * fraction)


def fire(pixels: int, seconds: float) -> Spots:
    """Send flames up from the first pixel, which cool as they rise."""
    draught = 0.3 * _noise(seconds * 1.3 + 2000)
    for pixel in range(pixels):
        height = (pixel + 0.5) / pixels
        flame = 0.42 * _noise(seconds * 4.5 - height * 3)
        flicker = 0.2 * _noise(seconds * 11 - height * 5 + 1000)
        heat = 0.6 + draught + flame + flicker - height
        yield ease(0.12 + heat * 1.05), heat * 0.95 - 0.1


def aurora(pixels: int, seconds: float) -> Spots:
    """Let broad bands of colour drift in both directions."""
    for pixel in range(pixels):
        across = pixel / max(pixels, 6)
        up = _noise(seconds * 0.7 - across * 2.5)
        down = _noise(seconds * 0.47 + across * 2 + 1000)
        tint = _noise(seconds * 0.3 + across * 1.2 + 2000)
        yield 0.2 + 0.8 * ease((up + down) * 0.7 - 0.1), tint * 0.9 + up * 0.3


def twinkle(pixels: int, seconds: float) -> Spots:
    """Let each pixel brighten from a glow and dim again, at its own pace."""
    for pixel in range(pixels):
        own = pixel * GOLDEN_RATIO % 1
        swell = math.sin(seconds * (1.5 + 2 * own) + pixel * pixel)
        yield 0.15 + 0.85 * max(0, swell) ** 4, own


def sparkle(pixels: int, seconds: float) -> Spots:
    """Scatter short white glints over a glow."""
    odds = 0.45 / math.sqrt(pixels)
    for pixel in range(pixels):
        count, age = divmod(seconds * 3.5 + pixel * GOLDEN_RATIO, 1)
        glint = _flash(age, rise=0.12) if _chance(count, pixel) < odds else 0
        yield 0.45 + 1.55 * glint * glint, pixel / pixels


def confetti(pixels: int, seconds: float) -> Spots:
    """Let each pixel light up in a random colour, and fade."""
    for pixel in range(pixels):
        own = pixel * GOLDEN_RATIO % 1
        count, age = divmod(seconds * (0.6 + 0.4 * own) + own * 7, 1)
        yield ease(_flash(age, rise=0.1)), _chance(count, pixel)


def ripple(pixels: int, seconds: float) -> Spots:
    """Let a ring spread from a random pixel, as from a drop on water."""
    count, age = divmod(seconds / 1.6, 1)
    centre = int(_chance(count, 0) * pixels)
    radius = age * (2 - age) * max(2, pixels / 2)
    strength = ease(age * 16) * (1 - age * age)
    for pixel in range(pixels):
        ring = ease(1 - abs(abs(pixel - centre) - radius) / 1.8)
        yield strength * ring, count * GOLDEN_RATIO


def lightning(pixels: int, seconds: float) -> Spots:
    """Show a dim flicker, with one to three white flashes about every five seconds."""
    count, moment = divmod(seconds, 5)
    stroke, age = divmod((moment - 0.5 - 3 * _chance(count, 0)) / 0.34, 1)
    flash = 0.0
    if 0 <= stroke < 1 + 2 * _chance(count, 1):
        force = 1.1 + 0.9 * _chance(count * 3 + stroke, 2)
        flash = force * _flash(age, rise=0.1) ** 2
    centre = int(_chance(count, 3) * pixels)
    for pixel in range(pixels):
        sky = 0.15 + 0.2 * _noise(seconds * 0.8 + pixel / 5)
        yield sky + flash * (1 - abs(pixel - centre) / pixels), sky + flash


def _flash(age: float, rise: float) -> float:
    """Return a quick rise from 0 to 1, and a fall that is over at the age of 1."""
    return age / rise if age < rise else (1 - age) / (1 - rise)
