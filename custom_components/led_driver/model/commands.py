"""What each action makes of a light's state. Bad input raises, and changes nothing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
import math

from homeassistant.components.light import (
    ATTR_EFFECT,
    ATTR_FLASH,
    ATTR_RGB_COLOR,
    ATTR_TRANSITION,
    FLASH_LONG,
    FLASH_SHORT,
)

from ..const import EFFECT_CUSTOM, MAX_NAME_LENGTH
from ..core import parse
from ..core.lighting.effects import BLINK, BLINK_FAST
from ..core.lighting.fades import NO_FADES
from ..core.lighting.identify import Identify
from ..core.lighting.program_data import (
    BLINK_FIELDS,
    MAX_COUNT,
    MAX_STEPS,
    load_program,
)
from ..core.lighting.programs import Program, Steps
from ..core.lighting.state import LightState, Look, Notification
from ..core.rendering import transition
from ..core.rendering.playback import Playing
from ..storage.subentries import LightSpec
from . import color_fields, looks
from .color_fields import Changes, Fields

FLASHES = {
    FLASH_SHORT: replace(BLINK_FAST, count=2),
    FLASH_LONG: replace(BLINK, count=10),
}
DEFAULT_TAG = "default"
MAX_PRIORITY = 1_000_000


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

    def asked(self, fields: Fields) -> Changes:
        """Return the brightness and the colour that some fields ask for."""
        return color_fields.changes(self.spec, fields, self.brightness)


type Command = Callable[[Subject, Fields], LightState]


def _own(
    light: Subject, look: Look, asked: Changes, seconds: float | None
) -> LightState:
    """Return the light's state with a new look of its own, joined to the old one.

    What a command only repeats keeps its fade, unless the command is for at once or
    for another program, or asks for nothing but to have the brightness sooner.
    """
    before = light.state.look
    insists = seconds == 0 or look.source != before.source
    if seconds is None:
        seconds = light.spec.transition
    rise = before.fades.brightness
    in_time = rise is not None and light.now < rise.ends <= light.now + seconds
    dims = "brightness" in asked and (
        insists
        or asked["brightness"] != light.brightness
        or not look.on
        or not (in_time or "color" in asked)
    )
    look = transition.following(
        light.spec.mixer,
        before if seconds else before.lasting(),
        looks.truly_named(light.spec, look),
        light.now,
        seconds,
        dims=dims,
        recolors=insists and "color" in asked,
    )
    return LightState(look, light.state.notifications)


def _seconds(fields: Fields) -> float | None:
    if ATTR_TRANSITION not in fields:
        return None
    return parse.seconds(ATTR_TRANSITION, fields[ATTR_TRANSITION])


def turn_on(light: Subject, fields: Fields) -> LightState:
    """Return the state after `light.turn_on`."""
    if ATTR_FLASH in fields:
        return _flash(light, light.state, fields)
    before, asked = light.state.look, light.asked(fields)
    effect, colored = fields.get(ATTR_EFFECT), "color" in asked
    look = color_fields.lit(light.spec, before.lasting(), asked)
    if effect == EFFECT_CUSTOM:
        look = looks.as_custom(look, light.custom, before)
    else:
        look = looks.chosen(light.spec, look, effect, before, colored=colored)
    only_color = colored and effect is None and "brightness" not in asked
    if look.program:
        look = looks.styled(look, {}, before, light.now, light.playing)
    elif only_color and not before.on and light.brightness:
        look = replace(look, on=False)  # It says on, but is on its way out.
    return _own(light, look, asked, _seconds(fields))


def turn_off(light: Subject, fields: Fields) -> LightState:
    """Return the state after `light.turn_off`."""
    look = replace(light.state.look.lasting().still(), on=False)
    state = _own(light, look, {"brightness": 0}, _seconds(fields)).without_flash()
    return _flash(light, state, fields) if ATTR_FLASH in fields else state


def _flash(light: Subject, state: LightState, fields: Fields) -> LightState:
    asked = light.asked(fields)
    if light.spec.config.report_progress and light.brightness:
        asked.setdefault("brightness", light.brightness)
    asked.update(effect=None, program=FLASHES[fields[ATTR_FLASH]], fades=NO_FADES)
    return state.flashing(color_fields.lit(light.spec, state.look.still(), asked))


def identify(light: Subject, fields: Fields) -> LightState:
    """Return the state while a light shows how it is wired."""
    program = Identify(light.spec.config.kind, light.spec.strip)
    look = replace(color_fields.default_look(light.spec), on=True, program=program)
    return light.state.flashing(look)


def restyle(light: Subject, fields: Fields) -> LightState:
    """Return the state with another speed or palette, for this effect and the next."""
    style = looks.style(fields)
    own = {f"own_{name}": value for name, value in style.items()}

    def restyled(before: Look) -> Look:
        look = looks.styled(before, style, before, light.now, light.playing)
        look = replace(look, then=before.then and restyled(before.then), **own)
        look = looks.truly_named(light.spec, look)
        return transition.following(light.spec.mixer, before, look, light.now, 0)

    return LightState(restyled(light.state.look), light.state.notifications)


def run_program(light: Subject, fields: Fields) -> LightState:
    """Return the state after `run_program`."""
    before, asked, style = light.state.look, light.asked(fields), looks.style(fields)
    if (effect := fields.get(ATTR_EFFECT)) is None:
        program = _program(fields)
        if isinstance(program, Steps) and any(
            "brightness" in step for step in fields["steps"]
        ):
            asked.setdefault("brightness", 255)  # The steps' is a share of it.
        # Its times mean what they say, whatever the light's own speed.
        look = color_fields.lit(light.spec, before.lasting(), asked | {"speed": 1})
        look = look.playing(program, None, before)
    else:
        given = {field: value for field, value in fields.items() if value}
        color_fields.one_of(given, (ATTR_EFFECT, "steps", *BLINK_FIELDS))
        count = parse.integer("count", given.get("count", 0), 0, MAX_COUNT)
        look = color_fields.lit(light.spec, before.lasting(), asked)
        look = looks.chosen(light.spec, look, effect, before, colored="color" in asked)
        look = looks.counted(look, count, before)
    if style or look.effect is None:
        look = replace(look, styled_for=look.effect or EFFECT_CUSTOM)
    look = looks.styled(look, style, before, light.now, light.playing)
    return _own(light, look, asked, 0)


def _program(fields: Fields) -> Program:
    if (steps := fields.get("steps")) is not None:
        steps = [
            _with_rgb(f"steps[{number}].{ATTR_RGB_COLOR}", step)
            for number, step in enumerate(parse.items("steps", steps, MAX_STEPS), 1)
        ]
    return load_program({**fields, "steps": steps})


def _with_rgb(field: str, step: object) -> object:
    if isinstance(step, dict) and step.get(ATTR_RGB_COLOR) is not None:
        return step | {ATTR_RGB_COLOR: color_fields.rgb(field, step[ATTR_RGB_COLOR])}
    return step


def notify(light: Subject, fields: Fields) -> LightState:
    """Return the state after `notify`."""
    state, tag = light.state, _tag(fields) or DEFAULT_TAG
    asked, effect = light.asked(fields), fields.get(ATTR_EFFECT)
    old = next((item.look for item in state.notifications if item.tag == tag), None)
    look = color_fields.lit(light.spec, Look(color=state.look.color), asked)
    look = looks.chosen(light.spec, look, effect, look, colored="color" in asked)
    style = looks.style(fields)
    look = looks.styled(look, style, old or look, light.now, light.playing)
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
        pixels[start + index] = kind.from_rgb(color_fields.rgb(field, color))
    asked = light.asked(fields)
    look = color_fields.lit(light.spec, look.still(), asked | {"pixels": tuple(pixels)})
    return _own(light, look, asked, _seconds(fields))


def show_level(light: Subject, fields: Fields) -> LightState:
    """Return the state after `show_level`."""
    count = light.spec.config.pixels
    level = parse.number("level", fields.get("level"), 0, 100, "%")
    lit = round(level * count / 100, 9)
    asked = light.asked(fields)
    look = color_fields.lit(light.spec, light.state.look.lasting().still(), asked)
    pixels = tuple(
        tuple(part * min(max(lit - pixel, 0), 1) for part in look.color)
        for pixel in range(count)
    )
    return _own(light, replace(look, pixels=pixels), asked, _seconds(fields))


def name_look(light: Subject, fields: Fields) -> LightState:
    """Return the state once what the light shows has been saved."""
    look = replace(light.state.look, effect=fields["name"])
    return LightState(look, light.state.notifications)
