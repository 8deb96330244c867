"""The chips of one wire under a whole Home Assistant, and what is done to them."""

import asyncio
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from itertools import count

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from tests.support.helpers import fill

from .inputs import LONGEST_PERIOD_S, NEED_DIMMING
from .light import Light
from .wiring import WIDTHS

SAMPLE_S = 0.07
TIMEOUT_S = 5
"""How long an entity may be behind while its worker waits for an answer."""


class Installation:
    def __init__(self, home, host):
        self.home, self.host, self.wire, self.chips = home, host, None, []
        self.faults = set()
        """What has gone wrong since the last recovery."""
        self._names = (f"Lamp {number}" for number in count())

    def install(self, kind, variant, interface, boards):
        # Health checks keep to whole seconds, so a replay has to begin on one.
        self.home.stall(-self.home.clock.now() % 1)
        self.wire = kind(self.home, self.host, variant)
        self.chips = self.wire.chips
        for sheet, wirings, reading in boards:
            self.wire.add(sheet, interface, wirings, reading)
        self.wire.catch_up()

    def uninstall(self):
        """End all faults, look one last time, and leave nothing behind."""
        try:
            self.check_recovery()
        finally:
            for chip in self.chips:
                self.home.remove(chip.board)
            self.wire.close()
        for chip in self.chips:
            chip.check_limits()

    def chip(self, number):
        return self.chips[number % len(self.chips)]

    def lights(self, numbers):
        """Return some of the lights, each with its chip."""
        every = [(chip, light) for chip in self.chips for light in chip.lights]
        return [every[n] for n in sorted({n % len(every) for n in numbers if every})]

    @contextmanager
    def step(self, touching=None):
        """Do what may fail only during a fault, and may touch only some lights."""
        with ExitStack() as checks:
            for chip in self.chips if touching is not None and not self.faults else ():
                others = [x for x in chip.resting(self.wire.lag_s) if x not in touching]
                checks.enter_context(chip.leaving_alone(others))
                checks.enter_context(chip.never_dark(others))
            try:
                yield
            except HomeAssistantError:
                if not self.faults:
                    raise
            if not self.faults:
                self.wire.catch_up()

    def check(self):
        for chip in self.chips:
            chip.check_entities(TIMEOUT_S if self.faults else self.wire.lag_s)
            if not self.faults:
                chip.check_leds(self.wire.lag_s)
            chip.check_limits()

    # Commands.

    def command(self, numbers, *commands, turns=0):
        """Give some lights commands, each so many turns of the loop after the last."""
        lights = self.lights(numbers)

        async def give_all():
            calls = []
            for action, fields in commands:
                for chip in self.chips:
                    own = [light for owner, light in lights if owner is chip]
                    calls.append(
                        asyncio.create_task(self.attempt(chip, own, action, fields))
                    )
                for _ in range(turns):
                    await asyncio.sleep(0)
            for obeying, action, fields, at in await asyncio.gather(*calls):
                for light in obeying:
                    light.obey(action, fields, at)

        with self.step(touching=[light for _, light in lights]):
            self.home.run(give_all())

    async def attempt(self, chip, lights, action, fields):
        """Give a command, and return the lights that have it, with what and when."""
        lights, at = list(filter(chip.state, lights)), self.home.clock.now()
        if action == "notify" and not chip.sheet.dimmable:
            fields = {k: v for k, v in fields.items() if v not in NEED_DIMMING}
        try:
            if lights:
                entities = list(map(chip.entity_id, lights))
                await self.home.rig.call(action, entities, **fields)
        except HomeAssistantError as error:
            if isinstance(error, ServiceValidationError) or not self.faults:
                raise AssertionError(f"{action} was refused") from error
            lights = []
        return lights, action, fields, at

    def write(self, chip, action):
        """Run an action that writes registers, and return whether it was accepted."""
        before, was_raw, began = chip.registers(), chip.raw, self.home.clock.now()
        chip.expect_raw_write()
        try:
            self.home.run(action)
        except ServiceValidationError:
            assert chip.registers() == before or self.home.clock.now() > began
            chip.raw = was_raw
            return False
        for light in chip.lights:
            light.yield_to_raw_write()
        return True

    def reset_chip(self, chip):
        with self.step(touching=chip.lights):
            if self.write(chip, self.home.rig.call("reset", device_id=chip.device_id)):
                assert not any(chip.currents_ma())

    # Edits.

    def free_wiring(self, chip, draft, start, own=None):
        """Return a light on free channels, of its kind if that fits, or else None."""
        sheet = chip.sheet
        limit_ma = sheet.limits_ma[draft.limit_ma % len(sheet.limits_ma)]
        if sheet.prewired:
            draft, start = replace(draft, kind=sheet.layouts[0][0].kind), 0
        taken = {c for x in chip.lights if x is not own for c in x.wiring.channels}
        free = [c for c in range(1, sheet.channels + 1) if c not in taken]
        width = 6 if draft.kind == "strip" else WIDTHS[draft.kind]
        if len(free) < width:
            draft, width = replace(draft, kind="single"), 1
        channels = tuple((free[start:] + free[:start])[:width])
        return replace(draft, channels=channels, limit_ma=limit_ma) if free else None

    def edit(self, chip, light, wiring, *, rename=False):
        """Fill in the form of a light, or of a new one."""
        if not chip.sheet.dimmable:
            wiring = chip.sheet.layouts[0][0]
        answers = wiring.stored | {"channels": ",".join(map(str, wiring.channels))}
        if rename or not light:
            answers["name"] = next(self._names)
        context = {"source": "user"}
        if light:
            context = {"source": "reconfigure", "subentry_id": light.key}

        async def answer():
            manager = self.home.hass.config_entries.subentries
            form = await manager.async_init(
                (chip.entry.entry_id, "light"), context=context
            )
            result = await fill(manager, form, answers)
            if not light:
                assert result["type"] == "create_entry", result
                key = list(chip.entry.subentries)[-1]
                chip.lights.append(Light(key, wiring, dimmable=chip.sheet.dimmable))
                return
            assert result.get("reason") == "reconfigure_successful", result
            light.rewire(wiring)
            if not self.faults:
                chip.confirm()
                chip.check_limits_now()

        chip.allow(wiring)
        with self.step(touching=[light]):
            self.home.run(answer())
        self.confirm(chip)

    def delete(self, chip, light):
        async def remove():
            self.home.hass.config_entries.async_remove_subentry(chip.entry, light.key)

        with self.step(touching=[light]):
            self.home.run(remove())
            chip.lights.remove(light)
        self.confirm(chip)

    def confirm(self, chip):
        if not self.faults:
            chip.confirm()

    def restart(self, chip, downtime):
        """Reload a chip's entry, or stop it and start it from what is stored."""
        board = chip.board
        if chip.sheet.module == 1:
            # A new driver cannot read which of a small chip's currents it is lowering.
            chip.budget_ma = 0
        resting = [] if self.faults else chip.resting(self.wire.lag_s)
        fades = nullcontext() if self.faults else chip.holding_fades()
        with self.step(touching=chip.lights), chip.never_dark(resting), fades:
            self.home.run(
                board.reload() if downtime is None else board.restart(downtime)
            )
        for light in chip.lights:
            if light.raw and self.faults:  # An unseen latch may have shown the write.
                light.yield_to_raw_write()
            light.restart(self.home.clock.now())
        chip.raw &= bool(self.faults)
        self.confirm(chip)

    # Faults.

    def note_fault(self, name):
        self.faults.add(name)
        for chip in self.chips:
            chip.budget_ma = 0

    def fail(self, fault, on=0):
        self.note_fault(fault)
        getattr(self.wire, fault)(self.chip(on))
        self.home.stall(0)

    def heal(self):
        self.wire.mend()
        self.wire.recover(self.faults)
        for chip in self.chips:
            chip.help_recover()
            chip.confirm()
        self.faults = set()
        self.wire.catch_up()

    def check_recovery(self):
        self.heal()
        self.check()

    def check_programs_move(self):
        seen = {(chip, x): set() for chip in self.chips for x in chip.moving()}
        for _ in range(round(LONGEST_PERIOD_S / SAMPLE_S) if seen else 0):
            self.home.wait(SAMPLE_S)
            for (chip, light), shown in seen.items():
                shown.add(tuple(light.wiring.of(chip.sim.currents_ma())))
        assert all(len(shown) > 1 for shown in seen.values())
        self.wire.catch_up()
