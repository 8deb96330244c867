"""Measure CPU figures on request, for the regression check.

This runs as a process of its own, on the source in its working directory. It first
prints the figures that it offers, as one line of JSON. It then answers each line
that names a figure with one measurement of it, and is idle in between.
"""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
import gc
import inspect
import json
import logging
import os
from pathlib import Path
from statistics import median
import sys
import time
from typing import Any

from . import workloads
from .home import Home, home
from .node import Site
from .wire import FAST_HZ

SETTLE_S = 0.05
WINDOW_S = 0.25
EFFECT_FRAMES = 20
COMMANDS = 100
ROUND_TRIP_S = 0.01

type Measurement = Callable[[], Awaitable[float]]


async def _fade_ms(
    bench: Home, lights: list[str], worker: Any, hertz: int | None
) -> float:
    """Return the worker's CPU time for a frame of a fade."""
    await workloads.start_fade(bench, lights)
    bench.wire.hertz = hertz
    cpu_ms = await workloads.frame_cpu_ms(worker, WINDOW_S)
    bench.wire.hertz = None
    await bench.rig.call("turn_off", lights)
    return cpu_ms


async def _effect_ms(bench: Home, lights: list[str], worker: Any, effect: str) -> float:
    """Return the worker's CPU time for a frame of an effect."""
    await workloads.start_effect(bench, lights, effect)
    cpu_ms = await workloads.back_to_back_cpu_ms(bench, worker, EFFECT_FRAMES)
    await bench.rig.call("turn_off", lights)
    return cpu_ms


async def _node_fade_ms(site: Site) -> float:
    """Return the CPU time of all threads for a frame of a fade on a node."""
    await workloads.start_fade(site.bench, site.lights)
    await asyncio.sleep(SETTLE_S)  # The command's own state writes must not count.
    latches_before = sum(chip.latches for chip in site.chips)
    cpu_before_s = time.process_time()
    await asyncio.sleep(WINDOW_S)
    cpu_s = time.process_time() - cpu_before_s
    latches = sum(chip.latches for chip in site.chips) - latches_before
    await site.bench.rig.call("turn_off", site.lights)
    return 1000 * cpu_s * len(site.chips) / max(latches, 1)


async def _turn_on_us(bench: Home, light: str) -> float:
    """Return the median time of a `light.turn_on`."""
    times_us = await workloads.turn_on_times_us(bench, light, COMMANDS)
    await bench.rig.call("turn_off", light)
    return median(times_us)


async def _set_up(bench: Home, site: Site) -> dict[str, dict[str, Measurement]]:
    """Add the chips. Return the measurements by their row in the table and by name."""
    rows: dict[str, dict[str, Measurement]] = {}
    for layout, described in workloads.LAYOUTS.items():
        lights = await bench.add_bus(layout=layout)
        *_, worker = bench.hass.data["led_driver"].workers.by_wire.values()
        fade = partial(_fade_ms, bench, lights, worker)
        if layout == "rgb":
            rows["`light.turn_on`"] = {"": partial(_turn_on_us, bench, lights[0])}
            rows[f"A fade on {described} at 400 kHz"] = {"": partial(fade, FAST_HZ)}
        if layout != "single":
            rows[f"A fade on {described}, instant bus"] = {"": partial(fade, None)}
        rows[f"Each effect on {described}"] = {
            effect: partial(_effect_ms, bench, lights, worker, effect)
            for effect in workloads.effects_of(bench, lights[0])
        }
    rows["A fade on a node"] = {"": partial(_node_fade_ms, site)}
    return rows


async def _serve() -> None:
    """Answer requests until standard input is closed."""
    async with home() as bench:
        site = Site(bench)
        node = await site.add_node()
        node.round_trip_s = ROUND_TRIP_S
        rows = await _set_up(bench, site)
        bench.hold_health_checks()
        # A full collection would add the cost of all of Home Assistant's objects to
        # whichever measurement it happens to hit.
        gc.collect()
        gc.freeze()
        print(json.dumps([(row, name) for row in rows for name in rows[row]]))
        while request := await asyncio.to_thread(sys.stdin.readline):
            row, name = json.loads(request)
            print(json.dumps(await rows[row][name]()))
        entries = bench.hass.config_entries
        for entry in entries.async_entries("led_driver"):
            await entries.async_unload(entry.entry_id)
        node.close()


def main() -> None:
    """Check that the right source was imported, and serve."""
    source = Path(inspect.getfile(sys.modules["custom_components.led_driver"]))
    if not source.is_relative_to(Path.cwd()):
        raise SystemExit(f"The wrong source was imported: {source}")
    logging.basicConfig(level=logging.ERROR)
    # The cores of a machine can differ in speed, so every probe uses the same one.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    asyncio.run(_serve())


if __name__ == "__main__":
    main()
