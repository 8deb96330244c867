"""The CPU time for a frame of the costliest built-in effect, on an instant bus."""

from collections.abc import AsyncIterator
from functools import partial

from .home import Home, Row, home
from .plain import against_plain
from .workloads import (
    LAYOUTS,
    back_to_back_cpu_ms,
    effects_of,
    frame_cpu_ms,
    start_effect,
)

FRAMES = 60
WINDOW_S = 1
RANKING_ROUNDS = 3


async def _costliest(bench: Home, lights: list[str]) -> str:
    """Run every effect briefly, and return the one whose frames cost most."""
    costs_ms: dict[str, list[float]] = {e: [] for e in effects_of(bench, lights[0])}
    for _ in range(RANKING_ROUNDS):
        for effect, costs in costs_ms.items():
            await start_effect(bench, lights, effect)
            costs.append(await back_to_back_cpu_ms(bench, bench.worker, FRAMES))
    # A disturbance only adds time, so an effect's lowest figure is its truest.
    return max(costs_ms, key=lambda effect: min(costs_ms[effect]))


async def _frame_ms(bench: Home, lights: list[str], effect: str) -> float:
    """Return the CPU time for a frame of an effect that runs in real time."""
    await start_effect(bench, lights, effect)
    return await frame_cpu_ms(bench.worker, WINDOW_S)


async def measure() -> AsyncIterator[Row]:
    """Find and measure the costliest effect for each layout of four SGM31360."""
    for layout, described in LAYOUTS.items():
        async with home() as bench:
            lights = await bench.add_bus(layout=layout)
            bench.hold_health_checks()
            effect = await _costliest(bench, lights)
            yield await against_plain(
                bench,
                f"CPU for a frame of the costliest effect on {described}: `{effect}`",
                partial(_frame_ms, bench, lights, effect),
            )
