"""Registers the actions, and takes each call to its lights or its chip.

The schemas here accept any value. The model and the core check the values, because
their errors name the cause and can be translated, which a schema's errors cannot.
"""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.components.light import (
    ATTR_EFFECT,
    ATTR_PROFILE,
    DATA_PROFILES,
    EFFECT_OFF,
)
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.helpers import config_validation as cv, service
from homeassistant.helpers.entity_platform import async_get_platforms
from homeassistant.helpers.typing import VolDictType
from homeassistant.util.async_ import create_eager_task

from .const import DOMAIN
from .coordinator import LedCoordinator
from .core import parse
from .core.errors import InputError
from .core.inspection import raw
from .core.lighting.color import Kind
from .core.lighting.program_data import BLINK_FIELDS
from .errors import translate_errors
from .light import LedLight
from .model import color_fields, commands, looks
from .model.color_fields import Fields
from .permissions import async_require_control, lights_changed_by_saving
from .targets import async_find_lights

type LightAction = Callable[
    [ServiceCall, list[LedLight], Fields], Awaitable[ServiceResponse]
]

FLAGS = ("one_shot", "force")
COLOR_AND_BRIGHTNESS = (
    *color_fields.COLOR_FIELDS,
    *color_fields.BRIGHTNESS_FIELDS,
    ATTR_PROFILE,
)
STYLE = ("speed", "palette")
EFFECT = (ATTR_EFFECT, *STYLE)


def _fields(*names: str, required: tuple[str, ...] = ()) -> VolDictType:
    fields: VolDictType = {vol.Required(name): cv.match_all for name in required}
    for name in names:
        fields[vol.Optional(name)] = cv.boolean if name in FLAGS else cv.match_all
    return fields


async def _on_lights(action: LightAction, call: ServiceCall) -> ServiceResponse:
    """Run an action on the lights that its target stands for."""
    lights = await async_find_lights(call)
    fields = {
        field: value
        for field, value in call.data.items()
        if value is not None and field not in cv.ENTITY_SERVICE_FIELDS
    }
    if ATTR_PROFILE in fields:
        fields = _profile(call.hass, fields) | fields
    for light in lights:
        light.async_set_context(call.context)
    response = await action(call, lights, fields)
    return response if call.return_response else None


def _profile(hass: HomeAssistant, fields: Fields) -> dict[str, Any]:
    """Return the fields that one of Home Assistant's light profiles adds."""
    color_fields.one_of(fields, (ATTR_PROFILE, *color_fields.COLOR_FIELDS))
    profiles = hass.data[DATA_PROFILES].data
    profile = profiles[parse.choice(ATTR_PROFILE, fields[ATTR_PROFILE], list(profiles))]
    added: dict[str, Any] = {"hs_color": profile.hs_color} if profile.hs_color else {}
    if profile.brightness and not color_fields.one_of(
        fields, color_fields.BRIGHTNESS_FIELDS
    ):
        added["brightness"] = profile.brightness
    return added


async def _command(
    command: commands.Command, call: ServiceCall, lights: list[LedLight], fields: Fields
) -> None:
    """Give a command to some lights.

    If one of them refuses it, none of them gets it.
    """
    states = [command(light.light_now, fields) for light in lights]
    if ATTR_EFFECT in fields:
        _check_effect(lights, fields[ATTR_EFFECT])
    if "palette" in fields and color_fields.palette(fields["palette"]):
        _check_palette(lights, fields, for_later=command is commands.restyle)
    # The tasks are eager, so that no other command runs between reading the states
    # above and replacing them.
    tasks = [
        create_eager_task(light.async_show(state))
        for light, state in zip(lights, states, strict=True)
    ]
    await asyncio.gather(*tasks)


def _check_effect(lights: list[LedLight], effect: object) -> None:
    """Refuse an effect that none of the lights has.

    If only some lights lack it, those are lit steadily.
    """
    if all(parse.slug(effect) in map(parse.slug, x.spec.lacks) for x in lights):
        raise InputError(
            "lacks_effect",
            entity_id=lights[0].entity_id,
            value=effect,
            options=", ".join(lights[0].spec.effects),
        )


def _check_palette(lights: list[LedLight], fields: Fields, *, for_later: bool) -> None:
    """Refuse a palette that no light would show.

    A palette that is `for_later` effects too is accepted while a light is steady.
    """
    specs = [x.spec for x in lights if x.spec.config.kind is not Kind.SINGLE]
    if not specs:
        raise InputError("lacks_palette", entity_id=lights[0].entity_id)
    effect = fields.get(ATTR_EFFECT, EFFECT_OFF)
    if not (for_later or any(looks.takes_palette(spec, effect) for spec in specs)):
        raise InputError("takes_no_palette", field="palette")


async def _run_program(
    call: ServiceCall, lights: list[LedLight], fields: Fields
) -> ServiceResponse:
    only_style = fields.keys() & STYLE and fields.keys() <= {*STYLE, "transition"}
    command = commands.restyle if only_style else commands.run_program
    await _command(command, call, lights, fields)
    return {light.entity_id: light.program for light in lights}


async def _on_strips(
    command: commands.Command, call: ServiceCall, lights: list[LedLight], fields: Fields
) -> None:
    # An area or a group may also contain lights that are not strips.
    if not (strips := [light for light in lights if light.spec.strip]):
        raise InputError("not_a_strip", entity_id=lights[0].entity_id)
    await _command(command, call, strips, fields)


async def _save_look(call: ServiceCall, lights: list[LedLight], fields: Fields) -> None:
    name, look = fields.get("name"), lights[0].look_to_save()
    if any(light.look_to_save() != look for light in lights):
        raise InputError("looks_differ")
    changed = lights_changed_by_saving(call.hass, name, look)
    await async_require_control(call.hass, call.context, changed)
    # Each call runs up to its first wait at once, so all lights still show `look`.
    await asyncio.gather(*(create_eager_task(x.async_save_look(name)) for x in lights))


async def _on_chip(action: Callable[..., Any], call: ServiceCall) -> ServiceResponse:
    """Run a register action on a chip, given by its device or by one of its lights'."""
    fields = dict(call.data)
    (device_id,) = fields.pop(ATTR_DEVICE_ID)
    _, entry = service.async_get_device_and_config_entry(call.hass, DOMAIN, device_id)
    coordinator: LedCoordinator = entry.runtime_data
    if not call.return_response:
        # The write may change lights. The logbook then names this call as the cause.
        for platform in async_get_platforms(call.hass, DOMAIN):
            if platform.config_entry is entry:
                for entity in platform.entities.values():
                    entity.async_set_context(call.context)
    run = coordinator.async_read if action is raw.read else coordinator.async_change
    response: ServiceResponse = await run(lambda driver: action(driver, **fields))
    return response


LIGHT_ACTIONS: dict[str, tuple[LightAction, VolDictType]] = {
    "run_program": (
        _run_program,
        _fields(
            *EFFECT,
            *BLINK_FIELDS,
            "count",
            "steps",
            "transition",
            *COLOR_AND_BRIGHTNESS,
        ),
    ),
    "notify": (
        partial(_command, commands.notify),
        _fields(*EFFECT, "duration", "priority", "tag", *COLOR_AND_BRIGHTNESS),
    ),
    "clear_notification": (
        partial(_command, commands.clear_notification),
        _fields("tag"),
    ),
    "set_pixels": (
        partial(_on_strips, commands.set_pixels),
        _fields(
            "start", "transition", *color_fields.BRIGHTNESS_FIELDS, required=("colors",)
        ),
    ),
    "show_level": (
        partial(_on_strips, commands.show_level),
        _fields("transition", *COLOR_AND_BRIGHTNESS, required=("level",)),
    ),
    "save_look": (_save_look, _fields(required=("name",))),
}
CHIP_ACTIONS: dict[str, tuple[Callable[..., Any], VolDictType]] = {
    "read_register": (raw.read, _fields("register", "count", "source")),
    "write_register": (
        raw.write,
        _fields("mask", "force", required=("register", "value")),
    ),
    "reset": (raw.reset, {}),
}
RESPONSES = {
    "run_program": SupportsResponse.OPTIONAL,
    "read_register": SupportsResponse.ONLY,
}
ONE_DEVICE = vol.All(cv.ensure_list, [cv.string], vol.Length(min=1, max=1))


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, (action, fields) in LIGHT_ACTIONS.items():
        hass.services.async_register(
            DOMAIN,
            name,
            translate_errors(partial(_on_lights, action)),
            cv.make_entity_service_schema(fields),
            RESPONSES.get(name, SupportsResponse.NONE),
        )
    for name, (chip_action, fields) in CHIP_ACTIONS.items():
        service.async_register_admin_service(
            hass,
            DOMAIN,
            name,
            translate_errors(partial(_on_chip, chip_action)),
            vol.Schema({vol.Required(ATTR_DEVICE_ID): ONE_DEVICE, **fields}),
            RESPONSES.get(name, SupportsResponse.NONE),
        )
