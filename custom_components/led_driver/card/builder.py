"""The websocket commands of the card's program builder.

They are all for administrators, because a saved program is part of the configuration,
and replacing it changes every light that shows it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import voluptuous as vol

from homeassistant.components import websocket_api
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN
from ..coordinator import LedCoordinator, async_apply_edits
from ..core.errors import DriverError, InputError
from ..core.inspection.plot import plot
from ..core.lighting.mixer import Mixer
from ..core.lighting.program_data import BLINK_FIELDS, dump_program, load_program
from ..core.lighting.programs import Blink, Canvas, Steps
from ..core.lighting.state import Look
from ..errors import translate_errors, translated
from ..model.light_spec import SavedEffects
from ..model.looks import with_effect
from ..model.request import load_steps
from ..storage.library import store_program
from .websocket import async_find_light

DRAFT_NAME = ""
"""The effect name of a program that is being previewed. No real effect can have it."""
PROGRAM_FIELDS: VolDictType = {
    # The core checks the values, because its errors are translated and name the field.
    vol.Optional("steps"): list,
    vol.Optional("count", default=0): object,
    **{
        vol.Optional(field): cv.boolean if field == "one_shot" else object
        for field in BLINK_FIELDS
    },
}


@websocket_api.require_admin
@websocket_api.websocket_command(
    {vol.Required("type"): f"{DOMAIN}/list_programs", vol.Required("entity_id"): str}
)
@websocket_api.async_response
@translate_errors
async def list_programs(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Answer with the saved programs that a light can run, from any chip."""
    coordinator, key = _find_running_light(hass, msg["entity_id"])
    light = coordinator.lights[key]
    programs = [
        {"id": subentry_id, "name": name, "program": dump_program(effect)}
        for name, subentry_id in light.saved_ids.items()
        if isinstance(effect := light.effects.get(name), Blink | Steps)
    ]
    connection.send_result(msg["id"], {"programs": programs})


@websocket_api.require_admin
@websocket_api.websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/preview_program",
        vol.Required("entity_id"): str,
        **PROGRAM_FIELDS,
    }
)
@websocket_api.async_response
async def preview_program(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Answer with what a light would show if it ran a program as a saved effect."""
    try:
        coordinator, key = _find_running_light(hass, msg["entity_id"])
        program = _read_program(msg)
        saved = SavedEffects(ids={}, effects={DRAFT_NAME: program})
        light = replace(coordinator.lights[key], saved=saved)
        current = coordinator.link.state(key).look
        look = with_effect(light, current.lasting(), DRAFT_NAME, current)
        mixer = await coordinator.link.async_mixer(key)
    except DriverError as error:
        # The card asks at every keystroke, so a half-typed time is normal. Home
        # Assistant would log the error if it were raised.
        text = str(translated(HomeAssistantError, error))
        connection.send_error(msg["id"], websocket_api.ERR_HOME_ASSISTANT_ERROR, text)
        return
    preview = await hass.async_add_executor_job(_preview, program, mixer, look)
    connection.send_result(msg["id"], preview)


@websocket_api.require_admin
@websocket_api.websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/save_program",
        vol.Required("entity_id"): str,
        vol.Required("name"): str,
        vol.Optional("replaces"): str,
        **PROGRAM_FIELDS,
    }
)
@websocket_api.async_response
@translate_errors
async def save_program(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Save a new program on a light's chip, or replace one wherever it is saved."""
    coordinator, key = _find_running_light(hass, msg["entity_id"])
    entry = coordinator.config_entry
    program = _read_program(msg)
    name = store_program(
        hass, entry.entry_id, msg["name"], program, replaces=msg.get("replaces")
    )
    await async_apply_edits(entry)
    # After "Try it" the light reports `custom`, which a scene cannot bring back.
    if key in coordinator.lights:
        await coordinator.async_name_program(key, name)
    connection.send_result(msg["id"], {"name": name})


def _find_running_light(
    hass: HomeAssistant, entity_id: str
) -> tuple[LedCoordinator, str]:
    """Return a light's coordinator and key. Raise unless the light is set up."""
    if found := async_find_light(hass, entity_id):
        entry, key = found
        if entry.state is ConfigEntryState.LOADED and key in entry.runtime_data.lights:
            return entry.runtime_data, key
    raise InputError("light_not_ready", entity_id=entity_id)


def _read_program(msg: Mapping[str, Any]) -> Blink | Steps:
    """Return the program in a command: its steps if it has any, or else a blink."""
    program = load_program(msg)
    if isinstance(program, Steps):
        # `load_steps` also refuses a step that takes no time.
        return load_steps(msg["steps"], msg["count"])
    return program


def _preview(program: Blink | Steps, mixer: Mixer, look: Look) -> dict[str, Any]:
    """Plot one period of a program, with the same code that plays it."""
    steady_ma = mixer.solid(look.brightness, look.color)
    canvas = Canvas(mixer, look.brightness, look.color, steady_ma, mixer.dark)
    # Each step has currents of its own. A blink goes up to the steady ones.
    brightest_ma = program.tops_ma(canvas) or [steady_ma]
    return {
        "plot": plot(program.at_speed(look.speed), canvas),
        "peak": max(map(max, brightest_ma)) / mixer.ceiling_ma,
        "count": program.count,
        "brightness": look.brightness,
        "speed": look.speed,
    }
