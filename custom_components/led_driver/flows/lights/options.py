"""The kinds of light that a chip can have, and the options of each."""

from typing import Any

from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ...core.chips.base import Chip
from ...core.lighting.color import Kind
from ...model.light_options import OPTIONS, STRIP, options_of
from ..fields import box, dropdown

WIDTHS = {kind.value: len(kind.leds) for kind in Kind} | {STRIP: 6}
"""How many channels a chip needs for each kind of light."""
TEXTS = (CONF_NAME, "channels")


def is_finished_led(chip: Chip | type[Chip]) -> bool:
    """Return whether a chip is one LED as its maker wired it, and not a driver."""
    return not chip.knows_current


def is_prewired(chip: Chip | type[Chip]) -> bool:
    """Return whether all of a chip's channels are one light, with nothing to choose."""
    return chip.channels == 1 or is_finished_led(chip)


def kinds_of(chip: Chip) -> list[str]:
    """Return the kinds of light that a chip can have."""
    if is_prewired(chip):
        return [kind for kind, width in WIDTHS.items() if width == chip.channels]
    return [kind for kind, width in WIDTHS.items() if width <= chip.channels]


def default_options(chip: Chip, kind: str) -> dict[str, Any]:
    """Return what a light has besides its name, channels and limit."""
    options = options_of(kind, dimmable=chip.dimmable)
    return {o.key: o.default for o in options if o.default is not None}


def picker(field: str) -> Any:
    """Return the selector for one of a light's fields."""
    if field in TEXTS:
        return selector.TextSelector()
    option = OPTIONS[field]
    if option.bounds:
        return box(option.unit)
    if option.choices:
        return dropdown(field, option.choices)
    return selector.BooleanSelector()
