"""Fixtures for the card's tests."""

import pytest

from .card import Card


@pytest.fixture
def open_card(freezer, rig, hass_ws_client, hass_access_token):
    async def open_card(target, token=hass_access_token, **fields):
        card = Card(rig, freezer, await hass_ws_client(rig.hass, token))
        await card.subscribe(target, **fields)
        return card

    return open_card
