"""An open card works only when its chip does."""

import pytest

from custom_components.led_driver.card.feed import FEEDS
from custom_components.led_driver.core.connections.catalogue import MODELS
from tests.support.helpers import near

from .card import RED, jobs_of


@pytest.mark.parametrize("chip", MODELS)
async def test_cards_on_a_chip_at_rest_do_nothing(rig, open_card, updates, chip):
    board = await rig.add(chip)
    card = await open_card(board.device_id, registers=True, controls=True)
    other = await open_card(board.light)
    await rig.call("turn_on", board.light, transition=0.2)
    await rig.call("notify", board.light, tag="steady")
    await card.wait(1.2, 0.3)
    await other.wait()
    assert card.ma == near(board.ma())
    updates.reset_mock()
    with jobs_of(board) as jobs:
        assert await card.wait(5, 0.5) == []
    assert await other.wait(20, 4) == []  # Health checks are no news.
    assert not updates.called
    assert not jobs.called


async def test_card_rests_once_a_program_has_ended(rig, open_card, updates):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    await rig.call("run_program", board.light, period=1.024, count=1)
    await card.wait()
    assert card.program["engine"] == "hardware"
    await card.wait(2)
    updates.reset_mock()
    assert await card.wait(5, 0.5) == []
    assert not updates.called
    assert card.state["programs"] == {}


async def test_card_rests_while_its_chip_is_away(rig, open_card, updates):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    board.sim.present = False
    await card.wait(12, 1)
    assert card.status == "unavailable"
    updates.reset_mock()
    assert await card.wait(20, 1) == []
    assert not updates.called


async def test_slow_fade_wakes_the_card_only_with_the_driver(rig, open_card, updates):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=RED, transition=1800)
    await rig.advance(1500)
    card = await open_card(board.device_id)
    worker = board.entry.runtime_data.link.worker
    frames = worker.frames
    updates.reset_mock()
    messages = await card.wait(50, 0.5)
    health_checks = 5  # Each finds a new total current, which is news.
    driver_woke = worker.frames - frames + health_checks
    assert 5 <= len(messages) <= updates.call_count <= driver_woke < 25
    assert card.ma == near(board.ma(), 0.125)


async def test_registers_that_were_held_back_still_come(rig, open_card):
    board = await rig.add("ktd2026", layout="none")
    card = await open_card(board.device_id, registers=True)
    for value in (7, 15):
        await board.write("LED2_IOUT", value)
        await card.wait()
    await card.wait(1)
    assert card.state["registers"]["7"]["fields"] == {"led2_iout": "2 mA"}


async def test_cards_share_one_look(rig, open_card):
    board = await rig.add("sgm31360")
    closed, *cards = [await open_card(board.device_id) for _ in range(3)]
    await closed.close()
    with jobs_of(board) as jobs:
        await rig.call("turn_on", board.light, rgb_color=RED)
        for card in cards:
            await card.wait()
            assert card.ma[0] == 20
    assert jobs.call_count == 1


async def test_nothing_runs_once_the_last_card_has_closed(rig, open_card):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    await card.close()
    with jobs_of(board) as jobs:
        await rig.call("turn_on", board.light, effect="blink")
        assert await card.wait(2) == []
    assert not jobs.called
    assert rig.hass.data[FEEDS] == {}
