"""Four SGM31360 on an ESPHome node, with a modelled network and bus on the way."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
import gc
from itertools import pairwise
import json
import random
from statistics import mean, median
import time
import tracemalloc
from types import SimpleNamespace
from typing import Any

from custom_components.led_driver.const import DOMAIN
from tests.support.fake_node import FakeNode

from .home import Home, Row, home
from .wire import DEVICE_ID, LATCH

FRAME_S = 1 / 60
WINDOW_S = 3
COMMANDS = 60
SLOW_ROUND_TRIP_S = 0.1
SLOW_RATE = 27
LONG_GAP = 1.4
"""A gap between two frames looks like flicker from this many times the mean on."""


@dataclass
class Registers:
    """Stands in for a chip. It costs less CPU than a simulator, and counts latches."""

    values: bytearray = field(default_factory=lambda: bytearray(DEVICE_ID) + b"\x30\0")
    latches: int = 0

    def write(self, register: int, data: bytes) -> None:
        """Take a write."""
        self.values[register : register + len(data)] = data
        self.latches += register <= LATCH < register + len(data)

    def read(self, register: int, count: int) -> bytes:
        """Answer a read."""
        return bytes(self.values[register : register + count])


class DistantNode(FakeNode):
    """A node that answers in real time. As on TCP, messages keep their order."""

    jitter_s = 0.0
    shown_at = 0.0
    """When the bus had finished the request that was answered last."""

    def __init__(self, bench: Home, name: str) -> None:
        super().__init__(bench.hass, bench.clock, name)
        self._random = random.Random(name)
        self._free_at = self._answered_at = 0.0
        self.arrivals: list[float] | None = None
        """If this is a list, it gets the time at which each frame is complete."""

    async def execute_service(self, service: Any, data: Any, **_: Any) -> Any:
        """Answer after the way there, the time at the bus, and the way back."""
        answer = self.firmware.run(service.name, **data)
        jitter_s = self._random.uniform(-self.jitter_s, self.jitter_s)
        now, way_s = time.monotonic(), (self.round_trip_s + jitter_s) / 2
        done = max(now + way_s, self._free_at) + answer.get("busy_us", 0) / 1e6
        self._free_at = done
        # A health check's request is the one that reads.
        if self.arrivals is not None and data["request"] and not answer["data"]:
            self.arrivals.append(done)
        self._answered_at = max(done + way_s, self._answered_at)
        await asyncio.sleep(self._answered_at - now)
        self.shown_at = max(self.shown_at, done)
        return SimpleNamespace(response_data=json.dumps(answer))


@dataclass
class Site:
    """Nodes with four chips each."""

    bench: Home
    nodes: list[DistantNode] = field(default_factory=list)
    chips: list[Registers] = field(default_factory=list)
    lights: list[str] = field(default_factory=list)

    async def add_node(self) -> DistantNode:
        """Add a node and its chips."""
        name = f"node{len(self.nodes)}"
        self.nodes.append(node := DistantNode(self.bench, name))
        for address in range(0x30, 0x34):
            self.chips.append(node.plug(address, Registers()))
            answers = {"bus": f"esphome:{name}", "address": hex(address)}
            self.lights += (await self.bench.rig.add("sgm31360", **answers)).lights
        return node

    async def start_fade(self, seconds: float = WINDOW_S + 1) -> None:
        """Start a fade in which every channel changes in every frame."""
        call, lights = self.bench.rig.call, self.lights
        await call("turn_on", lights, rgb_color=(255, 120, 40), brightness=40)
        target = {"rgb_color": (60, 200, 255), "brightness": 255}
        await call("turn_on", lights, **target, transition=seconds)

    async def fade(self) -> tuple[list[float], float]:
        """Return each chip's frames per second, and the share of a core in use."""
        await self.start_fade()
        await asyncio.sleep(0.2)
        for chip in self.chips:
            chip.latches = 0
        began, cpu = time.monotonic(), time.process_time()
        await asyncio.sleep(WINDOW_S)
        took, cpu = time.monotonic() - began, time.process_time() - cpu
        return [chip.latches / took for chip in self.chips], cpu / took

    async def frame_gaps_s(self) -> list[float]:
        """Return the times between the frames of a fade, as the chips get them."""
        node, arrivals = self.nodes[0], list[float]()
        await self.start_fade(WINDOW_S + 2)
        await asyncio.sleep(1)  # The worker first has to measure the round trip.
        node.arrivals = arrivals
        await asyncio.sleep(WINDOW_S)
        node.arrivals = None
        return [later - earlier for earlier, later in pairwise(arrivals)]

    async def command_delays(self) -> list[float]:
        """Return how long commands took to show while the other lights faded."""
        rng, delays = random.Random(0), []
        await self.start_fade(COMMANDS * 0.08)
        for brightness in range(1, COMMANDS + 1):
            await asyncio.sleep(rng.uniform(0, 0.02))
            light, began = rng.choice(self.lights[::12]), time.monotonic()
            await self.bench.rig.call("turn_on", light, brightness=brightness)
            delays.append(self.nodes[0].shown_at - began)
        return delays


@asynccontextmanager
async def _site() -> AsyncIterator[Site]:
    async with home() as bench:
        site = Site(bench)
        try:
            yield site
        finally:
            entries = bench.hass.config_entries
            for entry in entries.async_entries(DOMAIN):
                await entries.async_unload(entry.entry_id)
            for node in site.nodes:
                node.close()


async def _at_scale(nodes: int) -> tuple[float, float, int]:
    """Return the frame rate, the CPU's ms for a frame of all chips, and the memory."""
    async with _site() as site:
        await site.bench.add_bus(1, "ktd2026")  # Loads everything that chips share.
        gc.collect()
        tracemalloc.start()
        for _ in range(nodes):
            await site.add_node()
        await site.start_fade()
        gc.collect()
        memory = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        for node in site.nodes:
            node.round_trip_s = 0.01
        rates, core_share = await site.fade()
        return median(rates), 1000 * core_share / median(rates), memory


async def _frame_spacing(site: Site) -> Row:
    """Return how evenly the frames arrive over a slow network."""
    node = site.nodes[0]
    node.round_trip_s, node.jitter_s = SLOW_ROUND_TRIP_S, 0
    gaps_s = await site.frame_gaps_s()
    mean_s = mean(gaps_s)
    even_share = sum(gap_s < LONG_GAP * mean_s for gap_s in gaps_s) / len(gaps_s)
    return Row(
        f"Spacing of the frames, round trip {SLOW_ROUND_TRIP_S * 1000:.0f} ms",
        f">= 90 % of gaps under {LONG_GAP} times the mean, >= {SLOW_RATE} frames/s",
        f"{even_share * 100:.0f} % at {1 / mean_s:.1f} frames/s",
        even_share >= 0.9 and 1 / mean_s >= SLOW_RATE,
    )


async def measure() -> AsyncIterator[Row]:
    """Measure fades on one node at three round trips, and then on ten nodes."""
    async with _site() as site:
        node = await site.add_node()
        for round_trip_ms, jitter_ms, target in ((10, 0, 60), (30, 10, 30)):
            node.round_trip_s, node.jitter_s = round_trip_ms / 1000, jitter_ms / 1000
            way = f"{round_trip_ms} ± {jitter_ms} ms".replace(" ± 0", "")
            rates, _ = await site.fade()
            yield Row(
                f"4 SGM31360 fade on a node's 400 kHz bus, round trip {way}",
                f">= {target} frames/s each",
                f"{min(rates):.1f} to {max(rates):.1f} frames/s",
                round(min(rates)) >= target,
            )
            delays = await site.command_delays()
            allowed = node.round_trip_s + 2 * FRAME_S
            yield Row(
                f"Slowest of {COMMANDS} commands during a fade, round trip {way}",
                f"a round trip and 2 frames: {allowed * 1000:.0f} ms",
                f"{max(delays) * 1000:.1f} ms (median {median(delays) * 1000:.1f} ms)",
                max(delays) <= allowed,
            )
        yield await _frame_spacing(site)
    _, few_ms, few_memory = await _at_scale(1)
    rate, many_ms, memory = await _at_scale(10)
    yield Row(
        "40 chips on 10 nodes against 4 on one: CPU per frame",
        "<= 11 times",
        f"{many_ms:.2f} ms against {few_ms:.2f} ms: {many_ms / few_ms:.1f}, "
        f"at {rate:.0f} frames/s",
        many_ms <= 11 * few_ms,
    )
    yield Row(
        "40 chips on 10 nodes against 4 on one: memory",
        "<= 11 times",
        f"{memory / 1e6:.1f} MB against {few_memory / 1e6:.2f} MB: "
        f"{memory / few_memory:.1f}",
        memory <= 11 * few_memory,
    )
