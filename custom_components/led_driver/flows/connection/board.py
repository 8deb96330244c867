"""The fields about a chip's board, such as its resistor and how its LEDs are wired.

They are part of the connection's form, because the first write depends on them.
"""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.helpers import selector

from ...const import CONF_CHANNEL_CURRENT, CONF_CHIP, CONF_RESISTOR
from ...core import parse
from ...core.chips.base import Chip
from ..chip import chip_class, parse_channel_current, rounded_full_ma
from ..fields import Data, Fields, dropdown, number_box


def _format_ohms(ohms: float) -> str:
    return f"{ohms / 1000:g}k"


def _answers(chip: type[Chip], given: Data) -> dict[str, Any]:
    """Return the answers to a chip's questions, with defaults for the missing ones."""
    answers = chip.answers(given)
    if (load := chip.load_of(answers)) and CONF_CHANNEL_CURRENT not in given:
        answers[CONF_CHANNEL_CURRENT] = load.suggested_ma
    return answers


def board_fields(chip: type[Chip], stored: Data) -> Fields:
    """Return the fields, which start with the stored values or else the defaults."""
    fields: Fields = {}
    if chip.resistor:
        default = _format_ohms(stored.get(CONF_RESISTOR, chip.resistor.default_ohm))
        fields[vol.Required(CONF_RESISTOR, default=default)] = selector.TextSelector()
    answers = _answers(chip, stored)
    for question in chip.questions:
        key, options = question.key, question.options
        field = dropdown(key, options) if options else number_box(question.unit)
        fields[vol.Required(key, default=answers[key])] = field
    return fields


def fields_with_dependent_default(chip: type[Chip]) -> Fields:
    """Return the fields whose default depends on another answer in the same form.

    If a script leaves out the channel current, it gets the one for its wiring.
    """
    return {CONF_CHANNEL_CURRENT: number_box("mA")} if chip.load_of({}) else {}


def board_placeholders(chip: type[Chip]) -> dict[str, str]:
    """Return the figures for the help text of the resistor's field."""
    if not chip.resistor:
        return {}
    _, full_ma = chip.current_range_ma(chip.resistor.default_ohm)
    return {
        "usual_resistor": _format_ohms(chip.resistor.default_ohm),
        "usual_ma": f"{rounded_full_ma(full_ma):g}",
    }


def parse_board(chip_key: str, typed: Data, stored: Data) -> dict[str, Any]:
    """Return the data to store for the board's fields, or raise `InputError`."""
    chip = chip_class({CONF_CHIP: chip_key})
    data = _answers(chip, {**stored, **typed})
    # Unchanged answers stay valid, even if an earlier release allowed more.
    is_unchanged = bool(stored) and data == chip.answers(stored)
    if chip.load_of(data) and not is_unchanged:
        data[CONF_CHANNEL_CURRENT] = parse_channel_current(
            {CONF_CHIP: chip_key, **data}, data[CONF_CHANNEL_CURRENT]
        )
    if chip.resistor:
        data[CONF_RESISTOR] = parse.ohms(typed[CONF_RESISTOR], chip.resistor)
    return data


def options_for_new_board(entry: ConfigEntry, new_data: Data) -> dict[str, Any]:
    """Return an entry's options, without the settings that a changed answer decides.

    For example, a new wiring puts the setting Invert back to its default.
    """
    chip = chip_class(new_data)
    old, new = chip.answers(entry.data), chip.answers(new_data)
    changed = [q for q in chip.questions if old[q.key] != new[q.key]]
    decided = {key for question in changed for key in question.decides}
    return {key: value for key, value in entry.options.items() if key not in decided}
