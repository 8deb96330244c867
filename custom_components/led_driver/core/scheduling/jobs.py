"""The kinds of job that a worker runs for a driver.

A job has two steps. `run` does the work and returns its error, and `finish` tells the
caller. On a node they are apart in time, because the writes are confirmed later.
"""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from ..lighting.state import LightState
from ..rendering.driver import Driver

type Listener = Callable[[Exception | None], None]


@dataclass(slots=True, eq=False)
class Call:
    """A function to run on the worker, and the future that receives its result."""

    driver: Driver
    job: Callable[[], Any]
    """The function to run."""
    future: Future[Any] = field(default_factory=Future)
    result: Any = None
    queued_at: float = 0

    def run(self) -> Exception | None:
        """Call the function unless the future was cancelled, and return its error.

        A call that a node's outage has cut short is run a second time.
        """
        try:
            if self.future.running() or self.future.set_running_or_notify_cancel():
                self.result = self.job()
        except Exception as error:
            return error
        return None

    def finish(self, error: Exception | None) -> None:
        """Give the future its result or its error."""
        if self.future.cancelled():
            return
        if error:
            self.future.set_exception(error)
        else:
            self.future.set_result(self.result)


class Staging(Call):
    """A call that changes what the driver will send, but does no I/O itself."""

    __slots__ = ()


class Reading(Call):
    """A call that changes nothing, so commands on both sides of it may be merged."""

    __slots__ = ()


class HealthCheck(Call):
    """A call of `Driver.check`. A node's worker lets the lights go on during it."""

    __slots__ = ()

    def __init__(self, driver: Driver) -> None:
        super().__init__(driver, driver.check)

    def only_report(self) -> None:
        """Make the job publish the driver's report only. The chip was found intact."""
        self.job = lambda: self.driver.show({})

    def skip(self) -> None:
        """Make the job do nothing."""
        self.job = lambda: None


@dataclass(slots=True, eq=False)
class Show:
    """A command that gives some lights a new state.

    It is the commonest job, so it has listeners, which cost less than a future.
    """

    driver: Driver
    states: dict[str, LightState]
    listeners: list[Listener]
    queued_at: float = 0

    def run(self) -> Exception | None:
        """Give the states to the driver, and return its error."""
        try:
            self.driver.show(self.states)
        except Exception as error:
            return error
        return None

    def finish(self, error: Exception | None) -> None:
        """Call every listener. If one raises, that is passed on after the last."""
        bug = None
        for listener in self.listeners:
            try:
                listener(error)
            except Exception as raised:
                bug = raised
        if bug:
            raise bug


type Job = Call | Show
