"""Frame rates, and what frames cost the processor and the event loop."""

import asyncio
from collections.abc import AsyncIterator
from dataclasses import dataclass
from functools import partial
import gc
import random
from statistics import median
import threading
import time
import tracemalloc
from typing import Any
from unittest.mock import patch

from custom_components.led_driver.core.rendering.driver import FRAME_S, Driver

from .home import Home, Row, home, workers_cpu
from .plain import against_plain
from .wire import BITS_PER_BYTE

WINDOW_S = 3
FADE_S = 4
ROUNDS = 5


@dataclass(frozen=True)
class Window:
    """What happened while every channel was fading."""

    rates: list[float]
    """Each chip's frames per second."""
    bytes_per_s: float
    core_share: float
    """The share of a core that all threads besides the event loop's used."""
    loop_calls: int
    """How often a worker gave the event loop something to do."""

    @property
    def cpu_per_frame_ms(self) -> float:
        """Return the processor time for one frame of every chip."""
        return 1000 * self.core_share / median(self.rates)


async def _start_fade(bench: Home, lights: list[str]) -> None:
    """Start a fade in which every channel changes in every frame."""
    await bench.rig.call("turn_on", lights, rgb_color=(255, 120, 40), brightness=40)
    await bench.rig.call(
        "turn_on", lights, rgb_color=(60, 200, 255), brightness=255, transition=FADE_S
    )


async def _window(bench: Home, lights: list[str]) -> Window:
    await _start_fade(bench, lights)
    await asyncio.sleep(0.2)
    bench.hold_health_checks()
    loop, wire, callers = bench.hass.loop, bench.wire, []
    call_soon = loop.call_soon_threadsafe

    def note_caller(*args: Any, **kwargs: Any) -> asyncio.Handle:
        callers.append(threading.current_thread().name)
        return call_soon(*args, **kwargs)

    with patch.object(loop, "call_soon_threadsafe", note_caller):
        wire.clear()
        began, cpu = time.monotonic(), workers_cpu()
        await asyncio.sleep(WINDOW_S)
        took = time.monotonic() - began
        cpu = workers_cpu() - cpu
    rates = [latches / took for latches in wire.latches.values()]
    calls = sum(name.startswith("led_driver") for name in callers)
    return Window(rates, wire.bytes / took, cpu / took, calls)


async def _command_delays(bench: Home, lights: list[str]) -> list[float]:
    """Return how long commands took to get onto the wire while the others faded."""
    rng, delays = random.Random(0), []
    await _start_fade(bench, lights)
    for brightness in range(1, 61):
        await asyncio.sleep(rng.uniform(0, 0.02))
        began = time.monotonic()
        await bench.rig.call("turn_on", rng.choice(lights[::12]), brightness=brightness)
        delays.append(time.monotonic() - began)
    return delays


async def measure() -> AsyncIterator[Row]:
    """Fade four SGM31360 on one bus, and then four PCA9685."""
    async with home() as bench:
        lights = await bench.add_bus()
        for hertz in (400_000, 100_000):
            bench.wire.hertz = hertz
            window = await _window(bench, lights)
            low, high = min(window.rates), max(window.rates)
            share = window.bytes_per_s * BITS_PER_BYTE / hertz
            result = f"{low:.1f} to {high:.1f} frames/s, {share:.0%} of the wire"
            name = f"4 SGM31360 at {hertz // 1000} kHz"
            if hertz == 400_000:
                yield Row(name, "60 frames/s each", result, round(low) >= 60)
                cpu = window.core_share
                yield Row("CPU for that", "<= 10 % of a core", f"{cpu:.1%}", cpu <= 0.1)
                calls = window.loop_calls
                yield Row(
                    "Calls into the event loop meanwhile", "none", f"{calls}", not calls
                )
            else:
                fair = 0.665 <= share <= 0.705 and high - low < 0.5
                yield Row(name, "70 % of the wire, shared evenly", result, fair)
            delay = max(await _command_delays(bench, lights))
            yield Row(
                "A command meanwhile, worst of 60",
                "within 2 frames",
                f"{delay * 1000:.1f} ms, {delay * low:.1f} frames",
                delay * low <= 2,
            )
        fade_ms = partial(_fade_ms, bench, lights)
        for wire_hertz, name, most in (
            (400_000, "CPU per 144-channel frame of a fade, at 400 kHz", 0.2),
            (None, "The same where a transfer costs nothing", 0.6),
        ):
            bench.wire.hertz = wire_hertz
            yield await against_plain(bench, name, fade_ms, most, ROUNDS)
        name, waking_ms = (
            "Of that, waking the worker",
            partial(_waking_ms, bench, lights),
        )
        yield await against_plain(bench, name, waking_ms, None, rounds=1)
        name, rushed_ms = (
            "Both without the sleep between frames",
            partial(_rushed_ms, bench, lights),
        )
        yield await against_plain(bench, name, rushed_ms, None, ROUNDS, sleeps=False)
    async with home() as bench:
        fade_ms = partial(_fade_ms, bench, await bench.add_bus(layout="strip"))
        yield await against_plain(
            bench, "The same fade on 4 strips", fade_ms, 0.6, rounds=3
        )
    yield await _four_pca9685()


async def _fade_ms(bench: Home, lights: list[str]) -> float:
    return (await _window(bench, lights)).cpu_per_frame_ms


async def _waking_ms(bench: Home, lights: list[str]) -> float:
    """Return the CPU for a frame in which the drivers do nothing."""
    await _start_fade(bench, lights)
    with patch.object(Driver, "frame", lambda driver: None):
        frames, cpu = bench.worker.frames, workers_cpu()
        await asyncio.sleep(WINDOW_S)
        return 1000 * (workers_cpu() - cpu) / (bench.worker.frames - frames)


async def _rushed_ms(bench: Home, lights: list[str]) -> float:
    """Return the CPU for a frame that follows the last at once, on warm caches."""
    await _start_fade(bench, lights)
    drivers, frames = bench.worker.drivers, round(WINDOW_S / FRAME_S)

    def rush() -> float:
        now, cpu = bench.clock.now(), time.thread_time()
        with patch.object(bench.clock, "now", lambda: now):
            for _ in range(frames):
                now += FRAME_S
                for driver in drivers:
                    driver.frame()
        return 1000 * (time.thread_time() - cpu) / frames

    return await asyncio.wrap_future(bench.worker.call(drivers[0], rush))


async def _four_pca9685() -> Row:
    async with home() as bench:
        lights = await bench.add_bus(4, "pca9685", layout="rgbw")
        bench.wire.hertz = 400_000
        call, worker = bench.rig.call, bench.worker
        await call("turn_on", lights, rgbw_color=(255, 120, 40, 20), brightness=40)
        target = {"rgbw_color": (60, 200, 255, 120), "brightness": 255}
        await call("turn_on", lights, **target, transition=FADE_S)
        await asyncio.sleep(0.2)
        bench.hold_health_checks()

        def counts() -> list[Any]:
            return [d.chip.diagnostics()["transfers"] for d in worker.drivers]

        began, first_frame, before = time.monotonic(), worker.frames, counts()
        await asyncio.sleep(WINDOW_S)
        ended, last_frame, after = time.monotonic(), worker.frames, counts()
        frames = last_frame - first_frame
        rate = frames / (ended - began)
        each = [(new - old) / frames for old, new in zip(before, after, strict=True)]
        return Row(
            "4 PCA9685 at 400 kHz",
            "1 transfer a frame, 60 frames/s each",
            f"{min(each):.2f} to {max(each):.2f} transfers a frame, "
            f"{rate:.1f} frames/s, against 6 transfers a light and 6.7 frames/s "
            "for ha-pca9685 1.0.2 (quoted, not measured)",
            round(rate) >= 60 and all(round(n, 1) == 1 for n in each),
        )


async def _at_scale(buses: int) -> tuple[Window, int, float]:
    """Return a fade on some buses, their memory, and the event loop's worst delay."""
    async with home() as bench:
        await bench.add_bus(1, "ktd2026")  # Loads everything that chips share.
        gc.collect()
        tracemalloc.start()
        lights = [light for _ in range(buses) for light in await bench.add_bus()]
        await _start_fade(bench, lights)
        gc.collect()
        memory = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        bench.wire.hertz = 400_000
        window = await _window(bench, lights)
        await _start_fade(bench, lights)
        delays = []
        for _ in range(300):
            began = time.monotonic()
            await asyncio.sleep(0.005)
            delays.append(time.monotonic() - began - 0.005)
        return window, memory, sorted(delays)[296]


async def measure_scale() -> AsyncIterator[Row]:
    """Compare 40 chips on 10 buses with 4 on one."""
    (few, few_memory, _), (many, memory, delay) = (
        await _at_scale(1),
        await _at_scale(10),
    )
    ratio = many.cpu_per_frame_ms / few.cpu_per_frame_ms
    yield Row(
        "40 chips against 4: CPU per frame",
        "<= 11 times",
        f"{many.cpu_per_frame_ms:.2f} ms against {few.cpu_per_frame_ms:.2f} ms: "
        f"{ratio:.1f}",
        ratio <= 11,
    )
    yield Row(
        "40 chips against 4: memory",
        "<= 11 times",
        f"{memory / 1e6:.1f} MB against {few_memory / 1e6:.2f} MB: "
        f"{memory / few_memory:.1f}",
        memory <= 11 * few_memory,
    )
    yield Row(
        "40 chips fading",
        "the frame rate gives way",
        f"{median(many.rates):.0f} frames/s, {many.core_share:.0%} of a core, "
        f"99 % of the loop's timers within {delay * 1000:.1f} ms",
    )
