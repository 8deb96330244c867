"""What a light should say and show, given the commands that did not raise."""

from dataclasses import dataclass, replace
import math

from homeassistant.util.color import color_rgb_to_rgbw

from .inputs import FIRST_FADE_S, FLASH_S, LONG_FADE_S, LONGEST_COUNT_S, NEED_DIMMING

WHITES = {"rgb": (255,) * 3, "strip": (255,) * 3, "rgbw": (0, 0, 0, 255)}
COLOR_ATTRIBUTES = {
    "color_temp": "color_temp_kelvin",
    "rgb": "rgb_color",
    "rgbw": "rgbw_color",
}


def brightness_of(state):
    return state.attributes.get("brightness", 255) if state.state == "on" else 0


def color_of(state):
    return state.attributes.get(COLOR_ATTRIBUTES.get(state.attributes["color_mode"]))


def has_an_end(program):
    return bool(program and (program.get("count") or program.get("one_shot")))


@dataclass(frozen=True)
class Fade:
    origin: float | None = None
    started: float = -math.inf
    seconds: float = 0

    @property
    def ends(self):
        return self.started + self.seconds if self.seconds else -math.inf


class Light:
    """A value of None is one that the commands leave open, so the entity may say."""

    def __init__(self, key, wiring, *, dimmable):
        self.key, self.wiring, self.dimmable = key, wiring, dimmable
        self.on, self.brightness = False, 255
        self.color, self.effect = WHITES.get(wiring.kind), "off"
        self.fade = self.color_fade = Fade()
        self.notifications = {}
        """For each tag: its priority and its end. The latest comes last."""
        self.recast = set()
        """The tags whose colour was meant for another kind of light."""
        self.counts_until = self.flashes_until = self.leads_in_until = 0
        """When a counted program is over, a flash, and a program's first fade."""
        self.dips_until = 0
        """When a fade is over that began at whatever a program showed."""
        self.raw = False
        """Whether a raw write may have the light."""
        self.uneven = False
        """Whether one may have left its pixels unequal."""

    def __repr__(self):
        return f"Light({vars(self)})"

    @property
    def target(self):
        return self.brightness if self.on else None if self.on is None else 0

    @property
    def hidden_until(self):
        """Return when all is over that the entity does not tell of."""
        return max(self.flashes_until, self.leads_in_until)

    @property
    def _fades_end(self):
        return max(self.fade.ends, self.color_fade.ends)

    def brightness_at(self, now):
        fade, target = self.fade, self.target
        if now >= fade.ends:
            return target
        if fade.origin is None or target is None:
            return None
        progress = max(now - fade.started, 0) / fade.seconds
        return self.wiring.between(fade.origin, target, progress)

    def tag_at(self, now):
        running = [t for t, (_, end) in self.notifications.items() if now < end]
        return max(running[::-1], key=lambda t: self.notifications[t][0], default=None)

    def glides(self, now):
        """Return whether a long fade is all that moves, and will be for a while."""
        others = self.counts_until, self.hidden_until, self.dips_until
        return (
            self.fade.origin is not None
            and self.fade.seconds >= LONG_FADE_S
            and self.fade.ends > now + 2
            and now > max(*others, self.color_fade.ends)
            and not self.tag_at(now - 1)
        )

    def rests(self, now):
        """Return whether nothing is left to end."""
        ends = [end for _, end in self.notifications.values() if end < math.inf]
        moves = self.fade.ends, self.color_fade.ends
        return now > max(*ends, *moves, self.counts_until, self.hidden_until)

    # What happens to it.

    def obey(self, action, fields, now):
        if action == "clear_notification":
            self.notifications.clear()
        elif action == "notify":
            self.notifications.pop(fields["tag"], None)
            self.recast.discard(fields["tag"])
            end = now + (fields["duration"] or math.inf)
            self.notifications[fields["tag"]] = fields["priority"], end
        elif "flash" in fields:
            self.flashes_until = now + FLASH_S
        elif has_an_end(fields):
            self.counts_until = now + LONGEST_COUNT_S
        elif action == "run_program":
            shares = {"brightness": 255} if "steps" in fields else {}
            self._aim(True, shares | {"effect": "custom", "transition": 0}, now)
        elif action == "turn_off":
            self._aim(False, fields | {"effect": "off"}, now)
        else:
            self._aim(True, fields, now)

    def _aim(self, on, fields, now):
        """Brightness and colour fade anew if a command changes them, or insists."""
        seconds = fields.get("transition", 0) * self.dimmable
        shown, switches = self.brightness_at(now), not (on and self.on)
        color = fields.get("color_temp_kelvin") or fields.get("rgb_color")
        color = self.wiring.width > 1 and color
        insists = (
            fields.get("transition") == 0
            or fields.get("effect", self.effect) != self.effect
        )
        unsure = self.on is None or (self.effect is None and "effect" in fields)
        if on and unsure and now < self._fades_end:
            # It may repeat what is, or not, so the fades go on or begin anew.
            seconds = max(seconds, self._fades_end - now)
            shown = None
        dims = "brightness" in fields
        if dims and not insists and fields["brightness"] == self.brightness:
            dims = not (color or now < self.fade.ends <= now + seconds)
            if now < self.counts_until:  # Only while it runs is this another program.
                self._open_fades()
        if switches or dims:
            self.fade = Fade(shown, now, seconds)
            self.dips_until = now + seconds if now < self.dips_until else 0
        if switches or color or self.uneven:
            old, new = self.color_fade, Fade(None, now, seconds * (shown != 0))
            wanted = color and self._as_reported(color)
            may_repeat = None in (wanted, self.color) or wanted == self.color
            goes_on = may_repeat and not (switches or insists) and old.ends > new.ends
            self.color_fade = old if goes_on else new
            if self.effect != "off" or now < self.dips_until:
                self.dips_until = self.color_fade.ends
        if seconds and (now < self.counts_until or self.on is None):
            ends = max(now + seconds, self._fades_end)
            self.fade = self.color_fade = Fade(None, now, max(ends - now, LONG_FADE_S))
        self.on, self.raw, self.counts_until = on, False, 0
        if self.dimmable:
            self.brightness = fields.get("brightness", self.brightness)
        if color:
            self.color = self._as_reported(color)
            self.uneven = False
        self.effect = fields.get("effect", self.effect)
        if self.effect in NEED_DIMMING and not self.dimmable:
            self.effect = "off"
        if fields.get("effect") == "heartbeat":
            self.leads_in_until = now + FIRST_FADE_S

    def _as_reported(self, color):
        if isinstance(color, int):
            return color
        converted = {"cct": None, "rgbw": color_rgb_to_rgbw(*color)}
        return converted.get(self.wiring.kind, color)

    def rewire(self, wiring):
        old, self.wiring = self.wiring, wiring
        if (old.kind, len(old.channels)) != (wiring.kind, len(wiring.channels)):
            self.color, self.recast = None, set(self.notifications)
            self._open_fades(LONG_FADE_S)

    def restart(self, now):
        """Only long fades and what has no end outlast this."""
        self.counts_until = self.flashes_until = 0
        if self.fade.seconds < LONG_FADE_S:
            self.fade = Fade()
        if self.color_fade.seconds < LONG_FADE_S:
            self.color_fade = Fade()
        if math.isclose(self.fade.started, now, abs_tol=1e-5):
            self._open_fades()  # A stored time is rounded, so it may have begun or not.
        self.raw = False

    def yield_to_raw_write(self):
        self.raw, self.uneven = True, len(self.wiring.channels) > self.wiring.width
        self.on = self.brightness = self.color = self.effect = None
        self._open_fades()

    def _open_fades(self, shorter_than=math.inf):
        if self.fade.seconds < shorter_than:
            self.fade = replace(self.fade, origin=None)

    # What must hold.

    def check_entity(self, state, now, lag_s):
        """See that an entity says what was asked, and take from it what was open."""
        tag, program = state.attributes["notification"], state.attributes["program"]
        if self.raw and not tag:
            self.notifications.clear()
        assert tag in (
            self.tag_at(now - lag_s),
            self.tag_at(now),
            self.tag_at(now + 0.01),
        )
        if has_an_end(program) and program["reason"] != "raw_write":
            assert now - lag_s < self.counts_until
            return
        if self.raw or self.on is None:
            self.on = state.state == "on"
            self.brightness = self.color = self.effect = None
        assert self.on == (state.state == "on")
        if self.on:
            effect = state.attributes["effect"]
            self.brightness = self.brightness or brightness_of(state)
            self.color = self.color or color_of(state)
            assert brightness_of(state) == self.brightness
            assert color_of(state) == self.color
            assert self.effect in (effect, None) or self.uneven
