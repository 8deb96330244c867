"""What a node's worker knows about one chip, and the chip's unconfirmed jobs.

On a node, a write returns to the driver before the chip has it. If it fails later,
the driver's cache of the registers is wrong. The chip is then dirty, and needs a
repair: the driver forgets its cache, and sends the whole state again.
"""

from collections import deque
from dataclasses import dataclass
from enum import Enum, auto
import math

from ..errors import PortError, TransferError
from ..ports.esphome.session import Delivery, NodePort
from ..rendering.driver import Driver
from .jobs import Job


class SyncState(Enum):
    """How far a chip can be trusted to hold what its driver has sent."""

    IN_SYNC = auto()
    """Nothing is known to be wrong. Only in this state are jobs confirmed."""
    CHECKING = auto()
    """A health check is reading the chip. Commands and frames go on meanwhile."""
    CHECKING_DIRTY = auto()
    """A write was lost during a health check. Its repair waits for that check."""
    DIRTY = auto()
    """A write may have been lost. Nothing but a repair can start."""
    REPAIRING = auto()
    """The driver is sending the whole state."""


class SyncEvent(Enum):
    """What can change a chip's state."""

    WRITE_LOST = auto()
    CHECK_STARTED = auto()
    CHECK_PASSED = auto()
    REPAIR_STARTED = auto()
    REPAIR_ENDED = auto()


TRANSITIONS = {
    (SyncState.IN_SYNC, SyncEvent.WRITE_LOST): SyncState.DIRTY,
    (SyncState.IN_SYNC, SyncEvent.CHECK_STARTED): SyncState.CHECKING,
    (SyncState.CHECKING, SyncEvent.WRITE_LOST): SyncState.CHECKING_DIRTY,
    (SyncState.CHECKING, SyncEvent.CHECK_PASSED): SyncState.IN_SYNC,
    (SyncState.CHECKING, SyncEvent.REPAIR_STARTED): SyncState.REPAIRING,
    (SyncState.CHECKING_DIRTY, SyncEvent.CHECK_PASSED): SyncState.DIRTY,
    (SyncState.CHECKING_DIRTY, SyncEvent.REPAIR_STARTED): SyncState.REPAIRING,
    (SyncState.DIRTY, SyncEvent.REPAIR_STARTED): SyncState.REPAIRING,
    (SyncState.REPAIRING, SyncEvent.WRITE_LOST): SyncState.DIRTY,
    (SyncState.REPAIRING, SyncEvent.REPAIR_ENDED): SyncState.IN_SYNC,
}
"""The state that follows an event. Any other event leaves the state as it is."""


def is_temporary(error: Exception | None) -> bool:
    """Return whether an error only means that the node is away for the moment."""
    return isinstance(error, PortError) and error.is_temporary


@dataclass(slots=True)
class SentJob:
    """A job that has run, and the write whose answer will confirm it."""

    job: Job
    delivery: Delivery


class NodeChip:
    """One driver on a node, with its port and its state."""

    def __init__(self, driver: Driver, port: NodePort, identity: str) -> None:
        self.driver = driver
        self.port = port
        self.identity = identity
        """Two drivers have the same identity while a form probes a running chip."""
        self.state = SyncState.IN_SYNC
        self.unconfirmed: deque[SentJob] = deque()
        self.has_started = False
        """Whether a command has ever reached the chip."""
        self.is_closing = False
        self._last_repair: Delivery | None = None
        port.on_write_lost = self.mark_dirty

    @property
    def waits_for_node(self) -> bool:
        """Return whether the chip's work is held during a short outage.

        A set-up, a form and an unload do not wait: they fail or end at once.
        """
        return self.has_started and not self.is_closing

    def handle(self, event: SyncEvent) -> None:
        """Move to the state that follows an event."""
        self.state = TRANSITIONS.get((self.state, event), self.state)

    def mark_dirty(self) -> None:
        """Take note that the chip may lack a write which its driver took as done."""
        self.handle(SyncEvent.WRITE_LOST)
        self.driver.mark_dirty()

    def prepare_port(self, *, await_first: bool = False) -> None:
        """Set how many of the next writes wait for their answer, and are not batched.

        Only a write that waits can raise in the driver, which then retries it or sets
        its fault. So the writes wait whenever they are likely to fail.
        """
        fault = self.driver.fault
        if isinstance(fault, TransferError) or (not fault and self._is_second_repair):
            self.port.writes_to_await = math.inf
        elif fault or await_first:
            self.port.writes_to_await = 1
        else:
            self.port.writes_to_await = 0

    @property
    def _is_second_repair(self) -> bool:
        """Return whether a repair is running, and the chip failed the one before."""
        last = self._last_repair
        if self.state is not SyncState.REPAIRING or last is None:
            return False
        return not last.succeeded and not is_temporary(last.error)

    def end_repair(self) -> None:
        """Let the result of a repair decide the result of the unconfirmed jobs."""
        self.handle(SyncEvent.REPAIR_ENDED)
        port = self.port
        if port.last_write and port.last_write.done:
            # An answered write is already reflected in the driver's fault.
            port.last_write = None
        self._last_repair = port.last_write
        for sent in self.unconfirmed:
            if port.last_write:
                sent.delivery = port.last_write
            elif not sent.delivery.succeeded:
                sent.delivery = Delivery(done=True, error=self.error)

    @property
    def error(self) -> PortError | None:
        """Return why the chip cannot be reached at present, if it cannot."""
        fault = self.driver.fault
        return fault if isinstance(fault, PortError) else self.port.session.error
