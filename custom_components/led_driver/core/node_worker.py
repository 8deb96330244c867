"""The worker of a node, which goes on while its requests are under way."""

from collections.abc import Callable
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


class NodeWorker(Worker):
    """Sends what a turn has written as one request, and ends jobs on its answer.

    While one chip's driver waits for an answer, the other chips get their turns.
    """

    def __init__(self, pool: Workers, wire: str, session: Session) -> None:
        self._session = session
        self._ports: dict[Driver, NodePort] = {}
        self._identities: dict[Driver, str] = {}
        self._awaited: set[str] = set()
        """The chips that wait, by identity: a form's probe is a second driver."""
        self._doubted: set[Driver] = set()
        self._repairs: dict[Driver, Outcome] = {}
        """The last write of each chip's last repair, if that did not wait."""
        self._unconfirmed: list[tuple[Job, Outcome]] = []
        session.begin(self._ring, self._doubt_all)
        super().__init__(pool, wire)

    def adopt(self, driver: Driver, port: NodePort, identity: str) -> None:
        """Take the port of a driver that has just been attached."""
        port.on_doubt = partial(self._doubt, driver)
        port.wait = partial(self._serve_others, identity)
        self._ports[driver], self._identities[driver] = port, identity
        self._session.may_be_back = True  # A chip starts when its node connects.

    def call_node(self) -> None:
        """Find out now what has become of a node that has just connected."""
        self._session.has_news = True
        self._ring()

    def _drop(self, driver: Driver) -> None:
        self._ports.pop(driver, None)
        self._identities.pop(driver, None)
        self._repairs.pop(driver, None)
        self._doubted.discard(driver)

    def _doubt(self, driver: Driver) -> None:
        driver.doubt()
        self._doubted.add(driver)

    def _doubt_all(self) -> None:
        for driver in self.drivers:
            self._doubt(driver)

    def _is_free(self, driver: Driver) -> bool:
        return self._identities.get(driver) not in self._awaited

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

    @override
    def _turn(self) -> float:
        self._session.tend()
        self._confirm()
        super()._turn()
        if self._retired:  # The session may have its next worker already.
            return math.inf
        self._confirm()
        self._session.flush()
        return min(self._wake(), self._session.due)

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
        driver = job.driver
        # A probe or a raw write must fail where it stands if the chip is not there.
        port = self._prepare(driver, careful=isinstance(job, Call))
        error = job.run()
        if driver not in self.drivers:
            self._drop(driver)
            self._confirm()
        elif port and port.last_write and not error:
            self._unconfirmed.append((job, port.last_write))
            return
        job.finish(error)

    @override
    def _run_frame(self, driver: Driver) -> None:
        if self._is_free(driver):
            self._prepare(driver)
            driver.frame()

    def _prepare(self, driver: Driver, *, careful: bool = False) -> NodePort | None:
        """Hold a chip's writes back only as far as they are likely to succeed."""
        if port := self._ports.get(driver):
            if isinstance(driver.fault, TransferError):
                port.careful = math.inf
            else:
                port.careful = int(careful or driver.fault is not None)
        return port

    def _confirm(self) -> None:
        """Make up for the writes that failed, and end the jobs that are answered."""
        for driver in self.drivers:
            if driver in self._doubted and self._is_free(driver):
                self._doubted.remove(driver)
                self._repair(driver)
        waiting = []
        for job, outcome in self._unconfirmed:
            in_repair = outcome.error and not self._is_free(job.driver)
            if not outcome.done or in_repair or job.driver in self._doubted:
                waiting.append((job, outcome))
            elif outcome.error and job.driver in self.drivers:
                job.finish(job.driver.fault)
            else:
                job.finish(outcome.error)
        self._unconfirmed = waiting

    def _repair(self, driver: Driver) -> None:
        """Send a chip everything, and write by write if the last repair failed."""
        if (port := self._prepare(driver)) is None:
            return
        before = self._repairs.pop(driver, None)
        if before and not before.succeeded and not driver.fault:
            port.careful = math.inf
        driver.frame()
        if (last := port.last_write) is None or last.done:
            port.last_write = None
            return
        self._repairs[driver] = last
        self._unconfirmed = [
            (job, last if job.driver is driver and not outcome.succeeded else outcome)
            for job, outcome in self._unconfirmed
        ]
