"""The actions. The core reads their fields, so that its errors can be translated."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import TYPE_CHECKING, Any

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
from .model import color_fields, commands, looks
from .model.color_fields import Fields
from .targets import async_find_lights

if TYPE_CHECKING:
    from .light import LedLight

type LightAction = Callable[[list[LedLight], Fields], Awaitable[ServiceResponse]]

FLAGS = ("one_shot", "force")
PAINT = (*color_fields.COLOR_FIELDS, *color_fields.BRIGHTNESS_FIELDS, ATTR_PROFILE)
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
    response = await action(lights, fields)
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
    command: commands.Command, lights: list[LedLight], fields: Fields
) -> None:
    """Give a command to some lights, or to none if one of them refuses it."""
    states = [command(light.subject, fields) for light in lights]
    if ATTR_EFFECT in fields:
        _check_effect(lights, fields[ATTR_EFFECT])
    if "palette" in fields and color_fields.palette(fields["palette"]):
        _check_palette(lights, fields, waits=command is commands.restyle)
    # Eager, so that no other command comes between reading a state and replacing it.
    tasks = [
        create_eager_task(light.async_show(state))
        for light, state in zip(lights, states, strict=True)
    ]
    await asyncio.gather(*tasks)


def _check_effect(lights: list[LedLight], effect: object) -> None:
    """Refuse an effect that all lights lack. Among others, one is lit steadily."""
    if all(parse.slug(effect) in map(parse.slug, x.spec.lacks) for x in lights):
        raise InputError(
            "lacks_effect",
            entity_id=lights[0].entity_id,
            value=effect,
            options=", ".join(lights[0].spec.effects),
        )


def _check_palette(lights: list[LedLight], fields: Fields, *, waits: bool) -> None:
    """Refuse a palette that no light would show, now or under its next effect."""
    specs = [x.spec for x in lights if x.spec.config.kind is not Kind.SINGLE]
    if not specs:
        raise InputError("lacks_palette", entity_id=lights[0].entity_id)
    effect = fields.get(ATTR_EFFECT, EFFECT_OFF)
    if not (waits or any(looks.takes_palette(spec, effect) for spec in specs)):
        raise InputError("takes_no_palette", field="palette")


async def _run_program(lights: list[LedLight], fields: Fields) -> ServiceResponse:
    only_style = fields and fields.keys() <= set(STYLE)
    command = commands.restyle if only_style else commands.run_program
    await _command(command, lights, fields)
    return {light.entity_id: light.program for light in lights}


async def _on_strips(
    command: commands.Command, lights: list[LedLight], fields: Fields
) -> None:
    # An area or a group may well take in other lights.
    if not (strips := [light for light in lights if light.spec.strip]):
        raise InputError("not_a_strip", entity_id=lights[0].entity_id)
    await _command(command, strips, fields)


async def _save_look(lights: list[LedLight], fields: Fields) -> None:
    if len({light.look_to_save() for light in lights}) > 1:
        raise InputError("looks_differ")
    for light in lights:
        await light.async_save_look(fields.get("name"))


async def _on_chip(action: Callable[..., Any], call: ServiceCall) -> ServiceResponse:
    """Run a raw action on the worker of the chip that a device is, or belongs to."""
    fields = dict(call.data)
    (device_id,) = fields.pop(ATTR_DEVICE_ID)
    _, entry = service.async_get_device_and_config_entry(call.hass, DOMAIN, device_id)
    coordinator: LedCoordinator = entry.runtime_data
    if not call.return_response:
        # The logbook should credit this call with what the lights make of it.
        for platform in async_get_platforms(call.hass, DOMAIN):
            if platform.config_entry is entry:
                for entity in platform.entities.values():
                    entity.async_set_context(call.context)
    job = partial(action, coordinator.link.driver, **fields)
    response: ServiceResponse = await coordinator.async_call(job)
    return response


LIGHT_ACTIONS: dict[str, tuple[LightAction, VolDictType]] = {
    "run_program": (
        _run_program,
        _fields(*EFFECT, *BLINK_FIELDS, "count", "steps", *PAINT),
    ),
    "notify": (
        partial(_command, commands.notify),
        _fields(*EFFECT, "duration", "priority", "tag", *PAINT),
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
        _fields("transition", *PAINT, required=("level",)),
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
