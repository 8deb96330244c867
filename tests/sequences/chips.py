"""One chip that is set up: what its simulator may do, given what has happened."""

from collections import deque
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby, pairwise
import math

from custom_components.led_driver.const import DOMAIN
from homeassistant.helpers import entity_registry as er
from tests.support.helpers import near

from .fitting import Picture
from .inputs import LONGEST_PERIOD_S, NEED_DIMMING, NOTIFICATIONS
from .light import Light, brightness_of, color_of, has_an_end

ECO_DELAY_S = 0.04
WAKING_S = 0.01
"""How long a pulse chip may take on its way through its full current."""
HELD_UP_S = 0.03
"""The same, if the host holds up every edge."""


class Chip:
    """A chip that is watched after every byte."""

    def __init__(self, home, sheet, board, wirings):
        self.home, self.sheet, self.board, self.sim = home, sheet, board, board.sim
        self.entry, self.device_id = board.entry, board.device_id
        self.lights = [
            Light(key, wiring, dimmable=sheet.dimmable)
            for key, wiring in zip(self.entry.subentries, wirings, strict=True)
        ]
        self.limits_ma = {}
        """By channel. An edit's old limit holds until the new one must have arrived."""
        self.budget_ma = 0
        self.raw = False
        """Whether a raw write, which no budget binds, may be in force."""
        self.out_of_hand = False
        """Whether a fault has the LEDs, so that no driver could keep a limit."""
        self.excesses, self.seen = [], []
        self.confirm()
        self._watch()

    def _watch(self):
        self.sim.observers.append(self._look)

    def _look(self):
        self.seen.append(currents := self.sim.currents_ma())
        self.check_limits_now()
        # Each lit channel may be rounded up by a step.
        total = sum(ma - self.sheet.step_ma for ma in currents if ma)
        if self.budget_ma and not self.raw and total > self.budget_ma:
            self.excesses.append((self.budget_ma, currents))

    def _judge(self, currents, *evidence):
        if not self.out_of_hand and any(
            currents[channel - 1] > limit + 1e-6
            for channel, limit in self.limits_ma.items()
        ):
            self.excesses.append((self.limits_ma, currents, *evidence))

    def entity_id(self, light):
        return er.async_get(self.home.hass).async_get_entity_id(
            "light", DOMAIN, light.key
        )

    def state(self, light):
        """Return a light's state, or None while it is unavailable."""
        state = self.home.hass.states.get(self.entity_id(light) or "light.none")
        return state if state and state.state != "unavailable" else None

    def setting(self, key, default):
        return self.entry.options.get(key, default)

    def wired(self, light):
        """Return a light's wiring, with the lowest limit of the modules it is in."""

        def modules(wiring):
            return {(channel - 1) // self.sheet.module for channel in wiring.channels}

        sharing = (x for x in self.lights if modules(x.wiring) & modules(light.wiring))
        least_ma = min(x.wiring.limit_ma for x in sharing)
        return replace(light.wiring, shared_limit_ma=least_ma)

    # What happens to it.

    def stored_limits(self):
        return {c: x.wiring.limit_ma for x in self.lights for c in x.wiring.channels}

    def allow(self, wiring):
        """Expect an edit. The LED of a channel that is given up is still there."""
        self.limits_ma = {
            channel: max(limit, wiring.limit_ma * (channel in wiring.channels))
            for channel, limit in self.limits_ma.items()
        }

    def confirm(self):
        """Hold the chip to what is stored, from this moment on."""
        self.limits_ma, self.out_of_hand = self.stored_limits(), False
        self.budget_ma = self.setting("current_budget", 0)

    def expect_raw_write(self):
        self.raw, owned = True, self.stored_limits()
        self.limits_ma = {c: ma for c, ma in self.limits_ma.items() if c in owned}

    def lose_power(self, *, noticed=False):
        """Nothing can tell that a write-only chip needs a reset, unless it was away."""
        self.out_of_hand |= self.sheet.wakes_lit
        needs_reset = getattr(self.sim, "needs_reset", False)
        self.sim.needs_reset = needs_reset and noticed
        self.sim.power_cycle()
        self.sim.needs_reset = needs_reset

    def help_recover(self):
        """Do what the manual asks of a user after a fault, which is mostly nothing."""

    # What must hold.

    def check_limits(self):
        assert not self.excesses, str(self.excesses[0])
        assert not self.sim.violations

    def check_limits_now(self):
        sim = self.sim
        self._judge(sim.peaks_ma() if self.sheet.limits_peak else sim.currents_ma())

    def check_entities(self, lag_s):
        for light in self.lights:
            if state := self.state(light):
                light.check_entity(state, self.home.clock.now(), lag_s)

    def check_leds(self, lag_s):
        coordinator = self.entry.runtime_data
        assert all(map(self.state, self.lights)), coordinator.link.fault
        if hasattr(self.sim, "registers"):
            cached = coordinator.chip.cached()
            held = self.registers()
            held[0] &= ~self.sheet.status_bits
            assert held == cached
        self.check_limits_now()
        now, owned = self.home.clock.now(), self.stored_limits()
        currents = self.currents_ma()
        if not self.raw:
            assert not any(ma for c, ma in enumerate(currents, 1) if c not in owned)
        for light in self.lights:
            if now - lag_s >= light.hidden_until and not self._misread(light):
                self._check_light(light, currents, now - lag_s, now)

    def _misread(self, light):
        """What raw values of timer 2 mean is told by one reading, and may be wrong."""
        if not (light.raw and getattr(self.sim, "slots_alternate", False)):
            return False
        modes = (self.sim.registers[4] >> 2 * (n - 1) for n in light.wiring.channels)
        return any(mode & 0b11 == 0b11 for mode in modes)

    def _check_light(self, light, currents, since, now):
        state, wiring = self.state(light), self.wired(light)
        program, dips = state.attributes["program"], not self.is_steady(light)
        if look := NOTIFICATIONS.get(tag := state.attributes["notification"]):
            brightness = (look["brightness"] if light.dimmable else 255,) * 2
            shares = None if tag in light.recast else wiring.shares(look["rgb_color"])
        else:
            brightness = light.brightness_at(since), light.brightness_at(now + 0.02)
            if has_an_end(program):
                own = None if since < light.fade.ends else brightness_of(state)
                brightness = own, own
            if None in brightness:
                return
            blends = since < light.color_fade.ends or state.state == "off"
            shares = None if blends else wiring.shares(color_of(state))
        if dips and hasattr(self.sim, "trigger"):
            currents = self._top_of_blink(now)
        elif program and program["engine"] == "hardware" and not program["one_shot"]:
            currents, dips = self.sim.peaks_ma(), False
        dips |= bool(self.budget_ma) or (since < light.dips_until and not look)
        slack_ma = self.sheet.step_ma / 2 + self.sheet.full_ma / 500
        if light.raw or wiring.kind == "rgbw":
            slack_ma += wiring.full_ma * 3 / 255  # The entity has only 8 bits.
        picture = Picture(
            wiring=wiring,
            step_ma=self.sheet.step_ma,
            slack_ma=slack_ma,
            brightness=brightness,
            shares=shares,
            dips=dips,
            raw=light.raw,
            uneven=light.uneven and not look,
        )
        gains = map(self._gain, wiring.channels)
        shown = zip(wiring.of(currents), gains, strict=True)
        picture.check([ma / gain for ma, gain in shown])

    def _top_of_blink(self, now):
        """On the kernel's timer, a new colour shows from the next flash."""
        later = (now + LONGEST_PERIOD_S * (1 + n / 16) for n in range(16))
        return max(map(self.sim.currents_ma, later), key=sum)

    def _gain(self, channel):
        color = self.setting(f"color_{(channel - 1) % 3 + 1}_current", 255)
        return color / 255 * self.setting("global_current", 255) / 255

    def currents_ma(self):
        delay_s = ECO_DELAY_S if "eco_mode" in self.sheet.settings else 0
        return self.sim.currents_ma(self.home.clock.now() + delay_s)

    def registers(self):
        return list(getattr(self.sim, "registers", ()))

    def is_steady(self, light):
        attributes = self.state(light).attributes
        if tag := attributes["notification"]:
            effect = NOTIFICATIONS[tag].get("effect")
            return not effect or (effect in NEED_DIMMING and not light.dimmable)
        return attributes["program"] is None

    def resting(self, lag_s):
        """Return the lights that will show the same until they are told otherwise."""
        since = self.home.clock.now() - lag_s
        return [x for x in self.lights if x.rests(since) and self.is_steady(x)]

    @contextmanager
    def leaving_alone(self, lights):
        """See that these lights end as they began, and write no state."""
        if self.budget_ma or getattr(self.sim, "latch_pending", False):
            lights = []
        wired, before = list(map(self.wired, lights)), self.currents_ma()
        written = [self.state(light).last_reported for light in lights]
        yield
        after = self.currents_ma()
        # Its module's current may change, and the PWM's rounding with it.
        slack = self.sheet.step_ma * (self.sheet.module > 1)
        for light, wiring, last in zip(lights, wired, written, strict=True):
            if self.wired(light) == wiring:
                assert wiring.of(after) == near(wiring.of(before), slack)
                assert light.raw or self.state(light).last_reported == last

    @contextmanager
    def never_dark(self, lights):
        """See that those of these lights that are lit stay so throughout."""
        before = self.currents_ma()
        lit = [x.wiring for x in lights if any(x.wiring.of(before)) and not self.raw]
        self.check_limits()
        self.seen.clear()
        yield
        self.check_limits()
        assert all(any(wiring.of(ma)) for wiring in lit for ma in self.seen)

    @contextmanager
    def holding_fades(self):
        """See that long fades neither go dark nor run ahead meanwhile."""
        now, before = self.home.clock.now(), self.currents_ma()
        lights = [x for x in self.lights if x.glides(now) and self.is_steady(x)]
        if self.raw or self.setting("current_budget", 0):
            lights = []
        with self.never_dark(lights):
            yield
        ends = before, self.currents_ma()
        for of in (x.wiring.of for x in lights if not self.sheet.wakes_lit):
            most = max(max(of(ma)) for ma in ends) + self.sheet.step_ma
            assert all(max(of(ma)) <= most for ma in self.seen)

    def moving(self):
        """Return the lights whose own program is bright enough to be seen to move."""
        return [
            light
            for light in self.lights
            if (program := self.state(light).attributes["program"])
            and program["reason"] not in ("raw_write", "covered")
            and not (has_an_end(program) or self.budget_ma)
            and light.rests(self.home.clock.now())
            and self.wired(light).full_ma
            * (light.wiring.level(light.brightness) - light.wiring.min_level / 100)
            > 8 * self.sheet.step_ma * light.dimmable / self._gain(2)
            and light.wiring.min_level < 50
        ]


class PinChip(Chip):
    """A chip without a bus, which is watched through the history of its current."""

    mistimed = False
    """Whether edges were held up, to which the simulator rightly objects."""
    amid_a_frame = False
    """Whether one may have been abandoned, which only the next frame shows."""

    def _watch(self):
        self.sim.history = deque([self.sim.history[-1]])

    def allow(self, wiring):
        self.check_limits()
        super().allow(wiring)

    def confirm(self):
        if self.limits_ma:
            self.check_limits()
        self.amid_a_frame |= self.mistimed
        self.mistimed = False
        super().confirm()

    def lose_power(self, *, noticed=False):
        super().lose_power(noticed=noticed)
        # On a clock that stands still, the next train would meet it waking.
        self.sim.advance(self.sim.time + 200e-6)

    def help_recover(self):
        """A loss of power takes a health check that is acknowledged, or restarts."""
        if self.out_of_hand and self.sheet.answers.get("acknowledge"):
            self.home.run(self.entry.runtime_data.async_refresh())
        elif self.out_of_hand:
            was = self.setting("restart_on_check", False)
            self.home.run(self.board.set("restart_on_check", True))
            self.home.run(self.entry.runtime_data.async_refresh())
            self.home.run(self.board.set("restart_on_check", was))

    def check_limits(self):
        history, limit = list(self.sim.history), self.limits_ma.get(1, math.inf)
        self._watch()
        self.seen += [[ma] for _, ma in history[1:]]
        spans = [(ma, end - start) for (start, ma), (end, _) in pairwise(history)]
        waking_s = (HELD_UP_S if self.mistimed else WAKING_S) * self.sheet.wakes_lit
        for over, run in groupby(spans, lambda span: span[0] > limit + 1e-6):
            run = list(run)
            if over and sum(s for _, s in run) > waking_s:
                self._judge([max(run)[0]], history)
        if self.out_of_hand or self.mistimed:
            self.sim.violations.clear()
        if self.amid_a_frame and self.sim.violations:
            self.amid_a_frame = False
            assert self.sim.violations.pop(0).startswith("A frame stopped")
        super().check_limits()

    def check_leds(self, lag_s):
        super().check_leds(lag_s)
        if self.budget_ma and not self.raw:
            (ma,) = self.currents_ma()
            assert (ma - self.sheet.step_ma) * self.sheet.outputs <= self.budget_ma

    def never_dark(self, lights):
        restarts = self.setting("restart_on_check", False)
        return super().never_dark([] if restarts else lights)
