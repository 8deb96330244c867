"""Fixtures for the card's tests."""

from unittest.mock import patch

import pytest

from custom_components.led_driver.card.feed import Feed

from .card import Card


@pytest.fixture(autouse=True)
def updates(hass):
    """Count the feeds' updates, and let `async_block_till_done` wait for each.

    A feed's own task cannot be waited for, because it lasts as long as its cards.
    """
    publish = Feed._async_publish

    async def tracked(feed):
        return await hass.async_create_background_task(publish(feed), "card update")

    with patch.object(Feed, "_async_publish", autospec=True, side_effect=tracked) as m:
        yield m


@pytest.fixture
def open_card(freezer, rig, hass_ws_client, hass_access_token):
    async def open_card(target, token=hass_access_token, **fields):
        card = Card(rig, freezer, await hass_ws_client(rig.hass, token))
        await card.subscribe(target, **fields)
        return card

    return open_card
