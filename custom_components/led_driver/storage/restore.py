"""A light's state as Home Assistant stores it between runs."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
import math
from operator import mul
import time
from typing import Any

from homeassistant.const import STATE_ON, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.restore_state import RestoreEntity

from ..const import DOMAIN, MAX_NAME_LENGTH
from ..core import parse
from ..core.errors import InputError
from ..core.lighting.color import Color, Kind, Pixels
from ..core.lighting.fades import NO_FADES, Fade, Fades
from ..core.lighting.mixer import Mixer
from ..core.lighting.program_data import dump_program, load_program
from ..core.lighting.programs import Program
from ..core.lighting.state import LightState, Look, Notification
from ..model import color_fields, commands, looks
from .library import SavedLook
from .subentries import LightSpec

VERSION = 2
DAMAGE = (InputError, AttributeError, KeyError, TypeError, ValueError)
MAX_TIMESTAMP = 1e11


def dump_state(
    state: LightState, now: float, custom: Look | None = None
) -> dict[str, Any]:
    """Return what should be there after a restart. Times become Unix times."""
    epoch = time.time() - now
    return {
        "version": VERSION,
        "look": _dump_look(state.look.lasting(), epoch),
        "custom": custom and _dump_look(custom, epoch),
        "notifications": [
            {
                "tag": item.tag,
                "priority": item.priority,
                "until": None if item.until == math.inf else epoch + item.until,
                "look": _dump_look(item.look, epoch),
            }
            for item in state.notifications
            if item.look.program is None or item.look.program.duration == math.inf
        ],
    }


def _dump_look(look: Look, epoch: float) -> dict[str, Any]:
    def course(way: Fade[Any] | None) -> dict[str, Any] | None:
        if way is None:
            return None
        return {
            "origin": way.origin,
            "started": epoch + way.started,
            "seconds": None if way.seconds == math.inf else way.seconds,
        }

    fades = look.fades.only_long()
    return {
        "on": look.on,
        "brightness": look.brightness,
        "color": list(look.color),
        "kelvin": look.kelvin,
        "pixels": look.pixels and [list(pixel) for pixel in look.pixels],
        "effect": look.effect,
        "program": look.program and dump_program(look.program.at_speed(1 / look.speed)),
        "started": None if look.started is None else epoch + look.started,
        "speed": look.speed,
        "palette": look.palette and [list(color) for color in look.palette],
        "styled_for": look.styled_for,
        "own_speed": look.own_speed,
        "own_palette": look.own_palette,
        "brightness_fade": course(fades.brightness),
        "color_fade": course(fades.colors),
        "before_steps": fades.before_steps,
    }


async def async_restore(
    hass: HomeAssistant, light: LightSpec, now: float, *, reloading: bool
) -> LightState:
    """Return the state that a light starts with.

    This comes before the entities exist, so that the first write to the chip
    already has every light as it should be.
    """
    registry = er.async_get(hass)
    entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, light.key)
    if entity_id and registry.entities[entity_id].disabled:
        return LightState(color_fields.default_look(light))
    data = await _async_stored(hass, entity_id) if entity_id else {}
    state = load_state(light, data, now)
    if reloading or light.start == "restore":
        return state
    look = state.look if light.start == "on" else state.look.still()
    return replace(state, look=replace(look, on=light.start == "on", fades=NO_FADES))


def state_after_edit(
    old: LightSpec, light: LightSpec, state: LightState, now: float
) -> LightState:
    """Return a light's state once it, or a program or look, has been edited."""
    if light.shape != old.shape:
        was, kind = old.config.kind, light.config.kind
        if Kind.SINGLE not in (was, kind):
            state = state.with_looks(
                [replace(x, color=kind.from_kind(was, x.color)) for x in state.looks]
            )
        return load_state(light, dump_state(state, now), now)
    names = {key: name for name, key in light.saved_ids.items()}
    renamed = {name: names[key] for name, key in old.saved_ids.items() if key in names}
    edited = [looks.after_edit(old.effects, light, renamed, x) for x in state.looks]
    if light.kelvins != old.kelvins:
        edited = [
            color_fields.at_kelvin(light, x, x.kelvin) if x.kelvin else x
            for x in edited
        ]
    return state if edited == state.looks else state.with_looks(edited)


async def _async_stored(hass: HomeAssistant, entity_id: str) -> dict[str, Any]:
    """Return what `dump_state` stored, or else as much as the plain state tells."""
    # Only an entity has a public way to its stored state.
    stand_in = RestoreEntity()
    stand_in.hass, stand_in.entity_id = hass, entity_id
    if extra := await stand_in.async_get_last_extra_data():
        return extra.as_dict()
    if (last := await stand_in.async_get_last_state()) is None:
        return {}
    plain = last.attributes
    return {
        "look": {
            "on": last.state == STATE_ON,
            "brightness": plain.get("brightness"),
            "color": plain.get("rgbw_color") or plain.get("rgb_color"),
            "kelvin": plain.get("color_temp_kelvin"),
            "effect": plain.get("effect"),
        }
    }


def load_state(light: LightSpec, data: Any, now: float) -> LightState:
    """Return a stored state. Each part that is damaged falls back to its default."""
    epoch = time.time() - now
    state = LightState(color_fields.default_look(light))
    with suppress(*DAMAGE):
        state = LightState(_load_look(light, data["look"], epoch, now))
        for item in data["notifications"]:
            with suppress(*DAMAGE):
                until = (
                    math.inf if item["until"] is None else _time(item["until"], epoch)
                )
                if until > now:
                    state = state.notifying(
                        Notification(
                            tag=parse.name("tag", item["tag"], MAX_NAME_LENGTH),
                            look=_load_look(light, item["look"], epoch, now),
                            priority=commands.priority(item["priority"]),
                            until=until,
                        )
                    )
    with suppress(*DAMAGE):
        if data["version"] == 1 and light.config.kind is Kind.RGBW:
            return state.with_looks([_as_it_shone(light, x) for x in state.looks])
    return state


def _as_it_shone(light: LightSpec, look: Look) -> Look:
    """Return an RGBW look of version 1, which dimmed each LED by itself.

    It is shown as it was until its next command, so that an update changes no LED.
    """
    each_alone = Mixer(replace(light.config, kind=Kind.SINGLE, balance=(1,)), 1, 0)
    shares = [each_alone.shares((part,))[0] for part in look.color]
    pixel = list(map(mul, shares, light.config.balance, strict=True))
    return replace(look, pixels=(light.mixer.color(pixel),))


def load_custom(light: LightSpec, data: Any) -> Look | None:
    """Return the last nameless look, which a scene may ask for."""
    with suppress(*DAMAGE):
        return _load_look(light, data["custom"], time.time(), 0)
    return None


def _time(value: object, epoch: float) -> float:
    return parse.number("time", value, 0, MAX_TIMESTAMP) - epoch


def _load_look(
    light: LightSpec, data: Mapping[str, Any], epoch: float, now: float
) -> Look:
    kind = light.config.kind

    def color(value: Any) -> Color:
        parts = zip(value, kind.leds, strict=True)
        return tuple(parse.number(led, part, 0, 255) for part, led in parts)

    def pixels(value: Any) -> Pixels:
        each = zip(value, range(light.config.pixels), strict=True)
        return tuple(color(pixel) for pixel, _ in each)

    def colors(value: Any) -> Pixels:
        return (color(value[0]),) if len(value) == 1 else pixels(value)

    def shares(value: Any) -> tuple[float, ...]:
        each = zip(value, light.config.channels, strict=True)
        return tuple(parse.number("", round(share, 9), 0, 1) for share, _ in each)

    def course[T](key: str, origin: Callable[[Any], T]) -> Fade[T] | None:
        with suppress(*DAMAGE):
            seconds = data[key]["seconds"]
            return Fade(
                origin(data[key]["origin"]),
                min(_time(data[key]["started"], epoch), now),
                math.inf if seconds is None else parse.seconds(key, seconds, 1),
            )
        return None

    def part[T](key: str, load: Callable[[Any], T]) -> T | None:
        with suppress(*DAMAGE):
            return load(data[key])
        return None

    look = replace(color_fields.default_look(light), on=data.get("on") is True)
    if brightness := part("brightness", lambda v: parse.integer("", v, 1, 255)):
        look = replace(look, brightness=brightness)
    kelvin = part("kelvin", lambda v: parse.integer("", v, 1, 100_000))
    if kelvin and kind is not Kind.SINGLE:
        look = color_fields.at_kelvin(light, look, kelvin)
    elif stored_color := part("color", color):
        look = replace(look, color=stored_color, kelvin=None)
    if light.strip:
        look = replace(look, pixels=part("pixels", pixels))
    look = replace(
        look,
        speed=part("speed", looks.speed) or 1,
        palette=part("palette", color_fields.palette),
        own_speed=part("own_speed", looks.speed) or 1,
        own_palette=part("own_palette", color_fields.palette),
        styled_for=part("styled_for", lambda v: parse.name("", v, MAX_NAME_LENGTH)),
        fades=Fades(
            brightness=course("brightness_fade", lambda v: parse.number("", v, 0, 255)),
            colors=course("color_fade", colors),
            before_steps=part("before_steps", shares),
        ),
    )
    program: Program | None = part("program", load_program)
    if name := data.get("effect") or None:
        if part("effect", light.effects.__getitem__) is None:
            # It may have been renamed.
            name = next((n for n, p in light.effects.items() if p == program), None)
        effect = light.effects[name] if name else None
        program = looks.program_of(light, effect)
        if isinstance(effect, SavedLook):
            fitted = effect.pixels_for(kind, light.config.pixels)
            look = replace(look, pixels=fitted, effect=None if program else name)
    if look.on and program and program.duration == math.inf:
        started = part("started", lambda v: min(_time(v, epoch), now))
        look = replace(look.playing(program, name, look), started=started)
    return looks.truly_named(light, look)
