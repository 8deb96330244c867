"""The worker: the thread of one physical bus, and the only code that touches it.

A worker sleeps until a job is queued or a frame is due. It then takes a turn, in
which it runs the queued jobs and gives a frame to each chip whose lights are moving.
"""

from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from itertools import filterfalse
import math
from threading import RLock, Thread

from ..bugs import BugLog
from ..clock import Clock
from ..errors import PortError
from ..lighting.programs import EDGE_S
from ..lighting.state import LightState
from ..rendering.driver import FRAME_S, Driver
from .jobs import Call, HealthCheck, Job, Listener, Reading, Show, Staging

MAX_JOBS = 256
WIRE_SHARE = 0.7
"""The share of a bus's time that frames may take. The rest is for other devices."""
CPU_SHARE = 0.25
"""The share of a core that the frames of all buses together may take."""
MAX_REST_S = 0.5
"""The longest pause between two frames, however much they cost."""
BUG_PAUSE_S = 0.1
"""The pause after a turn that raised, so that a lasting bug cannot take a core."""


def _is_cancelled(job: Job) -> bool:
    return isinstance(job, Call) and job.future.cancelled()


class Workers:
    """The workers of all buses. Each one lives for as long as it has a driver."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.lock = RLock()
        """No job starts while this is held, so jobs queued under it start together."""
        self.by_wire: dict[str, Worker] = {}

    def attach(
        self,
        wire: str,
        driver: Driver,
        create_worker: Callable[[Workers, str], Worker] | None = None,
    ) -> Worker:
        """Give a driver to the worker of its bus, and return that worker."""
        with self.lock:
            if (worker := self.by_wire.get(wire)) is None:
                worker = self.by_wire[wire] = (create_worker or Worker)(self, wire)
            worker.drivers = (*worker.drivers, driver)
        return worker


class Worker:
    """Runs its drivers' jobs in order, and paces their frames in between."""

    timeout_s: float = 5
    """How long a caller waits for a job before it takes the worker to be hung."""

    def __init__(self, pool: Workers, wire: str) -> None:
        self.drivers: tuple[Driver, ...] = ()
        self.frames = 0
        self.dropped_frames = 0.0
        self._pool = pool
        self._wire = wire
        self._clock = pool.clock
        self._bugs = BugLog(f"the worker of {wire}")
        self._jobs: deque[Job] = deque()
        self._wakeups = pool.clock.bell()
        self._frame_allowed_at = -math.inf
        self._is_stopped = False
        # It is a daemon, so that a hung adapter cannot hold up the process's exit.
        self._thread = Thread(target=self._run, name=f"led_driver {wire}", daemon=True)
        self._thread.start()

    # These methods are called from other threads.

    @property
    def waiting(self) -> int:
        """Return how many jobs are queued."""
        return len(self._jobs)

    def call[T](
        self, driver: Driver, job: Callable[[], T], *, essential: bool = False
    ) -> Future[T]:
        """Queue a job. Until the job starts, cancelling its future withdraws it.

        A full queue refuses the job, unless it is `essential`, as closing a driver is.
        """
        call = Call(driver, job)
        self._queue_call(call, essential=essential)
        return call.future

    def stage(self, driver: Driver, job: Callable[[], object]) -> Future[object]:
        """Queue a job without I/O, such as an edit or an undo.

        A full queue takes it too.
        """
        staging = Staging(driver, job)
        self._queue_call(staging, essential=True)
        return staging.future

    def read[T](self, driver: Driver, job: Callable[[], T]) -> Future[T]:
        """Queue a job that changes nothing."""
        reading = Reading(driver, job)
        self._queue_call(reading, essential=False)
        return reading.future

    def check(self, driver: Driver) -> Future[None]:
        """Queue a health check."""
        check = HealthCheck(driver)
        self._queue_call(check, essential=False)
        return check.future

    def show(
        self, driver: Driver, states: Mapping[str, LightState], on_done: Listener
    ) -> None:
        """Queue light states. They join any that are still queued, and the last wins.

        `on_done` gets the error or None. It runs on the worker, so it must not block.
        """
        with self._pool.lock:
            last = next((j for j in reversed(self._jobs) if j.driver is driver), None)
            if isinstance(last, Show):
                last.states.update(states)
                last.listeners.append(on_done)
            else:
                self._queue(Show(driver, dict(states), [on_done]))

    def detach(self, driver: Driver) -> Future[bool]:
        """Close a driver once its queued jobs have run.

        The result is True if it was the last driver. The caller should then `join`.
        """

        def close() -> bool:
            try:
                driver.close()
            finally:
                with self._pool.lock:
                    self.drivers = tuple(d for d in self.drivers if d is not driver)
                    if not self.drivers:
                        self._is_stopped = True
                        del self._pool.by_wire[self._wire]
            return self._is_stopped

        return self.call(driver, close, essential=True)

    def node_connected(self) -> None:
        """Take note that an ESPHome node has connected. A local bus has no node."""

    def join(self) -> None:
        """Wait for the thread to end, once its last driver has been detached."""
        self._thread.join()

    def _queue_call(self, call: Call, *, essential: bool) -> None:
        with self._pool.lock:
            if len(self._jobs) >= MAX_JOBS:
                self._jobs = deque(filterfalse(_is_cancelled, self._jobs))
            if len(self._jobs) >= MAX_JOBS and not essential:
                raise PortError("queue_full", most=MAX_JOBS)
            self._queue(call)

    def _queue(self, job: Job) -> None:
        self._jobs.append(job)
        self._wake()

    def _wake(self) -> None:
        """Make the worker take another turn."""
        if self._wakeups.empty():
            self._wakeups.put(None)

    # The rest runs on the worker's thread.

    def _run(self) -> None:
        next_turn_at = math.inf
        while not self._is_stopped:
            until = None if next_turn_at == math.inf else next_turn_at
            self._clock.wait(self._wakeups, until)
            try:
                next_turn_at = self._take_turn()
            except Exception as bug:
                self._handle_bug(bug)
                next_turn_at = self._clock.now() + BUG_PAUSE_S

    def _handle_bug(self, bug: Exception) -> None:
        """Deal with an exception that has ended a turn. The thread has to live on."""
        self._bugs.report(bug)

    def _take_turn(self) -> float:
        """Run the jobs and the frames that are due. Return the next turn's time."""
        if self._jobs:
            self._run_jobs()
        if (frame_at := self._next_frame_at()) <= self._clock.now():
            self._run_frames(frame_at)
            frame_at = self._next_frame_at()
        return frame_at

    def _run_jobs(self) -> None:
        """Run the jobs that are queued now. Later ones get the next turn."""
        with self._pool.lock:
            count = len(self._jobs)
        for _ in range(count):
            with self._pool.lock:
                if not self._jobs:
                    return
                job = self._jobs.popleft()
            self._finish(job, job.run())

    def _finish(self, job: Job, error: Exception | None) -> None:
        """Tell a job's callers how it ended. A bug in a listener is only logged."""
        try:
            job.finish(error)
        except Exception as bug:
            self._bugs.report(bug)

    def _next_frame_at(self) -> float:
        """Return when the next frame is both needed and allowed."""
        due = math.inf
        for driver in self.drivers:
            due = min(due, driver.due)
        return max(due, self._frame_allowed_at)

    def _run_frames(self, planned_at: float) -> None:
        """Give one frame to each chip that needs it."""
        clock = self._clock
        began_at, cpu_before_s = clock.now(), clock.cpu()
        for driver in self.drivers:
            if self._jobs:
                self._run_jobs()  # A command does not wait for the other chips' frames.
            self._run_frame_if_due(driver)
        cpu_s = clock.cpu() - cpu_before_s
        wire_s = clock.now() - began_at - cpu_s
        self._pace_frames(planned_at, began_at, wire_s / WIRE_SHARE, cpu_s)

    def _run_frame_if_due(self, driver: Driver) -> None:
        try:
            if driver.due <= self._clock.now() + EDGE_S / 2:
                driver.frame()
        except Exception as bug:
            self._bugs.report(bug)

    def _pace_frames(
        self, planned_at: float, began_at: float, wire_interval_s: float, cpu_s: float
    ) -> None:
        """Count a frame, and set when the next one may begin.

        `wire_interval_s` is the least time between two frames that the bus allows, and
        `cpu_s` is the processor time that this frame took.
        """
        active_workers = 1 + sum(
            worker._frame_allowed_at > began_at - MAX_REST_S
            for worker in tuple(self._pool.by_wire.values())
            if worker is not self
        )
        interval_s = max(wire_interval_s, cpu_s * active_workers / CPU_SHARE)
        interval_s = min(interval_s, self._clock.now() - began_at + MAX_REST_S)
        # Count from the planned time, so that a late wake-up does not lower the rate.
        late_s = began_at - planned_at
        start = planned_at if late_s < FRAME_S else began_at
        self._frame_allowed_at = start + max(FRAME_S, interval_s)
        self.frames += 1
        self.dropped_frames += max(0, (late_s + interval_s) / FRAME_S - 1)
