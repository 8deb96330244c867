"""The worker of a node, which goes on while its requests are under way."""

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


def attach(pool: Workers, connection: Connection, driver: Driver) -> Worker:
    """Give a driver to the worker of its connection, be that a bus or a node."""
    if (port := connection.remote) is None:
        return pool.attach(connection.wire, driver)
    with pool.lock:
        hire = partial(NodeWorker, session=port.session)
        worker = pool.attach(connection.wire, driver, hire)
        assert isinstance(worker, NodeWorker)
        worker.adopt(driver, port)
    return worker


class NodeWorker(Worker):
    """Sends what a turn has written as one request, and ends jobs on its answer."""

    def __init__(self, pool: Workers, wire: str, session: Session) -> None:
        self._session = session
        self._ports: dict[Driver, NodePort] = {}
        self._doubted: set[Driver] = set()
        self._unconfirmed: list[tuple[Job, Outcome]] = []
        session.begin(self._ring, self._doubt_all)
        super().__init__(pool, wire)

    def adopt(self, driver: Driver, port: NodePort) -> None:
        """Take the port of a driver that has just been attached."""
        port.on_doubt = partial(self._doubt, driver)
        self._ports[driver] = port

    def _doubt(self, driver: Driver) -> None:
        driver.doubt()
        self._doubted.add(driver)

    def _doubt_all(self) -> None:
        for driver in self.drivers:
            self._doubt(driver)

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
        crowded = self._session.in_flight >= FRAMES_IN_FLIGHT
        return math.inf if crowded else super()._wake()

    @override
    def _wire_s(self, waited_s: float) -> float:
        return waited_s + self._session.queued_s

    @override
    def _run_jobs(self) -> None:
        if self._session.in_flight < REQUESTS_IN_FLIGHT:
            super()._run_jobs()

    @override
    def _run_job(self, job: Job) -> None:
        driver = job.driver
        # A probe or a raw write must fail where it stands if the chip is not there.
        port = self._prepare(driver, careful=isinstance(job, Call))
        error = job.run()
        if driver not in self.drivers:
            self._ports.pop(driver, None)
            self._confirm()
        elif port and port.last_write and not error:
            self._unconfirmed.append((job, port.last_write))
            return
        job.finish(error)

    @override
    def _run_frame(self, driver: Driver) -> None:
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
        doubted, self._doubted = self._doubted, set()
        for driver in self.drivers:
            if driver in doubted:
                self._repair(driver)
        waiting = []
        for job, outcome in self._unconfirmed:
            if not outcome.done or job.driver in self._doubted:
                waiting.append((job, outcome))
            elif outcome.error and job.driver in self.drivers:
                job.finish(job.driver.fault)
            else:
                job.finish(outcome.error)
        self._unconfirmed = waiting

    def _repair(self, driver: Driver) -> None:
        """Send a chip everything. Its driver then either has a fault, or is right."""
        port = self._prepare(driver)
        if port and not driver.fault:
            port.careful = math.inf
        driver.frame()
        if port and port.last_write and port.last_write.done:
            port.last_write = None
