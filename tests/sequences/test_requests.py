"""Any requests leave each light showing what was asked of it, and only of it."""

from dataclasses import asdict, replace
from itertools import groupby
import math

from hypothesis import given, settings, strategies as st
import pytest

from tests.support.helpers import I2C_CHIPS, near

from .expectations import TICK_S, TOLERANCE, Expectation, Expectations, Flashes
from .wiring import Wiring

SINGLES = tuple(Wiring("single", (n,), ma) for n, ma in enumerate((20, 8, 12, 4), 1))
WIRINGS = {
    "ktd2026": [SINGLES[:3]],
    "sgm31323": [SINGLES[:3]],
    "ktd2027": [SINGLES, (Wiring("rgb", (4, 1, 2), 20), SINGLES[2])],
    "sgm31360": [
        (
            Wiring("single", (1,), 20, shared_limit_ma=12),
            Wiring("single", (2,), 12),
            Wiring("rgb", (3, 4, 5), 12),
            Wiring("strip", tuple(range(31, 37)), 8),
        )
    ],
}
EFFECTS = {
    "off": {},
    "candle": {"flickers": True},
    "blink": {"flashes": Flashes(1.024, 0.512)},
    "blink_fast": {"flashes": Flashes(0.384, 0.192)},
    "beacon": {"flashes": Flashes(2.048, 0.096)},
}

APPEARANCE = st.fixed_dictionaries(
    {
        "brightness": st.integers(128, 255),
        "rgb_color": st.permutations([255, 90, 0]) | st.just([255] * 3),
    }
)
TRANSITION = st.sampled_from([0, 0.5])
TAG = st.sampled_from(["door", "alarm"])


@st.composite
def flashes(draw):
    """Draw a blink. Most have one period, so that they compete for the timers."""
    period = draw(st.sampled_from([1, 1, 1, 1.024, 0.25, 1.5]))
    on_time = period * draw(st.sampled_from([0.2, 0.3, 0.5]))
    ramp = draw(st.sampled_from([0, 0, 0, 0.096, 0.128]))
    ramp = ramp if ramp < on_time / 2 else 0
    phase = draw(st.sampled_from([0, 0, on_time + ramp, period * 0.4]))
    return Flashes(period, on_time, ramp, ramp, phase)


def request(name, **fields):
    return st.tuples(st.just(name), st.fixed_dictionaries(fields))


REQUEST = st.one_of(
    request(
        "run_program", appearance=APPEARANCE, flashes=flashes(), count=st.integers(0, 2)
    ),
    request("run_program", appearance=APPEARANCE, flashes=flashes(), count=st.just(0)),
    request("turn_off", transition=TRANSITION),
    request("turn_on", appearance=APPEARANCE, transition=TRANSITION),
    request("effect", appearance=APPEARANCE, effect=st.sampled_from(list(EFFECTS))),
    request(
        "notify",
        appearance=APPEARANCE,
        effect=st.sampled_from(list(EFFECTS)),
        tag=TAG,
        priority=st.integers(0, 1),
        duration=st.sampled_from([0.75, 3.05, None]),
    ),
    request("clear_notification", tag=TAG),
)
SEQUENCE = st.lists(
    st.tuples(
        st.lists(st.integers(0, 11), min_size=1, max_size=2),
        REQUEST,
        st.sampled_from([0, 1, 13, 37, 90]),
    ),
    min_size=6,
    max_size=14,
)


class User:
    """Turns each request into an action, and notes what the light should show."""

    def __init__(self, wiring):
        self.wiring = wiring
        self.dark = [0] * len(wiring.channels)
        self.expectations = Expectations(Expectation(self.dark))

    def expect(self, appearance, **details):
        currents = self.wiring.expected_ma(
            appearance["brightness"], appearance["rgb_color"]
        )
        return Expectation(currents, **details)

    def turn_off(self, now, transition):
        self.expectations.own = Expectation(
            self.dark, settled=fade_end(now, transition)
        )
        return "turn_off", {"transition": transition}

    def turn_on(self, now, appearance, transition):
        """Change the colour. An endless program goes on, and a counted one ends."""
        old = self.expectations.lasting()
        new = self.expect(appearance, settled=fade_end(now, transition))
        self.expectations.own = replace(new, flashes=old.flashes, flickers=old.flickers)
        return "turn_on", {**appearance, "transition": transition}

    def effect(self, now, appearance, effect):
        self.expectations.own = self.expect(appearance, **EFFECTS[effect])
        return "turn_on", {**appearance, "effect": effect}

    def run_program(self, now, appearance, flashes, count):
        expectation = self.expect(appearance, flashes=flashes)
        if count:
            length = flashes.phase + count * flashes.period
            last_light = length - flashes.period + flashes.on_time
            expectation.ends = (
                now + last_light * (1 - TOLERANCE),
                now + length * (1 + TOLERANCE) + TICK_S,
            )
            expectation.then = replace(self.expectations.lasting())
        self.expectations.own = expectation
        return "run_program", {**appearance, **asdict(flashes), "count": count}

    def notify(self, now, appearance, effect, tag, priority, duration):
        self.clear_notification(now, tag)
        expectation = self.expect(appearance, **EFFECTS[effect])
        self.expectations.notifications[tag] = (
            priority,
            now + (duration or math.inf),
            expectation,
        )
        fields = {"effect": effect, "priority": priority, "duration": duration}
        return "notify", {**appearance, **fields, "tag": tag}

    def clear_notification(self, now, tag):
        self.expectations.notifications.pop(tag, None)
        return "clear_notification", {"tag": tag}


def fade_end(now, transition):
    return now + transition + TICK_S * bool(transition)


class Recording:
    """A board's lights, and what each showed and should have shown at every tick."""

    def __init__(self, home, board, wirings):
        self.home, self.board, self.sim = home, board, board.sim
        self.has_timers = not hasattr(self.sim, "latches")
        self.users = dict(zip(board.lights, map(User, wirings), strict=True))
        self.ticks = {light: [] for light in self.users}

    def ask(self, numbers, name, fields):
        lights, now = list(self.users), self.home.clock.now()
        asked = sorted({lights[number % len(lights)] for number in numbers})
        others = [user for light, user in self.users.items() if light not in asked]
        steady = [
            u for u in others if (w := u.expectations.visible(now)) and w.is_steady
        ]
        # A blink that is in its own transition changes whatever the others do.
        settled = [
            u for u in others if u.expectations.visible(now) or u.expectations.own.then
        ]
        on_timers = [user for user in settled if self.is_on_a_timer(user.wiring)]
        for light in asked:
            action, data = getattr(self.users[light], name)(now, **fields)
            self.ticks[light].append((None, None))
        before, ahead = self.sim.currents_ma(), self.look_ahead(on_timers, now)
        with self.board.watch() as seen:
            self.home.call(action, asked, **data)
        assert self.look_ahead(on_timers, now) == ahead
        for user in steady:
            was = user.wiring.of(before)
            for shown in map(user.wiring.of, seen):
                # Between a module's current and its latch, a neighbour has to dip.
                dipped = (
                    was if self.has_timers else list(map(min, shown, was, strict=True))
                )
                assert shown == near(dipped)

    def is_on_a_timer(self, wiring):
        modes = (self.sim.registers[4] >> 2 * (n - 1) & 0b11 for n in wiring.channels)
        return self.has_timers and max(modes) > 1

    def look_ahead(self, users, now):
        future = [self.sim.currents_ma(now + n * 0.09) for n in range(24 * bool(users))]
        return [user.wiring.of(currents) for user in users for currents in future]

    def wait(self, ticks):
        for _ in range(ticks):
            self.home.clock.advance(TICK_S)
            now, currents = self.home.clock.now(), self.sim.currents_ma()
            for light, user in self.users.items():
                tick = user.expectations.visible(now), user.wiring.of(currents)
                self.ticks[light].append(tick)
        self.home.run(self.home.hass.async_block_till_done())

    def check(self):
        for ticks in self.ticks.values():
            for expectation, run in groupby(ticks, lambda tick: tick[0]):
                if expectation:
                    expectation.check(
                        [tick[1] for tick in run], 0.15 if self.has_timers else 0.002
                    )
        programs = [self.home.rig.attributes(light)["program"] for light in self.users]
        if any(program and program["reason"] == "timers_busy" for program in programs):
            assert any(self.is_on_a_timer(u.wiring) for u in self.users.values())


@pytest.mark.parametrize("chip", I2C_CHIPS)
def test_each_light_shows_what_was_asked_of_it(home, chip):
    @settings(max_examples=20)
    @given(st.sampled_from(WIRINGS[chip]), SEQUENCE)
    def run(wirings, sequence):
        board = home.add(chip, wirings)
        try:
            recording = Recording(home, board, wirings)
            for numbers, (name, fields), ticks in sequence:
                recording.ask(numbers, name, fields)
                recording.wait(ticks)
            recording.wait(160)
            recording.check()
        finally:
            home.remove(board)

    run()
