"""Frame rates, and what frames cost the processor and the event loop."""

import asyncio
from collections.abc import AsyncIterator
from dataclasses import dataclass
from functools import partial
import random
from statistics import median
import threading
import time
from typing import Any
from unittest.mock import patch

from custom_components.led_driver.core.rendering.driver import Driver

from .home import Home, Row, home
from .plain import against_plain
from .wire import BITS_PER_BYTE, FAST_HZ, STANDARD_HZ
from .workloads import (
    FADE_S,
    back_to_back_cpu_ms,
    frame_cpu_ms,
    start_fade,
    workers_cpu_s,
)

SETTLE_S = 0.2
RATE_WINDOW_S = 3
CPU_WINDOW_S = 0.7
BACK_TO_BACK_FRAMES = 180
COMMANDS = 60
LIGHTS_PER_CHIP = 12


@dataclass(frozen=True)
class Fade:
    """What was counted while every channel was fading."""

    rates: list[float]
    """Each chip's frames per second."""
    bytes_per_s: float
    core_share: float
    """The share of a core that the workers used."""
    loop_calls: int
    """How often a worker gave the event loop something to do."""

    @property
    def cpu_per_frame_ms(self) -> float:
        """Return the CPU time for one frame of all chips."""
        return 1000 * self.core_share / median(self.rates)


async def watch_fade(bench: Home, lights: list[str]) -> Fade:
    """Start a fade on SGM31360, and count what happens during a part of it."""
    await start_fade(bench, lights)
    await asyncio.sleep(SETTLE_S)
    bench.hold_health_checks()
    loop, wire = bench.hass.loop, bench.wire
    call_soon = loop.call_soon_threadsafe
    calling_threads = []

    def note_caller(*args: Any, **kwargs: Any) -> asyncio.Handle:
        calling_threads.append(threading.current_thread().name)
        return call_soon(*args, **kwargs)

    with patch.object(loop, "call_soon_threadsafe", note_caller):
        wire.clear()
        began, cpu_before_s = time.monotonic(), workers_cpu_s()
        await asyncio.sleep(RATE_WINDOW_S)
        took_s = time.monotonic() - began
        cpu_s = workers_cpu_s() - cpu_before_s
    return Fade(
        rates=[latches / took_s for latches in wire.latches.values()],
        bytes_per_s=wire.bytes / took_s,
        core_share=cpu_s / took_s,
        loop_calls=sum(name.startswith("led_driver") for name in calling_threads),
    )


def _bus_share(fade: Fade, hertz: int) -> float:
    return fade.bytes_per_s * BITS_PER_BYTE / hertz


def _describe_rates(fade: Fade, hertz: int) -> str:
    return (
        f"{min(fade.rates):.1f} to {max(fade.rates):.1f} frames/s, "
        f"{100 * _bus_share(fade, hertz):.0f} % of the bus's time"
    )


async def _commands_during_fade(bench: Home, lights: list[str], rate: float) -> Row:
    """Time commands to one light of each chip, while the other lights fade."""
    rng = random.Random(0)
    delays_s = []
    await start_fade(bench, lights)
    for brightness in range(1, COMMANDS + 1):
        await asyncio.sleep(rng.uniform(0, 0.02))
        light = rng.choice(lights[::LIGHTS_PER_CHIP])
        began = time.monotonic()
        await bench.rig.call("turn_on", light, brightness=brightness)
        delays_s.append(time.monotonic() - began)
    frames = max(delays_s) * rate
    return Row(
        f"A command during that fade, worst of {COMMANDS}",
        "≤ 2 frames",
        f"{max(delays_s) * 1000:.1f} ms, {frames:.1f} frames",
        frames <= 2,
    )


async def _on_fast_bus(bench: Home, lights: list[str]) -> AsyncIterator[Row]:
    """Fade on a bus that has time for every frame."""
    bench.wire.hertz = FAST_HZ
    fade = await watch_fade(bench, lights)
    yield Row(
        "A fade on 4 SGM31360 at 400 kHz",
        "60 frames/s each",
        _describe_rates(fade, FAST_HZ),
        round(min(fade.rates)) >= 60,
    )
    yield Row(
        "CPU during that fade",
        "≤ 10 % of a core",
        f"{100 * fade.core_share:.1f} %",
        fade.core_share <= 0.1,
    )
    yield Row(
        "Calls into the event loop during that fade",
        "0",
        str(fade.loop_calls),
        fade.loop_calls == 0,
    )
    yield await _commands_during_fade(bench, lights, min(fade.rates))


async def _on_slow_bus(bench: Home, lights: list[str]) -> AsyncIterator[Row]:
    """Fade on a bus that limits the frame rate."""
    bench.wire.hertz = STANDARD_HZ
    fade = await watch_fade(bench, lights)
    uses_its_share = 0.665 <= _bus_share(fade, STANDARD_HZ) <= 0.705
    is_even = max(fade.rates) - min(fade.rates) < 0.5
    yield Row(
        "A fade on 4 SGM31360 at 100 kHz",
        "70 % of the bus's time, shared evenly",
        _describe_rates(fade, STANDARD_HZ),
        uses_its_share and is_even,
    )
    yield await _commands_during_fade(bench, lights, min(fade.rates))


async def _four_pca9685() -> Row:
    """Count the frames of a fade on four PCA9685, and each chip's transfers."""
    async with home() as bench:
        lights = await bench.add_bus(4, "pca9685", layout="rgbw")
        bench.wire.hertz = FAST_HZ
        call, worker = bench.rig.call, bench.worker
        await call("turn_on", lights, rgbw_color=(255, 120, 40, 20), brightness=40)
        target = {"rgbw_color": (60, 200, 255, 120), "brightness": 255}
        await call("turn_on", lights, **target, transition=FADE_S)
        await asyncio.sleep(SETTLE_S)
        bench.hold_health_checks()

        def transfers() -> list[Any]:
            return [driver.chip.diagnostics()["transfers"] for driver in worker.drivers]

        began, first_frame, before = time.monotonic(), worker.frames, transfers()
        await asyncio.sleep(RATE_WINDOW_S)
        ended, last_frame, after = time.monotonic(), worker.frames, transfers()
    frames = last_frame - first_frame
    rate = frames / (ended - began)
    per_frame = [(new - old) / frames for old, new in zip(before, after, strict=True)]
    return Row(
        "A fade on 4 PCA9685 at 400 kHz",
        "60 frames/s each, 1 transfer a frame",
        f"{rate:.1f} frames/s, {min(per_frame):.2f} to {max(per_frame):.2f} transfers",
        round(rate) >= 60 and all(round(count, 1) == 1 for count in per_frame),
    )


async def _fade_ms(bench: Home, lights: list[str]) -> float:
    """Return the CPU time for a frame of a fade."""
    await start_fade(bench, lights)
    bench.hold_health_checks()
    return await frame_cpu_ms(bench.worker, CPU_WINDOW_S)


async def _waking_ms(bench: Home, lights: list[str]) -> float:
    """Return the CPU time for a frame in which the drivers do nothing."""
    await start_fade(bench, lights)
    with patch.object(Driver, "frame", lambda driver: None):
        return await frame_cpu_ms(bench.worker, CPU_WINDOW_S)


async def _back_to_back_ms(bench: Home, lights: list[str]) -> float:
    """Return the CPU time for a frame of a fade that follows the last at once."""
    await start_fade(bench, lights)
    return await back_to_back_cpu_ms(bench, bench.worker, BACK_TO_BACK_FRAMES)


async def _cpu_per_frame(bench: Home, lights: list[str]) -> AsyncIterator[Row]:
    """Compare the CPU time for a frame with the plain driver's."""
    bench.wire.hertz = FAST_HZ
    yield await against_plain(
        bench,
        "CPU for a frame of 48 RGB lights at 400 kHz",
        partial(_fade_ms, bench, lights),
        max_ratio=0.2,
    )
    bench.wire.hertz = None
    yield await against_plain(
        bench, "The same on an instant bus", partial(_fade_ms, bench, lights)
    )
    yield await against_plain(
        bench, "Of that, waking the bus's thread", partial(_waking_ms, bench, lights)
    )
    yield await against_plain(
        bench,
        "The same frame with no sleep between frames",
        partial(_back_to_back_ms, bench, lights),
        sleeps=False,
    )


async def measure() -> AsyncIterator[Row]:
    """Fade four chips on one bus."""
    yield await _four_pca9685()
    async with home() as bench:
        lights = await bench.add_bus()
        for rows in (_on_fast_bus, _on_slow_bus, _cpu_per_frame):
            async for row in rows(bench, lights):
                yield row
    async with home() as bench:
        strips = await bench.add_bus(layout="strip")
        yield await against_plain(
            bench,
            "CPU for a frame of 4 strips on an instant bus",
            partial(_fade_ms, bench, strips),
        )
