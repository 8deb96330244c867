"""What was asked of a light.

These values are immutable, so any thread may hold them.
"""

from dataclasses import dataclass, replace
import math
from typing import Self

from ..errors import InputError
from .color import Color, Palette, Pixels
from .fades import NO_FADES, Fades
from .programs import Program

MAX_NOTIFICATIONS = 16


@dataclass(frozen=True, slots=True)
class EffectToResume:
    """The effect that a light had when it was turned off, for `resume_effect`."""

    name: str | None
    program: Program


@dataclass(frozen=True, slots=True, kw_only=True)
class Look:
    """A brightness and a colour, which are steady or animated by a program.

    A look is the target of a command. What the LEDs show at a given moment follows
    from the look and its `fades`.
    """

    color: Color
    on: bool = False
    brightness: int = 255
    kelvin: int | None = None
    """The colour temperature that the colour stands for, if it was given as one."""
    pixels: tuple[Color, ...] | None = None
    program: Program | None = None
    """The program at the look's speed, and perhaps with the timers' period."""
    source: Program | None = None
    """The program as it was given."""
    effect: str | None = None
    """The name of the program or the saved look, if it has one."""
    speed: float = 1
    palette: Palette | None = None
    styled_for: str | None = None
    """The effect that `speed` and `palette` came with, if they came with one.

    Any other effect goes back to `own_speed` and `own_palette`.
    """
    own_speed: float = 1
    """The speed that the user last set for the light itself."""
    own_palette: Palette | None = None
    started: float | None = None
    """When the program's first period began. None until the hub has timed it."""
    then: Look | None = None
    """The look that returns when a program with a count has ended."""
    to_resume: EffectToResume | None = None
    """The effect to bring back when the light is next turned on."""
    fades: Fades = NO_FADES
    transition: float = 0
    """The time to fade to this look from whatever shows, in place of `fades`.

    This is for outside callers of the core. The integration always sets `fades`.
    """

    @property
    def target(self) -> int:
        """Return the brightness that any fade ends on, which is 0 for off."""
        return self.brightness if self.on else 0

    @property
    def colors(self) -> Pixels:
        """Return the colour of each pixel, or the single colour that all have."""
        return self.pixels or (self.color,)

    def still(self) -> Self:
        """Return this look without its program."""
        if self.program is None:
            return self
        return replace(
            self, program=None, source=None, effect=None, started=None, then=None
        )

    def lasting(self) -> Look:
        """Return this look or, if its program has an end, the look that follows it."""
        return self.then or self

    def playing(self, program: Program, effect: str | None, before: Look) -> Self:
        """Return this look turned on and running a program.

        If the program has an end, the look `before` returns afterwards.
        """
        is_endless = program.duration == math.inf
        return replace(
            self,
            on=True,
            program=program.at_speed(self.speed),
            source=program,
            effect=effect,
            started=None,
            then=None if is_endless else replace(before.lasting(), transition=0),
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Notification:
    """A look that hides a light's own look for a while."""

    tag: str | None
    """None for a flash, which is over too soon to be reported or stored."""
    look: Look
    priority: float = 0
    until: float = math.inf


@dataclass(frozen=True, slots=True)
class LightState:
    """A light's own look, and its notifications from the lowest to the highest."""

    look: Look
    notifications: tuple[Notification, ...] = ()

    @property
    def visible(self) -> Look:
        """Return the look that the LEDs show."""
        return self.notifications[-1].look if self.notifications else self.look

    @property
    def looks(self) -> list[Look]:
        """Return the light's own look, and then those of its notifications."""
        return [self.look, *(item.look for item in self.notifications)]

    @property
    def tag(self) -> str | None:
        """Return the tag of the highest notification."""
        tags = [item.tag for item in self.notifications if item.tag]
        return tags[-1] if tags else None

    def lasting(self) -> LightState:
        """Return this state without its flashes and its programs with a count."""
        kept = (
            item
            for item in self.notifications
            if item.tag
            and (item.look.program is None or item.look.program.duration == math.inf)
        )
        return LightState(self.look.lasting(), tuple(kept))

    def with_looks(self, looks: list[Look]) -> LightState:
        """Return this state with its `looks` replaced, in the same order."""
        own, *others = looks
        pairs = zip(self.notifications, others, strict=True)
        return LightState(own, tuple(replace(item, look=look) for item, look in pairs))

    def notifying(self, new: Notification) -> LightState:
        """Return this state with a notification added. It replaces one of its tag."""
        others = [item for item in self.notifications if item.tag != new.tag]
        if new.tag and sum(1 for item in others if item.tag) >= MAX_NOTIFICATIONS:
            raise InputError("too_many_tags", field="tag", most=MAX_NOTIFICATIONS)
        ranked = sorted([*others, new], key=lambda item: item.priority)
        return LightState(self.look, tuple(ranked))

    def flashing(self, look: Look, until: float = math.inf) -> LightState:
        """Return this state with a flash, which hides every other look."""
        flash = Notification(tag=None, look=look, priority=math.inf, until=until)
        return self.notifying(flash)

    def without_flash(self) -> LightState:
        """Return this state with only the notifications that have a tag."""
        return LightState(self.look, tuple(n for n in self.notifications if n.tag))

    def cleared(self, tag: str | None) -> LightState:
        """Return this state without the notification of a tag. None clears them all."""
        kept = (item for item in self.notifications if tag and item.tag != tag)
        return LightState(self.look, tuple(kept))
