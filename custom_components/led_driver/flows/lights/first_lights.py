"""The last form of a chip's set-up, which asks for its name and its first lights."""

from dataclasses import dataclass

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryData,
)
from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ...const import CONF_LAYOUT
from ...core import parse
from ...core.errors import InputError
from ..chip import is_ready_made_led, unopened_connection
from ..fields import Data, Fields, dropdown, flattened, number_box, show_form
from ..names import MAX_PREFIX_LENGTH, default_chip_name, free_prefix
from ..notes import Note, async_render_notes
from .layout import CONF_COUNT, cut_to_count, layouts, new_lights, plan
from .limit import limit_form

LEAST_TAPE_MA = 50
"""A channel of LED tape draws more than this, unless the tape is very short."""


@dataclass(frozen=True, slots=True)
class FirstLights:
    """The answers of the form."""

    name: str | None
    """The chip's name, or None if the user gave it none."""
    max_ma: float
    subentries: list[ConfigSubentryData]


class FirstLightsForm:
    """Shows and parses the form, for a chip whose connection is known."""

    def __init__(self, flow: ConfigFlow, data: Data) -> None:
        self._flow = flow
        self._hass = flow.hass
        self._chip = unopened_connection(flow.hass, data).chip
        self._default_name = default_chip_name(flow.hass, data)
        self._limit = limit_form(data, self._chip.usual_limit_ma)
        self._load = self._chip.load_of(data)

    def _notes(self) -> list[Note]:
        notes = [Note("channel_one")] if self._chip.first_output == 0 else []
        # The user may have chosen a MOSFET, and left the current at its default.
        if (load := self._load) and load.nominal_ma < LEAST_TAPE_MA < load.most_ma:
            notes.append(Note("low_for_tape", {"ma": f"{load.nominal_ma:g}"}))
        return notes

    async def async_show(
        self, user_input: Data | None = None, error: InputError | None = None
    ) -> ConfigFlowResult:
        """Show the form, with what was typed if that was refused."""
        chip, limit = self._chip, self._limit
        fields: Fields = {vol.Optional(CONF_NAME, default=""): selector.TextSelector()}
        if not is_ready_made_led(chip):
            layout = vol.Required(CONF_LAYOUT, default=layouts(chip)[0])
            fields[layout] = dropdown(CONF_LAYOUT, layouts(chip))
            if chip.channels > 1:
                fields[vol.Optional(CONF_COUNT)] = number_box()
        return show_form(
            self._flow,
            "lights",
            fields | limit.limit_fields(limit.suggested),
            flattened(user_input or {}),
            error,
            sections=limit.sections(limit.suggested),
            placeholders={
                "chip": chip.name,
                "stem": free_prefix(self._hass, self._default_name),
                "notes": await async_render_notes(self._hass, self._notes()),
                "limit": await limit.async_describe(self._hass, limit.suggested),
            },
        )

    def parse(self, user_input: Data) -> FirstLights:
        """Return the answers, or raise `InputError`."""
        hass, chip, typed = self._hass, self._chip, flattened(user_input)
        currents = self._limit.parse(self._limit.suggested, typed)
        own_name = typed[CONF_NAME].strip()
        name = parse.name(CONF_NAME, own_name or self._default_name, MAX_PREFIX_LENGTH)
        prefix = free_prefix(hass, name)
        layout = typed.get(CONF_LAYOUT, layouts(chip)[0])
        planned = cut_to_count(plan(chip, layout), typed)
        return FirstLights(
            name=prefix if own_name else None,
            max_ma=currents.max_ma,
            subentries=new_lights(hass, chip, planned, prefix, currents),
        )
