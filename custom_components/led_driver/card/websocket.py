"""The `led_driver/subscribe` command, which lets a card follow a chip or one light."""

from typing import Any

import voluptuous as vol

from homeassistant.components import websocket_api
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import (
    config_validation as cv,
    device_registry as dr,
    entity_registry as er,
)

from ..const import DOMAIN
from ..coordinator import LedConfigEntry
from .feed import async_add_viewer, async_light_entity_ids
from .subscription import Subscription


@websocket_api.websocket_command(
    vol.All(
        vol.Schema(
            {
                vol.Required("type"): f"{DOMAIN}/subscribe",
                vol.Exclusive("device_id", "target"): str,
                vol.Exclusive("entity_id", "target"): str,
                vol.Optional("controls", default=False): bool,
                vol.Optional("registers", default=False): bool,
            }
        ),
        cv.has_at_least_one_key("device_id", "entity_id"),
    )
)
@callback
def subscribe(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Follow one light, or a whole chip. A light's device stands for its chip."""
    entry: ConfigEntry | None
    if "entity_id" in msg:
        entry, light_key = async_find_light(hass, msg["entity_id"]) or (None, None)
    else:
        light_key = None
        _, entry = dr.async_get_device_and_config_entry_for_domain(
            hass, msg["device_id"], domain=DOMAIN
        )
    if entry is None:
        connection.send_error(msg["id"], websocket_api.ERR_NOT_FOUND, "No such chip")
        return

    subscription = Subscription(hass, connection, msg, entry, light_key)
    may_read = subscription.may_read_any(async_light_entity_ids(hass, entry))
    if not may_read or (msg["registers"] and not connection.user.is_admin):
        connection.send_error(msg["id"], websocket_api.ERR_UNAUTHORIZED, "Unauthorized")
        return
    unsubscribe = async_add_viewer(hass, entry, subscription.async_send)
    connection.subscriptions[msg["id"]] = unsubscribe
    connection.send_result(msg["id"])


@callback
def async_find_light(
    hass: HomeAssistant, entity_id: str
) -> tuple[LedConfigEntry, str] | None:
    """Return the entry and the key of a light, or None if it is not one of ours."""
    light = er.async_get(hass).async_get(entity_id)
    if light is None or (light.domain, light.platform) != (Platform.LIGHT, DOMAIN):
        return None
    entry = hass.config_entries.async_get_entry(light.config_entry_id or "")
    return (entry, light.unique_id) if entry else None
