"""What all chips share: the workers, the stored states, and gathering commands."""

from collections import Counter
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..core.clock import Clock
from ..core.connections.catalogue import connect
from ..core.connections.connection import ConnectionContext
from ..core.scheduling.starts import synchronize_starts
from ..core.scheduling.worker import Workers
from ..storage.state_store import StateStore
from .link import Link
from .nodes import EsphomeNode

MAX_GATHER_TURNS = 8
"""Commands are sent after this many turns of the loop, even if more keep coming."""
HUB: HassKey[Hub] = HassKey(DOMAIN)


@callback
@singleton(HUB)
def async_get_hub(hass: HomeAssistant) -> Hub:
    """Return the hub."""
    return Hub(hass, Clock())


class Hub:
    """Holds everything that must survive the reload of an entry.

    It also gathers commands. A scene calls `turn_on` for one light after another,
    within a few turns of the event loop. The hub sends them together, so each chip gets
    one write.
    """

    def __init__(self, hass: HomeAssistant, clock: Clock) -> None:
        self.hass = hass
        self.clock = clock
        self.context = ConnectionContext(clock, node=partial(EsphomeNode, hass))
        self.workers = Workers(clock)
        self.state_store = StateStore(hass, clock)
        self.started_lights: set[str] = set()
        """The lights that have been set up since Home Assistant started."""
        self.times_missing: Counter[str] = Counter()
        """For each entry, how many health checks in a row have not found its bus."""
        self._gathering: dict[Link, None] = {}
        """The links that have gathered commands, as an ordered set."""
        self._arrivals = 0

    @asynccontextmanager
    async def async_visit(self, data: Mapping[str, Any]) -> AsyncIterator[Link]:
        """Open a temporary link to a chip that is not set up."""
        link = Link(self, connect(data, self.context))
        try:
            yield link
        finally:
            await link.async_close()

    @callback
    def async_gather(self, link: Link) -> None:
        """Send a link's commands after a turn of the loop in which no more arrived."""
        if not self._gathering:
            self._arrivals = 0
            self.hass.loop.call_soon(self._async_flush_if_quiet, 0, MAX_GATHER_TURNS)
        self._gathering[link] = None
        self._arrivals += 1

    @callback
    def _async_flush_if_quiet(self, arrivals_before: int, turns_left: int) -> None:
        if turns_left and arrivals_before != self._arrivals:
            self.hass.loop.call_soon(
                self._async_flush_if_quiet, self._arrivals, turns_left - 1
            )
        else:
            self.async_flush()

    @callback
    def async_flush(self) -> None:
        """Send every gathered command now."""
        links, self._gathering = self._gathering, {}
        synchronize_starts(dict(link.unsent for link in links), self.clock.now())
        with self.workers.lock:  # A node's worker must not start on half of a scene.
            for link in links:
                link.async_send()
