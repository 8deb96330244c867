"""The kinds of light that a chip can have, and the options of each."""

from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector

from ...core.chips.base import Chip
from ...core.lighting.color import Kind
from ...model.light_options import STRIP, Option, options_of
from ..chip import has_fixed_channels
from ..fields import Data, Fields, dropdown, number_box

RGB_PIXEL_CHANNELS = len(Kind.RGB.leds)
CHANNELS_NEEDED = {kind.value: len(kind.leds) for kind in Kind} | {
    STRIP: 2 * RGB_PIXEL_CHANNELS
}
"""How many channels a chip needs for each kind of light."""


def kinds_of(chip: Chip) -> list[str]:
    """Return the kinds of light that a chip can have."""
    if has_fixed_channels(chip):
        return [kind for kind, n in CHANNELS_NEEDED.items() if n == chip.channels]
    return [kind for kind, n in CHANNELS_NEEDED.items() if n <= chip.channels]


def default_options(chip: Chip, kind: str) -> dict[str, Any]:
    """Return the default of each option of a light. None is an empty field."""
    return {o.key: o.default for o in options_of(kind, dimmable=chip.dimmable)}


def option_fields(chip: Chip, kind: str, values: Data) -> Fields:
    """Return the fields for a light's options, which start with the given values."""
    fields: Fields = {}
    for option in options_of(kind, dimmable=chip.dimmable):
        value = values[option.key]
        marker: vol.Marker = vol.Required(option.key, default=value)
        if option.default is None:
            # With a default, the user could not empty the field again.
            marker = vol.Optional(option.key, description={"suggested_value": value})
        fields[marker] = _selector(option)
    return fields


def _selector(option: Option) -> Any:
    if option.bounds:
        return number_box(option.unit)
    if option.choices:
        return dropdown(option.key, option.choices)
    return selector.BooleanSelector()
