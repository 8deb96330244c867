"""What a user does to an installation. The model follows whatever does not raise."""

import asyncio
from contextlib import nullcontext
from dataclasses import replace
from itertools import count
import json

from custom_components.led_driver.model.light_options import DEFAULTS
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.json import json_dumps
from tests.support.helpers import fill

from .chip_model import BUDGET
from .inputs import ALL_LIGHTS, LOOK_NAMES, NEED_DIMMING
from .installation import Installation
from .light_model import UNKNOWN_PIXELS, count_of
from .wiring import WIDTHS

STRIP_CHANNELS = 6
RAW_WRITES = "write", "reset"


class User(Installation):
    """An installation, with the actions and the forms that change it."""

    def __init__(self, home, host, tally=None):
        super().__init__(home, host, tally)
        self._light_names = (f"Lamp {number}" for number in count())

    def _run_overlapping(self, coroutines, turns):
        """Start coroutines `turns` of the event loop apart. Return their results."""

        async def run_all():
            tasks = []
            for coroutine in coroutines:
                tasks.append(asyncio.create_task(coroutine))
                for _ in range(turns):
                    await asyncio.sleep(0)
            return await asyncio.gather(*tasks)

        return self.home.run(run_all())

    # Commands for lights.

    def command(self, numbers, *commands, turns=0):
        """Give commands to some lights, without waiting for the earlier ones."""
        lights = self.lights(numbers)
        calls = [
            self._try_command(
                chip, [x for owner, x in lights if owner is chip], *command
            )
            for command in commands
            for chip in self.chips
        ]
        with self.step(touching=[light for _, light in lights]):
            for update_model in self._run_overlapping(calls, turns):
                update_model()

    async def _try_command(self, chip, lights, action, fields):
        """Give a command, and return a function that tells the model its outcome."""
        given_at = self.home.clock.now()
        if action == "notify" and not chip.spec.dimmable:
            fields = {k: v for k, v in fields.items() if v not in NEED_DIMMING}
        lights = [x for x in lights if self._can_take(chip, x, action, fields)]
        try:
            if lights:
                entity_ids = list(map(chip.entity_id, lights))
                await self.home.rig.call(action, entity_ids, **fields)
        except HomeAssistantError as error:
            if isinstance(error, ServiceValidationError) or not self.calls_may_fail:
                raise AssertionError(f"{action} was refused") from error
            lights = []
        delay_s = self.home.clock.now() - given_at if self.home.node else 0

        def update_model():
            for light in lights:
                light.apply(action, fields, given_at, delay_s)

        return update_model

    def _can_take(self, chip, light, action, fields):
        """Return whether a light is available, and has what a command needs."""
        if not (state := chip.state(light)):
            return False
        if action == "set_pixels":
            return light.wiring.kind == "strip"
        if "palette" in fields:
            return light.wiring.width > 1
        if (name := fields.get("effect")) in LOOK_NAMES:
            if name not in state.attributes["effect_list"]:
                return False
            return not fields.get("count") or self.saved_looks[name].takes_count
        return True

    # Saved looks.

    def save_look(self, number, name):
        """Save what a light shows, if it is on and the model knows what that is."""
        ((chip, light),) = self.lights([number])
        state = chip.state(light)
        if not state or state.state == "off" or light.raw or light.uneven:
            return
        is_counted = count_of(state.attributes["program"])
        if light.pixels is UNKNOWN_PIXELS or (
            is_counted and light.wiring.kind == "strip"
        ):
            return
        look, now = light.look_to_save(state), self.home.clock.now()
        with self.step(touching=self.all_lights):
            self.home.call("save_look", chip.entity_id(light), name=name)
            is_replaced = name in self.saved_looks
            self.saved_looks[name] = look
            if is_replaced:
                self._follow_changed_look(
                    name, now, besides=None if is_counted else light
                )
            if not is_counted:
                light.effect = name
        self._check_subentries_survive_storage()

    def delete_look(self, name):
        if self.saved_looks.pop(name, None) is None:
            return
        with self.step(touching=self.all_lights):
            for chip in self.chips:
                for key, subentry in list(chip.entry.subentries.items()):
                    if subentry.title == name:
                        self._remove_subentry(chip, key)
            self._follow_changed_look(name, self.home.clock.now())

    def _follow_changed_look(self, name, now, besides=None):
        for chip, light in self.lights(ALL_LIGHTS):
            if light is not besides:
                state = chip.state(light)
                can_show = state and name in state.attributes["effect_list"]
                light.follow_changed_look(name, now, can_show=can_show)

    def _check_subentries_survive_storage(self):
        """Assert that a reload reads the same data as a restart reads from JSON."""
        for chip in self.chips:
            for subentry in chip.entry.subentries.values():
                data = dict(subentry.data)
                assert json.loads(json_dumps(data)) == data

    # Calls for a whole chip: `("set", key, value)`, `("read",)`, `("reset",)` and
    # `("write", register, values, mask)`.

    def call_chip(self, chip, *calls, turns=0):
        """Make calls without waiting for the earlier ones. Return which succeeded."""
        was_raw, began = chip.raw, self.home.clock.now()
        registers_before = chip.registers()
        if any(call[0] in RAW_WRITES for call in calls):
            chip.expect_raw_write()
        if any(call[:2] == ("set", BUDGET) for call in calls):
            chip.budget_ma = 0
        with self.step(touching=chip.lights):
            attempts = [self._try_chip_call(chip, *call) for call in calls]
            outcomes = self._run_overlapping(attempts, turns)
            for call, outcome in zip(calls, outcomes, strict=True):
                if outcome == "done":
                    self._follow_chip_call(chip, *call)
            if set(outcomes) == {"refused"}:
                chip.raw = was_raw
                has_waited = self.home.clock.now() > began
                assert has_waited or chip.registers() == registers_before
            if calls[-1] == ("reset",) and outcomes[-1] == "done":
                assert not any(chip.currents_ma())
        if any(call[0] == "set" for call in calls):
            self.enforce(chip)
        return [outcome == "done" for outcome in outcomes]

    async def _try_chip_call(self, chip, name, *arguments):
        """Make a call, and return whether it was `done` or `refused`, or `failed`."""
        board = chip.board
        try:
            if name == "set":
                if not chip.setting_state(arguments[0]):
                    return "refused"  # Home Assistant would skip the entity.
                await board.set(*arguments)
            elif name == "write":
                register, values, mask = arguments
                await board.write(register, values, mask=mask)
            elif name == "reset":
                await self.home.rig.call("reset", device_id=board.device_id)
            else:
                await board.read()
        except ServiceValidationError:
            assert name == "write" or self.faults
            return "refused"
        except HomeAssistantError:
            assert self.calls_may_fail
            return "failed"
        return "done"

    def _follow_chip_call(self, chip, name, *arguments):
        if name == "set":
            key, value = arguments
            chip.settings[key] = value
        for light in chip.lights:
            if name == "write":
                light.follow_raw_write()
            elif name == "reset":
                light.follow_reset()

    def write_registers(self, chip, register, values, mask=None):
        """Write registers, and assert that the chip then holds the written bits."""
        bits, began = 0xFF if mask is None else mask, self.home.clock.now()
        (is_done,) = self.call_chip(chip, ("write", register, values, mask))
        written = [value & bits for value in values]
        is_prompt = self.home.clock.now() == began
        if is_done and is_prompt and chip.spec.stores_write(register, written):
            held = chip.registers()[register : register + len(values)]
            assert [value & bits for value in held] == written[: len(held)]

    def race_write_with_commands(self, chip, write, first, last, order):
        """Start a raw write and commands for a chip's first and last light together."""
        calls = (
            self._try_chip_call(chip, *write),
            self._try_command(chip, chip.lights[:1], *first),
            self._try_command(chip, chip.lights[-1:], *last),
        )
        chip.expect_raw_write()
        with self.step(touching=chip.lights):
            outcomes = self._run_overlapping([calls[place] for place in order], 0)
            for update_model in filter(callable, outcomes):
                update_model()
            if "done" in outcomes:
                self._follow_chip_call(chip, *write)

    # Edits of lights.

    def wiring_on_free_channels(self, chip, draft, start, own=None):
        """Return a draft with a limit and channels, or None if no channel is free.

        A draft that needs more channels than are free becomes a single colour.
        """
        spec = chip.spec
        limit_ma = spec.limits_ma[draft.limit_ma % len(spec.limits_ma)]
        if spec.prewired:
            draft, start = replace(draft, kind=spec.layouts[0][0].kind), 0
        taken = {c for x in chip.lights if x is not own for c in x.wiring.channels}
        free = [c for c in range(1, spec.channels + 1) if c not in taken]
        if not free:
            return None
        needed = STRIP_CHANNELS if draft.kind == "strip" else WIDTHS[draft.kind]
        if len(free) < needed:
            draft, needed = replace(draft, kind="single"), 1
        channels = tuple((free[start:] + free[:start])[:needed])
        return replace(draft, channels=channels, limit_ma=limit_ma)

    def edit(self, chip, light, wiring, *, rename=False):
        """Fill in the form of a light, or of a new one if `light` is None."""
        if not chip.spec.dimmable:
            wiring = replace(
                chip.spec.layouts[0][0], resume_effect=wiring.resume_effect
            )
        factor = (wiring.current_factor or 1) if chip.spec.has_channel_current else None
        wiring = replace(wiring, current_factor=factor)
        answers = wiring.stored | {"channels": ",".join(map(str, wiring.channels))}
        if rename or not light:
            answers["name"] = next(self._light_names)

        async def submit():
            form = await chip.board.open("light", light and light.key)
            # The form empties an optional field only if all others are sent with it.
            every = DEFAULTS | answers
            answered = {key: value for key, value in every.items() if value is not None}
            manager = self.home.hass.config_entries.subentries
            result = await fill(manager, form, answered)
            if not light:
                assert result["type"] == "create_entry", result
                chip.add_light(list(chip.entry.subentries)[-1], wiring)
                return
            assert result.get("reason") == "reconfigure_successful", result
            light.rewire(wiring)
            # A lower limit must be on the chip by the time that the form closes.
            if not self.faults:
                chip.enforce()
                chip.note_passed_limits()

        chip.expect_edit(wiring)
        with self.step(touching=[light]):
            self.home.run(submit())
        self.enforce(chip)

    def delete(self, chip, light):
        with self.step(touching=[light]):
            self._remove_subentry(chip, light.key)
            chip.lights.remove(light)
        self.enforce(chip)

    def _remove_subentry(self, chip, key):
        async def remove():
            self.home.hass.config_entries.async_remove_subentry(chip.entry, key)

        self.home.run(remove())

    # Restarts.

    def restart(self, chip, downtime_s):
        """Stop a chip's entry and start it from what is stored. None is a reload."""
        if chip.spec.module_size == 1:
            # A new driver cannot read which of the chip's currents it is lowering.
            chip.budget_ma = 0
        resting = [] if self.faults else chip.resting_lights(self.connection.lag_s)
        fades = nullcontext() if self.faults else chip.holding_fades()
        with self.step(touching=chip.lights), chip.never_dark(resting), fades:
            if downtime_s is None:
                self.home.run(chip.board.reload())
            else:
                self.home.run(chip.board.restart(downtime_s))
        for light in chip.lights:
            if light.raw and self.faults:  # An unseen latch may have shown the write.
                light.follow_raw_write()
            light.restart(self.home.clock.now())
        if not self.faults:
            chip.raw = False
        self.enforce(chip)
