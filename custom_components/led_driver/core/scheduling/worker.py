"""One thread per physical bus: the only code that touches it."""

from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from itertools import filterfalse
import math
from threading import RLock, Thread
from typing import Any

from ..clock import Clock
from ..errors import PortError
from ..lighting.programs import EDGE_S
from ..lighting.state import LightState
from ..rendering.driver import FRAME_S, Driver

MAX_JOBS = 256
WIRE_SHARE = 0.7
"""The share of a bus's time that frames may take. The rest is for other devices."""
CPU_SHARE = 0.25
"""The share of a core that the frames of all buses together may take."""
MAX_REST_S = 0.5


type Listener = Callable[[Exception | None], None]


@dataclass(slots=True)
class Call:
    """Any job, and the future that takes its result."""

    driver: Driver
    job: Callable[[], Any]
    future: Future[Any] = field(default_factory=Future)
    result: Any = None

    def run(self) -> Exception | None:
        """Do the job, unless it was taken back, and return its error."""
        try:
            if self.future.set_running_or_notify_cancel():
                self.result = self.job()
        except Exception as error:
            return error
        return None

    def finish(self, error: Exception | None) -> None:
        """Tell the caller."""
        if self.future.cancelled():
            return
        if error:
            self.future.set_exception(error)
        else:
            self.future.set_result(self.result)


@dataclass(slots=True)
class Show:
    """The commonest job. It has listeners, which cost less than a future."""

    driver: Driver
    states: dict[str, LightState]
    listeners: list[Listener]

    def run(self) -> Exception | None:
        """Show the states, and return the error."""
        try:
            self.driver.show(self.states)
        except Exception as error:
            return error
        return None

    def finish(self, error: Exception | None) -> None:
        """Tell the listeners."""
        for listener in self.listeners:
            listener(error)


type Job = Call | Show


def _is_cancelled(job: Job) -> bool:
    return isinstance(job, Call) and job.future.cancelled()


class Workers:
    """The workers of all buses. Each lives for as long as it has a driver."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.lock = RLock()
        """No job starts while this is held, so those queued under it go together."""
        self.by_wire: dict[str, Worker] = {}

    def attach(
        self,
        wire: str,
        driver: Driver,
        hire: Callable[[Workers, str], Worker] | None = None,
    ) -> Worker:
        """Give a driver to the worker of its bus, and return that worker."""
        with self.lock:
            if (worker := self.by_wire.get(wire)) is None:
                worker = self.by_wire[wire] = (hire or Worker)(self, wire)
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
        self._jobs: deque[Job] = deque()
        self._bell = pool.clock.bell()
        self._next_frame = -math.inf
        self._retired = False
        # A daemon, so that a hung adapter cannot hold up the process's exit.
        self._thread = Thread(target=self._run, name=f"led_driver {wire}", daemon=True)
        self._thread.start()

    @property
    def waiting(self) -> int:
        """Return how many jobs are queued."""
        return len(self._jobs)

    def call[T](
        self, driver: Driver, job: Callable[[], T], *, essential: bool = False
    ) -> Future[T]:
        """Queue a job. Until the job starts, cancelling its future withdraws it.

        A full queue refuses the job, unless it is `essential`, like an edit or an undo.
        """
        with self._pool.lock:
            if len(self._jobs) >= MAX_JOBS:
                self._jobs = deque(filterfalse(_is_cancelled, self._jobs))
            if len(self._jobs) >= MAX_JOBS and not essential:
                raise PortError("queue_full", most=MAX_JOBS)
            self._queue(call := Call(driver, job))
        return call.future

    def check(self, driver: Driver) -> Future[None]:
        """Queue a health check."""
        return self.call(driver, driver.check)

    def show(
        self, driver: Driver, states: Mapping[str, LightState], on_done: Listener
    ) -> None:
        """Queue light states. They join those that still wait, and the last wins.

        The worker's thread calls back with the error, or None, and must not be held.
        """
        with self._pool.lock:
            last = next((j for j in reversed(self._jobs) if j.driver is driver), None)
            if isinstance(last, Show):
                last.states.update(states)
                last.listeners.append(on_done)
            else:
                self._queue(Show(driver, dict(states), [on_done]))

    def detach(self, driver: Driver) -> Future[bool]:
        """Close a driver after its jobs. The result says whether to `join`."""

        def close() -> bool:
            try:
                driver.close()
            finally:
                with self._pool.lock:
                    self.drivers = tuple(d for d in self.drivers if d is not driver)
                    if not self.drivers:
                        self._retired = True
                        del self._pool.by_wire[self._wire]
            return self._retired

        with self._pool.lock:
            self._queue(call := Call(driver, close))
        return call.future

    def node_connected(self) -> None:
        """Take note that an ESPHome node has connected. A local bus has no node."""

    def join(self) -> None:
        """Wait for the thread to end, once its last driver has been detached."""
        self._thread.join()

    def _queue(self, job: Job) -> None:
        self._jobs.append(job)
        self._ring()

    def _ring(self) -> None:
        if self._bell.empty():
            self._bell.put(None)

    def _run(self) -> None:
        wake = math.inf
        while not self._retired:
            self._clock.wait(self._bell, None if wake == math.inf else wake)
            wake = self._turn()

    def _turn(self) -> float:
        """Do what is to be done, and return when there will be more."""
        if self._jobs:
            self._run_jobs()
        if (wake := self._wake()) <= self._clock.now():
            self._run_frames(wake)
            wake = self._wake()
        return wake

    def _wake(self) -> float:
        """Return when the next frame is both needed and allowed."""
        due = math.inf
        for driver in self.drivers:
            due = min(due, driver.due)
        return max(due, self._next_frame)

    def _run_jobs(self) -> None:
        """Run the jobs that wait now. Later ones have rung the bell again."""
        with self._pool.lock:
            waiting = len(self._jobs)
        for _ in range(waiting):
            with self._pool.lock:
                if not self._jobs:
                    return
                job = self._jobs.popleft()
            self._run_job(job)

    def _run_job(self, job: Job) -> None:
        job.finish(job.run())

    def _run_frame(self, driver: Driver) -> None:
        driver.frame()

    def _wire_s(self, waited_s: float) -> float:
        """Return the bus's time for frames that kept the thread waiting so long."""
        return waited_s

    def _run_frames(self, planned: float) -> None:
        """Give each moving chip one frame, and then rest as the wire and CPU need."""
        clock = self._clock
        began, cpu_before = clock.now(), clock.cpu()
        for driver in self.drivers:
            if self._jobs:
                self._run_jobs()
            if driver.due <= clock.now() + EDGE_S / 2:
                self._run_frame(driver)
        took, cpu = clock.now() - began, clock.cpu() - cpu_before
        moving = sum(w._next_frame > began - MAX_REST_S for w in self._others()) + 1
        needs = max(self._wire_s(took - cpu) / WIRE_SHARE, cpu * moving / CPU_SHARE)
        needs = min(needs, took + MAX_REST_S)
        # Stay on the grid, so that a late wake-up does not lower the frame rate.
        slot = planned if began - planned < FRAME_S else began
        self._next_frame = slot + max(FRAME_S, needs)
        self.frames += 1
        self.dropped_frames += max(0, (began - planned + needs) / FRAME_S - 1)

    def _others(self) -> list[Worker]:
        return [w for w in tuple(self._pool.by_wire.values()) if w is not self]
