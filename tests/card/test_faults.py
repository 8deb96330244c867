"""A bug in a snapshot, a plot or one card is logged once, and harms nothing else."""

from unittest.mock import patch

import pytest

from custom_components.led_driver.card import feed
from custom_components.led_driver.card.subscription import Subscription
from custom_components.led_driver.core.lighting.programs import Blink

from .card import RED


def tracebacks(caplog):
    return [record.exc_info[0] for record in caplog.records if record.exc_info]


async def test_bug_in_a_snapshot(rig, open_card, caplog):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    chip = board.entry.runtime_data.chip
    with patch.object(chip, "cached", side_effect=ZeroDivisionError):
        await rig.call("turn_on", board.light, rgb_color=RED)
        await card.wait(4, 0.5)
        assert card.status == "unavailable"
        assert "ZeroDivisionError" in card.state["chip"]["problem"]
        assert (rig.state(board.light), board.ma()) == ("on", [20, 0, 0])
    await card.wait(1.5, 0.5)
    assert (card.status, card.ma) == ("ok", [20, 0, 0])
    assert tracebacks(caplog) == [ZeroDivisionError]


async def test_bug_in_a_plot_loses_only_that_plot(rig, open_card, caplog):
    board = await rig.add("ktd2026", layout="single")
    broken, sound, steady = board.lights
    plot = feed.plot

    def fails_for_blinks(program, canvas):
        return 1 / 0 if isinstance(program, Blink) else plot(program, canvas)

    with patch.object(feed, "plot", fails_for_blinks):
        await rig.call("turn_on", broken, effect="blink")
        await rig.call("turn_on", sound, effect="candle")
        for _ in range(2):  # A card that is opened again must not log it again.
            card = await open_card(board.device_id)
            await rig.call("turn_on", steady)
            await card.wait(1)
            assert (card.status, card.ma[2]) == ("ok", 20)
            assert card.program["effect"] == "candle"
            await card.close()
    assert tracebacks(caplog) == [ZeroDivisionError]


@pytest.mark.parametrize("where", ["building", "sending"])
async def test_bug_in_one_card_leaves_the_others_alone(rig, open_card, caplog, where):
    board = await rig.add("ktd2026")
    broken = await open_card(board.device_id)
    sound = await open_card(board.device_id)
    first, _ = rig.hass.data[feed.FEEDS][board.entry.entry_id].viewers
    subscription: Subscription = first.__self__
    target = subscription, "_light"
    if where == "sending":
        target = type(subscription._connection), "send_event"
    real = getattr(*target)

    def fails_for_the_first(*args):
        if where == "building" or args[0] is subscription._connection:
            raise ZeroDivisionError
        return real(*args)

    with patch.object(*target, fails_for_the_first):
        for color, ma in ((RED, [20, 0, 0]), ((0, 0, 255), [0, 0, 20])):
            await rig.call("turn_on", board.light, rgb_color=color)
            await sound.wait()
            assert sound.ma == ma
        await broken.wait(3, 0.5)
        assert broken.ma == [0, 0, 0]
    await broken.wait(1.5, 0.5)  # It catches up, although the chip is at rest.
    assert broken.ma == [0, 0, 20]
    assert tracebacks(caplog) == [ZeroDivisionError]


async def test_bug_in_the_feed_itself(rig, open_card, caplog):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    with patch.object(feed, "async_light_entity_ids", side_effect=ZeroDivisionError):
        await rig.call("turn_on", board.light, rgb_color=RED)
        await card.wait(3, 0.5)
    await card.wait(1.5, 0.5)
    assert card.ma == [20, 0, 0]
    assert tracebacks(caplog) == [ZeroDivisionError]
