"""The transfers and bytes that commands to an SGM31360 put on the bus."""

from collections.abc import AsyncIterator
import random
from typing import Any, NamedTuple

from custom_components.led_driver.core.ports.i2c import ON_BOARD_COST, USB_COST
from tests.support.fewest_bytes import fewest_bytes

from .home import Home, Row, home

ROUNDS = 300
SCENES = {
    "One RGB light": range(1, 2),
    "A scene of 2 to 11 RGB lights": range(2, 12),
    "A scene of 12 RGB lights": range(12, 13),
}
"""For each kind of scene, how many lights it may change."""


class Cost(NamedTuple):
    """What a scene put on the bus."""

    transfers: int
    bytes: int
    latches: int
    excess_bytes: int
    """How much longer it took than the quickest way, as the time of so many bytes."""


def _random_state(rng: random.Random) -> dict[str, Any]:
    """Return a random state for a scene, in any colour but black."""
    color = [rng.choice((0, 255, rng.randrange(256))) for _ in range(3)]
    if not any(color):
        return _random_state(rng)
    return {"state": "on", "rgb_color": color, "brightness": rng.randint(1, 255)}


async def _apply(bench: Home, states: dict[str, Any], transfer_cost: int) -> Cost:
    """Apply a scene to the only chip, and return what that took."""
    (driver,) = bench.worker.drivers
    old_registers, wire = driver.chip.cached(), bench.wire
    wire.clear()
    await bench.rig.call("scene.apply", entities=states)
    took = wire.bytes + wire.transfers * transfer_cost
    least = fewest_bytes(old_registers, driver.chip.cached(), transfer_cost)
    return Cost(wire.transfers, wire.bytes, wire.latches.total(), took - least)


async def _scenes(adapter: str, kind: str, transfer_cost: int) -> AsyncIterator[Row]:
    """Apply random scenes through one kind of adapter, and report the worst."""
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
                costs.append(await _apply(bench, states, transfer_cost))
            worst = Cost(*(max(column) for column in zip(*costs, strict=True)))
            yield Row(
                f"{name} on {adapter}, worst of {ROUNDS}",
                "1 latch, the least time",
                f"{worst.latches} latch, {worst.transfers} transfers, "
                f"{worst.bytes} bytes, {worst.excess_bytes} more than the least",
                worst.latches == 1 and worst.excess_bytes == 0,
            )
        again = (await _apply(bench, states, transfer_cost)).transfers
        yield Row(
            f"The same scene again on {adapter}",
            "no transfer",
            f"{again} transfers",
            again == 0,
        )


async def measure() -> AsyncIterator[Row]:
    """Count the traffic on a Raspberry Pi's own bus, and through a USB adapter."""
    for adapter in (("a Pi", "pi", ON_BOARD_COST), ("USB", "mcp2221", USB_COST)):
        async for row in _scenes(*adapter):
            yield row
