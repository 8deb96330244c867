"""Transfers and bytes on the wire."""

import asyncio
from collections.abc import AsyncIterator
import random
from typing import Any, NamedTuple

from custom_components.led_driver.core.ports.i2c import ON_BOARD_COST, USB_COST
from tests.support.fewest_bytes import fewest_bytes

from .home import Home, Row, home

IDLE_S = 5
ROUNDS = 300
SCENES = {
    "One RGB change": range(1, 2),
    "A scene of 2-11 RGB lights": range(2, 12),
    "A scene of 12 RGB lights": range(12, 13),
}


class _Cost(NamedTuple):
    transfers: int
    bytes: int
    latches: int
    excess: int
    """The time beyond the least, in bytes."""


def _random_state(rng: random.Random) -> dict[str, Any]:
    color = [rng.choice((0, 255, rng.randrange(256))) for _ in range(3)]
    if not any(color):
        return _random_state(rng)
    return {"state": "on", "rgb_color": color, "brightness": rng.randint(1, 255)}


async def _apply(bench: Home, states: dict[str, Any], cost: int) -> _Cost:
    """Apply a scene to the only chip, and return what that took."""
    (entry,) = bench.hass.config_entries.async_entries("led_driver")
    chip = entry.runtime_data.link.driver.chip
    old, wire = chip.cached(), bench.wire
    wire.clear()
    await bench.rig.call("scene.apply", entities=states)
    took = wire.bytes + wire.transfers * cost
    excess = took - fewest_bytes(old, chip.cached(), cost)
    return _Cost(wire.transfers, wire.bytes, wire.latches.total(), excess)


async def _scenes(adapter: str, kind: str, cost: int) -> AsyncIterator[Row]:
    """Count what an SGM31360's commands put on the wire of one kind of adapter."""
    rng = random.Random(0)
    async with home() as bench:
        bench.host.add_adapter(0, kind=kind)
        lights = (await bench.rig.add("sgm31360", bus="0")).lights
        bench.hold_health_checks()
        for name, sizes in SCENES.items():
            costs = []
            for _ in range(ROUNDS):
                chosen = rng.sample(lights, rng.choice(sizes))
                states = {light: _random_state(rng) for light in chosen}
                costs.append(await _apply(bench, states, cost))
            worst = _Cost(*map(max, zip(*costs, strict=True)))
            yield Row(
                f"{name} on {adapter}, worst of {ROUNDS}",
                "1 latch, the least time",
                f"{worst.latches} latch, {worst.transfers} transfers, "
                f"{worst.bytes} bytes, {worst.excess} over the least",
                worst.latches == 1 and not worst.excess,
            )
        again = (await _apply(bench, states, cost)).transfers
        yield Row(f"The same again on {adapter}", "no transfer", f"{again}", not again)


async def measure() -> AsyncIterator[Row]:
    """Count what commands and idle time put on the wire."""
    for adapter in (("a Pi", "pi", ON_BOARD_COST), ("USB", "mcp2221", USB_COST)):
        async for row in _scenes(*adapter):
            yield row
    async with home() as bench:
        await bench.add_bus(1)
        await bench.rig.call(
            "turn_on", await bench.add_bus(1, "ktd2026"), effect="breathe"
        )
        await asyncio.sleep(0.1)
        bench.wire.clear()
        before = bench.clock.wake_ups
        await asyncio.sleep(IDLE_S)
        wake_ups = bench.clock.wake_ups - before
        yield Row(
            f"A hardware effect and an idle chip, {IDLE_S} s between health checks",
            "no traffic, no wake-up",
            f"{bench.wire.transfers} transfers, {wake_ups} wake-ups",
            not (bench.wire.transfers or wake_ups),
        )
