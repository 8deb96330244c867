"""The baseline: a driver that writes each register by itself, with no colour maths."""

import asyncio
from collections.abc import Awaitable, Callable
from statistics import median
import time

from smbus2 import SMBus

from .home import Home, Row
from .wire import LATCH

FRAME_S = 1 / 60
FRAMES = 40


def _frame_ms(*, sleeps: bool = True) -> float:
    """Return the plain driver's CPU for a frame of four SGM31360."""
    with SMBus(0) as bus:
        cpu = time.thread_time()
        for frame in range(FRAMES):
            for address in range(0x30, 0x34):
                for channel in range(36):
                    duty = int(65535 * ((frame + channel) / (FRAMES + 36)) ** 2.2)
                    bus.write_byte_data(address, 1 + 2 * channel, duty & 0xFF)
                    bus.write_byte_data(address, 2 + 2 * channel, duty >> 8)
                bus.write_byte_data(address, LATCH, 0)
            if sleeps:
                time.sleep(FRAME_S)
        return 1000 * (time.thread_time() - cpu) / FRAMES


async def against_plain(
    bench: Home,
    name: str,
    frame_ms: Callable[[], Awaitable[float]],
    most: float | None,
    rounds: int,
    *,
    sleeps: bool = True,
) -> Row:
    """Measure our CPU per frame and the plain driver's in turns, and compare them."""
    ours, plain = [], []
    for _ in range(rounds):
        ours.append(await frame_ms())
        await bench.rig.call("turn_off", "all")
        plain.append(await asyncio.to_thread(_frame_ms, sleeps=sleeps))
    ratio = median(ours) / median(plain)
    result = f"{median(ours):.2f} ms against {median(plain):.2f} ms: {ratio:.2f}"
    if most is None:
        return Row(name, "", result)
    return Row(name, f"<= {most} of the plain driver's", result, ratio <= most)
