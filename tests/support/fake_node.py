"""An ESPHome node on the fake clock, behind a stand-in for Home Assistant's entry.

    node = nodes("porch")
    sim = node.plug(0x30, SimulatedKTD2026(clock))
    await rig.add("ktd2026", bus="esphome:porch")

A healthy node answers at once. With `round_trip_s` or a fault, answers take the fake
clock's time, so an action has to be awaited as `await node.during(rig.call(...))`.
"""

import asyncio
from collections import deque
from dataclasses import dataclass, field
import json
import math
import random
from types import SimpleNamespace
import zlib

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.led_driver.runtime.hub import HUB
from homeassistant.config_entries import ConfigEntryState

I2C = "led_driver_i2c"
ARGUMENTS = ("ticket", "deadline", "request")
MALFORMED, STALE = 1, 2


class Firmware:
    """What our packages do, written after their own descriptions."""

    def __init__(self, clock):
        self.clock = clock
        self.chips = {}
        self.listed = set(range(0x08, 0x78))
        self.stuck = False
        """Whether the bus times out."""
        self.hertz = 400_000
        self.protocol = 1
        self.actions = {I2C: self._transfer}
        """Each takes the request, and returns its own fields, or None if malformed."""
        self.on_boot = []
        self._random = random.Random(0)
        self.boot()

    def boot(self):
        self._booted = self.clock.now()
        self._tickets, self._failed = {}, set()
        for callback in self.on_boot:
            callback()

    def run(self, action, ticket, deadline, request):
        millis = int((self.clock.now() - self._booted) * 1000) % 2**32
        signed = millis - 2**32 * (millis >= 2**31)
        answer = {"protocol": self.protocol, "millis": signed, "error": 0}
        if ticket == 0:
            self._tickets[action] = self._random.randint(1, 10**9)
            if action == I2C:
                self._failed.clear()
            return answer | {"ticket": self._tickets[action]}
        if ticket != self._tickets.get(action) or (deadline - millis) % 2**32 > 10_000:
            return answer | {"error": STALE}
        if (fields := self.actions[action](request)) is None:
            return answer | {"error": MALFORMED}
        self._tickets[action] = ticket % 10**9 + 1
        return answer | fields

    def _transfer(self, request):
        rest, transfers = bytes.fromhex(request), []
        assert len(rest) <= 1024
        while rest:
            head, writes, reads = rest[:3]
            assert 1 <= writes <= min(128, len(rest) - 3)
            transfers.append((head, rest[3], rest[4 : 3 + writes], reads))
            rest = rest[3 + writes :]
        assert sum(reads for *_, reads in transfers) <= 128
        results, data, count = "", b"", 0
        for head, register, written, reads in transfers:
            address = head & 0x7F
            if address not in self.listed:
                results += "u"
            elif address in self._failed and head == address:
                results += "s"
            else:
                read = self._exchange(address, register, written, reads)
                (self._failed.add if read is None else self._failed.discard)(address)
                results += "0" if read is not None else "3" if self.stuck else "2"
                data += read or b""
                count += 2 + len(written) + (reads and 1 + reads)
        busy_us = int(count * 9e6 / self.hertz)
        return {"results": results, "data": data.hex(), "busy_us": busy_us}

    def _exchange(self, address, register, written, reads):
        if self.stuck or (chip := self.chips.get(address)) is None:
            return None
        if reads:
            return chip.read(register, reads)
        return b"" if chip.write(register, written) is None else None


@dataclass
class Packet:
    action: str
    arguments: dict
    arrives: float
    future: asyncio.Future
    answer: dict | None = None


@dataclass
class RuntimeData:
    """The part of the ESPHome integration's that we use."""

    client: object
    services: dict
    available: bool = True
    disconnect_callbacks: set = field(default_factory=set)
    subscribers: set = field(default_factory=set)

    def async_subscribe_device_updated(self, callback):
        self.subscribers.add(callback)


class FakeNode:
    """A node, its network and its entry. Only the event loop may touch it."""

    def __init__(self, hass, clock, name="porch", *, package=True):
        self.hass, self.clock = hass, clock
        self.firmware = Firmware(clock)
        if not package:
            self.firmware.actions.clear()
        self.mac = "02:00:" + zlib.crc32(name.encode()).to_bytes(4).hex(":")
        self.round_trip_s = 0
        self.bus_takes_time = False
        """Whether a request also takes its time at the bus, and the next ones wait."""
        self.most_under_way = 0
        self.frozen = False
        """Requests pile up, as TCP has them, and all arrive once it is cleared."""
        self.lose_requests = self.lose_answers = 0
        """How many of the next ones vanish."""
        self.requests = []
        """Every request that was sent, but for greetings and heartbeats."""
        self._outward, self._homeward, self._strays = deque(), deque(), []
        self._vanished_at = self._bus_free_at = -math.inf
        self.entry = None
        self.add(name)

    def plug(self, address, simulator):
        """Put a simulated chip on the bus, and return it."""
        self.firmware.chips[address] = simulator
        return simulator

    def offer(self, action, handler):
        """Add another package's action. The tickets and deadlines are seen to."""
        self.firmware.actions[action] = handler
        self.entry.runtime_data.services = self._services()

    def add(self, name):
        """Give Home Assistant an entry for the node."""
        self.entry = MockConfigEntry(
            domain="esphome",
            title=name.title(),
            unique_id=self.mac,
            data={"device_name": name},
        )
        self.entry.add_to_hass(self.hass)
        self.load()

    def load(self):
        self.entry.runtime_data = RuntimeData(self, self._services())
        self.entry.mock_state(self.hass, ConfigEntryState.LOADED)

    def unload(self):
        self.disconnect()
        self.entry.mock_state(self.hass, ConfigEntryState.NOT_LOADED)
        del self.entry.runtime_data

    def remove(self):
        self.unload()
        del self.hass.config_entries._entries[self.entry.entry_id]

    def close(self):
        """End a test: Home Assistant would import the integration to unload it."""
        if self.entry.state is ConfigEntryState.LOADED:
            self.unload()

    def rename(self, name):
        self.hass.config_entries.async_update_entry(
            self.entry, title=name.title(), data={"device_name": name}
        )

    def disconnect(self):
        """Drop the connection. What was on its way can still `arrive_late`."""
        self._strays += self._outward
        self._outward.clear()
        self._homeward.clear()
        callbacks = self.entry.runtime_data.disconnect_callbacks
        while callbacks:
            callbacks.pop()()
        self._set_available(False)

    def connect(self):
        self._set_available(True)

    def arrive_late(self):
        """Deliver the requests of dropped connections."""
        strays, self._strays = self._strays, []
        for packet in strays:
            self.firmware.run(packet.action, **packet.arguments)

    def reboot(self, *, power_cycle=False):
        """Start anew, perhaps with the chips. `connect` when it is to be back."""
        self.disconnect()
        self._strays.clear()
        self.frozen = False
        self.firmware.boot()
        if power_cycle:
            for chip in self.firmware.chips.values():
                chip.power_cycle()

    @property
    def _step_s(self):
        return self.round_trip_s / 4 or 0.05

    async def advance(self, seconds, step_s=None):
        """Let time pass for the node, its network and all workers."""
        end = self.clock.now() + seconds
        await self.settle()
        while (left := end - self.clock.now()) > 1e-9:
            self.clock.advance(min(left, step_s or self._step_s))
            await self.settle()

    async def during(self, awaitable):
        """Return the result of something that needs time to pass."""
        task = asyncio.ensure_future(awaitable)
        await self.settle()
        while not task.done():
            if self._executor_jobs:
                await self.finish_executor_jobs()
            elif self.under_way or self._vanished or self._is_awaited:
                await self.advance(self._step_s)
            else:  # It waits for something else.
                await asyncio.wait([task], timeout=0.005)
                await self.settle()
        return task.result()

    async def finish_executor_jobs(self):
        """Wait for the executor's jobs, which take none of the fake clock's time."""
        while jobs := self._executor_jobs:
            await asyncio.wait(jobs)
            await self.settle()

    @property
    def _executor_jobs(self):
        tracked = self.hass._tasks | self.hass._background_tasks
        return [job for job in tracked if not isinstance(job, asyncio.Task)]

    @property
    def under_way(self):
        return len(self._outward) + len(self._homeward)

    @property
    def _vanished(self):
        """Return whether a lost request may still be waited for."""
        return self.clock.now() < self._vanished_at + 3.1

    @property
    def _is_awaited(self):
        """Return whether a worker is holding its jobs until a node is back."""
        workers = tuple(self.hass.data[HUB].workers.by_wire.values())
        return any(w.session.is_interrupted for w in workers if hasattr(w, "session"))

    async def settle(self):
        """Return once the workers and the loop have nothing to do at this instant."""
        while True:
            self._deliver()
            self.clock.advance(0)
            if not self.hass.loop._ready:
                return
            await asyncio.sleep(0)

    async def execute_service(self, service, data, **options):
        """Stand in for the client. Timeouts are left to the fake clock's users."""
        if data["request"]:
            self.requests.append(data["request"])
        future = self.hass.loop.create_future()
        if self.lose_requests:
            self.lose_requests -= 1
            self._vanished_at = self.clock.now()
        else:
            arrives = self.clock.now() + self.round_trip_s / 2
            self._outward.append(Packet(service.name, dict(data), arrives, future))
            self.most_under_way = max(self.most_under_way, self.under_way)
            self._deliver()
        return await future

    def _deliver(self):
        now = self.clock.now() + 1e-9
        while self._outward and not self.frozen:
            if (start := max(self._outward[0].arrives, self._bus_free_at)) > now:
                break
            packet = self._outward.popleft()
            packet.answer = self.firmware.run(packet.action, **packet.arguments)
            done = self.clock.now()
            if self.bus_takes_time:
                done = self._bus_free_at = start + packet.answer.get("busy_us", 0) / 1e6
            packet.arrives = done + self.round_trip_s / 2
            if self.lose_answers:
                self.lose_answers -= 1
                self._vanished_at = self.clock.now()
            else:
                self._homeward.append(packet)
        while self._homeward and self._homeward[0].arrives <= self.clock.now() + 1e-9:
            packet = self._homeward.popleft()
            data = json.dumps(packet.answer).encode()
            if not packet.future.done():
                packet.future.set_result(SimpleNamespace(response_data=data))

    def _services(self):
        args = [SimpleNamespace(name=name) for name in ARGUMENTS]
        return {
            key: SimpleNamespace(name=action, args=args)
            for key, action in enumerate(self.firmware.actions)
        }

    def _set_available(self, available):
        self.entry.runtime_data.available = available
        for callback in self.entry.runtime_data.subscribers:
            callback()


@pytest.fixture
async def nodes(rig):
    """Return a function that adds a node."""
    made = []

    def add(*args, **options):
        made.append(FakeNode(rig.hass, rig.clock, *args, **options))
        return made[-1]

    yield add
    for node in made:
        node.frozen, node.round_trip_s, node.bus_takes_time = False, 0, False
        node.lose_requests = node.lose_answers = 0
    for node in made:
        await node.advance(3.5, 0.5)
    for entry in rig.hass.config_entries.async_entries("led_driver"):
        await rig.hass.config_entries.async_unload(entry.entry_id)
    for node in made:
        node.close()
        for chip in node.firmware.chips.values():
            assert not chip.violations
