"""What each action makes of a light's state. Bad input raises, and changes nothing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
import math
from typing import Any

from homeassistant.components.light import (
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_RGB_COLOR,
    ATTR_TRANSITION,
    FLASH_LONG,
    FLASH_SHORT,
)

from . import looks, paint
from .const import EFFECT_CUSTOM, MAX_NAME_LENGTH
from .core import parse, transition
from .core.errors import InputError
from .core.lighting.color import Kind
from .core.lighting.effects import BLINK, BLINK_FAST
from .core.lighting.fade import NO_FADES
from .core.lighting.identify import Identify
from .core.lighting.program_data import BLINK_FIELDS, MAX_COUNT, MAX_STEPS, load_program
from .core.lighting.programs import Blink, Pattern, Program, Steps
from .core.lighting.state import LightState, Look, Notification
from .core.playback import Playing
from .paint import Fields
from .subentries import LightSpec

FLASHES = {
    FLASH_SHORT: replace(BLINK_FAST, count=2),
    FLASH_LONG: replace(BLINK, count=10),
}
DEFAULT_TAG = "default"
MAX_PRIORITY = 1_000_000
STYLE_FIELDS = ("speed", "palette")


@dataclass(slots=True)
class Subject:
    """A light at the moment of a command."""

    spec: LightSpec
    state: LightState
    now: float
    playing: Playing | None = None
    """How the program that shows really runs."""
    custom: Look | None = None
    """The last look without a name."""

    @property
    def brightness(self) -> int:
        """Return the brightness that the entity reports, which is 0 for off."""
        return transition.reported_brightness(
            self.spec.mixer, self.state.look, self.now
        )


type Command = Callable[[Subject, Fields], LightState]


def _leftovers(light: LightSpec, look: Look) -> dict[str, Any]:
    """Return how to undo what would leave a light on but dark, dim or uneven."""
    changes: dict[str, Any] = {}
    # A single colour has no control that could raise it again.
    if max(look.color) < (255 if light.config.kind is Kind.SINGLE else 1):
        changes["color"] = paint.default_look(light).color
    if look.pixels and not (light.strip and (look.on or any(map(any, look.pixels)))):
        changes["pixels"] = None
    return changes


def _painted(light: Subject, look: Look, fields: Fields) -> Look:
    """Return a look lit, with the brightness and colour that some fields give it."""
    changes = _leftovers(light.spec, look) | paint.color_of(light.spec, fields)
    if brightness := paint.brightness_of(fields, light.brightness):
        changes["brightness"] = brightness
    return replace(look, on=True, **changes)


def _with_effect(light: Subject, look: Look, fields: Fields, before: Look) -> Look:
    """Return a look with the effect that some fields name, or else with its own."""
    colored = bool(paint.one_of(fields, paint.COLOR_FIELDS))
    if colored and look.palette:
        # A palette takes the place of the light's colour, and the reverse.
        picked = light.spec.effects.get(str(fields.get(ATTR_EFFECT)), look.program)
        if isinstance(picked, Pattern) and not picked.colorful:
            look = replace(look, palette=None, own_palette=None)
    if (typed := fields.get(ATTR_EFFECT)) is not None:
        name = looks.effect_name(light.spec, typed)
        return looks.with_effect(light.spec, look, name, before, keep_color=colored)
    if colored and look.program and look.program.has_colors:
        return look.still()
    return look


def _styled(light: Subject, look: Look, fields: Fields, before: Look) -> Look:
    """Return a look at the speed and in the palette of some fields.

    A program that was running before goes on from where it is.
    """
    if (palette := fields.get("palette")) is not None:
        look = replace(look, palette=paint.palette(palette))
    speed = look.speed if fields.get("speed") is None else looks.speed(fields["speed"])
    restyled = (speed, look.palette) != (before.speed, before.palette)
    if restyled and _still_runs(before, look.source, light.now):
        look = replace(
            look, program=before.program, speed=before.speed, started=before.started
        )
    return looks.check_speed(transition.at_speed(look, speed, light.now, light.playing))


def _still_runs(look: Look, source: Program | None, now: float) -> bool:
    if look.program is None or look.started is None or look.source != source:
        return False
    return (
        look.program.duration == math.inf and now < look.started + look.program.rests_s
    )


def _own(
    light: Subject,
    look: Look,
    fields: Fields,
    seconds: float = 0,
    *,
    dims: bool = False,
) -> LightState:
    """Return the light's state with a new look of its own, joined to the old one."""
    before = light.state.look
    look = transition.following(
        light.spec.mixer,
        before if seconds else before.lasting(),
        looks.truly_named(light.spec, look),
        light.now,
        seconds,
        dims=dims or bool(paint.one_of(fields, paint.BRIGHTNESS_FIELDS)),
        recolors=bool(paint.one_of(fields, paint.COLOR_FIELDS)),
    )
    return LightState(look, light.state.notifications)


def _seconds(light: Subject, fields: Fields) -> float:
    if (seconds := fields.get(ATTR_TRANSITION)) is None:
        return light.spec.transition
    return parse.seconds(ATTR_TRANSITION, seconds)


def turn_on(light: Subject, fields: Fields) -> LightState:
    """Return the state after `light.turn_on`."""
    if ATTR_FLASH in fields:
        return _flash(light, light.state, fields)
    before = light.state.look
    look = _painted(light, before.lasting(), fields)
    if fields.get(ATTR_EFFECT) == EFFECT_CUSTOM:
        look = _as_custom(look, light.custom, before)
    else:
        look = _with_effect(light, look, fields, before)
    if look.program:
        look = _styled(light, look, {}, before)
    elif not before.on and light.brightness and _only_colors(fields):
        look = replace(look, on=False)  # It says on, but is on its way out.
    return _own(light, look, fields, _seconds(light, fields))


def _only_colors(fields: Fields) -> bool:
    named = fields.keys() - {ATTR_TRANSITION}
    return bool(named) and named <= set(paint.COLOR_FIELDS)


def _as_custom(look: Look, custom: Look | None, before: Look) -> Look:
    """Return the last nameless look, for a scene that was taken while it showed."""
    look = replace(look.still(), effect=None, pixels=custom.pixels if custom else None)
    if custom and custom.source:
        look = replace(
            look, speed=custom.speed, palette=custom.palette, styled_for=EFFECT_CUSTOM
        )
        return look.playing(custom.source, None, before)
    return look


def turn_off(light: Subject, fields: Fields) -> LightState:
    """Return the state after `light.turn_off`."""
    look = replace(light.state.look.lasting().still(), on=False)
    state = _own(light, look, {}, _seconds(light, fields), dims=True).without_flash()
    return _flash(light, state, fields) if ATTR_FLASH in fields else state


def _flash(light: Subject, state: LightState, fields: Fields) -> LightState:
    look = _painted(light, state.look.still(), fields)
    if light.spec.config.report_progress and not paint.brightness_of(fields, 0):
        look = replace(look, brightness=light.brightness or look.brightness)
    program = FLASHES[fields[ATTR_FLASH]]
    return state.flashing(replace(look, effect=None, program=program, fades=NO_FADES))


def identify(light: Subject, fields: Fields) -> LightState:
    """Return the state while a light shows how it is wired."""
    program = Identify(light.spec.config.kind, light.spec.strip)
    look = replace(paint.default_look(light.spec), on=True, program=program)
    return light.state.flashing(look)


def restyle(light: Subject, fields: Fields) -> LightState:
    """Return the state with another speed or palette, for this effect or the next."""
    before = light.state.look
    look = _styled(light, before, fields, before)
    look = replace(look, **{f"own_{name}": getattr(look, name) for name in fields})
    look = looks.truly_named(light.spec, look)
    look = transition.following(light.spec.mixer, before, look, light.now, 0)
    return LightState(look, light.state.notifications)


def run_program(light: Subject, fields: Fields) -> LightState:
    """Return the state after `run_program`."""
    if fields and fields.keys() <= set(STYLE_FIELDS):
        return restyle(light, fields)
    before = light.state.look
    look, shares = before.lasting(), False
    if fields.get(ATTR_EFFECT) is None:
        program = _program(fields)
        shares = isinstance(program, Steps) and any(
            "brightness" in step for step in fields["steps"]
        )
        # Times mean what they say, and the steps' brightness is a share of the light's.
        look = replace(look, speed=1, brightness=255 if shares else look.brightness)
        look = _painted(light, look, fields).playing(program, None, before)
    else:
        paint.one_of(_without_defaults(fields), (ATTR_EFFECT, "steps", *BLINK_FIELDS))
        look = _with_effect(light, _painted(light, look, fields), fields, before)
        look = _counted(look, fields.get("count"), before)
    if fields.keys() & STYLE_FIELDS or look.effect is None:
        look = replace(look, styled_for=look.effect or EFFECT_CUSTOM)
    return _own(light, _styled(light, look, fields, before), fields, dims=shares)


def _without_defaults(fields: Fields) -> Fields:
    return {field: value for field, value in fields.items() if value}


def _program(fields: Fields) -> Program:
    if (steps := fields.get("steps")) is not None:
        steps = [
            _with_rgb(f"steps[{number}].{ATTR_RGB_COLOR}", step)
            for number, step in enumerate(parse.items("steps", steps, MAX_STEPS), 1)
        ]
    return load_program({**fields, "steps": steps})


def _with_rgb(field: str, step: object) -> object:
    if isinstance(step, dict) and step.get(ATTR_RGB_COLOR) is not None:
        return step | {ATTR_RGB_COLOR: paint.rgb(field, step[ATTR_RGB_COLOR])}
    return step


def _counted(look: Look, typed: object, before: Look) -> Look:
    """Return a look whose effect ends after so many periods, if any."""
    count = parse.integer("count", typed or 0, 0, MAX_COUNT)
    if not count or look.source is None:
        return look
    if not isinstance(look.source, Blink | Steps):
        raise InputError("conflict", field="count", other=f"effect: {look.effect}")
    return look.playing(replace(look.source, count=count), look.effect, before)


def notify(light: Subject, fields: Fields) -> LightState:
    """Return the state after `notify`."""
    state, tag = light.state, _tag(fields) or DEFAULT_TAG
    look = _painted(light, Look(color=state.look.color), fields)
    old = next((item.look for item in state.notifications if item.tag == tag), None)
    look = _styled(light, _with_effect(light, look, fields, look), fields, old or look)
    before = old or state.visible
    look = transition.following(
        light.spec.mixer, before, look, light.now, 0, dims=True, recolors=True
    )
    until = math.inf
    if (duration := fields.get("duration")) is not None:
        until = light.now + parse.seconds("duration", duration, low=0.01)
    return state.notifying(
        Notification(
            tag=tag,
            look=replace(look, then=None),
            priority=priority(fields.get("priority") or 0),
            until=until,
        )
    )


def clear_notification(light: Subject, fields: Fields) -> LightState:
    """Return the state after `clear_notification`."""
    return light.state.cleared(_tag(fields))


def priority(value: object) -> float:
    """Return a notification's priority."""
    return parse.number("priority", value, -MAX_PRIORITY, MAX_PRIORITY)


def _tag(fields: Fields) -> str | None:
    if (tag := fields.get("tag")) is None:
        return None
    return parse.name("tag", tag, MAX_NAME_LENGTH)


def set_pixels(light: Subject, fields: Fields) -> LightState:
    """Return the state after `set_pixels`. The other pixels stay as they are."""
    kind, count = light.spec.config.kind, light.spec.config.pixels
    look = light.state.look.lasting()
    start = parse.integer("start", fields.get("start", 1), 1, count) - 1
    typed = fields.get("colors")
    listed = [typed] if isinstance(typed, str) else typed
    colors = parse.items("colors", listed, count - start)
    pixels = [kind.from_rgb((0, 0, 0))] * count
    if look.on:
        pixels = list(look.pixels or [look.color] * count)
    for index, color in enumerate(colors):
        field = f"colors[{index + 1}]"
        if not kind.has_color and isinstance(color, int | float):
            color = [parse.number(field, color, 0, 255)] * 3
        pixels[start + index] = kind.from_rgb(paint.rgb(field, color))
    look = replace(_painted(light, look.still(), fields), pixels=tuple(pixels))
    return _own(light, look, fields, _seconds(light, fields))


def show_level(light: Subject, fields: Fields) -> LightState:
    """Return the state after `show_level`."""
    count = light.spec.config.pixels
    level = parse.number("level", fields.get("level"), 0, 100, "%")
    lit = round(level * count / 100, 9)
    look = _painted(light, light.state.look.lasting().still(), fields)
    pixels = tuple(
        tuple(part * min(max(lit - pixel, 0), 1) for part in look.color)
        for pixel in range(count)
    )
    return _own(light, replace(look, pixels=pixels), fields, _seconds(light, fields))


def name_look(light: Subject, fields: Fields) -> LightState:
    """Return the state once what the light shows has been saved."""
    look = replace(light.state.look, effect=fields["name"])
    return LightState(look, light.state.notifications)
