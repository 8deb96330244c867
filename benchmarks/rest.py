"""How often anything wakes while the LEDs barely move, or not at all."""

import asyncio
from collections.abc import AsyncIterator
import logging
from typing import Any

from pytest_homeassistant_custom_component.common import MockUser

from homeassistant.components.websocket_api import ActiveConnection
from tests.support.clock import FakeClock

from .home import CountingClock, Home, Row, home

FADE_S = 1800
WINDOW_S = 5
SETTLE_S = 0.5
WHITE, AMBER = (255, 255, 255), (255, 190, 90)


class FastClock(CountingClock, FakeClock):
    """Jumps from one wake-up to the next."""


async def _slow_fade(
    chip: str, name: str, color: tuple[int, int, int], most: int | None = None
) -> Row:
    async with home(FastClock()) as bench:
        light, *_ = await bench.add_bus(1, chip.lower())
        await bench.rig.call("turn_on", light, rgb_color=color, transition=FADE_S)
        bench.wire.clear()
        before = bench.clock.wake_ups
        await bench.rig.advance(FADE_S + 1)
        wake_ups = bench.clock.wake_ups - before
        return Row(
            f"A 30-minute fade to {name}, {chip}",
            f"<= {most:,} wake-ups" if most else "",
            f"{wake_ups:,} wake-ups and {bench.wire.transfers:,} transfers, "
            f"against {FADE_S * 60:,} frames",
            wake_ups <= most if most else None,
        )


async def _activity(bench: Home, messages: list[Any]) -> tuple[int, int]:
    """Return the worker's wake-ups and the card's messages in some seconds."""
    await asyncio.sleep(SETTLE_S)
    bench.hold_health_checks()
    wake_ups, sent = bench.clock.wake_ups, len(messages)
    await asyncio.sleep(WINDOW_S)
    return bench.clock.wake_ups - wake_ups, len(messages) - sent


async def _open_card() -> Row:
    async with home() as bench:
        lights, messages = await bench.add_bus(1), list[Any]()
        user, logger = MockUser(is_owner=True), logging.getLogger(__name__)
        card = ActiveConnection(logger, bench.hass, messages.append, user, None, None)
        card.async_handle(
            {"id": 1, "type": "led_driver/subscribe", "entity_id": lights[0]}
        )
        await bench.rig.call("turn_on", lights, effect="colorloop")
        moving = await _activity(bench, messages)
        await bench.rig.call("turn_on", lights, effect="off")
        resting = await _activity(bench, messages)
        card.async_handle_close()
        return Row(
            f"An open card on a chip at rest, {WINDOW_S} s between health checks",
            "no wake-up, no message",
            "{} wake-ups and {} messages, against {} and {} under an effect".format(
                *resting, *moving
            ),
            all(moving) and not any(resting),
        )


async def measure() -> AsyncIterator[Row]:
    """Count wake-ups in a slow fade, and under a card."""
    yield await _slow_fade("KTD2026", "white", WHITE, most=FADE_S)
    yield await _slow_fade("KTD2026", "amber", AMBER, most=FADE_S)
    yield await _slow_fade("SGM31360", "amber", AMBER)
    yield await _open_card()
