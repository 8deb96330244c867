"""The fades, effects and commands whose CPU time is measured.

The regression check runs this module on an earlier release too. It therefore uses
nothing of the integration but actions and the core's released names.
"""

import asyncio
import math
import time
from typing import Any
from unittest.mock import patch

from .home import Home

FRAME_S = 1 / 60
FADE_S = 4
MAX_WAITS = 10
LAYOUTS = {"strip": "4 strips", "rgb": "48 RGB lights", "single": "144 single lights"}
"""The ways to divide the 144 channels of four SGM31360 into lights."""


def workers_cpu_s() -> float:
    """Return the CPU time of all threads but the event loop's, which must call this."""
    return time.process_time() - time.thread_time()


def effects_of(bench: Home, light: str) -> list[str]:
    """Return the names of a light's effects."""
    names = bench.rig.attributes(light)["effect_list"]
    return [name for name in names if name != "off"]


async def start_fade(bench: Home, lights: list[str]) -> None:
    """Start a fade in which every channel changes in every frame."""
    await bench.rig.call("turn_on", lights, rgb_color=(255, 120, 40), brightness=40)
    await bench.rig.call(
        "turn_on", lights, rgb_color=(60, 200, 255), brightness=255, transition=FADE_S
    )


async def start_effect(bench: Home, lights: list[str], effect: str) -> None:
    """Start an effect at full brightness."""
    await bench.rig.call("turn_on", lights, effect=effect, brightness=255)


async def frame_cpu_ms(worker: Any, seconds: float) -> float:
    """Watch a worker for a while, and return its CPU time for a frame of all chips."""
    frames_before, cpu_before_s = worker.frames, workers_cpu_s()
    for _ in range(MAX_WAITS):  # A blink has frames only at its edges.
        await asyncio.sleep(seconds)
        if frames := worker.frames - frames_before:
            return 1000 * (workers_cpu_s() - cpu_before_s) / frames
    raise RuntimeError("The lights did not move during a measurement")


async def back_to_back_cpu_ms(bench: Home, worker: Any, frames: int) -> float:
    """Return the CPU time for a frame of all chips, with no sleep between frames.

    The clock jumps to each frame. This is quick and repeats well, but it gives lower
    figures than `frame_cpu_ms`, because the processor's caches stay warm.
    """
    drivers = worker.drivers

    def run_frames() -> float:
        now = bench.clock.now()
        with patch.object(bench.clock, "now", lambda: now):
            cpu_before_s = time.thread_time()
            for _ in range(frames):
                next_due = min(driver.due for driver in drivers)
                if next_due == math.inf:
                    raise RuntimeError("The lights stopped moving during a measurement")
                now = max(now + FRAME_S, next_due)
                for driver in drivers:
                    if driver.due <= now:
                        driver.frame()
            return 1000 * (time.thread_time() - cpu_before_s) / frames

    return await asyncio.wrap_future(worker.call(drivers[0], run_frames))


async def turn_on_times_us(bench: Home, light: str, count: int) -> list[float]:
    """Call `light.turn_on` repeatedly, and return how long each call took."""
    times_us = []
    for index in range(count):
        data = {
            "entity_id": light,
            "brightness": 1 + index % 255,
            "rgb_color": (255, 99, 9),
        }
        began = time.perf_counter()
        await bench.hass.services.async_call("light", "turn_on", data, blocking=True)
        times_us.append((time.perf_counter() - began) * 1e6)
    return times_us
