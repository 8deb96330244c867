"""Runs Home Assistant, its workers and its nodes on one fake clock."""

import asyncio
from datetime import timedelta
import time
from types import MappingProxyType

from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.led_driver.runtime.hub import HUB
from homeassistant.config_entries import ConfigSubentry
from homeassistant.helpers import restore_state
from homeassistant.util import dt as dt_util

STEP_S = 0.02
LONG_CALL_STEP_S = 0.2
"""A call that waits out an outage gets larger steps, to keep the tests fast."""
LONGEST_CALL_S = 60
MOST_TURNS = 5000


class Home:
    """Lets code that cannot await call actions, and let time pass."""

    def __init__(self, rig):
        self.rig, self.hass, self.clock = rig, rig.hass, rig.clock
        self.node = None
        self._jobs = set()

    def tracking_jobs(self, run_in_executor):
        """Wrap `run_in_executor`, so that the clock stands still while a job runs."""

        def run(*args):
            self._jobs.add(job := run_in_executor(*args))
            job.add_done_callback(self._jobs.discard)
            return job

        return run

    def run(self, coroutine):
        """Return a coroutine's result. Time passes only while everything waits."""
        return self.hass.loop.run_until_complete(self._during(coroutine))

    def call(self, action, target=None, **data):
        return self.run(self.rig.call(action, target, **data))

    def wait(self, seconds, step_s=STEP_S):
        """Let time pass, with every frame. A node answers once in each step."""
        end = self.clock.now() + seconds
        while (left := end - self.clock.now()) > 1e-9:
            self.clock.advance(min(left, step_s) if self.node else left)
            self.hass.loop.run_until_complete(self._settle())

    def stall(self, seconds):
        """Let time pass without a frame, as on a host that is too busy."""
        self.clock.sleep(seconds)
        self.hass.loop.run_until_complete(self._settle())

    def run_timers(self):
        """Fire the next health check, or the next attempt at a set-up."""
        async_fire_time_changed(self.hass, dt_util.utcnow() + timedelta(hours=1))
        self.stall(0)

    async def _during(self, coroutine):
        task, began = asyncio.ensure_future(coroutine), self.clock.now()
        await self._settle()
        while not task.done():
            assert self.clock.now() - began < LONGEST_CALL_S, "The call never returns"
            is_long = self.clock.now() - began > 0.5
            self.clock.advance(LONG_CALL_STEP_S if is_long else STEP_S)
            await self._settle()
        return task.result()

    async def _settle(self):
        """Return once nothing is left to do at this instant."""
        for _ in range(MOST_TURNS):
            await asyncio.sleep(0)
            if self.node:
                self.node._deliver()
            self._await_new_workers()
            self.clock.advance(0)
            if self._jobs and not self.hass.loop._ready:
                await asyncio.wait(self._jobs, return_when=asyncio.FIRST_COMPLETED)
            elif not self.hass.loop._ready:
                return
        raise AssertionError(f"The loop never rests: {self.hass.loop._ready}")

    def _await_new_workers(self):
        """Wait for each new worker to sleep once, which is how the clock finds it."""
        for worker in tuple(self.hass.data[HUB].workers.by_wire.values()):
            thread = worker._thread
            while thread.is_alive() and thread not in self.clock._threads:
                time.sleep(0.001)

    def add(self, chip, wirings, options=None, **answers):
        """Return a board with these lights."""
        return self.run(self._add(chip, wirings, options or {}, answers))

    async def _add(self, chip, wirings, options, answers):
        entries = self.hass.config_entries
        board = await self.rig.add(chip, layout="none", **answers)
        await entries.async_unload(board.entry.entry_id)
        entries.async_update_entry(board.entry, options=options)
        for key in list(board.entry.subentries):
            entries.async_remove_subentry(board.entry, key)
        for number, wiring in enumerate(wirings):
            light = ConfigSubentry(
                data=MappingProxyType(wiring.stored),
                subentry_type="light",
                title=f"{board.entry.title} {number}",
                unique_id=None,
            )
            entries.async_add_subentry(board.entry, light)
        await entries.async_setup(board.entry.entry_id)
        await self.hass.async_block_till_done()
        return board

    def remove(self, board):
        """Remove a board, and what the next one would inherit from it."""
        self.run(self.hass.config_entries.async_remove(board.entry.entry_id))
        self.run(self.hass.async_block_till_done())
        restore_state.async_get(self.hass).last_states.clear()
