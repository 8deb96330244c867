"""One chip that is set up, and the checks of its simulator against the model."""

from collections import deque
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby, pairwise
import math

from custom_components.led_driver.const import DOMAIN
from homeassistant.helpers import entity_registry as er
from tests.support.helpers import near

from .expected_currents import ExpectedCurrents, Level
from .inputs import LONGEST_PERIOD_S, NEED_DIMMING, NOTIFICATIONS
from .light_model import (
    UNKNOWN_PIXELS,
    LightModel,
    brightness_of,
    color_of,
    count_of,
    runs_counted_program,
)

BUDGET = "current_budget"
FRAME_S = 0.02
ECO_DELAY_S = 0.04
"""How long an SGM31360 in ECO mode takes to go dark."""
WAKING_S = 0.01
"""How long a pulse chip may be at its full current on the way to a level."""
DELAYED_WAKING_S = 0.03
"""The same, if the host delays every edge."""


class ChipModel:
    """A chip's lights and settings. Its currents are checked after every byte."""

    def __init__(self, home, spec, board, wirings, saved_looks):
        self.home = home
        self.spec = spec
        self.board = board
        self.sim = board.sim
        self.entry = board.entry
        self.saved_looks = saved_looks
        self.lights = []
        for key, wiring in zip(self.entry.subentries, wirings, strict=True):
            self.add_light(key, wiring)
        self.settings = dict(self.entry.options)
        """The settings that were changed by a call that did not raise."""
        self.limits_ma = {}
        """The limits in force by channel. After an edit, they follow at `enforce`."""
        self.budget_ma = 0
        """The budget in force, or 0 while a fault or a change suspends it."""
        self.raw = False
        """Whether a raw write may be in force. No budget binds that."""
        self.uncontrolled = False
        """Whether a fault has lit the LEDs, so that no driver could keep a limit."""
        self.violations = []
        """The moments at which a limit or the budget was passed."""
        self.recorded_ma = []
        self.enforce()
        self._start_recording()

    def add_light(self, key, wiring):
        self.lights.append(
            LightModel(key, wiring, self.saved_looks, dimmable=self.spec.dimmable)
        )

    # What Home Assistant and the simulator show.

    def entity_id(self, light):
        registry = er.async_get(self.home.hass)
        return registry.async_get_entity_id("light", DOMAIN, light.key)

    def state(self, light):
        """Return a light's state, or None while it is unavailable."""
        return self._available_state(self.entity_id(light))

    def setting_state(self, key):
        """Return the state of a setting's entity, or None while it is unavailable."""
        entities = (self.board.entity(d, key) for d in ("number", "select", "switch"))
        return self._available_state(next(filter(None, entities), None))

    def _available_state(self, entity_id):
        state = entity_id and self.home.hass.states.get(entity_id)
        return state if state and state.state != "unavailable" else None

    def currents_ma(self):
        delay_s = ECO_DELAY_S if "eco_mode" in self.spec.settings else 0
        return self.sim.currents_ma(self.home.clock.now() + delay_s)

    def registers(self):
        return list(getattr(self.sim, "registers", ()))

    def is_steady(self, light):
        """Return whether a light's entity says that no program shows."""
        attributes = self.state(light).attributes
        if tag := attributes["notification"]:
            effect = NOTIFICATIONS[tag].get("effect")
            return not effect or (effect in NEED_DIMMING and not light.dimmable)
        return attributes["program"] is None

    def resting_lights(self, lag_s):
        """Return the lights that will show the same until they get a command."""
        since = self.home.clock.now() - lag_s
        return [x for x in self.lights if x.is_at_rest(since) and self.is_steady(x)]

    # The limits that are in force.

    def effective_wiring(self, light):
        """Return a light's wiring, with the lowest limit of the modules it is in."""

        def modules(wiring):
            return {(c - 1) // self.spec.module_size for c in wiring.channels}

        own = modules(light.wiring)
        sharing = (other for other in self.lights if modules(other.wiring) & own)
        least_ma = min(other.wiring.limit_ma for other in sharing)
        return replace(light.wiring, shared_limit_ma=least_ma)

    def stored_limits_ma(self):
        return {c: x.wiring.limit_ma for x in self.lights for c in x.wiring.channels}

    def expect_edit(self, wiring):
        """Allow the higher of the old and the new limit until the edit has arrived.

        A channel that the light gives up keeps its limit, as its LED is still there.
        """
        if self.spec.has_channel_current:
            self.budget_ma = 0  # What the channels count for is changing.
        for channel in self.limits_ma.keys() & wiring.channels:
            self.limits_ma[channel] = max(self.limits_ma[channel], wiring.limit_ma)

    def expect_raw_write(self):
        """Lift the budget, and the limits of channels that belong to no light."""
        self.raw, owned = True, self.stored_limits_ma()
        self.limits_ma = {c: ma for c, ma in self.limits_ma.items() if c in owned}

    def enforce(self):
        """Hold the chip to the stored limits and budget from this moment on."""
        self.limits_ma = self.stored_limits_ma()
        self.budget_ma = self.settings.get(BUDGET, 0)
        self.uncontrolled = False

    # Faults.

    def lose_power(self, *, noticed=False):
        """Cycle the chip's power.

        Nothing can tell that a write-only chip needs a reset unless it was seen to be
        away. So the simulator demands a reset only if the loss was `noticed`.
        """
        self.uncontrolled |= self.spec.wakes_lit
        needs_reset = getattr(self.sim, "needs_reset", False)
        self.sim.needs_reset = needs_reset and noticed
        self.sim.power_cycle()
        self.sim.needs_reset = needs_reset

    def help_recover(self):
        """Do what the manual asks of a user after a fault, which is mostly nothing."""

    # The checks of limits.

    def _start_recording(self):
        self.sim.observers.append(self._after_byte)

    def _after_byte(self):
        self.recorded_ma.append(currents_ma := self.sim.currents_ma())
        self.note_passed_limits()
        self._note_passed_budget(currents_ma)

    def note_passed_limits(self):
        sim = self.sim
        self._note_if_over(
            sim.peaks_ma() if self.spec.limits_peak else sim.currents_ma()
        )

    def _note_if_over(self, currents_ma, *evidence):
        limits = self.limits_ma.items()
        is_over = any(currents_ma[channel - 1] > ma + 1e-6 for channel, ma in limits)
        if is_over and not self.uncontrolled:
            self.violations.append((dict(self.limits_ma), currents_ma, *evidence))

    def _note_passed_budget(self, currents_ma):
        # Each lit channel may be rounded up by a step.
        if self.budget_ma and not self.raw:
            rounded_down = [max(ma - self.spec.step_ma, 0) for ma in currents_ma]
            if self._true_total_ma(rounded_down) > self.budget_ma:
                self.violations.append((self.budget_ma, currents_ma))

    def _true_total_ma(self, currents_ma):
        """Return what all LEDs draw, by each light's own `channel_current`."""
        total_ma = sum(
            sum(x.wiring.of(currents_ma)) * (x.wiring.current_factor or 1)
            for x in self.lights
        )
        return total_ma * self.spec.outputs

    def check_limits(self):
        """Assert that no limit has been passed, and no rule of the datasheet broken."""
        assert not self.violations, str(self.violations[0])
        assert not self.sim.violations

    # The checks of entities and LEDs.

    def check_entities(self, lag_s):
        for light in self.lights:
            if state := self.state(light):
                light.check_entity(state, self.home.clock.now(), lag_s)
                self._check_saved_looks_are_offered(light, state)
        for key, value in self.settings.items():
            if state := self.setting_state(key):
                assert _setting_value(state) == value

    def _check_saved_looks_are_offered(self, light, state):
        """A saved look is "an effect of every light that can show" it."""
        for name, look in self.saved_looks.items():
            if light.dimmable and (not look.pixels or light.wiring.kind == "strip"):
                assert name in state.attributes["effect_list"]

    def check_leds(self, lag_s):
        """Assert that the LEDs match the model, in a frame at most `lag_s` old.

        Return the number of lit lights whose exact colour was checked.
        """
        assert all(map(self.state, self.lights)), self.entry
        self._check_register_cache()
        self.note_passed_limits()
        currents_ma, owned = self.currents_ma(), self.stored_limits_ma()
        self._note_passed_budget(currents_ma)
        if not self.raw:
            assert not any(ma for c, ma in enumerate(currents_ma, 1) if c not in owned)
        expected = {light: self._expected(light, lag_s) for light in self.lights}
        budget_share = self._least_budget_share(expected)
        exact = 0
        for light in filter(expected.get, self.lights):
            allowed = replace(expected[light], least_budget_share=budget_share)
            shown_ma = self._shown_ma(light, currents_ma)
            allowed.check(shown_ma)
            exact += allowed.is_exact(shown_ma)
        return exact

    def check_current_sensor(self):
        entity_id = self.board.entity("sensor", "current")
        if entity_id and not self.raw:
            reported_ma = float(self.home.hass.states.get(entity_id).state)
            true_ma = self._true_total_ma(self.currents_ma())
            assert reported_ma == near(true_ma, 0.01 + true_ma / 100)

    def _check_register_cache(self):
        if held := self.registers():
            held[0] &= ~self.spec.status_bits
            assert held == self.entry.runtime_data.chip.cached()

    def _least_budget_share(self, expected):
        """Return the share that the budget leaves if each light takes all it may."""
        if not self.budget_ma:
            return 1
        if self.raw:
            return 0  # Whatever a raw write has lit comes first.
        demand_ma = 0
        for light, allowed in expected.items():
            wiring = light.wiring
            level, shares = 1, len(wiring.channels)
            if allowed and allowed.level is Level.EXACT:
                level = wiring.level(max(allowed.brightness))
                if allowed.mixes and not light.uneven:
                    shares = sum(map(sum, allowed.mixes))
            demand_ma += wiring.full_ma * level * shares * (wiring.current_factor or 1)
            # A dim pixel is raised, so that each LED of its hue has a whole step.
            demand_ma += 4 * self.spec.step_ma * len(wiring.channels)
        return min(self.budget_ma / (demand_ma * self.spec.outputs or 1), 1)

    def _expected(self, light, lag_s):
        """Return the currents that a light may show, or None if they are open."""
        now = self.home.clock.now()
        oldest, newest = now - lag_s, now + FRAME_S
        state, wiring = self.state(light), self.effective_wiring(light)
        has_steps = "steps" in (state.attributes["program"] or ())
        if has_steps and oldest < light.first_step_ends:
            return None
        if oldest < light.flash_ends or self._has_ambiguous_timer(light):
            return None
        if tag := state.attributes["notification"]:
            details = self._expected_in_notification(light, tag)
        elif runs_counted_program(state):
            details = self._expected_in_counted_program(light, oldest)
        else:
            details = self._expected_of_own_look(light, oldest, newest)
        if None in details["brightness"]:
            return None
        tolerance_ma = self.spec.step_ma / 2 + self.spec.full_ma / 500
        if light.raw or light.color_is_rounded or wiring.width > 3:
            tolerance_ma += wiring.full_ma * 3 / 255  # The entity has only 8 bits.
        return ExpectedCurrents(
            wiring=wiring,
            step_ma=self.spec.step_ma,
            tolerance_ma=tolerance_ma,
            raw=light.raw,
            uneven=light.uneven and not tag,
            **details,
        )

    def _expected_in_notification(self, light, tag):
        fields, level = NOTIFICATIONS[tag], Level.EXACT
        if not self.is_steady(light):
            is_blink = fields["effect"] == "blink_fast"
            level = Level.EXACT_OR_DARK if is_blink else Level.AT_MOST
        brightness = fields["brightness"] if light.dimmable else 255
        color = None if tag in light.converted_tags else fields["rgb_color"]
        return {
            "brightness": (brightness, brightness),
            "level": level,
            "mixes": _for_each_pixel(light, light.wiring.shares(color)),
        }

    def _expected_in_counted_program(self, light, oldest):
        """Follow the entity, since the model holds the look that will return."""
        state = self.state(light)
        is_fading = oldest < max(light.fade.ends, light.blend.ends)
        brightness = None if is_fading else brightness_of(state)
        is_open = oldest < light.color_fade.ends or light.wiring.kind == "strip"
        mix = None if is_open else light.wiring.shares(color_of(state))
        return {
            "brightness": (brightness, brightness),
            "level": Level.AT_MOST
            if is_open
            else _level_in(state.attributes["program"]),
            "mixes": _for_each_pixel(light, mix),
        }

    def _expected_of_own_look(self, light, oldest, newest):
        attributes = self.state(light).attributes
        program = attributes["program"]
        details = {
            "brightness": (light.brightness_at(oldest), light.brightness_at(newest)),
            "level": _level_in(program),
            "mixes": None,
        }
        has_other_colors = program and (
            light.pixels
            or oldest < light.palette_fade_ends
            or not _is_in_lights_color(attributes)
        )
        is_blending = oldest < light.blend.ends
        if has_other_colors or is_blending or light.pixels is UNKNOWN_PIXELS:
            details["level"] = Level.AT_MOST
        elif light.pixels:
            if oldest >= light.color_fade.ends:
                details["mixes"] = list(map(light.wiring.shares, light.pixels))
        elif oldest >= light.color_fade.ends or light.wiring.width == 1:
            details["mixes"] = _for_each_pixel(light, light.mix_at(newest))
        elif all(mixes := (light.mix_at(oldest), light.mix_at(newest))):
            details["fading_mix"] = mixes
        return details

    def _shown_ma(self, light, currents_ma):
        """Return a light's currents without the chip's gains.

        For a blink on a timer, they are those at the top of a flash.
        """
        if not self.is_steady(light):
            if hasattr(self.sim, "trigger"):
                currents_ma = self._top_of_kernel_blink()
            elif self.spec.has_timers:
                currents_ma = self.sim.peaks_ma()
        return [currents_ma[c - 1] / self._gain(c) for c in light.wiring.channels]

    def _top_of_kernel_blink(self):
        """Look a period ahead, as the kernel shows a new colour from the next flash."""
        now = self.home.clock.now()
        later = (now + LONGEST_PERIOD_S * (1 + n / 16) for n in range(16))
        return max(map(self.sim.currents_ma, later), key=sum)

    def _has_ambiguous_timer(self, light):
        """Return whether a raw write has put a light on timer 2, in the other reading.

        The product tells what such values mean by one reading of the datasheet alone.
        """
        if not (light.raw and getattr(self.sim, "slots_alternate", False)):
            return False
        modes = (self.sim.registers[4] >> 2 * (n - 1) for n in light.wiring.channels)
        return any(mode & 0b11 == 0b11 for mode in modes)

    def _gain(self, channel):
        """Return the share to which an SGM31360's current settings scale a channel."""
        color = self.settings.get(f"color_{(channel - 1) % 3 + 1}_current", 255)
        return color / 255 * self.settings.get("global_current", 255) / 255

    # The checks around a step.

    @contextmanager
    def leaving_alone(self, lights):
        """Assert that these lights end as they began, and write no state."""
        if self.settings.get(BUDGET) or getattr(self.sim, "latch_pending", False):
            lights = []
        wirings, before = list(map(self.effective_wiring, lights)), self.currents_ma()
        written = [self.state(light).last_reported for light in lights]
        yield
        after = self.currents_ma()
        # A module's current may change, and the rounding of its PWM with it.
        tolerance_ma = self.spec.step_ma if self.spec.module_size > 1 else 0
        for light, wiring, last in zip(lights, wirings, written, strict=True):
            if self.effective_wiring(light) == wiring:
                assert wiring.of(after) == near(wiring.of(before), tolerance_ma)
                assert light.raw or self.state(light).last_reported == last

    @contextmanager
    def never_dark(self, lights):
        """Assert that those of these lights that are lit stay lit throughout."""
        before = self.currents_ma()
        lit = [x.wiring for x in lights if any(x.wiring.of(before)) and not self.raw]
        self.check_limits()
        self.recorded_ma.clear()
        yield
        self.check_limits()
        assert all(any(wiring.of(ma)) for wiring in lit for ma in self.recorded_ma)

    @contextmanager
    def changing_little(self, share):
        """Assert that no resting, lit light moves by more than a share of its limit."""
        before = self.currents_ma()
        lights = [] if self.budget_ma else self.resting_lights(0)
        lights = [x for x in lights if x.on and not (x.raw or x.notifications)]
        yield
        after = self.currents_ma()
        for wiring in (light.wiring for light in lights):
            tolerance_ma = share * wiring.limit_ma + self.spec.step_ma
            assert wiring.of(after) == near(wiring.of(before), tolerance_ma)

    @contextmanager
    def holding_fades(self):
        """Assert that long fades neither go dark nor run ahead meanwhile."""
        now, before = self.home.clock.now(), self.currents_ma()
        lights = [
            x for x in self.lights if x.is_in_long_fade(now) and self.is_steady(x)
        ]
        if self.raw or self.settings.get(BUDGET):
            lights = []
        with self.never_dark(lights):
            yield
        if self.spec.wakes_lit:
            return
        after = self.currents_ma()
        for wiring in (light.wiring for light in lights):
            most_ma = max(*wiring.of(before), *wiring.of(after)) + self.spec.step_ma
            assert all(max(wiring.of(ma)) <= most_ma for ma in self.recorded_ma)

    def visibly_moving_lights(self):
        """Return the lights whose endless program is bright enough to see it move."""
        if self.budget_ma:
            return []
        return list(filter(self._moves_visibly, self.lights))

    def _moves_visibly(self, light):
        program, wiring = self.state(light).attributes["program"], light.wiring
        if not program or program["reason"] in ("raw_write", "covered"):
            return False
        if count_of(program) or not light.is_at_rest(self.home.clock.now()):
            return False
        swing = wiring.level(light.brightness) - wiring.min_level / 100
        swing_ma = swing * self.effective_wiring(light).full_ma * self._gain(2)
        least_ma = 8 * self.spec.step_ma if light.dimmable else 0
        return wiring.min_level < 50 and swing_ma > least_ma


class PinChipModel(ChipModel):
    """A chip without a bus, which is checked through the history of its current."""

    mistimed = False
    """Whether edges were delayed, to which the simulator rightly objects."""
    may_be_amid_frame = False
    """Whether a frame may have been abandoned, which only the next frame shows."""

    def _start_recording(self):
        self.sim.history = deque([self.sim.history[-1]])

    def expect_edit(self, wiring):
        self.check_limits()
        super().expect_edit(wiring)

    def enforce(self):
        if self.limits_ma:
            self.check_limits()
        self.may_be_amid_frame |= self.mistimed
        self.mistimed = False
        super().enforce()

    def lose_power(self, *, noticed=False):
        super().lose_power(noticed=noticed)
        # The fake clock stands still, so the next train would meet the chip waking.
        self.sim.advance(self.sim.time + 200e-6)

    def help_recover(self):
        """After a loss of power, run a check that is acknowledged, or restarts."""
        if not self.uncontrolled:
            return
        health_check = self.entry.runtime_data.async_refresh
        if self.spec.answers.get("acknowledge"):
            self.home.run(health_check())
            return
        before = self.settings.get("restart_on_check", False)
        self.home.run(self.board.set("restart_on_check", True))
        self.home.run(health_check())
        self.home.run(self.board.set("restart_on_check", before))

    def check_limits(self):
        history = list(self.sim.history)
        self._start_recording()
        self.recorded_ma += [[ma] for _, ma in history[1:]]
        self._note_long_excesses(history)
        if self.uncontrolled or self.mistimed:
            self.sim.violations.clear()
        if self.may_be_amid_frame and self.sim.violations:
            self.may_be_amid_frame = False
            assert self.sim.violations.pop(0).startswith("A frame stopped")
        super().check_limits()

    def _note_long_excesses(self, history):
        """Note each time the chip passed its limit for longer than waking takes."""
        limit_ma = self.limits_ma.get(1, math.inf)
        allowed_s = 0
        if self.spec.wakes_lit:
            allowed_s = DELAYED_WAKING_S if self.mistimed else WAKING_S
        spans = [(ma, end - start) for (start, ma), (end, _) in pairwise(history)]
        for is_over, run in groupby(spans, lambda span: span[0] > limit_ma + 1e-6):
            currents_ma, seconds = zip(*run, strict=True)
            if is_over and sum(seconds) > allowed_s:
                self._note_if_over([max(currents_ma)], history)

    def never_dark(self, lights):
        restarts = self.settings.get("restart_on_check", False)
        return super().never_dark([] if restarts else lights)


def _setting_value(state):
    if state.domain == "number":
        return float(state.state)
    return state.state == "on" if state.domain == "switch" else state.state


def _for_each_pixel(light, mix):
    return mix and [mix] * light.wiring.pixel_count


def _is_endless_on_timers(program):
    return bool(program) and program["engine"] == "hardware" and not program["one_shot"]


def _is_in_lights_color(attributes):
    """Return whether the program that an entity reports has the light's own colour."""
    if "period" in attributes["program"]:
        return True  # It is a blink, or steps without colours.
    return attributes["effect"] == "candle" and attributes["palette"] == "default"


def _level_in(program):
    """Return how the level that `_shown_ma` finds relates to the brightness."""
    if program is None:
        return Level.EXACT
    if _is_endless_on_timers(program):
        return Level.EXACT
    is_square = "on_time" in program and not (program["rise"] or program["fall"])
    return Level.EXACT_OR_DARK if is_square else Level.AT_MOST
