"""Shapes with a fixed movement. Their time goes from 0 to 1 during one round of it."""

import math

from .shading import Spots, ease

BOUNCINESS = 0.72
"""The share of its speed that the ball keeps at each bounce."""


def rainbow(pixels: int, turns: float) -> Spots:
    """Move the whole palette along the strip."""
    for pixel in range(pixels):
        yield 1, pixel / pixels - turns


def chase(pixels: int, turns: float) -> Spots:
    """Move a dot with a short tail around the strip."""
    head, tail = turns * pixels, max(1, pixels / 3)
    for pixel in range(pixels):
        behind = (head - pixel + 1) % pixels - 1
        yield 1 + behind if behind < 0 else 1 - behind / tail, pixel / pixels


def scanner(pixels: int, turns: float) -> Spots:
    """Move a dot from end to end, and back."""
    eye = (1 - abs(1 - 2 * (turns % 1))) * (pixels - 1)
    reach = max(1.5, pixels / 6)
    for pixel in range(pixels):
        yield 1 - abs(pixel - eye) / reach, _along(pixel, pixels)


def comet(pixels: int, turns: float) -> Spots:
    """Move a white head along the strip, with a long tail that glitters and fades."""
    tail = max(3, pixels * 0.9)
    head = turns % 1 * (pixels + tail + 1) - 1
    for pixel in range(pixels):
        if (behind := head - pixel) < 0:
            yield 1.8 * (1 + behind), 1
        else:
            age = min(behind / tail, 1)
            glitter = math.sin(age * (14 + pixel * 5 % 7) + pixel * pixel) ** 2
            glow = (1 - age) * (1 - 0.7 * age * glitter)
            yield glow + 0.8 * max(0, 1 - behind), 1 - 1.4 * age


def wipe(pixels: int, turns: float) -> Spots:
    """Fill from the first pixel, wait, and empty in the same direction."""
    half, progress = divmod(turns * 2, 1)
    edge = progress * 1.25 * (pixels + 0.5)
    for pixel in range(pixels):
        passed = ease((edge - pixel) / 1.5)
        yield 1 - passed if half % 2 else passed, _along(pixel, pixels)


def spinner(pixels: int, turns: float) -> Spots:
    """Move an arc around the strip twice, while it grows and shrinks again."""
    middle = turns * 2 * pixels
    reach = 1 + max(0, pixels - 3) * 0.42 * math.sin(turns * math.pi) ** 2
    for pixel in range(pixels):
        distance = abs((pixel - middle + pixels / 2) % pixels - pixels / 2)
        yield ease((reach + 0.2 - distance) / 1.2), pixel / pixels


def bounce(pixels: int, turns: float) -> Spots:
    """Throw a ball from the first pixel, and let it bounce until it lies still."""
    # Each hop is shorter than the last by the same factor, so they add up to a period.
    left = 1 - turns % 1 or 1
    hop = BOUNCINESS ** int(math.log(left, BOUNCINESS))
    progress = (hop - left) / (hop * (1 - BOUNCINESS))
    ball = 4 * progress * (1 - progress) * hop * hop * (pixels - 1)
    for pixel in range(pixels):
        yield ease(1 - abs(pixel - ball) / 1.6), _along(pixel, pixels)


def wave(pixels: int, turns: float) -> Spots:
    """Move a soft wave along the strip, with a crest about every eight pixels."""
    crests = max(1, round(pixels / 8))
    for pixel in range(pixels):
        height = 0.5 + 0.5 * math.cos((pixel / pixels * crests - turns) * math.tau)
        yield 0.25 + 0.75 * height, height


def sunrise(pixels: int, progress: float) -> Spots:
    """Rise from dark through the palette, beginning in the middle of a strip."""
    for pixel in range(pixels):
        delay = 0.5 * abs((pixel + 0.5) / pixels - 0.5)
        risen = max(0, progress - delay) / (1 - delay)
        yield risen * (1.7 - 0.7 * risen), risen * risen


def sunset(pixels: int, progress: float) -> Spots:
    """Run the sunrise backwards, down to a night light."""
    for lightness, place in sunrise(pixels, 1 - progress):
        yield 0.1 + 0.9 * lightness, place


def _along(pixel: int, pixels: int) -> float:
    return pixel / (pixels - 1 or 1)
