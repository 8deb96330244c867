"""The plain driver, against which the CPU time of a frame is given.

It writes each register in a transfer of its own. It mixes no colours, and keeps no
limits.
"""

import asyncio
from collections.abc import Awaitable, Callable
from statistics import median
import time

from smbus2 import SMBus

from .home import Home, Row
from .wire import LATCH
from .workloads import FRAME_S

FRAMES = 30
ROUNDS = 3
ADDRESSES = range(0x30, 0x34)
CHANNELS = 36


def _frame_cpu_ms(*, sleeps: bool) -> float:
    """Return the plain driver's CPU time for a frame of four SGM31360."""
    with SMBus(0) as bus:
        cpu_before_s = time.thread_time()
        for frame in range(FRAMES):
            for address in ADDRESSES:
                for channel in range(CHANNELS):
                    level = (frame + channel) / (FRAMES + CHANNELS)
                    duty = int(65535 * level**2.2)
                    bus.write_byte_data(address, 1 + 2 * channel, duty & 0xFF)
                    bus.write_byte_data(address, 2 + 2 * channel, duty >> 8)
                bus.write_byte_data(address, LATCH, 0)
            if sleeps:
                time.sleep(FRAME_S)
        return 1000 * (time.thread_time() - cpu_before_s) / FRAMES


async def against_plain(
    bench: Home,
    name: str,
    measure_ms: Callable[[], Awaitable[float]],
    *,
    max_ratio: float | None = None,
    sleeps: bool = True,
) -> Row:
    """Measure our CPU time for a frame and the plain driver's in turns."""
    ours, plain = [], []
    for _ in range(ROUNDS):
        ours.append(await measure_ms())
        await bench.rig.call("turn_off", "all")
        plain.append(await asyncio.to_thread(_frame_cpu_ms, sleeps=sleeps))
    ratio = median(ours) / median(plain)
    result = (
        f"{median(ours):.2f} ms, {ratio:.2f} times the plain driver's "
        f"{median(plain):.2f} ms"
    )
    if max_ratio is None:
        return Row(name, "", result)
    return Row(name, f"≤ {max_ratio} times", result, ratio <= max_ratio)
