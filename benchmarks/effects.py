"""What a frame of each built-in effect costs, where a transfer costs nothing."""

import asyncio
from collections.abc import AsyncIterator
from functools import partial

from .home import Home, Row, home, workers_cpu
from .plain import against_plain

GLANCE_S = 0.7
WINDOW_S = 2.5
ROUNDS = 3
DEAREST = 3
"""How many are held against a target, since a glance can rank them wrongly."""
LAYOUTS = {
    "4 strips": ("strip", 1.5),
    "48 RGB lights": ("rgb", 1.5),
    "144 single lights": ("single", None),
}


async def _frame_ms(
    bench: Home, lights: list[str], effect: str, seconds: float
) -> float:
    await bench.rig.call("turn_on", lights, effect=effect, brightness=255)
    bench.hold_health_checks()
    before, cpu, frames = bench.worker.frames, workers_cpu(), 0
    while not frames:  # A blink has a frame only for an edge.
        await asyncio.sleep(seconds)
        frames = bench.worker.frames - before
    return 1000 * (workers_cpu() - cpu) / frames


async def measure() -> AsyncIterator[Row]:
    """Glance at every effect on four SGM31360, and measure the dearest."""
    for name, (layout, most) in LAYOUTS.items():
        async with home() as bench:
            lights = await bench.add_bus(layout=layout)
            _, *effects = bench.rig.attributes(lights[0])["effect_list"]
            costs = {e: await _frame_ms(bench, lights, e, GLANCE_S) for e in effects}
            ranked = sorted(costs, key=costs.__getitem__, reverse=True)
            yield Row(
                f"Each effect on {name}, in ms a frame",
                "",
                ", ".join(f"{effect} {costs[effect]:.2f}" for effect in ranked),
            )
            for effect in ranked[: DEAREST if most else 1]:
                frame_ms = partial(_frame_ms, bench, lights, effect, WINDOW_S)
                row = f"`{effect}` on {name}"
                yield await against_plain(bench, row, frame_ms, most, ROUNDS)
