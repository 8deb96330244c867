"""Keeps a chip's mean current within its budget, by dimming all of its lights alike."""

from collections.abc import Collection

from ..chips.base import Chip
from .player import Player


def budget_scale(chip: Chip, players: Collection[Player], budget_ma: float) -> float:
    """Return the factor, up to 1, that brings the lights' currents within a budget.

    Currents that a raw write has set cannot be dimmed, so they come off the budget.
    """
    left_ma, demand_ma = budget_ma, 0.0
    for player in players:
        if player.held_ma is None:
            demand_ma += _demand_ma(chip, player)
        else:
            left_ma -= _demand_ma(chip, player)
    return min(max(left_ma, 0) / demand_ma, 1) if demand_ma else 1


def _demand_ma(chip: Chip, player: Player) -> float:
    """Return the true current that a light asks for, rounded as the chip rounds it."""
    step = chip.step_ma
    chip_ma = sum(
        (int(ma / step + 0.5) * step if step else ma) * chip.gain(channel)
        for channel, ma in zip(player.channels, player.demand_ma, strict=True)
    )
    return chip_ma * chip.outputs_per_channel * player.mixer.config.current_factor
