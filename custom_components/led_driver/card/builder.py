"""The commands of the card's program builder, which is for administrators."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import voluptuous as vol

from homeassistant.components import websocket_api
from homeassistant.config_entries import ConfigEntryState, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN, SUBENTRY_PROGRAM
from ..coordinator import LedConfigEntry, async_apply_edits
from ..core.errors import InputError
from ..core.inspection.plot import plot
from ..core.lighting.mixer import Mixer
from ..core.lighting.program_data import dump_program
from ..core.lighting.programs import Canvas, Steps
from ..core.lighting.state import Look
from ..errors import translate_errors, translated
from ..model.light_spec import SavedEffects
from ..model.looks import with_effect
from ..model.request import load_steps
from ..storage.library import free_name
from .websocket import async_find_light

DRAFT = ""
"""A name that no effect has."""
FIELDS: VolDictType = {
    vol.Required("entity_id"): str,
    vol.Required("steps"): list,
    vol.Optional("count", default=0): object,
}


@websocket_api.require_admin
@websocket_api.websocket_command(
    {vol.Required("type"): f"{DOMAIN}/preview_program", **FIELDS}
)
@websocket_api.async_response
async def preview_program(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Answer with what a light would show if it ran some steps as an effect."""
    try:
        entry, key = _light(hass, msg)
        program = load_steps(msg["steps"], msg["count"])
    except InputError as error:
        # Raised, it would be logged at each key of a time that is being typed.
        words = str(translated(HomeAssistantError, error))
        connection.send_error(msg["id"], websocket_api.ERR_HOME_ASSISTANT_ERROR, words)
        return
    link = entry.runtime_data.link
    light = replace(
        entry.runtime_data.lights[key], saved=SavedEffects({}, {DRAFT: program})
    )
    before = link.state(key).look
    look = with_effect(light, before.lasting(), DRAFT, before)
    mixer = link.driver.players[key].mixer
    preview = await hass.async_add_executor_job(_preview, program, mixer, look)
    connection.send_result(msg["id"], preview)


@websocket_api.require_admin
@websocket_api.websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/save_program",
        vol.Required("name"): str,
        **FIELDS,
    }
)
@websocket_api.async_response
@translate_errors
async def save_program(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Save some steps on a light's chip, as the form for a program does."""
    entry, _ = _light(hass, msg)
    program = ConfigSubentry(
        data=MappingProxyType(dump_program(load_steps(msg["steps"], msg["count"]))),
        subentry_type=SUBENTRY_PROGRAM,
        title=free_name(hass, msg["name"]),
        unique_id=None,
    )
    hass.config_entries.async_add_subentry(entry, program)
    await async_apply_edits(entry)
    connection.send_result(msg["id"])


def _light(hass: HomeAssistant, msg: Mapping[str, Any]) -> tuple[LedConfigEntry, str]:
    found = async_find_light(hass, msg["entity_id"])
    if found is None or found[0].state is not ConfigEntryState.LOADED:
        raise InputError("light_not_ready", entity_id=msg["entity_id"])
    return found


def _preview(program: Steps, mixer: Mixer, look: Look) -> dict[str, Any]:
    """Draw one round with the very code that plays it."""
    canvas = Canvas(mixer, look.brightness, look.color, mixer.dark, mixer.dark)
    peak_ma = max(max(step.currents(canvas)) for step in program.steps)
    return {
        "plot": plot(program.at_speed(look.speed), canvas),
        "peak": peak_ma / mixer.ceiling_ma,
        "count": program.count,
        "brightness": look.brightness,
        "speed": look.speed,
    }
