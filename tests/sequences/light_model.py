"""What a light should report and show, after the commands that did not raise.

The rules are those of docs/actions.md, docs/effects.md, docs/scenes.md and
docs/lights.md. Words in quotation marks are the manual's.
"""

from dataclasses import dataclass
import math

from homeassistant.util.color import color_rgb_to_rgbw, color_rgb_to_rgbww

from .fades import NO_FADE, Fade
from .inputs import (
    EFFECTS,
    FLASH_S,
    HAVE_OWN_COLORS,
    HEARTBEAT_FIRST_FADE_S,
    LONGEST_COUNT_S,
    LOOK_NAMES,
    NEED_DIMMING,
    PALETTE_FADE_S,
)

FIRST_COLORS = {"rgb": (255,) * 3, "strip": (255,) * 3}
COLOR_ATTRIBUTES = {
    "color_temp": "color_temp_kelvin",
    "rgb": "rgb_color",
    "rgbw": "rgbw_color",
    "rgbww": "rgbww_color",
}
KELVIN_RANGE = 2000, 6500
UNKNOWN_PIXELS = "unknown"


def brightness_of(state):
    return state.attributes.get("brightness", 255) if state.state == "on" else 0


def color_of(state):
    """Return an entity's colour: kelvin, a tuple, or None if it has no colour."""
    return state.attributes.get(COLOR_ATTRIBUTES.get(state.attributes["color_mode"]))


def count_of(program):
    """Return how many periods a program runs for, or 0 if it is endless or None."""
    if not program:
        return 0
    return program.get("count") or int(program.get("one_shot", False))


def runs_counted_program(state):
    """Return whether an entity reports a program that a command gave an end."""
    program = state.attributes["program"]
    return bool(count_of(program)) and program["reason"] != "raw_write"


@dataclass(frozen=True, kw_only=True)
class SavedLook:
    """What a light showed when `save_look` was called."""

    kind: str
    color: object
    color_is_rounded: bool
    pixels: tuple | None
    program: dict | None
    """The light's `program` attribute."""

    @property
    def takes_count(self):
        """Return whether it has a blink or steps, which alone can be counted."""
        return bool(self.program) and "period" in self.program


@dataclass(frozen=True)
class Notification:
    priority: int
    earliest_end: float
    latest_end: float


@dataclass(frozen=True, kw_only=True)
class Request:
    """What a command asks of a light. None stands for a field that it leaves out."""

    brightness: int | None = None
    sets_color: bool = False
    color: object = None
    """The colour as the entity will report it, or None if the manual does not say."""
    effect: str | None = None
    transition_s: float | None = None

    @property
    def names_color(self):
        """Return whether the colour is a field of the command, and not a look's."""
        return self.sets_color and self.effect not in LOOK_NAMES

    @property
    def seconds(self):
        return self.transition_s or 0


class LightModel:
    """One light. A value of None is open, and is taken from the entity's next state."""

    def __init__(self, key, wiring, saved_looks, *, dimmable):
        self.key = key
        self.wiring = wiring
        self.saved_looks = saved_looks
        """The looks by their names. All lights share this dictionary."""
        self.dimmable = dimmable
        self.on = False
        self.brightness = 255
        self.color = FIRST_COLORS.get(wiring.kind)
        self.color_is_rounded = False
        """Whether the colour came from the entity, which has only 8 bits for it."""
        self.pixels = None
        """The colour of each pixel, `UNKNOWN_PIXELS`, or None for one colour."""
        self.effect = "off"
        """While the light is off, this is the effect that `turn_on` would show."""
        self.palette = None
        """The palette that the entity must report, if the manual says which."""
        self.may_have_palette = False
        self.palette_fade_ends = 0
        self.fade = self.color_fade = NO_FADE
        self.blend = NO_FADE
        """A transition from or to a program or pixels, whose course is open."""
        self.notifications = {}
        """The notifications by their tags. The latest comes last."""
        self.converted_tags = set()
        """The tags whose colour was given while the light was of another kind."""
        self.count_ends = 0
        """The latest time at which a counted program ends."""
        self.flash_ends = 0
        self.first_step_ends = 0
        """When steps that have just begun have faded in from what showed before."""
        self.raw = False
        """Whether a raw write may be in control of the light's channels."""
        self.uneven = False
        """Whether a raw write may have left its pixels unequal."""

    def __repr__(self):
        return f"LightModel({vars(self)})"

    # What it shows at a given time.

    @property
    def target(self):
        """Return the brightness at which its fade ends, which is 0 for off."""
        if self.on is None:
            return None
        return self.brightness if self.on else 0

    def brightness_at(self, now):
        """Return the brightness that shows, or None if that is open."""
        if now >= self.fade.ends:
            return self.target
        if self.fade.origin is None or self.target is None:
            return None
        progress = self.fade.progress(now)
        return self.wiring.brightness_between(self.fade.origin, self.target, progress)

    def mix_at(self, now):
        """Return each LED's share in the light's one colour, or None if it is open."""
        target = self.wiring.shares(self.color)
        if now >= self.color_fade.ends or self.wiring.width == 1:
            return target
        if self.color_fade.origin is None or target is None:
            return None
        if self.on is False:
            return (
                self.color_fade.origin
            )  # It fades out "in the colours that it showed".
        progress = self.color_fade.progress(now)
        return self.wiring.mix_between(self.color_fade.origin, target, progress)

    def possible_tags(self, oldest, now):
        """Return the tags that may have been on top between two times, or None.

        "The highest priority shows. Of two equal ones, the newer shows."
        """
        ranked = sorted(self.notifications.items(), key=lambda item: item[1].priority)
        possible = []
        for tag, notification in reversed(ranked):
            if oldest < notification.latest_end:
                possible.append(tag)
            if now + 0.01 < notification.earliest_end:
                return possible
        return [*possible, None]

    def is_in_long_fade(self, now):
        """Return whether only a long fade of brightness runs, and will for a while."""
        others_end = max(
            self.count_ends,
            self.flash_ends,
            self.blend.ends,
            self.color_fade.ends,
        )
        return (
            self.fade.origin is not None
            and self.fade.survives_restart
            and self.fade.ends > now + 2
            and now > others_end
            and self.possible_tags(now - 1, now) == [None]
        )

    def is_at_rest(self, now):
        """Return whether everything that has an end has ended."""
        ends = [
            n.latest_end for n in self.notifications.values() if n.latest_end < math.inf
        ]
        ends += [self.fade.ends, self.color_fade.ends, self.blend.ends]
        return now > max(*ends, self.count_ends, self.flash_ends)

    # Commands.

    def apply(self, action, fields, now, delay_s=0):
        """Follow a command that has succeeded, after waiting `delay_s` for its node.

        Whatever has a duration "gets its whole time once the node is back", which is
        at some moment of that wait.
        """
        look = self.saved_looks.get(fields.get("effect"))
        count = count_of(fields) or (look and count_of(look.program))
        if action == "clear_notification":
            self.notifications.clear()
        elif action == "notify":
            self._notify(fields, now, delay_s)
        elif "flash" in fields:
            self.flash_ends = now + delay_s + FLASH_S
        elif count:
            self._run_counted(count, self._request(fields), now + delay_s)
        elif action == "turn_off":
            self._turn_off(self._request(fields), now)
        elif action == "set_pixels":
            self._set_pixels(fields, now)
        elif look:
            self._show_look(look, fields, now)
        elif action == "run_program":
            self._run_program(fields, now)
        else:
            self._turn_on(self._request(fields), now)

    def _request(self, fields):
        """Return the fields that this kind of light takes."""
        color = next(filter(None, map(fields.get, COLOR_ATTRIBUTES.values())), None)
        effect = fields.get("effect")
        if effect in NEED_DIMMING and not self.dimmable:
            effect = "off"  # "The light is lit steadily."
        return Request(
            brightness=fields.get("brightness") if self.dimmable else None,
            sets_color=bool(color) and self.wiring.width > 1,
            color=color and self._as_reported(color),
            effect=effect,
            transition_s=fields.get("transition") if self.dimmable else None,
        )

    def _as_reported(self, color):
        """Return a colour as Home Assistant converts it for this kind of light."""
        if isinstance(color, int) or len(color) > 3:
            return color
        converted = {
            "cct": None,
            "rgbw": color_rgb_to_rgbw(*color),
            "rgbww": color_rgb_to_rgbww(*color, *KELVIN_RANGE),
        }
        return converted.get(self.wiring.kind, color)

    def _notify(self, fields, now, delay_s):
        tag = fields["tag"]
        self.notifications.pop(tag, None)
        self.converted_tags.discard(tag)
        end = now + (fields["duration"] or math.inf)
        self.notifications[tag] = Notification(fields["priority"], end, end + delay_s)

    def _run_counted(self, count, request, now):
        """Start a program after which "the light returns to what it showed before"."""
        self.count_ends = now + count * LONGEST_COUNT_S
        self.first_step_ends = now + HEARTBEAT_FIRST_FADE_S
        self.blend = self.blend.or_else(Fade.starting(None, now, request.seconds))

    def _run_program(self, fields, now):
        fields = {"transition": 0} | fields  # By default, "it starts at once".
        if "effect" not in fields:
            fields = fields | {"effect": "custom"}
        if any("brightness" in step for step in fields.get("steps", ())):
            fields = fields | {"brightness": 255}  # "255 unless you give one"
        self._turn_on(self._request(fields), now)
        if "palette" in fields:
            self.palette, self.may_have_palette = fields["palette"], True
            self.palette_fade_ends = now + PALETTE_FADE_S

    def _set_pixels(self, fields, now):
        self._turn_on(self._request(fields | {"effect": "custom"}), now)
        self.pixels, self.uneven = fields["colors"], False

    def _show_look(self, look, fields, now):
        color = look.color if look.kind == self.wiring.kind else None
        given = self._request(fields)
        request = Request(
            brightness=given.brightness,
            sets_color=self.wiring.width > 1,
            color=color,
            effect=given.effect,
            transition_s=given.transition_s,
        )
        self._turn_on(request, now)
        self.effect, self.palette = given.effect, None
        self.first_step_ends = now + HEARTBEAT_FIRST_FADE_S
        self.color_is_rounded = look.color_is_rounded
        self.pixels, self.uneven = look.pixels, False

    def _turn_on(self, request, now):
        self.blend = self._blend_after(request, now)
        self.color_fade = self._color_fade_after(request, now)
        self.fade = self._brightness_fade_after(request, now)
        if self.may_have_palette:
            self.palette_fade_ends = now + PALETTE_FADE_S
        if not self.on and request.sets_color:
            self._end_effect()  # Only a command without a colour resumes it.
        if not self.on and self.effect != "off":
            self.first_step_ends = now + HEARTBEAT_FIRST_FADE_S
        if request.sets_color:
            self._choose_color(request)
        if request.effect:
            self._choose_effect(request.effect, now)
        self.brightness = request.brightness or self.brightness
        self.on, self.raw, self.count_ends = True, False, 0

    def _turn_off(self, request, now):
        """Fade out "in the command's own time"."""
        shown = None if now < self.count_ends else self.brightness_at(now)
        self.fade = Fade.starting(shown, now, request.seconds)
        is_plain = self._shows_one_steady_color(now)
        mix = self.mix_at(now) if is_plain else None
        self.color_fade = Fade.starting(mix, now, request.seconds)
        self.blend = Fade.starting(None, now, 0 if is_plain else request.seconds)
        if not self.wiring.resume_effect:
            self._end_effect()
        self.on, self.raw, self.count_ends = False, False, 0

    def _end_effect(self):
        """End the program. Pixels and a steady look stay, and keep their name."""
        may_stay = self.pixels or self.effect in (None, *LOOK_NAMES)
        self.effect, self.palette = None if may_stay else "off", None

    def _choose_color(self, request):
        is_known = None not in (self.color, request.color)
        is_new = is_known and request.color != self.color
        is_repeated = is_known and not is_new
        if self.effect in HAVE_OWN_COLORS:
            # "Choosing a colour for the light ends them."
            self.effect = "off" if is_new else None
            self.palette = None
        elif self.effect in LOOK_NAMES or self.pixels:
            self.effect = None
        if is_new and self.effect == "candle" and not request.effect:
            self.palette = "default"  # "Choosing another colour removes the palette."
        elif not is_repeated:
            self.palette = None
        self.color, self.color_is_rounded = request.color, False
        self.pixels, self.uneven = None, False

    def _choose_effect(self, effect, now):
        if effect != self.effect:
            self.palette = None
        if effect == "off":
            self.pixels = None
        if effect == "heartbeat":
            self.first_step_ends = now + HEARTBEAT_FIRST_FADE_S
        self.effect = effect

    # The fades after a command that turns the light on, by the table under "A command
    # during a fade" in docs/actions.md. If the model cannot tell which row applies, it
    # allows for both the running fade and a new one.

    def _brightness_fade_after(self, request, now):
        running = self.fade
        anew = Fade.starting(self.brightness_at(now), now, request.seconds)
        if self.on is None or now < self.count_ends:
            is_at_once = request.transition_s == 0 and request.brightness
            return NO_FADE if is_at_once else running.or_else(anew)
        if not self.on:
            return anew
        if request.brightness is None:
            return running  # "A command starts a new fade only for what it changes."
        if now >= running.ends or request.transition_s == 0:
            return anew
        if self.brightness is None:
            return running.or_else(anew)
        if request.brightness != self.brightness:
            return anew
        starts_effect = self._starts_another_effect(request)
        if starts_effect is not False:
            return anew if starts_effect else running.or_else(anew)
        if request.sets_color:
            return running  # It "repeats the brightness beside a colour".
        # "The fade is replaced if the new transition ends sooner."
        return anew if anew.ends < running.ends else running

    def _color_fade_after(self, request, now):
        running, shown = self.color_fade, self.brightness_at(now)
        if shown == 0 and now >= self.count_ends:
            return NO_FADE  # "A light that is dark takes a new colour at once."
        if request.transition_s == 0 and request.names_color:
            return NO_FADE
        is_known = shown is not None and self._shows_one_color(now)
        origin = self.mix_at(now) if is_known else None
        anew = Fade.starting(origin, now, request.seconds)
        if self.on is None or now < self.count_ends:
            return running.or_else(anew)
        if not self.on:
            return anew
        if not request.sets_color:
            return running
        if now >= running.ends:
            return anew
        if None in (self.color, request.color) or self.color_is_rounded:
            return running.or_else(anew)
        if request.color != self.color:
            return anew
        starts_effect = self._starts_another_effect(request)
        if starts_effect is None:
            return running.or_else(anew)
        return anew if starts_effect else running

    def _blend_after(self, request, now):
        """Return the transition from or to a program or pixels, if there may be one."""
        names_color = request.names_color or self.wiring.width == 1
        names_everything = (
            request.brightness and names_color and request.effect == "off"
        )
        if request.transition_s == 0 and names_everything:
            return NO_FADE
        keeps_effect = self.on and self._starts_another_effect(request) is False
        is_plain = self.effect == "off" and request.effect in (None, "off")
        keeps_palette = not (self.may_have_palette and request.sets_color)
        is_settled = now >= self.count_ends and self._shows_one_color(now)
        if is_settled and (is_plain or (keeps_effect and keeps_palette)):
            return NO_FADE
        return self.blend.or_else(Fade.starting(None, now, request.seconds))

    def _starts_another_effect(self, request):
        """Return whether a request changes the program, or None if that is open."""
        if request.effect is None:
            # A colour ends an effect that has colours of its own.
            may_end = self.effect in (None, *HAVE_OWN_COLORS, *LOOK_NAMES)
            return None if request.sets_color and may_end else False
        if {request.effect, self.effect} <= set(EFFECTS):
            return request.effect != self.effect
        return None  # Two names may stand for one program, and `custom` for two.

    def _shows_one_color(self, now):
        return not (self.raw or self.uneven or self.pixels or now < self.blend.ends)

    def _shows_one_steady_color(self, now):
        is_steady = self.effect == "off" and now >= self.count_ends
        return is_steady and self._shows_one_color(now)

    # What else happens to it.

    def look_to_save(self, state):
        """Return the look that `save_look` keeps of the light in this state."""
        program = state.attributes["program"]
        return SavedLook(
            kind=self.wiring.kind,
            color=color_of(state),
            color_is_rounded=self.color_is_rounded or bool(count_of(program)),
            pixels=self.pixels,
            program=program,
        )

    def follow_changed_look(self, name, now, *, can_show):
        """Follow a look that was replaced or deleted, if the light is showing it.

        `can_show` is None if the light is unavailable, and cannot tell.
        """
        if self.effect not in (name, None):
            return
        if self.on is False:
            self.effect = self.palette = None
            return
        look = self.saved_looks.get(name)
        is_certain = self.effect == name and can_show is not None
        self.color_fade = self.color_fade.with_unknown_course()
        self.effect = self.palette = None
        if look is None or can_show is False:
            return
        if count := count_of(look.program):
            self.count_ends = max(self.count_ends, now) + count * LONGEST_COUNT_S
        if is_certain and not count:
            self.effect, self.pixels = name, look.pixels
            self.color = look.color if look.kind == self.wiring.kind else None
            self.color_is_rounded = look.color_is_rounded
        else:
            self.color = None
            if self.wiring.kind == "strip" and (self.pixels or look.pixels):
                self.pixels = UNKNOWN_PIXELS
        self.first_step_ends = now + HEARTBEAT_FIRST_FADE_S

    def rewire(self, wiring):
        """Follow an edit of the light."""
        old, self.wiring = self.wiring, wiring
        if wiring != old:
            # The same colour may now be another mix of the LEDs.
            self.color_fade = self.color_fade.with_unknown_course()
        if not self.on and wiring.resume_effect != old.resume_effect:
            self.effect = self.palette = None
        if (old.kind, len(old.channels)) != (wiring.kind, len(wiring.channels)):
            self.color = self.pixels = self.palette = None
            if self.effect in ("custom", *LOOK_NAMES):
                self.effect = None
            self.converted_tags = set(self.notifications)
            if not self.fade.survives_restart:
                self.fade = self.fade.with_unknown_course()

    def restart(self, now):
        """Follow a restart, which only long fades and what has no end survive."""
        self.count_ends = self.flash_ends = 0
        self.fade = self.fade.after_restart(now)
        self.color_fade = self.color_fade.after_restart(now)
        self.blend = self.blend.after_restart(now)
        self.raw = False

    def follow_raw_write(self):
        """Leave everything open, since the write may or may not bear on the light."""
        self.raw = True
        self.uneven = len(self.wiring.channels) > self.wiring.width
        self.on = self.brightness = self.color = self.effect = self.palette = None
        if self.pixels:
            self.pixels = UNKNOWN_PIXELS
        self.fade = self.fade.with_unknown_course()
        self.color_fade = self.color_fade.with_unknown_course()

    def follow_reset(self):
        """Be off, since a reset leaves the chip dark until the next light command."""
        self.on, self.raw = False, False
        self.effect = self.palette = None
        self.fade = self.color_fade = self.blend = NO_FADE
        self.count_ends = self.flash_ends = 0
        self.notifications.clear()

    # What must hold.

    def check_entity(self, state, now, lag_s):
        """Assert that the entity reports what was asked. Take open values from it."""
        tag = state.attributes["notification"]
        if self.raw and not tag:
            self.notifications.clear()
        assert tag in self.possible_tags(now - lag_s, now)
        if runs_counted_program(state):
            assert now - lag_s < self.count_ends
            return
        if self.raw or self.on is None:
            self.on = state.state == "on"
            self.brightness = self.color = self.effect = None
        assert self.on == (state.state == "on")
        if self.on:
            self._take_open_values(state)
            assert brightness_of(state) == self.brightness
            assert color_of(state) == self.color
            assert self.effect in (state.attributes["effect"], None) or self.uneven
            assert self.palette in (state.attributes["palette"], None)

    def _take_open_values(self, state):
        self.brightness = self.brightness or brightness_of(state)
        self.may_have_palette = state.attributes["palette"] != "default"
        if self.color is None:
            self.color = color_of(state)
            self.color_is_rounded = self.color is not None
        if self.effect is None and not (self.raw or self.uneven):
            self.effect = state.attributes["effect"]
