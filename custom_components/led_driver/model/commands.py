"""Each action as a function from a light's state to its next state.

These functions have no side effects. So if one raises for bad input, nothing has
changed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
import math

from homeassistant.components.light import ATTR_FLASH, FLASH_LONG, FLASH_SHORT

from ..const import EFFECT_CUSTOM, MAX_NAME_LENGTH
from ..core import parse
from ..core.lighting.effects import BLINK, BLINK_FAST
from ..core.lighting.fades import NO_FADES
from ..core.lighting.identify import Identify
from ..core.lighting.program_data import BLINK_FIELDS, MAX_COUNT
from ..core.lighting.programs import Steps
from ..core.lighting.state import LightState, Look, Notification
from ..core.rendering import transition
from ..core.rendering.playback import Playing
from . import color_fields, looks
from .color_fields import Fields
from .light_spec import LightSpec
from .request import Request, parse_program, parse_request
from .whites import default_look

FLASHES = {
    FLASH_SHORT: replace(BLINK_FAST, count=2),
    FLASH_LONG: replace(BLINK, count=10),
}
DEFAULT_TAG = "default"
MAX_PRIORITY = 1_000_000


@dataclass(slots=True)
class LightNow:
    """A light at the moment of a command: all that the command may depend on."""

    spec: LightSpec
    state: LightState
    now: float
    playing: Playing | None = None
    """How the program that shows really runs."""
    custom: Look | None = None
    """The light's last look that had a program or pixels, but no name."""

    @property
    def brightness(self) -> int:
        """Return the brightness that the entity reports, which is 0 for off."""
        return transition.reported_brightness(
            self.spec.mixer, self.state.look, self.now
        )

    def parse(self, fields: Fields, *, allow_custom: bool = False) -> Request:
        """Return the request that a call's fields make of this light."""
        return parse_request(
            self.spec, fields, self.brightness, allow_custom=allow_custom
        )


type Command = Callable[[LightNow, Fields], LightState]


# What `turn_on`, `run_program` and `notify` share.


def _requested_look(
    light: LightNow,
    request: Request,
    base: Look,
    before: Look,
    *,
    keeps_palette: bool = False,
) -> Look:
    """Return a look with a request applied to it.

    `base` gives whatever the request does not say. `before` is the look that shows now:
    its program may go on, and it returns after a program with a count.
    """
    spec, has_color = light.spec, request.color is not None
    look = looks.turned_on(spec, base, request)
    if request.program:
        # A program's times mean what they say, whatever the light's own speed.
        look = replace(look, speed=1, styled_for=EFFECT_CUSTOM)
        look = look.playing(request.program, None, before)
    elif request.effect == EFFECT_CUSTOM:
        look = looks.with_custom(look, light.custom, before)
    else:
        if has_color and not keeps_palette:
            look = looks.without_hiding_palette(spec, look, request.effect)
        if name := request.effect:
            look = looks.with_effect(spec, look, name, before, keep_color=has_color)
            look = looks.counted(look, request.count, before)
        elif has_color and look.program and look.program.has_colors:
            look = look.still()  # The program would hide the new colour.
    if request.has_style:
        look = replace(look, styled_for=look.effect or EFFECT_CUSTOM)
    elif look.program is None:
        return look
    return looks.styled(look, request, before, light.now, light.playing)


def _fade_to(light: LightNow, look: Look, request: Request) -> LightState:
    """Return the light's state with a new look of its own, and the fades to it."""
    before = light.state.look
    seconds = request.transition_s
    # Only an explicit 0 cuts a running fade short. A default of 0 does not.
    restarts_fades = seconds == 0 or look.source != before.source
    if seconds is None:
        seconds = light.spec.transition
    dims = request.brightness is not None and (
        restarts_fades or _restarts_brightness_fade(light, request, seconds)
    )
    look = transition.following(
        light.spec.mixer,
        before if seconds else before.lasting(),
        looks.without_stale_name(light.spec, look),
        light.now,
        seconds,
        dims=dims,
        recolors=restarts_fades and request.color is not None,
        playing=light.playing,
    )
    return LightState(look, light.state.notifications)


def _restarts_brightness_fade(
    light: LightNow, request: Request, seconds: float
) -> bool:
    """Return whether the brightness in a request replaces a fade that is running."""
    if request.brightness != light.brightness:
        return True  # It is another brightness.
    if request.brightness == 0:
        return True  # `turn_off` always takes its own time.
    if request.color is not None:
        # Adaptive Lighting and scenes repeat the brightness beside each new colour.
        # That must not cut a slow wake-up fade short.
        return False
    # The call repeats the brightness by itself, so the user wants it sooner.
    fade = light.state.look.fades.brightness
    arrives_in_time = fade is not None and light.now < fade.ends <= light.now + seconds
    return not arrives_in_time


# The light's own state.


def turn_on(light: LightNow, fields: Fields) -> LightState:
    """Return the state after `light.turn_on`.

    That action has no `speed` or `palette`, but a scene's are added to its fields.
    """
    if ATTR_FLASH in fields:
        return _flash(light, light.state, fields)
    request, before = light.parse(fields, allow_custom=True), light.state.look
    base = before.lasting()
    if request.has_style:  # A scene describes the whole light, so no pixels remain.
        base = replace(base, pixels=None)
    # A scene repeats the light's colour beside its effect. That is no new colour.
    is_same_color = looks.repeats_color(light.spec, base, request)
    keeps_palette = request.palette is not None or is_same_color
    look = _requested_look(light, request, base, before, keeps_palette=keeps_palette)
    if request.effect is None and request.color is None:
        look = looks.resumed(light.spec, look, base)
    is_fading_out = not before.on and light.brightness
    if is_fading_out and request.color and not (request.effect or request.brightness):
        # The entity says on while it reports the fade's progress, so an automation may
        # adjust its colour. That must not turn the light on again.
        look = replace(look, on=False, to_resume=base.to_resume)
    return _fade_to(light, look, request)


def turn_off(light: LightNow, fields: Fields) -> LightState:
    """Return the state after `light.turn_off`."""
    request = Request(brightness=0, transition_s=light.parse(fields).transition_s)
    look = looks.turned_off(light.spec, light.state.look)
    state = _fade_to(light, look, request).without_flash()
    return _flash(light, state, fields) if ATTR_FLASH in fields else state


def run_program(light: LightNow, fields: Fields) -> LightState:
    """Return the state after `run_program`. The default transition does not apply."""
    request, before = light.parse({"transition": 0, **fields}), light.state.look
    if request.effect is None:
        request.program = parse_program(fields)
        if isinstance(request.program, Steps) and any(
            "brightness" in step for step in fields["steps"]
        ):
            # A step's brightness is a share of the light's, so that must be full.
            request.brightness = request.brightness or 255
    else:
        given = {field: value for field, value in fields.items() if value}
        color_fields.one_of(given, ("effect", "steps", *BLINK_FIELDS))
        request.count = parse.integer("count", given.get("count", 0), 0, MAX_COUNT)
    look = _requested_look(light, request, before.lasting(), before)
    return _fade_to(light, look, request)


def restyle(light: LightNow, fields: Fields) -> LightState:
    """Return the state with another speed or palette for this and later effects."""
    request = light.parse(fields)

    def restyled(before: Look) -> Look:
        look = looks.styled(before, request, before, light.now, light.playing)
        look = replace(
            look,
            then=before.then and restyled(before.then),
            own_speed=request.speed or look.own_speed,
            own_palette=look.own_palette if request.palette is None else look.palette,
        )
        if look.to_resume and look.to_resume.name:
            # The effect that resumes is no longer quite the saved look of that name.
            as_resumed = look.playing(look.to_resume.program, look.to_resume.name, look)
            name = looks.without_stale_name(light.spec, as_resumed).effect
            look = replace(look, to_resume=replace(look.to_resume, name=name))
        return transition.following(
            light.spec.mixer,
            before,
            looks.without_stale_name(light.spec, look),
            light.now,
            request.transition_s or 0,
            playing=light.playing,
        )

    return LightState(restyled(light.state.look), light.state.notifications)


def restyle_later_effects(light: LightNow, fields: Fields) -> LightState:
    """Return the state with another speed for later effects only."""
    look = light.state.look
    speed = light.parse(fields).speed or look.own_speed
    look = replace(look, own_speed=speed, styled_for=look.effect or EFFECT_CUSTOM)
    return replace(light.state, look=look)


def set_pixels(light: LightNow, fields: Fields) -> LightState:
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
    request = light.parse(fields)
    look = looks.turned_on(light.spec, look.still(), request)
    return _fade_to(light, replace(look, pixels=tuple(pixels)), request)


def show_level(light: LightNow, fields: Fields) -> LightState:
    """Return the state after `show_level`."""
    count = light.spec.config.pixels
    level = parse.number("level", fields.get("level"), 0, 100, "%")
    lit_pixels = round(level * count / 100, 9)
    request = light.parse(fields)
    look = looks.turned_on(light.spec, light.state.look.lasting().still(), request)
    pixels = tuple(
        tuple(part * min(max(lit_pixels - pixel, 0), 1) for part in look.color)
        for pixel in range(count)
    )
    return _fade_to(light, replace(look, pixels=pixels), request)


def at_start(light: LightSpec, state: LightState) -> LightState:
    """Return a restored state with the light's option `start` applied."""
    look = state.look
    if light.start == "restore":
        return state
    if light.start == "on":
        look = replace(looks.resumed(light, look, look), on=True, to_resume=None)
    else:
        look = looks.turned_off(light, look)
    return replace(state, look=replace(look, fades=NO_FADES))


def after_wait(
    before: LightState, asked: LightState, latest: LightState, waited_s: float
) -> LightState:
    """Return the latest state, in which a delayed command starts from its beginning.

    The command led from `before` to `asked`. Its flash, timed notification or counted
    program gets its whole time, unless a later command has ended it.
    """
    added = {
        (n.tag, n.until) for n in asked.notifications if n not in before.notifications
    }

    def restarted(look: Look) -> Look:
        has_end = look.program and look.program.duration < math.inf
        return replace(look, started=None) if has_end else look

    notifications = tuple(
        replace(n, look=restarted(n.look), until=n.until + waited_s)
        if (n.tag, n.until) in added
        else n
        for n in latest.notifications
    )
    started_program = (
        asked.look.started is None and asked.look.source == latest.look.source
    )
    return LightState(
        restarted(latest.look) if started_program else latest.look, notifications
    )


def with_name(state: LightState, name: str) -> LightState:
    """Return a state whose look reports the name that it has just been saved under."""
    look = state.look
    styled_for = look.styled_for and name  # The saved look keeps its speed and palette.
    return replace(state, look=replace(look, effect=name, styled_for=styled_for))


# Flashes and notifications, which hide the light's own state for a while.


def _flash(light: LightNow, state: LightState, fields: Fields) -> LightState:
    request = light.parse(fields, allow_custom=True)
    if light.spec.config.report_progress:
        request.brightness = request.brightness or light.brightness
    look = looks.turned_on(light.spec, state.look.still(), request)
    program = FLASHES[fields[ATTR_FLASH]]
    return state.flashing(replace(look, effect=None, program=program, fades=NO_FADES))


def identify(light: LightNow, fields: Fields) -> LightState:
    """Return the state in which a light shows how it is wired."""
    program = Identify(light.spec.config.kind, light.spec.strip)
    look = replace(default_look(light.spec), on=True, program=program)
    return light.state.flashing(look)


def notify(light: LightNow, fields: Fields) -> LightState:
    """Return the state after `notify`."""
    state, tag = light.state, _tag(fields) or DEFAULT_TAG
    request, base = light.parse(fields), Look(color=state.look.color)
    old = next((item.look for item in state.notifications if item.tag == tag), None)
    look = _requested_look(light, request, base, old or base)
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


def clear_notification(light: LightNow, fields: Fields) -> LightState:
    """Return the state after `clear_notification`."""
    return light.state.cleared(_tag(fields))


def priority(value: object) -> float:
    """Return a notification's priority."""
    return parse.number("priority", value, -MAX_PRIORITY, MAX_PRIORITY)


def _tag(fields: Fields) -> str | None:
    if (tag := fields.get("tag")) is None:
        return None
    return parse.name("tag", tag, MAX_NAME_LENGTH)
