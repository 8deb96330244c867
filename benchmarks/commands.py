"""What one command costs, and what a flood of commands from a slider does."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
import gc
from statistics import median
import sys
from typing import Any, NamedTuple, override

from pytest_homeassistant_custom_component.common import flush_store

from custom_components.led_driver.const import DOMAIN
from homeassistant.components.light import ColorMode, LightEntity
from homeassistant.helpers import device_registry as dr, entity_registry as er

from .home import Home, Row, home
from .wire import STANDARD_HZ
from .workloads import turn_on_times_us

ROUNDS = 10
COMMANDS_PER_ROUND = 500
FLOOD = 100_000
COMMANDS_PER_LOOP_TURN = 50
MAX_QUEUED = 3
"""The most jobs that can wait for one chip: commands, a health check, and commands.

A command joins the chip's last waiting job if that job holds commands too. It must
not overtake a health check, so behind one it starts a new job. A chip has only one
health check at a time.
"""
MAX_GROWTH = 1000
CONTAINERS = list, dict, set, deque
FULL_RED = b"\xff\xff\0\0\0\0"
"""The first light's PWM registers after the flood's last command."""


class IdleLight(LightEntity):
    """A light that does nothing but report what it was told."""

    entity_id = "light.idle"
    _attr_should_poll = False
    _attr_color_mode = ColorMode.RGB
    _attr_supported_color_modes = {ColorMode.RGB}  # noqa: RUF012

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self._attr_is_on = True
        self._attr_brightness = kwargs["brightness"]
        self._attr_rgb_color = kwargs["rgb_color"]
        self.async_write_ha_state()


class ThreadedLight(IdleLight):
    """A light that also runs an empty job in the executor, as blocking I/O must."""

    entity_id = "light.threaded"

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.hass.async_add_executor_job(lambda: None)
        await super().async_turn_on(**kwargs)


async def _turn_on(bench: Home, light: str) -> AsyncIterator[Row]:
    """Time `light.turn_on` on our light and on two that do no work, in turns."""
    await bench.hass.data["light"].async_add_entities([IdleLight(), ThreadedLight()])
    lights = light, ThreadedLight.entity_id, IdleLight.entity_id
    times_us: dict[str, list[float]] = {entity_id: [] for entity_id in lights}
    for _ in range(ROUNDS):
        for entity_id, times in times_us.items():
            times += await turn_on_times_us(bench, entity_id, COMMANDS_PER_ROUND)
    ours_us, threaded_us, idle_us = map(median, times_us.values())
    yield Row(
        "`light.turn_on` on an instant bus, median",
        "",
        f"{ours_us:.0f} µs, {ours_us / threaded_us:.2f} times the next row",
    )
    yield Row(
        "The same for a light that runs an empty job in the executor",
        "",
        f"{threaded_us:.0f} µs",
    )
    yield Row("The same for a light that does nothing", "", f"{idle_us:.0f} µs")


class Memory(NamedTuple):
    """Two measures of memory that, unlike tracemalloc, do not slow the commands."""

    blocks: int
    """This grows if new objects are kept."""
    items: int
    """The length of all containers. This grows if one object is kept many times."""

    @classmethod
    def in_use(cls) -> Memory:
        """Collect the garbage, and measure what is left."""
        gc.collect()
        items = sum(len(o) for o in gc.get_objects() if type(o) in CONTAINERS)
        return cls(sys.getallocatedblocks(), items)


async def _check_health_without_pause(bench: Home) -> None:
    """Start each health check as soon as the last has ended, until cancelled."""
    (entry,) = bench.hass.config_entries.async_entries(DOMAIN)
    while True:
        await entry.runtime_data.async_refresh()
        await asyncio.sleep(0)


async def _drag_slider(bench: Home, light: str, commands: int) -> int:
    """Send commands without waiting for them. Return the most jobs that were queued.

    Only the last command asks for full brightness. Health checks run all the time,
    and not every 10 s, so that every run meets the longest queue.
    """
    hass, worker = bench.hass, bench.worker
    most_queued = 0
    checks = asyncio.create_task(_check_health_without_pause(bench))
    for number in range(1, commands + 1):
        brightness = 255 if number == commands else 1 + number % 200
        data = {"entity_id": light, "brightness": brightness, "rgb_color": (255, 0, 0)}
        await hass.services.async_call("light", "turn_on", data)
        most_queued = max(most_queued, worker.waiting)
        if number % COMMANDS_PER_LOOP_TURN == 0:
            await asyncio.sleep(0)
    checks.cancel()
    await hass.async_block_till_done()
    return most_queued


async def _flood(bench: Home, light: str) -> AsyncIterator[Row]:
    """Send commands faster than a 100 kHz bus can take them."""
    hass, wire = bench.hass, bench.wire
    # Saving what the set-up has changed would otherwise count as growth.
    for owner in (hass.config_entries, dr.async_get(hass), er.async_get(hass)):
        await flush_store(owner._store)
    wire.hertz = STANDARD_HZ
    wire.clear()

    warm_up = FLOOD // 10
    most_queued = await _drag_slider(bench, light, warm_up)
    before = Memory.in_use()
    most_queued = max(most_queued, await _drag_slider(bench, light, FLOOD - warm_up))
    after = Memory.in_use()

    (registers,) = wire.registers.values()
    last_shows = registers[1:].startswith(FULL_RED)
    yield Row(
        f"{FLOOD:,} commands from a slider at 100 kHz",
        "the last one shows",
        f"it {'shows' if last_shows else 'is lost'}, "
        f"after {wire.latches.total():,} latches",
        last_shows,
    )
    yield Row(
        "Jobs in the queue during those commands",
        f"≤ {MAX_QUEUED}",
        f"at most {most_queued}",
        most_queued <= MAX_QUEUED,
    )
    new_blocks = after.blocks - before.blocks
    new_items = after.items - before.items
    yield Row(
        "Memory gained after the first tenth of them",
        f"< {MAX_GROWTH:,} of each",
        f"{new_blocks:+,} memory blocks, {new_items:+,} items in containers",
        max(new_blocks, new_items) < MAX_GROWTH,
    )


async def measure() -> AsyncIterator[Row]:
    """Time `light.turn_on`, and drag a slider."""
    async with home() as bench:
        light, *_ = await bench.add_bus(1)
        for rows in (_turn_on, _flood):
            async for row in rows(bench, light):
                yield row
