"""What a command costs, and what a flood of them does."""

import asyncio
from collections.abc import AsyncIterator
import gc
from statistics import median
import time
import tracemalloc
from typing import Any, override

from pytest_homeassistant_custom_component.common import flush_store

from homeassistant.components.light import ColorMode, LightEntity
from homeassistant.helpers import device_registry as dr, entity_registry as er

from .home import Home, Row, home

FLOOD = 100_000
AT_ONCE = 50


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
    """The same with one trip to a thread: the least that I/O off the loop costs."""

    entity_id = "light.threaded"

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.hass.async_add_executor_job(lambda: None)
        await super().async_turn_on(**kwargs)


async def _turn_on_us(bench: Home, light: str) -> list[float]:
    times = []
    for index in range(500):
        data = {
            "entity_id": light,
            "brightness": 1 + index % 255,
            "rgb_color": (255, 99, 9),
        }
        began = time.perf_counter()
        await bench.hass.services.async_call("light", "turn_on", data, blocking=True)
        times.append((time.perf_counter() - began) * 1e6)
    return times


async def measure() -> AsyncIterator[Row]:
    """Time `light.turn_on`, and drag a slider."""
    async with home() as bench:
        light = (await bench.add_bus(1))[0]
        await bench.hass.data["light"].async_add_entities(
            [IdleLight(), ThreadedLight()]
        )
        ours, idle, threaded = [], [], []
        for _ in range(10):
            ours += await _turn_on_us(bench, light)
            idle += await _turn_on_us(bench, IdleLight.entity_id)
            threaded += await _turn_on_us(bench, ThreadedLight.entity_id)
        ratio = median(ours) / median(threaded)
        yield Row(
            "Blocking `light.turn_on`, median, no wire time",
            "<= 1.3 times an empty job in the executor",
            f"{median(ours):.0f} µs against {median(threaded):.0f} µs: {ratio:.2f}",
            ratio <= 1.3,
        )
        yield Row("A light that does nothing at all", "", f"{median(idle):.0f} µs")
        yield await _flood(bench, light)


async def _flood(bench: Home, light: str) -> Row:
    """Send commands faster than a 100 kHz wire can take them."""
    hass, wire, worker = bench.hass, bench.wire, bench.worker
    # What the set-up has left to be saved would otherwise count as growth.
    for owner in (hass.config_entries, dr.async_get(hass), er.async_get(hass)):
        await flush_store(owner._store)
    wire.hertz = 100_000
    wire.clear()
    longest, memory = 0, []
    tracemalloc.start()
    for index in range(1, FLOOD + 1):
        data = {
            "entity_id": light,
            "brightness": 255 if index == FLOOD else 1 + index % 200,
        }
        await hass.services.async_call(
            "light", "turn_on", data | {"rgb_color": (255, 0, 0)}
        )
        longest = max(longest, worker.waiting)
        if index % AT_ONCE == 0:
            await asyncio.sleep(0)
        if index in (FLOOD // 10, FLOOD):
            await hass.async_block_till_done()
            gc.collect()
            memory.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    last_won = wire.pwm()[-1][:6] == b"\xff\xff\0\0\0\0"
    growth_kb = (memory[1] - memory[0]) / 1000
    return Row(
        f"{FLOOD:,} commands from a slider",
        "the last wins, bounded queue, flat memory",
        f"the last {'won' if last_won else 'lost'}, {wire.latches.total():,} latches, "
        f"at most {longest} queued, {growth_kb:+.0f} kB after the first tenth",
        last_won and longest <= 2 and growth_kb < 100,
    )
