"""The card's end of the WebSocket."""

import asyncio
from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

from pytest_homeassistant_custom_component.common import async_fire_time_changed_exact

from custom_components.led_driver.const import DOMAIN

FRAME_S = 0.0501
RED = (255, 0, 0)


class Card:
    """A subscriber that merges what it is sent, as the frontend does."""

    def __init__(self, rig, freezer, client):
        self.rig, self.freezer, self.client = rig, freezer, client
        self.state = {}
        self.messages = []

    async def command(self, **message):
        """Send a command, and take in every event that comes before its answer."""
        await self.client.send_json_auto_id(message)
        while (answer := await self.client.receive_json())["type"] == "event":
            self.messages.append(event := answer["event"])
            for name in event.keys() - {"now"}:
                merged = self.state.get(name, {}) | event[name]
                self.state[name] = {k: v for k, v in merged.items() if v is not None}
        return answer

    async def subscribe(self, target, **fields):
        """Follow a device, or a light."""
        fields["entity_id" if "." in target else "device_id"] = target
        answer = await self.command(type=f"{DOMAIN}/subscribe", **fields)
        self.id, self.error = answer["id"], answer.get("error", {}).get("code")
        await self.wait()

    async def close(self):
        await self.command(type="unsubscribe_events", subscription=self.id)

    async def wait(self, seconds=2 * FRAME_S, step=FRAME_S):
        """Let time pass for the workers and the loop, and return the new messages."""
        before = len(self.messages)
        for _ in range(round(seconds / step)):
            self.rig.clock.advance(step)
            await self.let_feeds_run()
            self.tick(step)
            await self.let_feeds_run()
            await self.rig.hass.async_block_till_done(wait_background_tasks=True)
        await self.command(type="ping")
        return self.messages[before:]

    async def let_feeds_run(self):
        """Give a feed's task the turns of the loop that it needs to wake up."""
        for _ in range(3):
            await asyncio.sleep(0)

    def tick(self, seconds):
        self.freezer.tick(seconds)
        async_fire_time_changed_exact(self.rig.hass)

    @property
    def ma(self):
        currents = self.state["currents"]
        return [currents[channel] for channel in sorted(currents, key=int)]

    @property
    def status(self):
        return self.state["chip"]["status"]

    @property
    def program(self):
        (program,) = self.state["programs"].values()
        return program


def as_if_real(board):
    """Hide the simulator from the card, so that the test can compare with it."""
    link = board.entry.runtime_data.link
    link.connection = replace(link.connection, simulator=None)


@contextmanager
def jobs_of(board):
    worker = board.entry.runtime_data.link.worker
    with patch.object(worker, "read", wraps=worker.read) as read:
        yield read
