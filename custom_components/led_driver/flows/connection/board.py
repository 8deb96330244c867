"""What a chip must know of its board before the first write: resistor and wiring."""

from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ...const import CONF_MAX_CURRENT, CONF_RESISTOR, SUBENTRY_LIGHT
from ...core import parse
from ...core.chips.base import Chip
from ...core.connections.catalogue import connect
from ...core.connections.connection import Connection, ConnectionContext
from ...core.errors import InputError
from ...runtime.hub import async_get_hub
from ..fields import box, dropdown
from ..form import Data
from ..lights.limit import CurrentLimit


def preview(hass: HomeAssistant, data: Data) -> Connection:
    """Return a connection only to look at, which leaves a running simulator alone."""
    context = async_get_hub(hass).context
    return connect(data, ConnectionContext(context.clock, node=context.node))


def _kilohms(ohms: float) -> str:
    return f"{ohms / 1000:g}k"


def board_fields(chip: type[Chip], stored: Data) -> dict[Any, Any]:
    """Return the fields, at what is stored or else at the chip's defaults."""
    fields: dict[Any, Any] = {}
    if chip.resistor:
        default = _kilohms(stored.get(CONF_RESISTOR, chip.resistor.default_ohm))
        fields[vol.Required(CONF_RESISTOR, default=default)] = selector.TextSelector()
    answers = chip.answers(stored)
    for question in chip.questions:
        key, options = question.key, question.options
        picker = dropdown(key, options) if options else box(question.unit)
        fields[vol.Required(key, default=answers[key])] = picker
    return fields


def board_placeholders(chip: type[Chip]) -> dict[str, str]:
    """Return the figures for the description of the resistor."""
    if not chip.resistor:
        return {}
    _, full_ma = chip.current_range_ma(chip.resistor.default_ohm)
    return {
        "usual_resistor": _kilohms(chip.resistor.default_ohm),
        "usual_ma": f"{full_ma:.0f}",
    }


def parse_board(chip: type[Chip], typed: Data) -> dict[str, Any]:
    """Return the data to store for these fields."""
    data = chip.answers(typed)
    for q in chip.questions:
        if not q.options:
            data[q.key] = parse.number(q.key, data[q.key], q.low, q.high, q.unit)
    if chip.resistor:
        data[CONF_RESISTOR] = parse.ohms(typed[CONF_RESISTOR], chip.resistor)
    return data


def check_lights_stay_lit(entry: ConfigEntry, data: Data) -> None:
    """Refuse new data whose smallest current is above a light's limit."""
    least_ma = CurrentLimit(data, None).low_ma
    for light in entry.get_subentries_of_type(SUBENTRY_LIGHT):
        if light.data[CONF_MAX_CURRENT] < least_ma:
            raise InputError(
                "limit_too_low", field=CONF_RESISTOR, light=light.title, low=least_ma
            )


def options_after(chip: type[Chip], entry: ConfigEntry, data: Data) -> dict[str, Any]:
    """Return an entry's options without the settings that a new answer decides."""
    old, new = chip.answers(entry.data), chip.answers(data)
    decided = {k for q in chip.questions if old[q.key] != new[q.key] for k in q.decides}
    return {key: value for key, value in entry.options.items() if key not in decided}
