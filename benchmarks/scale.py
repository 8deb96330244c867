"""How CPU time and memory grow from 4 chips on one bus to 40 chips on 10 buses."""

import asyncio
from collections.abc import AsyncIterator
import gc
from statistics import median, quantiles
import time
import tracemalloc
from typing import NamedTuple

from .frames import Fade, watch_fade
from .home import Row, home
from .wire import FAST_HZ
from .workloads import start_fade

MAX_GROWTH = 11
TIMER_S = 0.005
TIMERS = 300


class Load(NamedTuple):
    """What some buses cost while all their channels fade."""

    fade: Fade
    memory_mb: float
    timer_delay_ms: float
    """99 % of the event loop's timers were less late than this."""


async def _timer_delay_ms() -> float:
    """Return the 99th percentile of how late the event loop's timers fire."""
    delays_s = []
    for _ in range(TIMERS):
        began = time.monotonic()
        await asyncio.sleep(TIMER_S)
        delays_s.append(time.monotonic() - began - TIMER_S)
    return 1000 * quantiles(delays_s, n=100, method="inclusive")[-1]


async def _measure_load(buses: int) -> Load:
    """Set up some buses with four SGM31360 each, and fade all their lights."""
    async with home() as bench:
        # What the first chip loads for all chips must not count as memory.
        await bench.add_bus(1, "ktd2026")
        gc.collect()
        tracemalloc.start()
        lights = [light for _ in range(buses) for light in await bench.add_bus()]
        await start_fade(bench, lights)
        gc.collect()
        memory_bytes, _peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        bench.wire.hertz = FAST_HZ
        fade = await watch_fade(bench, lights)
        await start_fade(bench, lights)
        return Load(fade, memory_bytes / 1e6, await _timer_delay_ms())


def _growth(name: str, few: float, many: float, unit: str) -> Row:
    return Row(
        name,
        f"≤ {MAX_GROWTH} times that of 4 chips",
        f"{many:.1f} {unit}, {many / few:.1f} times {few:.2f} {unit}",
        many <= MAX_GROWTH * few,
    )


async def measure() -> AsyncIterator[Row]:
    """Compare 40 chips on 10 buses with 4 chips on one."""
    few = await _measure_load(buses=1)
    many = await _measure_load(buses=10)
    yield _growth(
        "CPU for a frame of all chips",
        few.fade.cpu_per_frame_ms,
        many.fade.cpu_per_frame_ms,
        "ms",
    )
    yield _growth("Memory, with the entities", few.memory_mb, many.memory_mb, "MB")
    yield Row(
        "A fade on all chips",
        "",
        f"{median(many.fade.rates):.0f} frames/s, "
        f"{100 * many.fade.core_share:.0f} % of a core",
    )
    yield Row(
        "Delay of the event loop's timers during that fade",
        "",
        f"99 % within {many.timer_delay_ms:.1f} ms",
    )
