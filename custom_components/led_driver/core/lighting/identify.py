"""The program that shows how a light is wired."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import override

from .color import Color, Kind
from .programs import EDGE_S, Canvas, Program

TURN_S = 0.75
STRIP_TURN_S = 1.5
LIT_SHARE = 0.8
"""The rest of a turn is dark, so that two turns in one colour can be told apart."""


@dataclass(frozen=True, slots=True)
class Identify(Program):
    """Lights each LED of a pixel in turn. A strip fills up from its first pixel."""

    kind: Kind
    strip: bool

    @property
    def _colors(self) -> list[Color]:
        """Return the colour of each turn. There are at least four turns."""
        leds = self.kind.leds
        alone = [tuple(255.0 * (led == lit) for led in leds) for lit in leds]
        if self.kind is Kind.RGB:
            return [*alone, (255, 255, 255)]
        return alone * max(4 // len(alone), 1)

    @property
    def _turn_s(self) -> float:
        return STRIP_TURN_S if self.strip else TURN_S

    @property
    @override
    def duration(self) -> float:
        return len(self._colors) * self._turn_s

    @override
    def render(self, canvas: Canvas, elapsed: float) -> tuple[Sequence[float], float]:
        mixer, colors = canvas.mixer, self._colors
        turn, share = divmod((elapsed + EDGE_S) / self._turn_s, 1)
        # A strip's turn has one slot for each pixel, in which that pixel is added.
        slots = mixer.pixels if self.strip else 1
        slot = int(share / LIT_SHARE * slots)
        if slot >= slots:
            return mixer.dark, (1 - share) * self._turn_s + EDGE_S
        lit = mixer.solid(canvas.brightness, colors[int(turn) % len(colors)])
        count = (slot + 1) * len(lit) // slots
        steady_s = ((slot + 1) / slots * LIT_SHARE - share) * self._turn_s + EDGE_S
        return [*lit[:count], *mixer.dark[count:]], steady_s
