"""The worker of an ESPHome node's I2C bus, or of one of its pins.

It differs from the worker of a local bus in three ways:

- All writes of a turn go to the node as one request. A job is finished only when the
  node has confirmed its writes.
- The drivers run on cooperative threads. One that needs an answer pauses, and the
  other chips go on. The worker's own thread never runs a driver's I/O.
- During a short outage of the node, jobs and frames are held, so no driver gets a
  fault. If the outage lasts, the jobs run and fail like any others.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
import logging
import math
from typing import override

from ..connections.connection import Connection
from ..errors import PortError
from ..ports.esphome.session import OUTAGE_S, TIMEOUT_S, Delivery, NodePort, Session
from ..rendering.driver import FRAME_S, Driver
from .cooperative_threads import CooperativeThreads
from .jobs import Call, HealthCheck, Job, Reading, Show, Staging
from .node_chip import NodeChip, SentJob, SyncEvent, SyncState, is_temporary
from .worker import MAX_REST_S, WIRE_SHARE, Worker, Workers

_LOGGER = logging.getLogger(__name__)

FRAME_SHARE_OF_ROUND_TRIP = 0.3
"""Frames are at least this share of a round trip apart, so they arrive evenly.

That allows 60 frames a second up to a round trip of 55 ms, and 33 at 100 ms.
"""
FRAMES_IN_FLIGHT = 5
"""No frame is sent while so many requests are unanswered. Three or four are usual."""


def attach(pool: Workers, connection: Connection, driver: Driver) -> Worker:
    """Give a driver to the worker of its bus or node, and return that worker."""
    if (port := connection.remote) is None:
        return pool.attach(connection.wire, driver)
    with pool.lock:
        create_worker = partial(NodeWorker, session=port.session)
        worker = pool.attach(connection.wire, driver, create_worker)
        assert isinstance(worker, NodeWorker)
        worker.adopt(driver, port, connection.identity)
    return worker


class NodeWorker(Worker):
    """Runs the jobs, repairs and frames of the chips that share a session."""

    # A node that returns at the last moment may still cost one request's timeout.
    timeout_s = OUTAGE_S + TIMEOUT_S + 2

    def __init__(self, pool: Workers, wire: str, session: Session) -> None:
        self.session = session
        self._chips: dict[Driver, NodeChip] = {}
        """It is replaced and never changed, since another thread adds the chips."""
        self._busy: set[str] = set()
        """The identities of the chips whose driver is running or paused."""
        self._threads = CooperativeThreads(f"led_driver {wire} chips")
        self._frame_cpu_s = 0.0
        self._is_logged_as_lost = False
        self._answers_can_wait = False
        """Whether the next frame is near, and nothing else needs the node's answers."""
        session.begin(self._wake_for_answer, self._mark_all_dirty, self._threads.pause)
        super().__init__(pool, wire)

    # These methods are called from other threads.

    def adopt(self, driver: Driver, port: NodePort, identity: str) -> None:
        """Take the port of a driver that has just been attached."""
        with self._pool.lock:
            self._chips = self._chips | {driver: NodeChip(driver, port, identity)}
        # A chip is often set up because its node has just connected.
        self.node_connected()

    @override
    def node_connected(self) -> None:
        """Call the node now, and not only at the next retry."""
        self.session.may_be_back = True
        self._wake()

    def _wake_for_answer(self) -> None:
        """Wake the worker for an answer, unless its next frame will take the answer.

        During a fade, the worker then wakes once for each frame, and not twice.
        """
        if not self._answers_can_wait:
            self._wake()

    @override
    def detach(self, driver: Driver) -> Future[bool]:
        if chip := self._chips.get(driver):
            chip.is_closing = True
        return super().detach(driver)

    @override
    def _queue(self, job: Job) -> None:
        job.queued_at = self._clock.now()
        super()._queue(job)

    # Turns.

    @override
    def _run(self) -> None:
        super()._run()
        self._threads.close()

    @override
    def _take_turn(self) -> float:
        self._answers_can_wait = False
        self.session.poll()
        self._finish_confirmed_jobs()
        self._threads.resume()
        if self._jobs or any(c.state is SyncState.DIRTY for c in self._chips.values()):
            self._run_side_by_side(self._run_repairs_and_jobs)
        if self._is_stopped:  # The session may belong to a new worker already.
            return math.inf
        if (frame_at := self._next_frame_at()) <= self._clock.now():
            self._run_frames(frame_at)
        if self.session.is_interrupted:
            self._skip_checks_and_limit_wait()
        self._log_outage()
        self._finish_confirmed_jobs()
        self.session.flush()
        frame_at = self._next_frame_at()
        is_frame_near = frame_at <= self._clock.now() + FRAME_S
        self._answers_can_wait = is_frame_near and not self._has_waiting_work()
        return min(frame_at, self.session.due)

    def _has_waiting_work(self) -> bool:
        """Return whether a job, a driver or a greeting may be waiting for an answer."""
        if self._jobs or self._threads.has_paused or not self.session.is_open:
            return True
        return any(chip.unconfirmed for chip in self._chips.values())

    @override
    def _handle_bug(self, bug: Exception) -> None:
        """Fail the requests in flight too, so that no driver waits for ever."""
        error = self._bugs.report(bug)
        try:
            self.session.fail(error)
        except Exception as next_bug:
            self._bugs.report(next_bug)

    def _run_side_by_side(self, work: Callable[[], None]) -> None:
        """Run a loop over the chips. If it pauses at one, run it again for the rest."""
        while self._threads.start(work):
            pass

    def _run_repairs_and_jobs(self) -> None:
        for chip in self._chips.values():
            if chip.state is SyncState.DIRTY and self._can_start(chip):
                self._repair(chip)
        while job := self._take_next_job():
            if job.driver in self._chips:
                self._run_job(self._chips[job.driver], job)
            else:
                self._finish(job, PortError("not_running"))

    def _can_start(self, chip: NodeChip) -> bool:
        """Return whether a chip's driver may be called now."""
        if chip.identity in self._busy or chip.driver not in self._chips:
            return False
        if chip.waits_for_node and self.session.is_interrupted:
            return False
        return self.session.has_room

    @contextmanager
    def _occupying(self, chip: NodeChip) -> Iterator[None]:
        """Keep other work away from a chip, also while its driver is paused."""
        self._busy.add(chip.identity)
        try:
            yield
        finally:
            self._busy.discard(chip.identity)

    # Repairs.

    def _mark_all_dirty(self) -> None:
        for chip in self._chips.values():
            chip.mark_dirty()

    def _repair(self, chip: NodeChip) -> None:
        """Send a chip its whole state.

        The edits, undos and commands that wait in the queue are applied first. So a
        limit or a state that was replaced during an outage does not reach the LEDs.
        Only a setting or a raw write in the queue holds back the jobs behind it.
        """
        chip.handle(SyncEvent.REPAIR_STARTED)
        try:
            if command := self._catch_up(chip):
                self._run_job(chip, command)
            else:
                with self._occupying(chip):
                    chip.prepare_port()
                    chip.driver.frame()
        except Exception as bug:
            error = self._bugs.report(bug)
            while chip.unconfirmed:
                self._finish(chip.unconfirmed.popleft().job, error)
        finally:
            chip.end_repair()

    def _catch_up(self, chip: NodeChip) -> Show | None:
        """Run a chip's queued staging jobs, and return its queued commands as one."""
        command, staging = Show(chip.driver, {}, [], queued_at=math.inf), []
        with self._pool.lock:
            for job in [job for job in self._jobs if job.driver is chip.driver]:
                if isinstance(job, Show):
                    command.states.update(job.states)
                    command.listeners += job.listeners
                    command.queued_at = min(command.queued_at, job.queued_at)
                elif isinstance(job, Staging):
                    staging.append(job)
                elif isinstance(job, Reading | HealthCheck):
                    continue
                else:
                    break
                self._jobs.remove(job)
        for job in staging:
            self._finish(job, job.run())
        if staging:  # An edit may have deleted a light.
            lights = chip.driver.players
            command.states = {k: s for k, s in command.states.items() if k in lights}
        return command if command.listeners else None

    # Jobs.

    def _take_next_job(self) -> Job | None:
        """Remove the oldest job that can start from the queue, and return it."""
        blocked: set[Driver] = set()  # Each driver's jobs stay in their order.
        with self._pool.lock:
            for index, job in enumerate(self._jobs):
                if job.driver not in blocked and self._can_start_job(job):
                    del self._jobs[index]
                    return job
                blocked.add(job.driver)
        return None

    def _can_start_job(self, job: Job) -> bool:
        chip = self._chips.get(job.driver)
        if chip is None:  # The driver has been detached, so the job fails at once.
            return True
        if not self._can_start(chip):
            return False
        if chip.state is SyncState.CHECKING:
            return isinstance(job, Show)
        return chip.state is SyncState.IN_SYNC

    def _run_job(self, chip: NodeChip, job: Job) -> None:
        """Run a job. Then finish it, or keep it until the node has confirmed it."""
        calls_before = self.session.calls
        try:
            if isinstance(job, HealthCheck):
                error = self._run_health_check(chip, job)
            else:
                with self._occupying(chip):
                    # A probe or a raw write must fail at once if the chip is absent.
                    chip.prepare_port(await_first=isinstance(job, Call))
                    error = job.run()
        except Exception as bug:
            error = self._bugs.report(bug)

        if chip.driver not in self.drivers:  # The job has detached it.
            self._remove(chip)
            self._finish(job, error)
        elif error is None:
            delivery = chip.port.last_write
            is_command = isinstance(job, Show) and job.states and chip.waits_for_node
            if delivery is None and is_command and self.session.calls == calls_before:
                # The command wrote nothing, as at the start of a fade. It must not
                # succeed unless the node is there to show the rest.
                delivery = self.session.confirm_presence()
            chip.unconfirmed.append(SentJob(job, delivery or Delivery(done=True)))
        elif is_temporary(error) and (chip.waits_for_node or self.session.is_opening):
            self._postpone(chip, job)
        else:
            self._finish(job, error)

    def _run_health_check(self, chip: NodeChip, job: HealthCheck) -> Exception | None:
        """Read a chip while its lights go on, and repair it unless it is intact."""
        chip.handle(SyncEvent.CHECK_STARTED)
        is_intact = False
        with suppress(Exception):  # The full check meets the error again.
            is_intact = chip.driver.chip.verify()
        self._threads.pause(lambda: chip.identity not in self._busy)
        if is_intact:
            chip.handle(SyncEvent.CHECK_PASSED)
            job.only_report()
        else:
            chip.handle(SyncEvent.REPAIR_STARTED)
        with self._occupying(chip):
            chip.prepare_port()
            error = job.run()
        if not is_intact:
            chip.end_repair()
        return error

    def _finish_confirmed_jobs(self) -> None:
        """Finish the jobs that are answered, unless a repair may change the result."""
        for chip in self._chips.values():
            while chip.unconfirmed and chip.state is SyncState.IN_SYNC:
                delivery = chip.unconfirmed[0].delivery
                # A failed write is judged only when its driver is idle, since the
                # driver may be sending it again.
                if not delivery.done or (delivery.error and not self._can_start(chip)):
                    break
                job = chip.unconfirmed.popleft().job
                # The driver may have sent a failed write again, with success.
                error = chip.error if delivery.error else None
                if isinstance(job, Show) and error is None:
                    chip.has_started = True
                self._finish(job, error)

    def _remove(self, chip: NodeChip) -> None:
        """Forget a closed chip. Its port has waited for the answers to its writes."""
        with self._pool.lock:
            self._chips = {d: c for d, c in self._chips.items() if c is not chip}
        for sent in chip.unconfirmed:
            self._finish(sent.job, sent.delivery.error)

    # Outages.

    def _postpone(self, chip: NodeChip, job: Job) -> None:
        """Keep a job that an outage has cut short, until the node is back."""
        if isinstance(job, Show):
            # The driver has taken the states, so the next repair sends them.
            lost = Delivery(done=True, error=self.session.error)
            chip.unconfirmed.append(SentJob(job, lost))
        else:
            with self._pool.lock:
                self._jobs.appendleft(job)

    def _skip_checks_and_limit_wait(self) -> None:
        """Limit how long the jobs wait in a short outage, and skip health checks."""
        with self._pool.lock:
            jobs = list(self._jobs)
            checks = [job for job in jobs if isinstance(job, HealthCheck)]
            for check in checks:
                self._jobs.remove(check)
        for check in checks:  # Every chip is repaired anyway when the node returns.
            check.skip()
            self._finish(check, check.run())
        # A node that keeps coming and going must not hold one job for longer either.
        for chip in self._chips.values():
            jobs += [sent.job for sent in chip.unconfirmed]
        if jobs:
            self.session.give_up_by(min(job.queued_at for job in jobs) + OUTAGE_S)

    def _log_outage(self) -> None:
        """Log that the node is lost or back, once for its bus and all its pins."""
        session, chips = self.session, self._chips.values()
        if self._is_logged_as_lost:
            is_repaired = all(chip.state is SyncState.IN_SYNC for chip in chips)
            if session.is_open and is_repaired and self._note_loss(is_lost=False):
                _LOGGER.info("The ESPHome node %s is back", session.node.label)
        elif session.is_lost:
            # A set-up or a form reports its own failure.
            is_in_use = any(chip.waits_for_node for chip in chips)
            if is_in_use and self._note_loss(is_lost=True):
                _LOGGER.warning(
                    "The chips on the ESPHome node %s are unavailable: %s",
                    session.node.label,
                    session.error,
                )

    def _note_loss(self, *, is_lost: bool) -> bool:
        """Record a loss or a return. Return whether that is news for the whole node."""
        with self._pool.lock:
            self._is_logged_as_lost = is_lost
            return not any(
                isinstance(other, NodeWorker)
                and other is not self
                and other._is_logged_as_lost
                and other.session.node.label == self.session.node.label
                for other in self._pool.by_wire.values()
            )

    # Frames.

    def _can_start_frame(self, chip: NodeChip) -> bool:
        return chip.state in (
            SyncState.IN_SYNC,
            SyncState.CHECKING,
        ) and self._can_start(chip)

    @override
    def _next_frame_at(self) -> float:
        if self.session.in_flight >= FRAMES_IN_FLIGHT:
            return math.inf
        due = math.inf
        for chip in self._chips.values():
            if chip.driver.due < due and self._can_start_frame(chip):
                due = chip.driver.due
        return max(due, self._frame_allowed_at)

    @override
    def _run_frames(self, planned_at: float) -> None:
        began_at = self._clock.now()
        remaining = iter(self._chips.values())
        self._run_side_by_side(partial(self._run_frames_of, remaining))
        interval_s = max(
            self.session.busy_s(0) / WIRE_SHARE,
            self.session.usual_round_trip_s * FRAME_SHARE_OF_ROUND_TRIP,
        )
        self._pace_frames(planned_at, began_at, interval_s, self._frame_cpu_s)
        self._frame_cpu_s = 0

    def _run_frames_of(self, chips: Iterator[NodeChip]) -> None:
        clock = self._clock
        began_at, cpu_before_s = clock.now(), clock.cpu()
        for chip in chips:
            if self._can_start_frame(chip):
                with self._occupying(chip):
                    chip.prepare_port()
                    self._run_frame_if_due(chip.driver)
        cpu_s = clock.cpu() - cpu_before_s
        self._frame_cpu_s += cpu_s
        # A frame on a pin pauses until its answer, so its length is known only now.
        now = clock.now()
        interval_s = self.session.busy_s(now - began_at - cpu_s) / WIRE_SHARE
        allowed_at = min(began_at + interval_s, now + MAX_REST_S)
        self._frame_allowed_at = max(self._frame_allowed_at, allowed_at)
