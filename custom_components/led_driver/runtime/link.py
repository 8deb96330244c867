"""One chip's driver as the event loop sees it.

The driver runs on a worker's thread, and owns the lights' states. The link queues work
for it, and awaits the result. Whatever fails is undone, in one of two ways:

- Light commands (`async_show`) go in batches. The `CommandSender` sends the states from
  before a batch that has failed.
- Any other job with effects (`async_change`) is rolled back to a checkpoint.

Commands and changes reach the chip in the order in which they were asked for.
"""

import asyncio
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import Future
from contextlib import AsyncExitStack, contextmanager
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
from .command_sender import CommandSender, Waiter, call_on_loop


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
        on_reports: Callable[[Collection[str]], None] = lambda answered: None,
        *,
        polled: bool = True,
    ) -> None:
        """`on_reports` is called whenever the reports or the fault may have changed.

        It gets the keys of the lights whose commands have just been answered.
        """
        self._hub = hub
        self._loop = hub.hass.loop
        self._notify_from_worker = partial(call_on_loop, self._loop, on_reports, ())
        self.connection = connection
        self.driver = Driver(
            connection.chip, hub.clock, on_news=self._notify_from_worker
        )
        self.driver.polled = polled
        self.worker = attach(hub.workers, connection, self.driver)
        self._commands = CommandSender(self._loop, self.driver, self.worker, on_reports)
        self._pending = self._commands.pending
        self._change_lock = asyncio.Lock()
        self._unqueued_changes = 0
        """How many changes wait for their turn. Later commands wait behind them."""

    # What the event loop may read.

    @property
    def fault(self) -> Exception | None:
        """Return why the chip cannot be reached, or None if it can."""
        return self._commands.hung or self.driver.fault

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
    def is_closed(self) -> bool:
        """Return whether the link refuses all work."""
        return self._commands.is_closed

    @property
    def has_unsent_commands(self) -> bool:
        """Return whether commands are being gathered. Any job would send them early."""
        return bool(self._pending.gathering.states)

    def state(self, key: str) -> LightState:
        """Return a light's state, as it will be if its pending commands succeed."""
        return self._pending.expected_state(key) or self.driver.reports[key].state

    def last_command(self, key: str) -> LightState:
        """Return the state of a light's last command, with whatever has ended since."""
        return self._pending.expected_state(key) or self.driver.reports[key].given

    def confirmed_state(self, key: str) -> LightState:
        """Return a light's state, as it will be if its pending commands fail."""
        return self._pending.fallback_state(key) or self.driver.reports[key].state

    # Light commands.

    @callback
    def async_show(
        self, states: Mapping[str, LightState], *, keep_on_failure: bool = False
    ) -> Waiter:
        """Give some lights a new state. The future is done once the chip has it.

        If that fails, they return to their old state. With `keep_on_failure` they keep
        the new one, which the chip gets when it can be reached again.
        """
        self._check_open()
        gathered = self._pending.gathering.fallbacks
        fallbacks = states
        if not keep_on_failure:
            fallbacks = {key: self.state(key) for key in states if key not in gathered}
        waiter = self._commands.add(states, fallbacks)
        self._hub.async_gather(self)
        return waiter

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
        self._send_all_commands()

        def follow(key: str, state: LightState) -> LightState | None:
            if key not in lights:
                return None
            return edit(key, state) if edit else state

        self._pending.follow_edit(follow)
        waiter = self._commands.add(states, {})
        self._hub.async_gather(self)
        # The worker must find the lights and their states together.
        with self._hub.workers.lock:
            self._stage(partial(self.driver.set_lights, lights))
            self._send_all_commands()
        return waiter

    @property
    def unsent(self) -> tuple[Driver, dict[str, LightState]]:
        """Return the driver and the gathered states, whose programs the hub times."""
        return self.driver, self._pending.gathering.states

    @callback
    def async_send(self) -> None:
        """Queue the gathered commands, unless they must wait for an earlier change."""
        if not self._unqueued_changes:
            self._commands.send_all()

    def _send_all_commands(self) -> None:
        """Queue all commands now, even those that wait for a change."""
        self._hub.async_flush()
        self._commands.send_all()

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
        if self._unqueued_changes >= MAX_JOBS:
            raise PortError("queue_full", most=MAX_JOBS)
        checkpoints: list[Checkpoint] = []

        def run() -> T:
            # A node runs a job again after an outage. The first checkpoint counts.
            checkpoints.append(self.driver.checkpoint())
            return job(self.driver)

        def roll_back() -> None:
            if checkpoints:
                self.driver.roll_back(checkpoints[0])

        async with AsyncExitStack() as stack:
            with self._holding_later_commands() as send_earlier_commands:
                await stack.enter_async_context(self._change_lock)
                send_earlier_commands()
                # If one of them fails, its undo must not come after this change.
                await self._commands.async_settle()
                self._check_open()
                if hung := self._commands.hung:
                    # Otherwise each waiting change would sit out a timeout of its own.
                    raise hung.with_traceback(None)
                queued = self.worker.call(self.driver, run)
            try:
                return await self._async_result(queued)
            except PortError, asyncio.CancelledError:  # A bug is a `PortError` by now.
                if not self.is_closed:
                    self._stage(roll_back)
                raise

    @contextmanager
    def _holding_later_commands(self) -> Iterator[Callable[[], None]]:
        """Keep new commands from the worker.

        Yield a function that sends the earlier ones.
        """
        self._hub.async_flush()
        earlier = self._commands.end_batch()
        self._unqueued_changes += 1
        try:
            yield partial(self._commands.send_through, earlier)
        finally:
            self._unqueued_changes -= 1
            if not self.is_closed:
                self._hub.async_gather(self)

    # Jobs that need no undo.

    async def async_read[T](self, job: Callable[[Driver], T]) -> T:
        """Run a job that changes nothing, after the commands that came before it."""
        return await self._async_queue(self.worker.read, partial(job, self.driver))

    async def async_check(self) -> None:
        """Run a health check."""
        await self._async_queue(self.worker.check)

    async def async_qualify(self) -> None:
        """Raise unless the chip answers, and its connection is good enough."""
        qualify = partial(self.driver.attempt, self.chip.qualify)
        await self._async_queue(self.worker.call, qualify)

    async def async_hand_back(self) -> None:
        """Leave a chip that is being removed dark, or return an LED to the kernel."""
        await self._async_queue(self.worker.call, self.chip.hand_back)

    async def async_snapshot(self) -> Snapshot:
        """Return what the LEDs show at this moment."""
        simulator, clock = self.connection.simulator, self._hub.clock
        return await self.async_read(lambda d: take_snapshot(d, simulator, clock.now()))

    async def async_mixer(self, key: str) -> Mixer:
        """Return a light's colour maths on this chip. Any thread may use it."""
        player = await self.async_read(lambda driver: driver.players.get(key))
        if player is None:
            raise InputError("no_lights")
        return player.mixer

    async def async_diagnostics(self) -> dict[str, Any]:
        """Return the chip's registers and counters, and those of its bus."""
        try:
            chip = await self.async_read(Driver.diagnostics)
        except PortError:
            # The worker hangs, so nothing changes while this thread reads.
            chip = self.driver.diagnostics()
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
        if self.is_closed:
            return
        self._send_all_commands()
        self._commands.is_closed = True
        closing = asyncio.wrap_future(self.worker.detach(self.driver))
        done, _ = await asyncio.wait([closing], timeout=self.worker.timeout_s)
        if self._pending.may_need_undo:
            self._commands.undo_all(PortError("not_running"))
        if done and not closing.exception() and closing.result():
            await self._hub.hass.async_add_executor_job(self.worker.join)
        elif done:
            self._log_if_bug(closing.exception())

    # Between the threads.

    async def _async_queue[T](self, queue: Callable[..., Future[T]], *job: object) -> T:
        """Queue a job with one of the worker's methods, and return its result."""
        self._check_open()
        if self.has_unsent_commands:
            self._hub.async_flush()
        return await self._async_result(queue(self.driver, *job))

    async def _async_result[T](self, queued: Future[T]) -> T:
        """Return a queued job's result.

        A timeout withdraws a job that has not begun.
        """
        try:
            async with asyncio.timeout(self.worker.timeout_s):
                return await asyncio.wrap_future(queued)
        except TimeoutError:
            raise self._commands.time_out() from None
        except DriverError:
            raise
        except Exception as error:
            raise self.driver.bugs.report(error) from error

    def _stage(self, job: Callable[[], object]) -> None:
        """Queue a job without I/O that nobody awaits. A full queue does not drop it."""

        def finish(done: Future[object]) -> None:
            self._log_if_bug(done.exception())
            self._notify_from_worker()

        self.worker.stage(self.driver, job).add_done_callback(finish)

    def _log_if_bug(self, error: BaseException | None) -> None:
        if isinstance(error, Exception) and not isinstance(error, DriverError):
            self.driver.bugs.report(error)

    def _check_open(self) -> None:
        if self.is_closed:
            raise PortError("not_running")
