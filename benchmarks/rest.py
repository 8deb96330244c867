"""How often the bus's thread wakes while the LEDs change slowly, or not at all."""

import asyncio
from collections.abc import AsyncIterator
import logging
from typing import Any, NamedTuple

from pytest_homeassistant_custom_component.common import MockUser

from homeassistant.components.websocket_api import ActiveConnection
from tests.support.clock import FakeClock

from .home import CountingClock, Home, Row, home

FADE_S = 1800
WINDOW_S = 5
SETTLE_S = 0.5
WHITE, AMBER = (255, 255, 255), (255, 190, 90)


class FastClock(CountingClock, FakeClock):
    """A clock that jumps from one wake-up to the next, and counts them."""


async def _slow_fade(
    chip: str, name: str, color: tuple[int, int, int], max_wake_ups: int | None = None
) -> Row:
    """Count the wake-ups of a 30-minute fade, on a simulated clock."""
    async with home(FastClock()) as bench:
        light, *_ = await bench.add_bus(1, chip.lower())
        await bench.rig.call("turn_on", light, rgb_color=color, transition=FADE_S)
        bench.wire.clear()
        before = bench.clock.wake_ups
        await bench.rig.advance(FADE_S + 1)
        wake_ups = bench.clock.wake_ups - before
        return Row(
            f"{chip}: a 30-minute fade to {name}",
            f"≤ {max_wake_ups:,} wake-ups" if max_wake_ups else "",
            f"{wake_ups:,} wake-ups, {bench.wire.transfers:,} transfers",
            wake_ups <= max_wake_ups if max_wake_ups else None,
        )


class Activity(NamedTuple):
    """How often the worker woke, and how many messages the card got."""

    wake_ups: int
    messages: int


async def _activity(bench: Home, messages: list[Any]) -> Activity:
    """Count the activity of some seconds."""
    await asyncio.sleep(SETTLE_S)
    bench.hold_health_checks()
    wake_ups, sent = bench.clock.wake_ups, len(messages)
    await asyncio.sleep(WINDOW_S)
    return Activity(bench.clock.wake_ups - wake_ups, len(messages) - sent)


async def _open_card() -> Row:
    """Count what an open card causes under an effect, and then at rest."""
    async with home() as bench:
        lights = await bench.add_bus(1)
        messages: list[Any] = []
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
            f"An open card on a chip at rest, for {WINDOW_S} s",
            "no wake-up, no message",
            f"{resting.wake_ups} wake-ups, {resting.messages} messages; "
            f"under an effect {moving.wake_ups} and {moving.messages}",
            all(moving) and not any(resting),
        )


async def _hardware_effect() -> Row:
    """Count what happens while one chip is dark and another runs its own timers."""
    async with home() as bench:
        await bench.add_bus(1)
        lights = await bench.add_bus(1, "ktd2026")
        await bench.rig.call("turn_on", lights, effect="breathe")
        await asyncio.sleep(SETTLE_S)
        bench.wire.clear()
        before = bench.clock.wake_ups
        await asyncio.sleep(WINDOW_S)
        wake_ups, transfers = bench.clock.wake_ups - before, bench.wire.transfers
        return Row(
            f"An effect on a chip's timers, and a dark chip, for {WINDOW_S} s",
            "no wake-up, no transfer",
            f"{wake_ups} wake-ups, {transfers} transfers",
            wake_ups == transfers == 0,
        )


async def measure() -> AsyncIterator[Row]:
    """Count the wake-ups in slow fades, and those at rest."""
    yield await _slow_fade("KTD2026", "white", WHITE, max_wake_ups=FADE_S)
    yield await _slow_fade("KTD2026", "amber", AMBER, max_wake_ups=FADE_S)
    yield await _slow_fade("SGM31360", "amber", AMBER)
    yield await _open_card()
    yield await _hardware_effect()
