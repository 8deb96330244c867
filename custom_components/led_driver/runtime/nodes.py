"""ESPHome nodes, reached through the connections of Home Assistant's integration.

This is the only module that uses a private part of the ESPHome integration: the
`runtime_data` of its entries. The public way, calling the node's actions, would write
a row to the recorder for every frame. The integration is never imported, so an
installation without nodes does not need it.
"""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from async_interrupt import interrupt

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    SOURCE_IGNORE,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import __version__
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util.async_ import create_eager_task
from homeassistant.util.json import json_loads_object

from ..const import DOMAIN, LOGGER
from ..core.errors import PortError, PortMissingError
from ..core.ports.esphome.node import Answer, NodeInfo
from ..core.ports.esphome.session import TIMEOUT_S, protocol_error, timeout_error

ESPHOME = "esphome"
INTERFACE_ERRORS = (AttributeError, TypeError)
"""What is raised if the integration's private interface has changed."""


@callback
def async_list_nodes(hass: HomeAssistant) -> list[NodeInfo]:
    """Return the nodes that Home Assistant has, with or without our packages."""
    nodes = []
    for entry in hass.config_entries.async_loaded_entries(ESPHOME):
        try:
            actions = frozenset(_actions(entry))
        except INTERFACE_ERRORS as error:
            _async_report_change(hass, error)
            continue
        if entry.unique_id:
            nodes.append(NodeInfo(entry.unique_id, _name(entry), entry.title, actions))
    return sorted(nodes, key=lambda node: node.title.casefold())


@callback
def async_watch_nodes(hass: HomeAssistant) -> None:
    """Set up or repair a node's chips as soon as the node has connected."""
    entries = hass.config_entries
    watched_nodes: set[str] = set()
    # If a chip's node connects during the chip's set-up, that set-up may still fail.
    chips_to_retry: set[str] = set()

    @callback
    def retry_chips(node: ConfigEntry) -> None:
        for chip in entries.async_entries(DOMAIN):
            if chip.data.get("node", "") != node.unique_id:
                continue
            if chip.state is ConfigEntryState.SETUP_RETRY:
                entries.async_schedule_reload(chip.entry_id)
            elif chip.state is ConfigEntryState.SETUP_IN_PROGRESS:
                chips_to_retry.add(chip.entry_id)
            elif chip.state is ConfigEntryState.LOADED and _is_connected(node):
                chip.runtime_data.link.node_connected()

    @callback
    def follow_entry(_: ConfigEntryChange | None, entry: ConfigEntry) -> None:
        key, state = entry.entry_id, entry.state
        if key in chips_to_retry and state is not ConfigEntryState.SETUP_IN_PROGRESS:
            chips_to_retry.remove(key)
            if state is ConfigEntryState.SETUP_RETRY:
                hass.loop.call_soon(entries.async_schedule_reload, key)
        elif entry.domain != ESPHOME or state is not ConfigEntryState.LOADED:
            watched_nodes.discard(key)
        elif key not in watched_nodes:
            watched_nodes.add(key)
            # The subscription ends with the entry's runtime data. If it cannot be
            # made, the chips still retry by themselves, but later.
            with suppress(*INTERFACE_ERRORS):
                subscribe = entry.runtime_data.async_subscribe_device_updated
                subscribe(partial(retry_chips, entry))
            retry_chips(entry)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, follow_entry)
    for entry in entries.async_loaded_entries(ESPHOME):
        follow_entry(None, entry)


class EsphomeNode:
    """The node with a given MAC address.

    Its entry is looked up for every request, since it may be reloaded or added anew.
    """

    def __init__(self, hass: HomeAssistant, identity: str) -> None:
        self.label = identity
        self._hass = hass
        self._identity = identity

    def send(
        self,
        action: str,
        arguments: Mapping[str, Any],
        on_answer: Callable[[Answer], None],
    ) -> None:
        """Start one of the node's actions. A worker's thread calls this."""

        async def ask() -> None:
            try:
                on_answer(await self._async_ask(action, arguments))
            except PortError as error:
                on_answer(error)

        # This is no background task of Home Assistant, which would cancel it at a
        # stop, before the chips are closed.
        loop = self._hass.loop
        try:
            loop.call_soon_threadsafe(lambda: create_eager_task(ask(), name=action))
        except RuntimeError:  # The loop has closed.
            on_answer(PortError("node_away", node=self.label))

    async def _async_ask(
        self, action: str, arguments: Mapping[str, Any]
    ) -> Mapping[str, Any]:
        """Return an action's answer, or raise a `PortError` that names the node."""
        entries = self._hass.config_entries
        entry = entries.async_entry_for_domain_unique_id(ESPHOME, self._identity)
        if entry is None or entry.disabled_by or entry.source == SOURCE_IGNORE:
            raise PortMissingError("node_missing", node=self.label)
        self.label = node = _name(entry)
        try:
            is_loaded = entry.state is ConfigEntryState.LOADED
            if not (is_loaded and entry.runtime_data.available):
                raise PortError("node_away", node=node)
            if (service := _actions(entry).get(action)) is None:
                raise PortMissingError("package_missing", node=node, action=action)
            if {argument.name for argument in service.args} != arguments.keys():
                raise protocol_error(node)
            return await _async_execute(entry, service, arguments)
        except PortError:
            raise
        except INTERFACE_ERRORS as error:
            raise _async_report_change(self._hass, error) from error
        except TimeoutError as error:
            raise timeout_error(node) from error
        except ValueError as error:
            raise protocol_error(node) from error
        except Exception as error:  # We cannot import the client's own exceptions.
            raise PortError("node_away", node=node) from error


@callback
def _async_report_change(hass: HomeAssistant, error: Exception) -> PortError:
    """Create the repair for a changed interface, and return the error for it.

    The repair is never deleted. It ends with the restart that follows an update.
    """
    if not ir.async_get(hass).async_get_issue(DOMAIN, "esphome_changed"):
        LOGGER.error("The ESPHome integration has changed", exc_info=error)
    ir.async_create_issue(
        hass,
        DOMAIN,
        "esphome_changed",
        is_fixable=False,
        severity=ir.IssueSeverity.ERROR,
        translation_key="esphome_changed",
        translation_placeholders={"version": __version__},
    )
    return PortError("esphome_changed", version=__version__)


async def _async_execute(
    entry: ConfigEntry, service: Any, arguments: Mapping[str, Any]
) -> Mapping[str, Any]:
    """Run an action, and return its answer.

    The client does not fail a pending call when its connection drops, so this does.
    """
    on_disconnect = entry.runtime_data.disconnect_callbacks
    disconnected = asyncio.get_running_loop().create_future()
    note_disconnect = partial(disconnected.set_result, None)
    on_disconnect.add(note_disconnect)
    try:
        async with interrupt(disconnected, ConnectionError, None):
            response = await entry.runtime_data.client.execute_service(
                service, arguments, return_response=True, timeout=TIMEOUT_S
            )
    finally:
        on_disconnect.discard(note_disconnect)
    return json_loads_object(response.response_data)


def _is_connected(entry: ConfigEntry) -> bool:
    with suppress(*INTERFACE_ERRORS):  # The next request creates the repair.
        return bool(entry.runtime_data.available)
    return False


def _name(entry: ConfigEntry) -> str:
    return str(entry.data.get("device_name") or entry.title)


def _actions(entry: ConfigEntry) -> dict[str, Any]:
    return {action.name: action for action in entry.runtime_data.services.values()}
