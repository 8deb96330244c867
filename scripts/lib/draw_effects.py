"""Draws the pictures of effects and palettes in docs/effects.md, from LED currents."""

import math

from PIL import Image  # Home Assistant depends on Pillow, so it is installed.

from custom_components.led_driver.core.lighting.color import Color, Kind, Palette
from custom_components.led_driver.core.lighting.effects import effects_for
from custom_components.led_driver.core.lighting.mixer import LightConfig, Mixer
from custom_components.led_driver.core.lighting.palettes import PALETTES
from custom_components.led_driver.core.lighting.programs import Canvas, Pattern, Program

from .project import ROOT

FOLDER = ROOT / "docs" / "images" / "effects"
WIDTH, HEIGHT = 300, 36
SECONDS = 10
"""How much time a picture shows, for an effect that never ends."""
PIXELS = 12
AZURE = (0, 150, 255)
"""The light's colour, which effects without colours of their own use."""
SCREEN_GAMMA = 2.2


def canvas_of(pixels: int, color: Color, palette: Palette | None = None) -> Canvas:
    """Return an RGB light at full brightness, whose currents range from 0 to 1 mA."""
    config = LightConfig(kind=Kind.RGB, channels=tuple(range(3 * pixels)), max_ma=1)
    mixer = Mixer(config, ceiling_ma=1, step_ma=1e-6)
    return Canvas(mixer, 255, color, mixer.solid(255, color), mixer.dark, palette)


def picture(program: Program, canvas: Canvas, seconds: float) -> Image.Image:
    """Draw a program. Time runs from left to right, and pixel 1 is at the bottom."""
    frames = (program.render(canvas, x / WIDTH * seconds)[0] for x in range(WIDTH))
    currents_ma = (ma for frame in frames for ma in frame)
    values = bytes(round(255 * ma ** (1 / SCREEN_GAMMA)) for ma in currents_ma)
    # Each frame is one row of this image, and becomes a column when it is rotated.
    image = Image.frombytes("RGB", (canvas.mixer.pixels, WIDTH), values)
    return image.rotate(90, expand=True).resize(
        (WIDTH, HEIGHT), Image.Resampling.NEAREST
    )


def main() -> None:
    """Write the pictures."""
    FOLDER.mkdir(exist_ok=True)
    effects = effects_for(Kind.RGB, strip=True)
    for name, program in effects.items():
        end_s = program.rests_after if isinstance(program, Pattern) else math.inf
        seconds = end_s if end_s < math.inf else SECONDS
        image = picture(program, canvas_of(PIXELS, AZURE), seconds)
        image.save(FOLDER / f"{name}.png", optimize=True)
    # One round of the colour loop passes through all colours of a palette.
    loop = effects["colorloop"]
    assert isinstance(loop, Pattern)
    assert loop.period
    for name, palette in PALETTES.items():
        image = picture(loop, canvas_of(1, AZURE, palette), loop.period)
        image.crop((0, 0, WIDTH, HEIGHT // 2)).save(
            FOLDER / f"palette-{name}.png", optimize=True
        )


if __name__ == "__main__":
    main()
