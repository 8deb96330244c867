"""Keeps a chip's mean current within its budget, by dimming all lights alike."""

from collections.abc import Collection

from ..chips.base import Chip
from .player import Player


def budget_scale(chip: Chip, players: Collection[Player], budget_ma: float) -> float:
    """Return the share of their currents that a budget leaves the lights."""
    left_ma, demand_ma = budget_ma, 0.0
    for player in players:
        if player.held_ma is None:
            demand_ma += _demand_ma(chip, player)
        else:
            left_ma -= _demand_ma(chip, player)
    return min(max(left_ma, 0) / demand_ma, 1) if demand_ma else 1


def _demand_ma(chip: Chip, player: Player) -> float:
    step = chip.step_ma
    return chip.outputs_per_channel * sum(
        (int(ma / step + 0.5) * step if step else ma) * chip.gain(channel)
        for channel, ma in zip(player.channels, player.demand_ma, strict=True)
    )
