"""Commands, fades, programs, edits, raw writes, faults and reloads, in any order.

No channel may pass its limit after any byte. The entities say what the commands that
did not raise have asked for, and whenever no fault is at work the LEDs show that.
From the environment:

- LED_DRIVER_STEPS: the least number of steps, for all chips together.
- LED_DRIVER_SEED: another number gives other histories.
- LED_DRIVER_SHRINK: if set, a failing history is shortened, which takes minutes.
"""

import asyncio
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
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .inputs import (
    CLEAR,
    EFFECT,
    FADE,
    LIGHT,
    LIGHTS,
    NOTIFY,
    OPTIONS,
    PROGRAM,
    RECOLOR,
    TURN_OFF,
    TURN_ON,
)
from .installation import TIMEOUT_S, Installation
from .sheets import BYTE, SHEETS
from .wires import WIRES, Node
from .wiring import WIDTHS, Wiring

STEPS = int(os.environ.get("LED_DRIVER_STEPS", 6300))
FIRST_SEED = int(os.environ.get("LED_DRIVER_SEED", 0))
PHASES = [
    Phase.generate,
    *([Phase.shrink] if "LED_DRIVER_SHRINK" in os.environ else []),
]
HISTORY_STEPS = 60
CASES = {
    f"{chip}-{interface}-{wire.__name__}": (chip, interface, wire)
    for chip, model in MODELS.items()
    for interface in model.interfaces
    for wire in WIRES[interface]
}

CHIP = st.integers(0, 1)
DOWNTIME = st.none() | st.sampled_from([0, 0.7])
"""None for a reload."""
DRAFT = st.builds(
    lambda kind, limit, options: Wiring(kind, (), limit, **options),
    st.sampled_from(list(WIDTHS)),
    st.integers(0, 4),
    OPTIONS,
)
"""A light without channels, whose limit is a place in its sheet's list."""


def boards(sheets):
    """Draw a sheet, its first lights, and a reading of its datasheet."""

    def details(sheet):
        switches = {k: st.sampled_from(v) for k, v in sheet.readings.items()}
        reading = st.fixed_dictionaries({}, optional=switches)
        return st.tuples(st.just(sheet), st.sampled_from(sheet.layouts), reading)

    return st.sampled_from(sheets).flatmap(details)


def neighbours(machine):
    """Draw a second chip for a bus, which needs an address of its own, or none."""
    if not machine.kind.SHARED:
        return st.none()
    first = MODELS[machine.sheets[0].chip].chip.addresses[0]
    return st.none() | boards(
        [
            sheet
            for (chip, interface), sheets in SHEETS.items()
            if interface == machine.interface
            and MODELS[chip].chip.addresses != (first,)
            for sheet in sheets
        ]
    )


def on_a_chip(values):
    """Draw a chip's number, and something from its sheet."""
    return st.runner().flatmap(
        lambda machine: st.one_of(
            st.tuples(st.just(number), values(chip.sheet))
            for number, chip in enumerate(machine.chips)
        )
    )


def some_setting(sheet):
    return st.sampled_from([(k, v) for k in sheet.settings for v in sheet.settings[k]])


WRITE = on_a_chip(lambda sheet: sheet.writes)
FAULT = st.runner().flatmap(lambda machine: st.sampled_from(machine.kind.FAULTS))
troubled = precondition(lambda self: self.faults)


class History(Installation, RuleBasedStateMachine):
    def __init__(self, home, host, case, steps):
        RuleBasedStateMachine.__init__(self)
        Installation.__init__(self, home, host)
        chip, self.interface, self.kind = case
        self.sheets, self.steps = SHEETS[chip, self.interface], steps

    @initialize(
        variant=st.runner().flatmap(lambda m: st.sampled_from(m.kind.VARIANTS)),
        first=st.runner().flatmap(lambda m: boards(m.sheets)),
        second=st.runner().flatmap(neighbours),
    )
    def set_up(self, variant, first, second):
        self.install(self.kind, variant, self.interface, filter(None, (first, second)))
        self.steps[0] -= 1  # This is no step.

    def teardown(self):
        if self.wire:
            self.uninstall()

    @invariant()
    def limits_hold_and_leds_and_entities_are_as_asked(self):
        self.steps[0] += 1
        self.check()

    # What users ask of lights.

    @rule(which=LIGHTS, command=TURN_ON)
    def turn_on(self, which, command):
        self.command(which, command)

    @rule(which=LIGHTS, command=TURN_OFF)
    def turn_off(self, which, command):
        self.command(which, command)

    @rule(which=LIGHTS, command=PROGRAM)
    def run_program(self, which, command):
        self.command(which, command)

    @rule(which=LIGHTS, command=NOTIFY | NOTIFY | CLEAR)
    def notify(self, which, command):
        self.command(which, command)

    @rule(which=LIGHTS, fade=FADE, then=RECOLOR)
    def recolor_in_a_fade(self, which, fade, then):
        self.command(which, fade)
        self.check()
        self.wait(0.4)
        self.command(which, then)

    @rule(which=LIGHTS, fade=FADE, on=CHIP, downtime=DOWNTIME)
    def restart_in_a_fade(self, which, fade, on, downtime):
        self.command(which, fade)
        self.check()
        self.wait(1.1)
        self.restart(self.chip(on), downtime)

    @rule(
        which=LIGHTS,
        first=TURN_ON | TURN_OFF,
        second=TURN_ON | TURN_OFF | EFFECT,
        turns=st.sampled_from([0, 2, 12]),
    )
    def ask_without_waiting(self, which, first, second, turns):
        self.command(which, first, second, turns=turns)

    @rule(seconds=st.sampled_from([0.01, 0.1, 0.4, 1.1]))
    def wait(self, seconds):
        with self.step(touching=[]):
            self.home.wait(seconds)

    @rule(seconds=st.sampled_from([3, 7, 12]))
    def stall(self, seconds):
        with self.step(touching=[]):
            self.home.stall(seconds)
            if self.faults and self.home.node:  # Its timeouts begin only now.
                self.home.wait(TIMEOUT_S, 0.25)

    # Their edits.

    @rule(on=CHIP, draft=DRAFT, start=st.integers(0, 3))
    def add_light(self, on, draft, start):
        if wiring := self.free_wiring(self.chip(on), draft, start):
            self.edit(self.chip(on), None, wiring)

    @rule(which=LIGHT, draft=DRAFT, start=st.integers(0, 3))
    def rewire_light(self, which, draft, start):
        for chip, light in self.lights([which]):
            self.edit(chip, light, self.free_wiring(chip, draft, start, light))

    @rule(which=LIGHT, limit=st.integers(0, 4), options=OPTIONS)
    def change_limit(self, which, limit, options):
        for chip, light in self.lights([which]):
            limits = chip.sheet.limits_ma
            options |= {"limit_ma": limits[limit % len(limits)]}
            self.edit(chip, light, replace(light.wiring, **options))

    @rule(which=LIGHT)
    def rename_light(self, which):
        for chip, light in self.lights([which]):
            self.edit(chip, light, light.wiring, rename=True)

    @rule(which=LIGHT, draft=DRAFT)
    def delete_light(self, which, draft):
        """Delete a light, and replace it if it was the last."""
        for chip, light in self.lights([which]):
            self.delete(chip, light)
            if not chip.lights:
                self.check()
                self.edit(chip, None, self.free_wiring(chip, draft, 0))

    # What they do to a chip.

    @precondition(lambda self: self.sheets[0].settings)
    @rule(setting=on_a_chip(some_setting))
    def change_setting(self, setting):
        chip, (key, value) = self.chip(setting[0]), setting[1]
        with self.step(touching=chip.lights):
            chip.budget_ma *= key != "current_budget"
            self.home.run(chip.board.set(key, value))
        self.confirm(chip)

    @rule(write=WRITE, mask=st.none() | st.none() | BYTE)
    def write_register(self, write, mask):
        chip, (register, values) = self.chip(write[0]), write[1]
        bits, began = 0xFF if mask is None else mask, self.home.clock.now()
        with self.step(touching=chip.lights):
            if (
                self.write(chip, chip.board.write(register, values, mask=mask))
                and self.home.clock.now() == began
                and chip.sheet.keeps(register, [value & bits for value in values])
            ):
                held = chip.registers()[register:]
                assert all(
                    not (a ^ b) & bits for a, b in zip(held, values, strict=False)
                )

    @rule(write=WRITE, on=TURN_ON, off=TURN_OFF, order=st.permutations(range(3)))
    def three_at_once(self, write, on, off, order):
        chip = self.chip(write[0])

        async def race():
            calls = (
                chip.board.write(*write[1]),
                self.attempt(chip, chip.lights[:1], *on),
                self.attempt(chip, chip.lights[-1:], *off),
            )
            calls = [calls[n] for n in order]
            for result in await asyncio.gather(*calls, return_exceptions=True):
                if isinstance(result, tuple):
                    for light in result[0]:
                        light.obey(*result[1:])
                elif result and not isinstance(result, ServiceValidationError):
                    assert self.faults, result
                    assert isinstance(result, HomeAssistantError), result

        with self.step(touching=chip.lights):
            self.write(chip, race())

    @rule(on=CHIP)
    def reset(self, on):
        self.reset_chip(self.chip(on))

    @rule(on=CHIP, downtime=DOWNTIME)
    def reload_or_restart(self, on, downtime):
        self.restart(self.chip(on), downtime)

    # What goes wrong.

    @precondition(lambda self: self.kind.SHARED)
    @rule(
        on=CHIP,
        byte=st.integers(0, 3) | st.integers(0, 90),
        skip=st.integers(0, 3) | st.integers(0, 12),
        times=st.sampled_from([1, 2, 3, 8]),
        taken=st.booleans(),
    )
    def nack(self, on, byte, skip, times, taken):
        self.chip(on).sim.nack(byte, skip=skip, times=times, taken=taken)
        if times > 2:  # Fewer must go unseen.
            self.note_fault("nack")

    @rule(on=CHIP, fault=FAULT)
    def go_wrong(self, on, fault):
        self.fail(fault, on)

    @rule(on=CHIP, fault=FAULT, which=LIGHTS, command=TURN_ON | PROGRAM | NOTIFY)
    def fail_under_a_command(self, on, fault, which, command):
        self.fail(fault, on)
        self.command(which, command)
        self.check()
        self.heal()

    @precondition(lambda self: self.kind.SHARED and not self.faults)
    @rule(on=CHIP)
    def lose_power_for_a_while(self, on):
        """Be seen to be away, which a chip that then needs a reset depends on."""
        chip = self.chip(on)
        self.fail("unplug_chip", on)
        self.health_check()
        chip.lose_power(noticed=True)
        self.heal()

    @precondition(lambda self: issubclass(self.kind, Node))
    @rule()
    def old_requests_arrive(self):
        with self.step(touching=[]):
            self.wire.node.arrive_late()

    # What puts it right.

    @troubled
    @rule()
    def mend(self):
        self.wire.mend()
        self.home.stall(0)

    @rule()
    def health_check(self):
        with self.step(touching=[]):
            for chip in self.chips:
                if chip.entry.state is ConfigEntryState.LOADED:
                    self.home.run(chip.entry.runtime_data.async_refresh())

    @troubled
    @rule(watch=st.booleans())
    def recover(self, watch):
        self.check_recovery()
        if watch:
            self.check_programs_move()


@pytest.mark.parametrize("case", CASES)
def test_any_history(home, host, case, capsys):
    steps, wanted = [0], STEPS / len(CASES)
    seeds = (f"{case} {number}" for number in count(FIRST_SEED))
    while steps[0] < wanted:
        run_state_machine_as_test(
            seed(next(seeds))(lambda: History(home, host, CASES[case], steps)),
            settings=settings(
                max_examples=math.ceil((wanted - steps[0]) / HISTORY_STEPS) + 1,
                stateful_step_count=HISTORY_STEPS,
                phases=PHASES,
                report_multiple_bugs=False,
            ),
        )
    if "LED_DRIVER_STEPS" in os.environ:
        with capsys.disabled():
            print(f"\n{case}: {steps[0]} steps")
