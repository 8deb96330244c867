"""The named palettes."""

from .color import Palette

PALETTES: dict[str, Palette] = {
    "ocean": ((0, 40, 255), (0, 160, 255), (0, 255, 200)),
    "lava": ((255, 0, 0), (255, 90, 0), (255, 190, 20)),
}
