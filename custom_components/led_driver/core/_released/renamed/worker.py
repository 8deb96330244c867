"""`core.worker` is now `core.scheduling.worker` and `core.scheduling.jobs`."""

from collections.abc import Callable
from typing import override

from ...rendering.driver import Driver
from ...scheduling import worker
from ...scheduling.jobs import Call, Job, Listener, Show
from ...scheduling.worker import (
    CPU_SHARE,
    MAX_JOBS,
    MAX_REST_S,
    WIRE_SHARE,
    Worker,
)

__all__ = [
    "CPU_SHARE",
    "MAX_JOBS",
    "MAX_REST_S",
    "WIRE_SHARE",
    "Call",
    "Job",
    "Listener",
    "Show",
    "Worker",
    "Workers",
]


class Workers(worker.Workers):
    """A pool of workers whose `attach` has the released names of its parameters."""

    @override
    def attach(
        self,
        wire: str,
        driver: Driver,
        hire: Callable[[worker.Workers, str], Worker] | None = None,
    ) -> Worker:
        return super().attach(wire, driver, hire)
