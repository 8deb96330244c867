"""Sends one chip's light commands to its worker, and undoes those that fail."""

import asyncio
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from homeassistant.core import callback

from ..core.errors import DriverError, PortError
from ..core.lighting.state import LightState
from ..core.rendering.driver import Driver
from ..core.scheduling.worker import Worker
from .pending import Batch, PendingCommands

type Waiter = asyncio.Future[None]


def call_on_loop(
    loop: asyncio.AbstractEventLoop, function: Callable[..., object], *args: Any
) -> None:
    """Call a function on the event loop, from a worker's thread."""
    with suppress(RuntimeError):  # A worker that hung may return after the loop closed.
        loop.call_soon_threadsafe(function, *args)


def ignore_result(sent: Waiter) -> None:
    """Keep asyncio from logging a failure that the chip's availability shows anyway."""
    sent.add_done_callback(lambda done: done.exception())


class CommandSender:
    """Gives batches of commands to the worker, and answers their callers.

    A batch that fails, or is not answered in time, is undone together with all later
    ones.
    """

    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        driver: Driver,
        worker: Worker,
        on_answer: Callable[[Collection[str]], None],
    ) -> None:
        """`on_answer` gets the keys of the lights whose commands have been answered."""
        self.pending = PendingCommands[Waiter]()
        self.hung: PortError | None = None
        """The error of a timeout, until the worker answers again."""
        self.is_closed = False
        self._loop = loop
        self._driver = driver
        self._worker = worker
        self._on_answer = on_answer
        self._timeouts: dict[Batch[Waiter], asyncio.TimerHandle] = {}
        self._settled_waiters: list[Waiter] = []

    def add(
        self, states: Mapping[str, LightState], fallbacks: Mapping[str, LightState]
    ) -> Waiter:
        """Gather some commands, and return a future for their answer."""
        self.pending.add(states, fallbacks)
        self.pending.gathering.waiters.append(waiter := self._loop.create_future())
        return waiter

    def end_batch(self) -> Batch[Waiter] | None:
        """End the batch that is being gathered, and return it. It is not sent yet."""
        return self.pending.take_gathered() if self.pending.gathering.waiters else None

    def send_through(self, last: Batch[Waiter] | None) -> None:
        """Send the ended batches in their order, up to and including `last`."""
        batches = self.pending.ended
        if last in batches:  # Otherwise it has failed with an earlier batch.
            for batch in batches[: batches.index(last) + 1]:
                if not batch.is_sent:
                    self._send(batch)

    def send_all(self) -> None:
        """Send every command that has not been sent yet."""
        self.end_batch()
        if self.pending.ended:
            self.send_through(self.pending.ended[-1])

    async def async_settle(self) -> None:
        """Return once each sent command has succeeded, or its undo is queued."""
        if self.pending.may_need_undo:
            self._settled_waiters.append(waiter := self._loop.create_future())
            await waiter

    def _send(self, batch: Batch[Waiter]) -> None:
        batch.is_sent = True
        on_done = partial(call_on_loop, self._loop, self._finish, batch)
        self._worker.show(self._driver, batch.states, on_done)
        if batch.waiters:
            timeout_s = self._worker.timeout_s
            self._timeouts[batch] = self._loop.call_later(timeout_s, self.time_out)

    @callback
    def _finish(self, batch: Batch[Waiter], error: Exception | None) -> None:
        """Take the worker's answer to a batch."""
        if batch not in self.pending.ended:
            return  # It failed with an earlier batch, and is being undone.
        self.hung = None
        if error and not isinstance(error, DriverError):
            error = self._driver.bugs.report(error)
        if error and batch.fallbacks:
            self.undo_all(error)
            return
        self.pending.ended.remove(batch)
        if timeout := self._timeouts.pop(batch, None):
            timeout.cancel()
        _answer(batch.waiters, batch.undoes or error)
        if self._settled_waiters and not self.pending.may_need_undo:
            _answer(self._settled_waiters, None)
        self._on_answer(batch.states)

    @callback
    def time_out(self) -> PortError:
        """Take the worker to be hung, fail all commands, and return their error."""
        self.hung = error = PortError("timeout", seconds=self._worker.timeout_s)
        self.undo_all(error)
        self._on_answer(())
        return error

    def undo_all(self, error: Exception) -> None:
        """Fail all pending commands, and send the states from before them.

        Their callers get the error once that is done, so that an entity never shows the
        failed command after its action has raised. A hung worker is not waited for.
        """
        while self._timeouts:
            self._timeouts.popitem()[1].cancel()
        undo = self.pending.fail_all(error)
        if self.hung or self.is_closed:
            _answer(undo.waiters, error)
        if not self.is_closed:
            self._send(undo)
        _answer(self._settled_waiters, None)


def _answer(waiters: list[Waiter], error: Exception | None) -> None:
    """Let some callers go on, and empty their list."""
    for waiter in waiters:
        if waiter.done():
            continue  # The caller was cancelled.
        if error:
            waiter.set_exception(error)
        else:
            waiter.set_result(None)
    waiters.clear()
