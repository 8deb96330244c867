"""Commands, fades, programs, looks, edits, raw calls, faults and reloads, in any order.

No channel may pass its limit after any byte. The entities report what the calls that
did not raise have asked for, and whenever there is no fault the LEDs show that.

These environment variables change the run:

- LED_DRIVER_STEPS: the least number of steps, for all chips together. With it, each
  case also prints its steps and its share of exact checks.
- LED_DRIVER_SEED: another number gives other histories.
- LED_DRIVER_SHRINK: if set, a failing history is shortened, which takes minutes.
"""

from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
import math
import os

from hypothesis import Phase, seed, settings, strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
import pytest

from custom_components.led_driver.core.connections.catalogue import MODELS

from .boards import BOARD_SPECS, BYTE
from .connections import CONNECTIONS, Node
from .inputs import (
    ALL_LIGHTS,
    CLEAR,
    COLOR_FADE,
    EFFECT,
    FADE,
    LIGHT,
    LIGHTS,
    LOOK_NAME,
    NEW_PICTURE,
    NOTIFY,
    OPTIONS,
    PROGRAM,
    RECOLOR,
    RUN_PROGRAM,
    SET_PIXELS,
    SHOW_LOOK,
    STEADY,
    TURN_OFF,
    TURN_ON,
    WITH_PALETTE,
)
from .installation import Nack
from .light_model import color_of
from .user import User
from .wiring import WIDTHS, Wiring

STEPS = int(os.environ.get("LED_DRIVER_STEPS", 5400))
FIRST_SEED = int(os.environ.get("LED_DRIVER_SEED", 0))
PHASES = [Phase.generate]
if "LED_DRIVER_SHRINK" in os.environ:
    PHASES.append(Phase.shrink)
STEPS_PER_HISTORY = 50
MOST_STEPS_IN_FAULT = 6
"""A fault is ended after so many steps, since the LEDs are not checked during it."""
LEAST_EXACT_SHARE = 0.30
"""The least share of checks that hold a lit light to its exact level and colour.

Each check counts once for each light, during faults too. The floor keeps the test from
passing because the model has come to leave most things open. It holds for each case by
itself, so the cases may run in separate processes.
"""
CASES = {
    f"{chip}-{interface}-{connection_type.__name__}": (chip, interface, connection_type)
    for chip, model in MODELS.items()
    for interface in model.interfaces
    for connection_type in CONNECTIONS[interface]
}

CHIP = st.integers(0, 1)
DOWNTIME_S = st.none() | st.sampled_from([0, 0.7])
"""How long a restart takes. None stands for a reload."""
AFTERWARDS = st.integers(0, 2).flatmap(lambda n: STEADY if n else st.none())
"""Usually a command that lights everything up again, and sometimes None."""
TURNS = st.sampled_from([0, 2, 12])
"""The turns of the event loop between two calls that overlap."""
DRAFT = st.builds(
    lambda kind, limit, options: Wiring(kind, (), limit, **options),
    st.sampled_from(list(WIDTHS)),
    st.integers(0, 4),
    OPTIONS,
)
"""A light without channels, whose limit is an index into its board's limits."""
NACK = st.builds(
    Nack,
    byte=st.integers(0, 3) | st.integers(0, 90),
    skip=st.integers(0, 3) | st.integers(0, 12),
    times=st.sampled_from([1, 2, 3, 8]),
    taken=st.booleans(),
)
FAILING_NACK = st.builds(Nack, skip=st.integers(0, 2), times=st.sampled_from([3, 8]))


def for_machine(make_strategy):
    """Draw from a strategy that depends on the running state machine."""
    return st.runner().flatmap(make_strategy)


def boards(specs):
    """Draw a board's spec, its first lights, and a reading of its datasheet."""

    def details(spec):
        switches = {name: st.sampled_from(v) for name, v in spec.readings.items()}
        reading = st.fixed_dictionaries({}, optional=switches)
        return st.tuples(st.just(spec), st.sampled_from(spec.layouts), reading)

    return st.sampled_from(specs).flatmap(details)


def second_boards(machine):
    """Draw None, or a second board for a bus, which needs an address of its own."""
    if not machine.connection_type.IS_BUS:
        return st.none()
    taken = MODELS[machine.specs[0].chip].chip.addresses[0]
    others = [
        spec
        for (chip, interface), specs in BOARD_SPECS.items()
        if interface == machine.interface and MODELS[chip].chip.addresses != (taken,)
        for spec in specs
    ]
    return st.none() | boards(others)


def on_a_chip(make_strategy):
    """Draw a chip's number, and a value from a strategy for that chip's spec."""
    return for_machine(
        lambda machine: st.one_of(
            st.tuples(st.just(number), make_strategy(chip.spec))
            for number, chip in enumerate(machine.chips)
        )
    )


def setting_calls(spec):
    calls = [("set", key, v) for key, values in spec.settings.items() for v in values]
    budgets = [call for call in calls if call[1] == "current_budget"]
    return st.one_of(st.sampled_from(some) for some in (calls, budgets) if some)


def write_calls(spec):
    masks = st.none() | st.none() | BYTE
    return st.builds(lambda write, mask: ("write", *write, mask), spec.writes, masks)


def chip_calls(spec):
    """Draw one to three settings and raw calls."""
    others = st.sampled_from([("reset",), ("read",)])
    call = st.one_of(setting_calls(spec), write_calls(spec), others)
    return st.lists(call, min_size=1, max_size=3)


def faults(machine):
    return st.sampled_from(machine.connection_type.FAULTS)


def call_faults(machine):
    named = st.sampled_from(machine.connection_type.CALL_FAULTS)
    return FAILING_NACK | named if machine.connection_type.IS_BUS else named


on_a_node = precondition(lambda self: issubclass(self.connection_type, Node))
during_a_fault = precondition(lambda self: self.faults)
without_a_fault = precondition(lambda self: not self.faults)


class History(User, RuleBasedStateMachine):
    """One installation, from its set-up to its removal."""

    def __init__(self, home, host, case, tally):
        RuleBasedStateMachine.__init__(self)
        User.__init__(self, home, host, tally)
        chip, self.interface, self.connection_type = case
        self.specs = BOARD_SPECS[chip, self.interface]
        self.steps_in_fault = 0

    @initialize(
        variant=for_machine(lambda m: st.sampled_from(m.connection_type.VARIANTS)),
        first=for_machine(lambda m: boards(m.specs)),
        second=for_machine(second_boards),
        command=STEADY | TURN_ON,
    )
    def set_up(self, variant, first, second, command):
        chosen = filter(None, (first, second))
        self.install(self.connection_type, variant, self.interface, chosen)
        self.check()
        self.command(ALL_LIGHTS, command)
        self.tally["step"] -= 1  # The invariant also runs after the set-up.

    def teardown(self):
        if self.connection:
            self.uninstall()

    @invariant()
    def limits_hold_and_leds_and_entities_are_as_asked(self):
        self.tally["step"] += 1
        self.check()
        self.steps_in_fault = self.steps_in_fault + 1 if self.faults else 0
        if self.steps_in_fault > MOST_STEPS_IN_FAULT:
            self.check_recovery()

    def light_up_again(self, command):
        """Give a command, if any, after a step that left lights dark or open."""
        if command:
            self.check()
            self.command(ALL_LIGHTS, command)

    def command_and_check(self, which, command):
        self.command(which, command)
        self.check()

    # Commands for lights.

    @rule(which=LIGHTS, command=TURN_ON)
    def turn_on(self, which, command):
        self.command(which, command)

    @rule(command=STEADY)
    def turn_everything_on(self, command):
        self.command(ALL_LIGHTS, ("clear_notification", {}), command)

    @rule(which=LIGHTS, command=TURN_OFF)
    def turn_off(self, which, command):
        self.command(which, command)

    @rule(which=LIGHTS, command=PROGRAM)
    def run_program(self, which, command):
        self.command(which, command)

    @rule(which=LIGHTS, command=NOTIFY | CLEAR)
    def notify(self, which, command):
        self.command(which, command)

    @precondition(lambda self: any(x.wiring.kind == "strip" for x in self.all_lights))
    @rule(command=SET_PIXELS)
    def set_pixels(self, command):
        self.command(ALL_LIGHTS, command)

    @rule(which=LIGHTS, start=STEADY, fade=FADE | COLOR_FADE, then=RECOLOR | TURN_ON)
    def interrupt_a_fade(self, which, start, fade, then):
        self.command_and_check(which, start)
        self.command_and_check(which, fade)
        self.wait(0.7)
        self.check()
        self.command(which, then)

    @rule(which=LIGHTS, fade=FADE, on=CHIP, downtime_s=DOWNTIME_S)
    def restart_in_a_fade(self, which, fade, on, downtime_s):
        self.command_and_check(which, fade)
        self.wait(1.1)
        self.restart(self.chip(on), downtime_s)

    @without_a_fault
    @rule(
        which=LIGHTS, start=STEADY, pixels=st.none() | SET_PIXELS, command=NEW_PICTURE
    )
    def blend_slowly(self, which, start, pixels, command):
        """After 3 % of a transition, a light is still close to what it showed."""
        self.command_and_check(which, start)
        if pixels:
            self.command_and_check(which, (pixels[0], pixels[1] | {"transition": 0}))
        with ExitStack() as checks:
            for chip in self.chips:
                checks.enter_context(chip.changing_little(0.12))
            self.command(which, (command[0], command[1] | {"transition": 20}))
            self.wait(0.6)

    @rule(which=LIGHTS, effect=EFFECT, off=TURN_OFF, on=FADE, restarts=st.booleans())
    def turn_an_effect_off_and_on(self, which, effect, off, on, restarts):
        self.command_and_check(which, effect)
        self.command_and_check(which, off)
        if restarts:
            self.restart(self.lights(which)[0][0], 0.7)
        self.command(which, on)

    @rule(which=LIGHT, command=WITH_PALETTE)
    def repeat_the_color_under_a_palette(self, which, command):
        self.command_and_check([which], command)
        ((chip, light),) = self.lights([which])
        if (state := chip.state(light)) and (color := color_of(state)):
            mode = state.attributes["color_mode"]
            name = "color_temp_kelvin" if mode == "color_temp" else f"{mode}_color"
            self.command([which], ("turn_on", {name: color}))

    @rule(
        which=LIGHTS,
        first=TURN_ON | TURN_OFF,
        second=TURN_ON | TURN_OFF | EFFECT,
        turns=TURNS,
    )
    def overlap_commands(self, which, first, second, turns):
        self.command(which, first, second, turns=turns)

    # Saved looks.

    @rule(which=LIGHT, name=LOOK_NAME)
    def save(self, which, name):
        self.save_look(which, name)

    @precondition(lambda self: self.saved_looks)
    @rule(which=LIGHTS, command=SHOW_LOOK)
    def show_a_look(self, which, command):
        self.command(which, command)

    @rule(
        which=LIGHT,
        program=RUN_PROGRAM,
        names=st.tuples(LOOK_NAME, LOOK_NAME),
        count=st.sampled_from([3, 0]),
        on=CHIP,
        downtime_s=DOWNTIME_S,
    )
    def save_run_save_and_restart(self, which, program, names, count, on, downtime_s):
        """Whatever is stored must load again, even a look that was made from a look."""
        first, second = names
        self.command_and_check([which], program)
        self.save_look(which, first)
        self.check()
        run_look = "run_program", {"effect": first, "count": count}
        self.command_and_check([which], run_look)
        self.save_look(which, second)
        self.check()
        self.restart(self.chip(on), downtime_s)

    @precondition(lambda self: self.saved_looks)
    @rule(name=LOOK_NAME)
    def delete_a_look(self, name):
        self.delete_look(name)

    # Time.

    @rule(seconds=st.sampled_from([0.01, 0.1, 0.4, 1.1]))
    def let_time_pass(self, seconds):
        self.wait(seconds)

    @rule(seconds=st.sampled_from([3, 7, 12]))
    def stall(self, seconds):
        with self.step(touching=[]):
            self.home.stall(seconds)
            if self.faults and self.home.node:  # Its timeouts begin only now.
                self.home.wait(self.connection.timeout_s, 0.25)

    # Edits of lights.

    @rule(on=CHIP, draft=DRAFT, start=st.integers(0, 3), command=TURN_ON)
    def add_light(self, on, draft, start, command):
        chip = self.chip(on)
        if wiring := self.wiring_on_free_channels(chip, draft, start):
            self.edit(chip, None, wiring)
            self.check()
            self.command([self.all_lights.index(chip.lights[-1])], command)

    @rule(which=LIGHT, draft=DRAFT, start=st.integers(0, 3))
    def rewire_light(self, which, draft, start):
        ((chip, light),) = self.lights([which])
        self.edit(chip, light, self.wiring_on_free_channels(chip, draft, start, light))

    @rule(which=LIGHT, limit=st.integers(0, 4), options=OPTIONS)
    def change_limit(self, which, limit, options):
        ((chip, light),) = self.lights([which])
        limit_ma = chip.spec.limits_ma[limit % len(chip.spec.limits_ma)]
        self.edit(chip, light, replace(light.wiring, limit_ma=limit_ma, **options))

    @rule(which=LIGHT)
    def rename_light(self, which):
        ((chip, light),) = self.lights([which])
        self.edit(chip, light, light.wiring, rename=True)

    @rule(which=LIGHT, draft=DRAFT)
    def delete_light(self, which, draft):
        """Delete a light, and replace it if it was the chip's last."""
        ((chip, light),) = self.lights([which])
        self.delete(chip, light)
        if not chip.lights:
            self.check()
            self.edit(chip, None, self.wiring_on_free_channels(chip, draft, 0))

    # Calls for a whole chip.

    @precondition(lambda self: self.specs[0].settings)
    @rule(setting=on_a_chip(setting_calls))
    def change_setting(self, setting):
        on, call = setting
        self.call_chip(self.chip(on), call)

    @rule(write=on_a_chip(write_calls), then=AFTERWARDS)
    def write_register(self, write, then):
        on, (_, register, values, mask) = write
        self.write_registers(self.chip(on), register, values, mask)
        self.light_up_again(then)

    @rule(on=CHIP, then=AFTERWARDS)
    def reset(self, on, then):
        self.call_chip(self.chip(on), ("reset",))
        self.light_up_again(then)

    @rule(calls=on_a_chip(chip_calls), turns=TURNS, then=AFTERWARDS)
    def overlap_chip_calls(self, calls, turns, then):
        on, calls = calls
        self.call_chip(self.chip(on), *calls, turns=turns)
        self.light_up_again(then)

    @rule(
        write=on_a_chip(write_calls),
        first=TURN_ON,
        last=TURN_OFF,
        order=st.permutations(range(3)),
        then=AFTERWARDS,
    )
    def overlap_a_write_with_commands(self, write, first, last, order, then):
        on, call = write
        self.race_write_with_commands(self.chip(on), call, first, last, order)
        self.light_up_again(then)

    @rule(on=CHIP, downtime_s=DOWNTIME_S)
    def reload_or_restart(self, on, downtime_s):
        self.restart(self.chip(on), downtime_s)

    # Faults.

    @precondition(lambda self: self.connection_type.IS_BUS)
    @rule(on=CHIP, nack=NACK)
    def refuse_bytes(self, on, nack):
        self.fail(nack, on)

    @rule(on=CHIP, fault=for_machine(faults))
    def start_a_fault(self, on, fault):
        self.fail(fault, on)

    @rule(
        on=CHIP,
        fault=for_machine(faults),
        which=LIGHTS,
        command=TURN_ON | PROGRAM | NOTIFY,
    )
    def fail_during_a_command(self, on, fault, which, command):
        self.fail(fault, on)
        self.command_and_check(which, command)
        self.recover()

    @rule(
        start=STEADY,
        fault=for_machine(call_faults),
        calls=on_a_chip(chip_calls),
        turns=TURNS,
    )
    def fail_during_chip_calls(self, start, fault, calls, turns):
        """A call that fails must be undone, without undoing one that succeeded."""
        on, calls = calls
        self.command_and_check(ALL_LIGHTS, start)
        self.fail(fault, on)
        self.call_chip(self.chip(on), *calls, turns=turns)
        self.check()
        self.recover()

    @rule(
        start=STEADY,
        fault=for_machine(call_faults),
        write=on_a_chip(lambda spec: st.just(("reset",)) | write_calls(spec)),
    )
    def fail_during_a_raw_write(self, start, fault, write):
        on, call = write
        self.fail_during_chip_calls(start, fault, (on, [call]), turns=0)

    @precondition(lambda self: self.connection_type.IS_BUS and not self.faults)
    @rule(on=CHIP)
    def lose_power_for_a_while(self, on):
        """Let a health check miss the chip, so that it may then demand a reset."""
        self.fail("unplug_chip", on)
        self.health_check()
        self.chip(on).lose_power(noticed=True)
        self.recover()

    @on_a_node
    @without_a_fault
    @rule(
        fault=st.sampled_from([*Node.OUTAGES, "freeze"]),
        seconds=st.sampled_from([0.5, 4, 8]),
        which=LIGHTS,
        command=TURN_ON | TURN_OFF | PROGRAM | NOTIFY,
    )
    def ride_out_a_short_outage(self, fault, seconds, which, command):
        with self.short_outage(fault, seconds):
            self.command(which, command)

    @on_a_node
    @rule()
    def old_requests_arrive(self):
        with self.step(touching=[]):
            self.connection.node.arrive_late()

    # Recovery.

    @during_a_fault
    @rule()
    def end_the_faults(self):
        self.connection.repair()
        self.home.stall(0)

    @rule()
    def check_health(self):
        self.health_check()
        if not self.faults:
            self.check_current_sensors()

    @during_a_fault
    @rule(watch=st.booleans())
    def recover_fully(self, watch):
        self.check_recovery()
        if watch:
            self.check_programs_move()


@pytest.mark.parametrize("case", CASES)
def test_any_history(home, host, case, capsys):
    tally = Counter()
    seeds = (f"{case} {number}" for number in count(FIRST_SEED))

    def run_until(steps):
        while (missing := steps - tally["step"]) > 0:
            run_state_machine_as_test(
                seed(next(seeds))(lambda: History(home, host, CASES[case], tally)),
                settings=settings(
                    max_examples=math.ceil(missing / STEPS_PER_HISTORY) + 1,
                    stateful_step_count=STEPS_PER_HISTORY,
                    phases=PHASES,
                    report_multiple_bugs=False,
                ),
            )
        return tally["exact"] / tally["light"]

    steps = STEPS / len(CASES)
    if (exact_share := run_until(steps)) < LEAST_EXACT_SHARE:
        # A few histories can be mostly dark by chance, so judge by a larger sample.
        exact_share = run_until(4 * steps)
    if "LED_DRIVER_STEPS" in os.environ:
        with capsys.disabled():
            print(
                f"\n{case}: {tally['step']} steps, and {tally['exact']} of"
                f" {tally['light']} checks of a light were exact ({exact_share:.0%})"
            )
    assert exact_share >= LEAST_EXACT_SHARE
