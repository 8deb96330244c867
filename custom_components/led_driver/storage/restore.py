"""Converts a light's state to JSON data, and back.

In memory, times are on the core's monotonic clock. In the data they are Unix times. The
*epoch* is the Unix time at which the monotonic clock read 0, and converts between them.

Versions 1 and 2 were kept in Home Assistant's restore state. Version 3 adds `saved_at`,
and leaves out values that are at their default.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
import math
from operator import mul
import time
from typing import Any

from ..const import MAX_NAME_LENGTH
from ..core import parse
from ..core.lighting.color import Kind, Palette, Pixels
from ..core.lighting.fades import Fade, Fades
from ..core.lighting.mixer import Mixer
from ..core.lighting.program_data import dump_program
from ..core.lighting.programs import Program
from ..core.lighting.state import EffectToResume, LightState, Look, Notification
from ..model import commands, looks
from ..model.light_spec import LightSpec
from ..model.saved import SavedLook
from ..model.whites import at_kelvin, default_look
from . import readers
from .readers import DAMAGE, as_lists

VERSION = 3
MAX_TIMESTAMP = 1e11


@dataclass(frozen=True, slots=True)
class LastCustom:
    """The nameless things that a light showed last. A scene calls both `custom`."""

    look: Look | None = None
    palette: Palette | None = None


def system_epoch(now: float) -> float:
    """Return the epoch according to the system's clock."""
    return time.time() - now


# Writing.


def dump_state(
    light: LightSpec, state: LightState, now: float, custom: LastCustom | None = None
) -> dict[str, Any]:
    """Return the data from which a light's state is restored."""
    epoch, state = system_epoch(now), state.lasting()
    custom = custom or LastCustom()
    writer = _LookWriter(light, epoch, now)
    notifications = [
        {
            "tag": item.tag,
            "priority": item.priority,
            "until": None if item.until == math.inf else epoch + item.until,
            "look": writer.look(item.look),
        }
        for item in state.notifications
    ]
    return _without_empty(
        version=VERSION,
        saved_at=epoch + now,
        look=writer.look(state.look),
        notifications=notifications or None,
        custom=custom.look and writer.look(custom.look),
        custom_palette=as_lists(custom.palette),
    )


def _without_empty(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


@dataclass(frozen=True, slots=True)
class _LookWriter:
    light: LightSpec
    epoch: float
    now: float

    def look(self, look: Look) -> dict[str, Any]:
        fades, to_resume = look.fades.only_long(), look.to_resume
        return _without_empty(
            on=look.on,
            brightness=look.brightness,
            color=list(look.color),
            kelvin=look.kelvin,
            pixels=as_lists(look.pixels),
            **self._effect(look.effect, _at_normal_speed(look)),
            started=None if look.started is None else self.epoch + look.started,
            speed=None if look.speed == 1 else look.speed,
            palette=as_lists(look.palette),
            styled_for=look.styled_for,
            own_speed=None if look.own_speed == 1 else look.own_speed,
            own_palette=as_lists(look.own_palette),
            to_resume=to_resume and self._effect(to_resume.name, to_resume.program),
            brightness_fade=self._fade(fades.brightness, float),
            color_fade=self._fade(fades.colors, as_lists),
            color_fade_from_program=fades.colors_from_program or None,
            blend=self._fade(fades.blend, self.look),
            before_steps=fades.before_steps and list(fades.before_steps),
        )

    def _effect(self, name: str | None, program: Program | None) -> dict[str, Any]:
        """Return an effect's name and subentry ID, or else its nameless program."""
        if name:
            return _without_empty(effect=name, effect_id=self.light.saved_ids.get(name))
        data = dump_program(program) if program else None
        return {"program": data} if data else {}

    def _fade[T](
        self, fade: Fade[T] | None, dump_origin: Callable[[T], object]
    ) -> dict[str, Any] | None:
        if fade is None or fade.ends <= self.now:
            return None
        return {
            "origin": dump_origin(fade.origin),
            "started": self.epoch + fade.started,
            "seconds": None if fade.seconds == math.inf else fade.seconds,
        }


def _at_normal_speed(look: Look) -> Program | None:
    """Return a look's program at speed 1. A period from the timers stays."""
    if look.program is None or (
        look.source and look.source.at_speed(look.speed) == look.program
    ):
        return look.source
    return look.program.at_speed(1 / look.speed)


# Reading.


def saved_at(data: Any) -> float:
    """Return the Unix time at which some data was written, or 0 if that is unknown."""
    with suppress(*DAMAGE):
        return readers.number(data["saved_at"], 0, MAX_TIMESTAMP)
    return 0


def is_timeless(data: Any) -> bool:
    """Return whether data has no time in it but `saved_at`."""
    timed = {"started", "brightness_fade", "color_fade", "blend"}
    with suppress(*DAMAGE):
        return "notifications" not in data and timed.isdisjoint(data["look"])
    return False


def load_state(
    light: LightSpec, data: Any, now: float, epoch: float | None = None
) -> LightState:
    """Return a stored state. Each part that is damaged falls back to its default."""
    reader = _LookReader(light, system_epoch(now) if epoch is None else epoch, now)
    state = LightState(default_look(light))
    with suppress(*DAMAGE):
        state = LightState(reader.look(data["look"], is_own=True))
    with suppress(*DAMAGE):
        for item in data["notifications"]:
            with suppress(*DAMAGE):
                if (notification := reader.notification(item)).until > now:
                    state = state.notifying(notification)
    with suppress(*DAMAGE):
        if data["version"] == 1 and light.config.kind is Kind.RGBW:
            return state.with_looks([_as_in_version_1(light, x) for x in state.looks])
    return state


def load_custom(light: LightSpec, data: Any, now: float) -> LastCustom:
    """Return the stored nameless look and palette."""
    reader = _LookReader(light, system_epoch(now), now)
    return LastCustom(
        _optional(data, "custom", reader.look),
        _optional(data, "custom_palette", readers.palette),
    )


def _as_in_version_1(light: LightSpec, look: Look) -> Look:
    """Return an RGBW look that shows as in version 1, which dimmed each LED by itself.

    It stays so until the light's next command, so that an update changes no LED.
    """
    each_alone = Mixer(replace(light.config, kind=Kind.SINGLE, balance=(1,)), 1, 0)
    shares = [each_alone.shares((part,))[0] for part in look.color]
    pixel = list(map(mul, shares, light.config.balance, strict=True))
    return replace(look, pixels=(light.mixer.color(pixel),))


def _optional[T](data: Any, key: str, read: Callable[[Any], T]) -> T | None:
    """Return one stored value, or None if it is missing or damaged."""
    with suppress(*DAMAGE):
        return read(data[key])
    return None


@dataclass(frozen=True, slots=True)
class _LookReader:
    light: LightSpec
    epoch: float
    now: float

    def notification(self, data: Mapping[str, Any]) -> Notification:
        return Notification(
            tag=parse.name("tag", data["tag"], MAX_NAME_LENGTH),
            look=self.look(data["look"]),
            priority=commands.priority(data["priority"]),
            until=math.inf if data["until"] is None else self._time(data["until"]),
        )

    def look(self, data: Mapping[str, Any], *, is_own: bool = False) -> Look:
        """Return a look. `is_own` is for the light's own, and not a notification's."""
        light = self.light
        look = replace(
            self._colored(data),
            on=data.get("on") is True,
            brightness=_optional(data, "brightness", _brightness) or 255,
            speed=_optional(data, "speed", readers.speed) or 1,
            palette=_optional(data, "palette", readers.palette),
            own_speed=_optional(data, "own_speed", readers.speed) or 1,
            own_palette=_optional(data, "own_palette", readers.palette),
            styled_for=_optional(data, "styled_for", _name),
            to_resume=_optional(data, "to_resume", self._to_resume),
            fades=self._fades(data),
        )
        name, program = self._effect(data)
        if isinstance(saved := light.effects.get(name or ""), SavedLook):
            pixels = saved.pixels_for(light.config.kind, light.config.pixels)
            look = replace(look, pixels=pixels, effect=None if program else name)
            if program and is_own:  # The saved look may have been replaced since.
                look = replace(
                    look, speed=saved.speed, palette=saved.palette, styled_for=name
                )
        if look.on and program and program.duration == math.inf:
            started = _optional(data, "started", self._past_time)
            look = replace(
                looks.slow_enough(look.playing(program, name, look)), started=started
            )
        return looks.without_stale_name(light, look)

    def _colored(self, data: Mapping[str, Any]) -> Look:
        """Return the default look with the stored colour and pixels."""
        light, kind = self.light, self.light.config.kind
        look = default_look(light)
        kelvin = _optional(data, "kelvin", readers.kelvin)
        if kelvin and kind is not Kind.SINGLE:
            look = at_kelvin(light, look, kelvin)
        elif color := _optional(data, "color", lambda v: readers.color(v, kind)):
            look = replace(look, color=color, kelvin=None)
        if light.strip:
            look = replace(look, pixels=_optional(data, "pixels", self._pixels))
        return look

    def _effect(self, data: Mapping[str, Any]) -> tuple[str | None, Program | None]:
        """Return the name that a stored effect has today, and its program."""
        light, program = self.light, _optional(data, "program", readers.program)
        if not data.get("effect"):
            return None, program
        # It may have been renamed. Older versions stored its program, and not its ID.
        candidates = (
            *(n for n, key in light.saved_ids.items() if key == data.get("effect_id")),
            _optional(data, "effect", _name),
            *(n for n, effect in light.effects.items() if effect == program),
        )
        name = next((name for name in candidates if name in light.effects), None)
        return name, looks.program_of(light, light.effects.get(name or ""))

    def _to_resume(self, data: Mapping[str, Any]) -> EffectToResume | None:
        name, program = self._effect(data)
        return EffectToResume(name, program) if program else None

    def _fades(self, data: Mapping[str, Any]) -> Fades:
        def fade[T](key: str, read_origin: Callable[[Any], T]) -> Fade[T] | None:
            return _optional(data, key, lambda value: self._fade(value, read_origin))

        return Fades(
            brightness=fade("brightness_fade", lambda v: readers.number(v, 0, 255)),
            colors=fade("color_fade", self._one_color_or_pixels),
            colors_from_program=data.get("color_fade_from_program") is True,
            blend=fade("blend", lambda origin: self.look({**origin, "blend": None})),
            before_steps=_optional(data, "before_steps", self._shares),
        )

    def _fade[T](self, data: Any, read_origin: Callable[[Any], T]) -> Fade[T]:
        seconds = math.inf
        if data["seconds"] is not None:
            seconds = readers.number(data["seconds"], 1, parse.MAX_SECONDS)
        return Fade(
            read_origin(data["origin"]), self._past_time(data["started"]), seconds
        )

    def _pixels(self, value: Any) -> Pixels:
        return readers.pixels(value, self.light.config.kind, self.light.config.pixels)

    def _one_color_or_pixels(self, value: Any) -> Pixels:
        if len(value) == 1:
            return readers.pixels(value, self.light.config.kind)
        return self._pixels(value)

    def _shares(self, value: Any) -> tuple[float, ...]:
        each = zip(value, self.light.config.channels, strict=True)
        return tuple(readers.number(share, 0, 1) for share, _ in each)

    def _time(self, value: object) -> float:
        return readers.number(value, 0, MAX_TIMESTAMP) - self.epoch

    def _past_time(self, value: object) -> float:
        return min(self._time(value), self.now)


def _brightness(value: object) -> int:
    return round(readers.number(value, 1, 255))


def _name(value: object) -> str:
    return parse.name("name", value, MAX_NAME_LENGTH)
