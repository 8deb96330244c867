"""The worker of a node, which goes on while its requests are under way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
import math
from typing import override

from .connection import Connection
from .driver import Driver
from .errors import TransferError
from .ports.node_session import NodePort, Outcome, Session
from .worker import Call, Job, Worker, Workers

FRAMES_IN_FLIGHT = 3
"""Enough for 60 frames a second at a round trip of 50 ms. Beyond it, frames drop."""
REQUESTS_IN_FLIGHT = 8
"""Beyond this, commands wait here, where a later one replaces an earlier."""
CHIPS_AWAITED = 8
"""Each wait runs within the one before, so beyond this one holds up every chip."""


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
    last_repair: Outcome | None = None
    """The last write of its last repair, if that did not wait."""

    def doubt(self) -> None:
        """Ask for a repair."""
        self.driver.doubt()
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

    While one chip's driver waits for an answer, the other chips get their turns
    within that wait. Any call of a driver may therefore run `_turn` again.
    """

    def __init__(self, pool: Workers, wire: str, session: Session) -> None:
        self._session = session
        self._chips: dict[Driver, _Chip] = {}
        self._awaited: set[str] = set()
        """The chips that wait, by identity: a form's probe is a second driver."""
        self._sent_jobs: list[_SentJob] = []
        session.begin(self._ring, self._doubt_all)
        super().__init__(pool, wire)

    # From other threads.

    def adopt(self, driver: Driver, port: NodePort, identity: str) -> None:
        """Take the port of a driver that has just been attached."""
        chip = self._chips[driver] = _Chip(driver, port, identity)
        port.on_doubt = chip.doubt
        port.wait = partial(self._serve_others, identity)
        self._session.may_be_back = True  # A chip starts when its node connects.

    def call_node(self) -> None:
        """Find out now what has become of a node that has just connected."""
        self._session.call_wanted = True
        self._ring()

    # Turns.

    @override
    def _turn(self) -> float:
        self._session.tend()
        self._follow_answers()
        super()._turn()
        if self._retired:  # The session may have its next worker already.
            return math.inf
        self._follow_answers()
        self._session.flush()
        return min(self._wake(), self._session.due)

    def _serve_others(self, identity: str, is_done: Callable[[], object]) -> None:
        """Take turns without one chip, until the node's answers make something true."""
        if len(self._awaited) >= CHIPS_AWAITED:
            self._session.wait(is_done)
            return
        self._awaited.add(identity)
        try:
            while not is_done():
                wake = self._turn()
                if not is_done():
                    self._clock.wait(self._bell, wake)
                    self._session.tend()
        finally:
            self._awaited.remove(identity)
            self._ring()  # For what the chip has missed.

    def _is_free(self, driver: Driver) -> bool:
        chip = self._chips.get(driver)
        return chip is None or chip.identity not in self._awaited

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
        if (chip := self._chips.get(driver)) and self._is_free(driver):
            chip.prepare()
            driver.frame()

    # Jobs.

    @override
    def _run_jobs(self) -> None:
        if self._session.in_flight >= REQUESTS_IN_FLIGHT:
            return
        with self._pool.lock:
            waiting = len(self._jobs)
        while waiting and (job := self._take_job()):
            waiting -= 1
            self._run_job(job)

    def _take_job(self) -> Job | None:
        """Return the oldest job of a chip that is free."""
        with self._pool.lock:
            for at, job in enumerate(self._jobs):
                if self._is_free(job.driver):
                    del self._jobs[at]
                    return job
        return None

    @override
    def _run_job(self, job: Job) -> None:
        if chip := self._chips.get(job.driver):
            # A probe or a raw write must fail where it stands if the chip is not there.
            chip.prepare(await_first=isinstance(job, Call))
        error = job.run()
        if job.driver not in self.drivers:  # The job has detached it.
            self._chips.pop(job.driver, None)
            self._follow_answers()
            job.finish(error)
        elif chip and chip.port.last_write and not error:
            self._sent_jobs.append(_SentJob(job, chip.port.last_write))
        else:
            job.finish(error)

    # Answers.

    def _doubt_all(self) -> None:
        for driver in self.drivers:
            if chip := self._chips.get(driver):
                chip.doubt()

    def _follow_answers(self) -> None:
        """Make up for the writes that failed, and end the jobs that are answered."""
        for driver in self.drivers:
            chip = self._chips.get(driver)
            if chip and chip.doubted and self._is_free(driver):
                self._repair(chip)
        unsettled = []
        for sent in self._sent_jobs:
            if self._is_settled(sent):
                sent.job.finish(self._error_of(sent))
            else:
                unsettled.append(sent)
        self._sent_jobs = unsettled

    def _repair(self, chip: _Chip) -> None:
        """Repair a chip. Its jobs whose writes were lost then end with the repair's."""
        chip.repair()
        if chip.last_repair:
            for sent in self._sent_jobs:
                if sent.job.driver is chip.driver and not sent.write.succeeded:
                    sent.write = chip.last_repair

    def _is_settled(self, sent: _SentJob) -> bool:
        """Return whether a job is answered, and no repair can change its result."""
        driver = sent.job.driver
        if (chip := self._chips.get(driver)) and chip.doubted:
            return False
        return sent.write.succeeded or (sent.write.done and self._is_free(driver))

    def _error_of(self, sent: _SentJob) -> Exception | None:
        """Return a job's error. After a repair, only its driver knows if one stands."""
        driver = sent.job.driver
        if sent.write.error and driver in self.drivers:
            return driver.fault
        return sent.write.error
