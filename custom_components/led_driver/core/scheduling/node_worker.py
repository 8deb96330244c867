"""The worker of a node, which goes on while its requests are under way."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
import math
from typing import override

from ..connections.connection import Connection
from ..errors import TransferError
from ..ports.esphome.session import NodePort, Outcome, Session
from ..rendering.driver import Driver
from .cooperative_threads import Strands
from .worker import Call, Job, Worker, Workers

FRAMES_IN_FLIGHT = 3
"""Enough for 60 frames a second at a round trip of 50 ms. Beyond it, frames drop."""


def attach(pool: Workers, connection: Connection, driver: Driver) -> Worker:
    """Give a driver to the worker of its connection, be that a bus or a node."""
    if (port := connection.remote) is None:
        return pool.attach(connection.wire, driver)
    with pool.lock:
        hire = partial(NodeWorker, session=port.session)
        worker = pool.attach(connection.wire, driver, hire)
        assert isinstance(worker, NodeWorker)
        worker.adopt(driver, port, connection.identity)
    return worker


@dataclass(slots=True)
class _Chip:
    """What the worker keeps for each driver."""

    driver: Driver
    port: NodePort
    identity: str
    doubted: bool = False
    """Whether a write may be missing that its driver took for done."""
    examined: bool = False
    """Whether it is being checked or repaired. Its jobs end only after that."""
    last_repair: Outcome | None = None
    """The last write of its last repair, if that did not wait."""

    def doubt(self) -> None:
        """Ask for a repair."""
        self.driver.mark_dirty()
        self.doubted = True

    def prepare(self, *, await_first: bool = False) -> None:
        """Hold its writes back only as far as they are likely to succeed."""
        fault = self.driver.fault
        if isinstance(fault, TransferError):
            self.port.writes_to_await = math.inf
        else:
            self.port.writes_to_await = 1 if fault or await_first else 0

    def repair(self) -> None:
        """Send everything, and write by write if the last repair failed."""
        before, self.last_repair, self.doubted = self.last_repair, None, False
        self.prepare()
        if before and not before.succeeded and not self.driver.fault:
            self.port.writes_to_await = math.inf
        self.driver.frame()
        if self.port.last_write and self.port.last_write.done:
            self.port.last_write = None
        self.last_repair = self.port.last_write


@dataclass(slots=True)
class _SentJob:
    """A job that has run, and the write whose answer will end it."""

    job: Job
    write: Outcome


class NodeWorker(Worker):
    """Sends what a turn has written as one request, and ends jobs on its answer.

    While a driver waits for an answer, the turns go on without its chip. They then
    run on strands, so that any number of chips can wait at once.
    """

    def __init__(self, pool: Workers, wire: str, session: Session) -> None:
        self._session = session
        self._chips: dict[Driver, _Chip] = {}
        self._busy: set[str] = set()
        """The chips amid a call, by identity: a form's probe is a second driver."""
        self._sent_jobs: list[_SentJob] = []
        self._strands = Strands(f"strand of led_driver {wire}")
        self._blocked = False
        """Whether the worker's own thread is in a driver's wait."""
        session.begin(self._ring, self._doubt_all, self._wait)
        super().__init__(pool, wire)

    # From other threads.

    def adopt(self, driver: Driver, port: NodePort, identity: str) -> None:
        """Take the port of a driver that has just been attached."""
        chip = self._chips[driver] = _Chip(driver, port, identity)
        port.on_doubt = chip.doubt
        self.call_node()  # A chip starts when its node connects.

    def call_node(self) -> None:
        """Do the same as `node_connected`."""
        self.node_connected()

    @override
    def node_connected(self) -> None:
        """Find out now what has become of a node that has just connected."""
        self._session.may_be_back = True
        self._ring()

    # Turns.

    @override
    def _turn(self) -> float:
        self._session.tend()
        self._end_answered_jobs()
        self._strands.resume()
        if not self._blocked:
            self._work()
        else:
            while any(map(self._is_free, self.drivers)):
                if not self._strands.start(self._work):
                    break
        if self._retired:  # The session may have its next worker already.
            return math.inf
        self._end_answered_jobs()
        self._session.flush()
        return min(self._wake(), self._session.due)

    def _work(self) -> None:
        """Give the chips their repairs, jobs and frames. Any of these may wait."""
        for driver in self.drivers:
            chip = self._ready(driver)
            if chip and chip.doubted and not chip.examined:
                with self._examining(chip), self._using(chip):
                    chip.repair()
                    self._extend_jobs(chip)
        super()._turn()

    def _wait(self, is_done: Callable[[], object]) -> None:
        """Hold up one driver, and no other, until something is true."""
        if is_done():
            return
        if self._strands.running:
            self._strands.pause(is_done)
        else:
            self._blocked = True
            while not is_done():
                wake = self._turn()
                if not is_done():
                    self._clock.wait(self._bell, wake)
                    self._session.tend()
            self._blocked = False
        self._ring()  # For what the chip has missed.

    @contextmanager
    def _using(self, chip: _Chip) -> Iterator[None]:
        self._busy.add(chip.identity)
        yield
        self._busy.remove(chip.identity)

    @contextmanager
    def _examining(self, chip: _Chip) -> Iterator[None]:
        chip.examined = True
        yield
        chip.examined = False

    def _is_free(self, driver: Driver) -> bool:
        chip = self._chips.get(driver)
        return chip is None or chip.identity not in self._busy

    def _ready(self, driver: Driver) -> _Chip | None:
        """Return a driver's chip, if it may begin something."""
        if self._session.has_room and self._is_free(driver):
            return self._chips.get(driver)
        return None

    # Frames.

    @override
    def _wake(self) -> float:
        if self._session.in_flight >= FRAMES_IN_FLIGHT:
            return math.inf
        dues = (driver.due for driver in self.drivers if self._is_free(driver))
        return max(min(dues, default=math.inf), self._next_frame)

    @override
    def _wire_s(self, waited_s: float) -> float:
        return self._session.busy_s(waited_s)

    @override
    def _run_frame(self, driver: Driver) -> None:
        if chip := self._ready(driver):
            with self._using(chip):
                chip.prepare()
                driver.frame()

    # Jobs.

    @override
    def _run_jobs(self) -> None:
        with self._pool.lock:
            waiting = len(self._jobs)
        while waiting and (job := self._take_job()):
            waiting -= 1
            self._run_job(job)

    def _take_job(self) -> Job | None:
        """Return the oldest job that can begin. Only commands pass a chip's check."""
        held = set()
        with self._pool.lock:
            for at, job in enumerate(self._jobs):
                chip = None if job.driver in held else self._ready(job.driver)
                if chip and not (chip.examined and isinstance(job, Call)):
                    del self._jobs[at]
                    return job
                held.add(job.driver)
        return None

    @override
    def _run_job(self, job: Job) -> None:
        chip = self._chips[job.driver]
        if isinstance(job, Call) and job.job == job.driver.check:
            with self._examining(chip):
                error = self._check(chip, job)
        else:
            with self._using(chip):
                # A probe or a raw write must fail at once if the chip is not there.
                chip.prepare(await_first=isinstance(job, Call))
                error = job.run()
        if job.driver not in self.drivers:  # The job has detached it.
            del self._chips[job.driver]
            self._end_answered_jobs()
            job.finish(error)
        elif chip.port.last_write and not error:
            self._sent_jobs.append(_SentJob(job, chip.port.last_write))
        else:
            job.finish(error)

    def _check(self, chip: _Chip, job: Call) -> Exception | None:
        """Run a health check. While it only reads, the chip's lights go on."""
        driver, is_well = chip.driver, False
        with suppress(Exception):  # The full check will meet it again.
            is_well = driver.chip.verify()
        self._wait(lambda: self._is_free(driver))
        if is_well:
            job.job = partial(driver.show, {})  # Only its report is left to do.
        with self._using(chip):
            chip.prepare()
            error = job.run()
        if not is_well:
            self._extend_jobs(chip)
        return error

    # Answers.

    def _doubt_all(self) -> None:
        for driver in self.drivers:
            if chip := self._chips.get(driver):
                chip.doubt()

    def _extend_jobs(self, chip: _Chip) -> None:
        """Let a chip's jobs end with the writes that have just put it right."""
        for sent in self._sent_jobs:
            if sent.job.driver is chip.driver:
                sent.write = chip.port.last_write or sent.write

    def _end_answered_jobs(self) -> None:
        unsettled = []
        for sent in self._sent_jobs:
            if self._is_settled(sent):
                sent.job.finish(self._error_of(sent))
            else:
                unsettled.append(sent)
        self._sent_jobs = unsettled

    def _is_settled(self, sent: _SentJob) -> bool:
        """Return whether a job is answered, and no repair can change its result."""
        driver = sent.job.driver
        if (chip := self._chips.get(driver)) and (chip.doubted or chip.examined):
            return False
        return sent.write.succeeded or (sent.write.done and self._is_free(driver))

    def _error_of(self, sent: _SentJob) -> Exception | None:
        """Return a job's error. After a repair, only its driver knows if one stands."""
        driver = sent.job.driver
        if sent.write.error and driver in self.drivers:
            return driver.fault
        return sent.write.error
