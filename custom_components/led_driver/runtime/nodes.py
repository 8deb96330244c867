"""ESPHome nodes, reached through the connections of Home Assistant's integration.

All that is private to that integration is here: its entries' `runtime_data`. The
public way, through actions, would write a row to the recorder for every frame.
Nothing of it is imported, so none of it is needed where there is no node.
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
from ..core.ports.esphome.session import TIMEOUT_S, other_protocol, silent
from ..core.scheduling.node_worker import NodeWorker

ESPHOME = "esphome"
CHANGED = (AttributeError, TypeError)
"""What using a private interface raises once it is not as we know it."""


@callback
def async_list_nodes(hass: HomeAssistant) -> list[NodeInfo]:
    """Return the nodes that Home Assistant has, with our packages or without."""
    nodes = []
    for entry in hass.config_entries.async_loaded_entries(ESPHOME):
        try:
            actions = frozenset(_actions(entry))
        except CHANGED as error:
            _async_report_change(hass, error)
            continue
        if entry.unique_id:
            nodes.append(NodeInfo(entry.unique_id, _name(entry), entry.title, actions))
    return sorted(nodes, key=lambda node: node.title.casefold())


@callback
def async_watch_nodes(hass: HomeAssistant) -> None:
    """Start a node's chips, or put them right, as soon as it is connected."""
    entries = hass.config_entries
    watched: set[str] = set()
    too_early: set[str] = set()  # Chips whose node connected during their attempt.

    @callback
    def retry_chips(node: ConfigEntry) -> None:
        for chip in entries.async_entries(DOMAIN):
            if chip.data.get("node", "") != node.unique_id:
                continue
            if chip.state is ConfigEntryState.SETUP_RETRY:
                entries.async_schedule_reload(chip.entry_id)
            elif chip.state is ConfigEntryState.SETUP_IN_PROGRESS:
                too_early.add(chip.entry_id)
            elif chip.state is ConfigEntryState.LOADED and _is_connected(node):
                worker: NodeWorker = chip.runtime_data.link.worker
                worker.call_node()

    @callback
    def follow(_: ConfigEntryChange | None, entry: ConfigEntry) -> None:
        key, state = entry.entry_id, entry.state
        if key in too_early and state is not ConfigEntryState.SETUP_IN_PROGRESS:
            too_early.remove(key)
            if state is ConfigEntryState.SETUP_RETRY:
                hass.loop.call_soon(entries.async_schedule_reload, key)
        elif entry.domain != ESPHOME or state is not ConfigEntryState.LOADED:
            watched.discard(key)
        elif key not in watched:
            watched.add(key)
            # The subscription ends with the runtime data. Without it, the chips retry
            # by themselves, only later.
            with suppress(*CHANGED):
                subscribe = entry.runtime_data.async_subscribe_device_updated
                subscribe(partial(retry_chips, entry))
            retry_chips(entry)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, follow)
    for entry in entries.async_loaded_entries(ESPHOME):
        follow(None, entry)


class EsphomeNode:
    """The node with a MAC address, whichever entry has it today, if any."""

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
        """Start an action from a worker's thread."""

        async def ask() -> None:
            try:
                on_answer(await self._async_ask(action, arguments))
            except PortError as error:
                on_answer(error)

        # A background task would be cancelled at a stop, before the chips are closed.
        loop = self._hass.loop
        try:
            loop.call_soon_threadsafe(lambda: create_eager_task(ask(), name=action))
        except RuntimeError:  # The loop has closed.
            on_answer(PortError("node_away", node=self.label))

    async def _async_ask(
        self, action: str, arguments: Mapping[str, Any]
    ) -> Mapping[str, Any]:
        entries = self._hass.config_entries
        entry = entries.async_entry_for_domain_unique_id(ESPHOME, self._identity)
        if entry is None or entry.disabled_by or entry.source == SOURCE_IGNORE:
            raise PortMissingError("node_missing", node=self.label)
        self.label = node = _name(entry)
        try:
            if not (
                entry.state is ConfigEntryState.LOADED and entry.runtime_data.available
            ):
                raise PortError("node_away", node=node)
            if (service := _actions(entry).get(action)) is None:
                raise PortMissingError("package_missing", node=node, action=action)
            if {argument.name for argument in service.args} != arguments.keys():
                raise other_protocol(node)
            return await _async_execute(entry, service, arguments)
        except PortError:
            raise
        except CHANGED as error:
            raise _async_report_change(self._hass, error) from error
        except TimeoutError as error:
            raise silent(node) from error
        except ValueError as error:
            raise other_protocol(node) from error
        except Exception as error:  # The client's own, which we cannot import.
            raise PortError("node_away", node=node) from error


@callback
def _async_report_change(hass: HomeAssistant, error: Exception) -> PortError:
    """Raise a repair. It lasts until the restart that any update brings."""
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
    """Run an action. The client alone would wait on after losing its connection."""
    on_disconnect = entry.runtime_data.disconnect_callbacks
    lost = asyncio.get_running_loop().create_future()
    on_disconnect.add(note := partial(lost.set_result, None))
    try:
        async with interrupt(lost, ConnectionError, None):
            response = await entry.runtime_data.client.execute_service(
                service, arguments, return_response=True, timeout=TIMEOUT_S
            )
    finally:
        on_disconnect.discard(note)
    return json_loads_object(response.response_data)


def _is_connected(entry: ConfigEntry) -> bool:
    with suppress(*CHANGED):  # The next request raises the repair.
        return bool(entry.runtime_data.available)
    return False


def _name(entry: ConfigEntry) -> str:
    return str(entry.data.get("device_name") or entry.title)


def _actions(entry: ConfigEntry) -> dict[str, Any]:
    return {action.name: action for action in entry.runtime_data.services.values()}
