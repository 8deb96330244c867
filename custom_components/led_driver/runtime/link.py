"""One chip's driver as the event loop sees it.

The driver runs on a worker's thread, and owns the lights' states. The link queues work
for it, and awaits the result. Whatever fails is undone, in one of two ways:

- Light commands (`async_show`) go in batches. `PendingCommands` knows the states to
  return to.
- Any other job with effects (`async_change`) is rolled back to a checkpoint.
"""

import asyncio
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

from homeassistant.core import HomeAssistant, callback

from ..core.chips.base import Chip, SettingValue
from ..core.clock import Clock
from ..core.connections.connection import Connection
from ..core.errors import DriverError, InputError, PortError
from ..core.inspection.snapshot import Snapshot, take_snapshot
from ..core.lighting.mixer import LightConfig, Mixer
from ..core.lighting.state import LightState
from ..core.rendering.driver import Checkpoint, Driver, Report
from ..core.scheduling.node_worker import attach
from ..core.scheduling.worker import MAX_JOBS, Workers
from .pending import Batch, PendingCommands

type Waiter = asyncio.Future[None]


class Gatherer(Protocol):
    """What a link needs from the hub, which gathers the commands of all chips."""

    hass: HomeAssistant
    clock: Clock
    workers: Workers

    def async_gather(self, link: Link) -> None:
        """Call the link's `async_send` once no more commands are arriving."""

    def async_flush(self) -> None:
        """Call `async_send` now, on every link that has gathered commands."""


class Link:
    """The only way from the event loop to a chip."""

    def __init__(
        self,
        hub: Gatherer,
        connection: Connection,
        on_news: Callable[[Collection[str]], None] = lambda answered: None,
        *,
        polled: bool = True,
    ) -> None:
        """Take a function to call when the reports or the fault may have changed.

        It gets the keys of the lights whose commands have just been answered.
        """
        self.connection = connection
        self.driver = Driver(
            connection.chip, hub.clock, on_news=partial(self._call_on_loop, on_news, ())
        )
        self.driver.polled = polled
        self.worker = attach(hub.workers, connection, self.driver)
        self._hub = hub
        self._loop = hub.hass.loop
        self._on_news = on_news
        self._pending = PendingCommands[Waiter]()
        self._timers: dict[Batch[Waiter], asyncio.TimerHandle] = {}
        """The timeout of each sent batch that callers wait for."""
        self._change_lock = asyncio.Lock()
        self._changes = 0
        """How many changes are running, or waiting for the lock."""
        self._waiting_change: Waiter | None = None
        """A change that waits for the answers to earlier commands."""
        self._hung: PortError | None = None
        self._closed = False

    # What the event loop may read.

    @property
    def fault(self) -> Exception | None:
        """Return why the chip cannot be reached, or None if it can."""
        return self._hung or self.driver.fault

    @property
    def fault_since(self) -> float:
        """Return when the present fault began, on the core's clock."""
        return self.driver.fault_since

    @property
    def reports(self) -> Mapping[str, Report]:
        """Return the driver's latest report of each light."""
        return self.driver.reports

    @property
    def currents_ma(self) -> tuple[float, float]:
        """Return the estimated mean and peak current of all the chip's LEDs."""
        return round(self.driver.current_ma, 3), round(self.driver.peak_ma, 3)

    @property
    def chip(self) -> Chip:
        """Return the chip, to read what it declares. Only the worker may call it."""
        return self.connection.chip

    @property
    def identity(self) -> str:
        """Return what tells this chip from any other."""
        return self.connection.identity

    @property
    def label(self) -> str:
        """Return where the chip is, for people: its bus and address, or its line."""
        return self.connection.label

    @property
    def is_on_node(self) -> bool:
        """Return whether the chip is wired to an ESPHome node."""
        return self.connection.remote is not None

    @property
    def is_simulated(self) -> bool:
        """Return whether the chip is a simulator."""
        return self.connection.simulator is not None

    @property
    def has_unsent_commands(self) -> bool:
        """Return whether commands are being gathered. Any job would send them early."""
        return bool(self._pending.gathering.states)

    def state(self, key: str) -> LightState:
        """Return a light's state, as it will be if its pending commands succeed."""
        return self._pending.expected_state(key) or self.driver.reports[key].state

    def confirmed_state(self, key: str) -> LightState:
        """Return a light's state, as it will be if its pending commands fail."""
        return self._pending.fallback_state(key) or self.driver.reports[key].state

    # Light commands.

    @callback
    def async_show(
        self, states: Mapping[str, LightState], *, for_good: bool = False
    ) -> Waiter:
        """Give some lights a new state. The future is done once the chip has it.

        If that fails, they return to their old state. With `for_good` they keep the new
        one, which the chip gets when it can be reached again.
        """
        self._check_open()
        gathered = self._pending.gathering.fallbacks
        fallbacks = states
        if not for_good:
            fallbacks = {key: self.state(key) for key in states if key not in gathered}
        self._pending.add(states, fallbacks)
        return self._gather()

    @callback
    def async_set_lights(
        self,
        lights: Mapping[str, LightConfig],
        states: Mapping[str, LightState],
        edit: Callable[[str, LightState], LightState] | None = None,
    ) -> Waiter:
        """Replace the chip's lights, and give some a state. This is never undone.

        `edit` adapts a light's earlier state to its new set-up. It is applied to the
        pending commands, and to the states that they would return to.
        """
        self._check_open()
        self._hub.async_flush()
        set_lights = partial(self.driver.set_lights, lights)
        self.worker.call(self.driver, set_lights, essential=True).add_done_callback(
            self._finish_unawaited
        )

        def follow(key: str, state: LightState) -> LightState | None:
            if key not in lights:
                return None
            return edit(key, state) if edit else state

        self._pending.follow_edit(follow)
        self._pending.add(states, {})
        waiter = self._gather()
        self._send_gathered()
        return waiter

    def _gather(self) -> Waiter:
        waiter = self._loop.create_future()
        self._pending.gathering.waiters.append(waiter)
        self._hub.async_gather(self)
        return waiter

    @property
    def unsent(self) -> tuple[Driver, dict[str, LightState]]:
        """Return the driver and the gathered states, whose programs the hub times."""
        return self.driver, self._pending.gathering.states

    @callback
    def async_send(self) -> None:
        """Queue the gathered commands, unless they must wait for an earlier change."""
        if self._waiting_change is None:
            self._send_gathered()

    def _send_gathered(self) -> None:
        if self._pending.gathering.waiters:
            self._send(self._pending.take_gathered())

    def _send(self, batch: Batch[Waiter]) -> None:
        on_done = partial(self._call_on_loop, self._finish, batch)
        self.worker.show(self.driver, batch.states, on_done)
        if batch.waiters:
            timeout_s = self.worker.timeout_s
            self._timers[batch] = self._loop.call_later(timeout_s, self._time_out)

    @callback
    def _finish(self, batch: Batch[Waiter], raised: Exception | None) -> None:
        """Take the worker's answer to a batch."""
        if batch not in self._pending.sent:
            return  # It failed with an earlier batch, and is being undone.
        self._hung = None
        error = raised and self._as_driver_error(raised)
        if error and batch.fallbacks:
            self._undo_commands(error)
            return
        self._pending.sent.remove(batch)
        if timer := self._timers.pop(batch, None):
            timer.cancel()
        _answer(batch.waiters, batch.undoes or error)
        if self._waiting_change:
            self._release_change()
        self._on_news(batch.states)

    @callback
    def _time_out(self) -> PortError:
        self._hung = error = PortError("timeout", seconds=self.worker.timeout_s)
        self._undo_commands(error)
        self._on_news(())
        return error

    def _undo_commands(self, error: Exception) -> None:
        """Fail all pending commands, and send the states from before them.

        Their callers get the error once that is done, so that an entity never shows the
        failed command after its action has raised. A hung worker is not waited for.
        """
        while self._timers:
            self._timers.popitem()[1].cancel()
        undo = self._pending.fail_all(error)
        if self._hung or self._closed:
            _answer(undo.waiters, error)
        if not self._closed:
            self._send(undo)
        self._release_change()

    # Other jobs with effects.

    async def async_configure(self, settings: Mapping[str, SettingValue]) -> None:
        """Change some of the chip's settings."""
        await self.async_change(lambda driver: driver.configure(settings))

    async def async_change[T](self, job: Callable[[Driver], T]) -> T:
        """Run a job that changes settings or registers, and roll it back if it fails.

        The lock is held until the roll-back is queued. So a roll-back always runs
        before the next change, and cannot undo it.
        """
        self._check_open()
        if self._changes >= MAX_JOBS:
            raise PortError("queue_full", most=MAX_JOBS)
        checkpoints: list[Checkpoint] = []

        def run() -> T:
            # A node runs a job again after an outage. The first checkpoint counts.
            checkpoints.append(self.driver.checkpoint())
            return job(self.driver)

        def roll_back() -> None:
            if checkpoints:
                self.driver.roll_back(checkpoints[0])

        self._changes += 1
        try:
            async with self._change_lock:
                queued = await self._async_queue_change(run)
                try:
                    return await self._async_result(queued)
                except PortError, asyncio.CancelledError:
                    if not self._closed:
                        undone = self.worker.call(
                            self.driver, roll_back, essential=True
                        )
                        undone.add_done_callback(self._finish_unawaited)
                    raise
        finally:
            self._changes -= 1

    async def _async_queue_change[T](self, job: Callable[[], T]) -> Future[T]:
        """Queue a change after the earlier commands, and after their undo if they fail.

        Otherwise that undo would overwrite the change. Later commands wait meanwhile.
        """
        self._hub.async_flush()
        try:
            if self._pending.may_need_undo:
                self._waiting_change = self._loop.create_future()
                await self._waiting_change
            self._check_open()
            if self._hung:  # Do not let each change in the queue wait out its timeout.
                raise self._hung.with_traceback(None)
            return self.worker.call(self.driver, job)
        finally:
            self._waiting_change = None
            if self._pending.gathering.waiters and not self._closed:
                self._hub.async_gather(self)

    def _release_change(self) -> None:
        if self._waiting_change and not self._pending.may_need_undo:
            _answer([self._waiting_change], None)

    # Jobs that need no undo.

    async def async_call[T](self, job: Callable[[Driver], T]) -> T:
        """Run a job that needs no undo, after the commands that came before it."""
        self._check_open()
        if self.has_unsent_commands:
            self._hub.async_flush()
        queued = self.worker.call(self.driver, partial(job, self.driver))
        return await self._async_result(queued)

    async def async_check(self) -> None:
        """Run a health check."""
        self._check_open()
        if self.has_unsent_commands:
            self._hub.async_flush()
        await self._async_result(self.worker.check(self.driver))

    async def async_qualify(self) -> None:
        """Raise unless the chip answers, and its connection is good enough."""
        await self.async_call(lambda driver: driver.attempt(driver.chip.qualify))

    async def async_hand_back(self) -> None:
        """Leave a chip that is being removed dark, or return an LED to the kernel."""
        await self.async_call(lambda driver: driver.chip.hand_back())

    async def async_snapshot(self) -> Snapshot:
        """Return what the LEDs show at this moment."""
        if self.is_on_node and self._timers:
            # Queued behind a command that waits for its node, the snapshot would keep
            # a later command from replacing that one.
            next(reversed(self._timers)).waiters.append(
                done := self._loop.create_future()
            )
            with suppress(PortError):
                await done
        simulator, clock = self.connection.simulator, self._hub.clock
        return await self.async_call(lambda d: take_snapshot(d, simulator, clock.now()))

    async def async_mixer(self, key: str) -> Mixer:
        """Return a light's colour maths on this chip. Any thread may use it."""
        player = await self.async_call(lambda driver: driver.players.get(key))
        if player is None:
            raise InputError("no_lights")
        return player.mixer

    async def async_diagnostics(self) -> dict[str, Any]:
        """Return the chip's registers and counters, and those of its bus."""
        try:
            chip = await self.async_call(Driver.diagnostics)
        except PortError:
            chip = (
                self.driver.diagnostics()
            )  # The worker hangs, so nothing is changing.
        bus = {
            "chips": len(self.worker.drivers),
            "frames": self.worker.frames,
            "dropped_frames": int(self.worker.dropped_frames),
        }
        return {"chip": chip, "bus": bus}

    @callback
    def node_connected(self) -> None:
        """Tell the worker that the chip's node is connected again."""
        self.worker.node_connected()

    async def async_close(self) -> None:
        """Close the driver after its queued jobs.

        A hung worker does that if it returns.
        """
        if self._closed:
            return
        self._hub.async_flush()
        self._send_gathered()
        self._closed = True
        closing = asyncio.wrap_future(self.worker.detach(self.driver))
        done, _ = await asyncio.wait([closing], timeout=self.worker.timeout_s)
        if self._pending.may_need_undo:
            self._undo_commands(PortError("not_running"))
        if done and not closing.exception() and closing.result():
            await self._hub.hass.async_add_executor_job(self.worker.join)
        elif done and isinstance(error := closing.exception(), Exception):
            self._as_driver_error(error)

    # Between the threads.

    async def _async_result[T](self, queued: Future[T]) -> T:
        """Return a queued job's result.

        A timeout withdraws a job that has not begun.
        """
        try:
            async with asyncio.timeout(self.worker.timeout_s):
                return await asyncio.wrap_future(queued)
        except TimeoutError:
            raise self._time_out() from None
        except DriverError:
            raise
        except Exception as error:
            raise self.driver.bugs.report(error) from error

    def _as_driver_error(self, error: Exception) -> DriverError:
        """Return an error that can be translated. Any other is a bug, and is logged."""
        return (
            error if isinstance(error, DriverError) else self.driver.bugs.report(error)
        )

    def _finish_unawaited(self, done: Future[Any]) -> None:
        """Take the end of a job that nobody awaits.

        This runs on the worker's thread.
        """
        if isinstance(error := done.exception(), Exception):
            self._as_driver_error(error)
        self._call_on_loop(self._on_news, ())

    def _call_on_loop(self, function: Callable[..., object], *args: Any) -> None:
        # A worker that hung may come back after the loop has closed.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(function, *args)

    def _check_open(self) -> None:
        if self._closed:
            raise PortError("not_running")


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
