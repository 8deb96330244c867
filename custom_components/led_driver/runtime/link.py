"""One chip's driver as the event loop sees it: commands go down, and news comes up."""

import asyncio
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from homeassistant.core import callback

from ..core.connections.connection import Connection
from ..core.errors import PortError
from ..core.lighting.mixer import LightConfig
from ..core.lighting.state import LightState
from ..core.rendering.driver import Driver
from ..core.scheduling.node_worker import attach

if TYPE_CHECKING:
    from .hub import Hub

TIMEOUT_S = 5


@dataclass(slots=True, eq=False)
class _Batch:
    """Commands that travel together."""

    states: dict[str, LightState] = field(default_factory=dict)
    before: dict[str, LightState] = field(default_factory=dict)
    """What returns if they fail."""
    waiters: list[asyncio.Future[None]] = field(default_factory=list)
    error: Exception | None = None
    """Why earlier commands failed, if this batch takes them back."""
    timer: asyncio.TimerHandle | None = None

    def answer(self, error: Exception | None) -> None:
        """Let the callers go on."""
        for waiter in self.waiters:
            if not waiter.done() and error:
                waiter.set_exception(error)
            elif not waiter.done():
                waiter.set_result(None)


class Link:
    """Carries commands to the driver, which owns the lights' states.

    It knows only the commands that are on their way, so that the next builds on them.
    """

    def __init__(
        self,
        hub: Hub,
        connection: Connection,
        on_news: Callable[[Collection[str]], None] = lambda answered: None,
    ) -> None:
        self.connection = connection
        self.driver = Driver(
            connection.chip, hub.clock, on_news=partial(self._on_loop, on_news, ())
        )
        self.worker = attach(hub.workers, connection, self.driver)
        self._hub = hub
        self._loop = hub.hass.loop
        self._on_news = on_news
        self._gathered = _Batch()
        self._sent: list[_Batch] = []
        self._hung: PortError | None = None
        self._closed = False

    @property
    def fault(self) -> Exception | None:
        """Return why the chip is out of reach, if it is."""
        return self._hung or self.driver.fault

    @property
    def unsent(self) -> dict[str, LightState]:
        """Return the commands that are still being gathered."""
        return self._gathered.states

    def state(self, key: str) -> LightState:
        """Return a light's state, as the commands on their way will leave it."""
        if state := self._gathered.states.get(key):
            return state
        for batch in reversed(self._sent):
            if state := batch.states.get(key):
                return state
        return self.driver.reports[key].state

    @callback
    def async_show(
        self, states: Mapping[str, LightState], *, for_good: bool = False
    ) -> asyncio.Future[None]:
        """Give lights a new state. The future ends once the chip has it.

        If that fails, they get their old state back, unless the new is `for_good`.
        """
        self._check_open()
        batch = self._gathered
        for key, state in states.items():
            batch.before[key] = (
                state if for_good else batch.before.get(key) or self.state(key)
            )
        batch.states.update(states)
        batch.waiters.append(waiter := self._loop.create_future())
        self._hub.async_gather(self)
        return waiter

    @callback
    def async_set_lights(
        self,
        lights: Mapping[str, LightConfig],
        states: Mapping[str, LightState],
        edit: Callable[[str, LightState], LightState] | None = None,
    ) -> asyncio.Future[None]:
        """Change the chip's lights for good, with a state for each that needs one.

        If a command on its way fails, its light returns to the `edit` of its old state.
        """
        self._check_open()
        self._hub.async_flush()
        self.worker.call(self.driver, partial(self.driver.set_lights, lights))
        for batch in self._sent:
            batch.states = {k: s for k, s in batch.states.items() if k in lights}
            batch.before = {
                key: edit(key, state) if edit else states.get(key, state)
                for key, state in batch.before.items()
                if key in lights
            }
        waiter = self._loop.create_future()
        self._gathered = _Batch(dict(states), waiters=[waiter])
        self._hub.async_gather(self)
        self._hub.async_flush()
        return waiter

    @callback
    def async_send(self) -> None:
        """Hand the gathered commands to the worker."""
        batch, self._gathered = self._gathered, _Batch()
        if batch.waiters:
            self._send(batch)

    def _send(self, batch: _Batch) -> None:
        self._sent.append(batch)
        on_done = partial(self._on_loop, self._finish, batch)
        self.worker.show(self.driver, batch.states, on_done)
        if batch.waiters:
            batch.timer = self._loop.call_later(TIMEOUT_S, self._time_out)

    @callback
    def _finish(self, batch: _Batch, error: Exception | None) -> None:
        if batch not in self._sent:
            return  # It has been taken back.
        self._hung = None
        if error and batch.before:
            self._take_back(error)
            return
        self._sent.remove(batch)
        if batch.timer:
            batch.timer.cancel()
        batch.answer(batch.error or error)
        self._on_news(batch.states)

    @callback
    def _time_out(self) -> PortError:
        self._hung = error = PortError("timeout", seconds=TIMEOUT_S)
        self._take_back(error)
        self._on_news(())
        return error

    def _take_back(self, error: Exception) -> None:
        """Fail every command on its way, since each builds on the one before.

        Their callers hear of it once the lights are back, unless the worker hangs.
        """
        undo = _Batch(error=error)
        for batch in reversed([*self._sent, self._gathered]):
            undo.states = batch.states | undo.states | batch.before
            undo.waiters[:0] = batch.waiters
            if batch.timer:
                batch.timer.cancel()
        self._sent, self._gathered = [], _Batch()
        if self._hung or self._closed:
            undo.answer(error)
            undo.waiters.clear()
        if not self._closed:
            self._send(undo)

    @callback
    def async_post(self, job: Callable[[], object]) -> None:
        """Queue a job that runs however long the worker takes to get to it."""
        self._check_open()
        self._hub.async_flush()
        done = self.worker.call(self.driver, job)
        done.add_done_callback(lambda _: self._on_loop(self._on_news, ()))

    async def async_call[T](
        self, job: Callable[[], T], undo: Callable[[], object] | None = None
    ) -> T:
        """Run a job on the worker, after every command that came before it.

        If it fails, `undo` runs next, since the job may have got far, or may yet.
        """
        self._check_open()
        if self.unsent:
            self._hub.async_flush()
        try:
            async with asyncio.timeout(TIMEOUT_S):
                return await asyncio.wrap_future(self.worker.call(self.driver, job))
        except (TimeoutError, PortError) as error:
            if undo:
                with suppress(PortError):
                    self.async_post(undo)
            if isinstance(error, TimeoutError):
                raise self._time_out() from None
            raise

    async def async_close(self) -> None:
        """Close the driver. A worker that hangs does that whenever it comes back."""
        if self._closed:
            return
        self._hub.async_flush()
        self._closed = True
        closing = asyncio.wrap_future(self.worker.detach(self.driver))
        done, _ = await asyncio.wait([closing], timeout=TIMEOUT_S)
        if done and closing.result():
            await self._hub.hass.async_add_executor_job(self.worker.join)

    def _on_loop(self, function: Callable[..., object], *args: Any) -> None:
        # A worker that hung may come back after the loop has closed.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(function, *args)

    def _check_open(self) -> None:
        if self._closed:
            raise PortError("not_running")
