"""An open card changes nothing about how a short outage of a node passes."""

import asyncio
import logging

import pytest

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026

from .card import RED


@pytest.mark.parametrize("outage", ["stall", "cut"])
async def test_short_outage_does_not_show(rig, nodes, open_card, caplog, outage):
    node = nodes("porch")
    sim = node.plug(0x30, SimulatedKTD2026(rig.clock))
    board = await rig.add("ktd2026", bus="esphome:porch", address="0x30")
    card = await open_card(board.device_id)
    caplog.clear()

    async def pass_time(seconds):
        # `card.wait` would wait for the snapshot, which may wait for the node.
        for _ in range(2 * seconds):
            await node.advance(0.5, 0.25)
            card.tick(0.5)
            await card.command(type="ping")
            assert card.status == "ok"

    if outage == "cut":
        node.disconnect()
    node.frozen = outage == "stall"
    calls = []
    for color in (RED, (0, 255, 0), (0, 0, 255)):
        calls.append(
            asyncio.create_task(rig.call("turn_on", board.light, rgb_color=color))
        )
        await pass_time(3)
    greens = []
    sim.observers.append(lambda: greens.append(sim.currents_ma()[1]))
    node.frozen = False
    node.connect()
    await node.during(asyncio.gather(*calls))
    await card.wait(1)
    assert card.ma == sim.currents_ma() == [0, 0, 20]
    assert set(greens) == {0}  # The last command replaced the one before it.
    ours = [record for record in caplog.records if DOMAIN in record.name]
    assert [record.message for record in ours if record.levelno > logging.DEBUG] == []
