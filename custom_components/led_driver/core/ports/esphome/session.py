"""The conversation with one of a node's actions, in which no request can come late.

Each request carries the next ticket of a series, and a deadline on the node's own
clock. The node refuses any other ticket, so after one request has failed, all that
was sent behind it is void too. The ticket 0 asks for a new series.
"""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
import math
from typing import Any

from ...clock import Clock
from ...errors import PortError, TransferError
from .node import Answer, Node

PROTOCOL = 1
LAST_TICKET = 1_000_000_000
TIMEOUT_S = 3
LIFETIME_S = 2.5
"""How long a request is valid. It has expired before we give up on it."""
HEARTBEAT_S = 0.5
"""How long a node may go uncalled."""
RETRY_S = 0.25
REQUESTS_IN_FLIGHT = 8
"""Beyond this, no chip begins anything, and a later command replaces an earlier."""
OVERTAKEN_S = 0.05
"""How long an answer may trail a later one. A node drops those that it cannot send."""
MILLIS_WRAP_S = 2**32 / 1000
STALE = 2
"""The `error` for a wrong ticket or a past deadline. No error leaves anything done."""

type Wait = Callable[[Callable[[], object]], None]


@dataclass(slots=True)
class _Request:
    sent: float
    on_answer: Callable[[Answer], None]
    answer: Answer | None = None
    answered: float = 0


class Session:
    """Keeps requests in order, and watches the node. Only its worker calls it."""

    wait: Wait
    """The worker's way to wait until the answers have made something true."""

    def __init__(self, node: Node, action: str, clock: Clock) -> None:
        self.node = node
        self.action = action
        self.clock = clock
        self.error: PortError | None = None
        """Why the node is lost. Until it is back, every request fails at once."""
        self.may_be_back = False
        """Whether to call the node now, even a lost one. Any thread may set it."""
        self.calls = 0
        self.round_trip_s = 0.0
        self.on_reboot: dict[str, Callable[[], None]] = {}
        """By a chip's identity, who is told that the node's clock began anew."""
        self._requests: deque[_Request] = deque()
        self._ring: Callable[[], None] = lambda: None
        self._on_doubt: Callable[[], None] = lambda: None
        self._ticket = 0
        """The next request's, or 0 while there is no series."""
        self._series_works = False
        """Whether the node has taken a request since it began this series."""
        self._clock_offset_s = 0.0
        self._next_call = -math.inf

    def begin(
        self, ring: Callable[[], None], on_doubt: Callable[[], None], wait: Wait
    ) -> None:
        """Start afresh for a worker, to be told of answers and of broken series."""
        self._ring, self._on_doubt, self.wait = ring, on_doubt, wait
        self._requests.clear()
        self._ticket, self.error, self._next_call = 0, None, math.inf

    @property
    def in_flight(self) -> int:
        """Return how many requests await their answer."""
        return len(self._requests)

    @property
    def has_room(self) -> bool:
        """Return whether a chip may begin something, be it only to fail."""
        is_opening = not (self._ticket or self.error)
        return self.in_flight < (1 if is_opening else REQUESTS_IN_FLIGHT)

    @property
    def due(self) -> float:
        """Return when to `tend`, unless an answer comes first."""
        return self._give_up_at if self._requests else self._next_call

    @property
    def _give_up_at(self) -> float:
        """Return when the oldest request counts as lost."""
        timeout = self._requests[0].sent + TIMEOUT_S
        return min(timeout, self._first_answer + OVERTAKEN_S)

    @property
    def _first_answer(self) -> float:
        """Return when the node first answered a request that is still in flight."""
        answered = (r.answered for r in self._requests if isinstance(r.answer, Mapping))
        return min(answered, default=math.inf)

    def busy_s(self, waited_s: float) -> float:
        """Return the node's time for a frame that kept the worker waiting so long."""
        return waited_s

    def flush(self) -> None:
        """Send whatever has been held back for a batch."""

    def call(self, request: str) -> Mapping[str, Any]:
        """Return the node's answer to a request, or raise."""
        self.open()
        answers: list[Answer] = []
        self.post(request, answers.append)
        self.wait(lambda: answers)
        if isinstance(answer := answers[0], PortError):
            raise answer
        return answer

    def open(self) -> None:
        """See that there is a series of tickets, or raise."""
        if not self._ticket:
            if not self.error:
                self._next_call = -math.inf
            self.tend()
            self.wait(lambda: self._ticket or self.error)
        if self.error:
            raise self.error.with_traceback(None)

    def post(self, request: str, on_answer: Callable[[Answer], None]) -> None:
        """Send a request of an open session. `tend` calls back."""
        ticket, self._ticket = self._ticket, self._ticket % LAST_TICKET + 1
        self._send(ticket, request, on_answer)

    def tend(self) -> None:
        """Take the answers that have come, and call on a node that has been quiet."""
        if may_be_back := self.may_be_back:
            self.may_be_back = False
        self._take_answers()  # Failures from before the news must not outlast it.
        if may_be_back:
            self._next_call = -math.inf
            self._forget_error()
        if self._requests or self.clock.now() < self._next_call:
            return
        if self._ticket:
            self.post("", lambda answer: None)
        else:
            self._send(0, "", self._take_greeting)

    def diagnostics(self) -> dict[str, object]:
        """Return the state of the conversation."""
        return {
            "calls": self.calls,
            "round_trip_ms": round(self.round_trip_s * 1000, 1),
            "lost": self.error and self.error.key,
        }

    def _take_greeting(self, answer: Answer) -> None:
        if not isinstance(answer, PortError):
            self._ticket, self._series_works = answer["ticket"], False
            self._forget_error()

    def _forget_error(self) -> None:
        if self.error:
            self.error = None
            self._on_doubt()

    def _send(
        self, ticket: int, request: str, on_answer: Callable[[Answer], None]
    ) -> None:
        now = self.clock.now()
        self._requests.append(pending := _Request(now, on_answer))
        self._next_call = now + HEARTBEAT_S
        self.calls += 1
        # The offset is as old as an answer's way here, which only makes this earlier.
        deadline_ms = int((now + self._clock_offset_s + LIFETIME_S) * 1000)
        arguments = {
            "ticket": ticket,
            "deadline": (deadline_ms + 2**31) % 2**32 - 2**31,
            "request": request,
        }
        self.node.send(self.action, arguments, partial(self._arrive, pending))

    def _arrive(self, request: _Request, answer: Answer) -> None:
        """Leave an answer for the worker. This alone runs on other threads."""
        request.answered = self.clock.now()
        request.answer = answer
        self._ring()

    def _take_answers(self) -> None:
        while self._requests:
            request = self._requests[0]
            if (answer := request.answer) is None:
                if self.clock.now() >= self._give_up_at:
                    node, overtaken = self.node.label, self._first_answer < math.inf
                    self._break(_stale(node) if overtaken else silent(node))
                return
            try:
                self._take(request, answer)
            except PortError as error:
                self._break(error)
            except KeyError, TypeError, ValueError:
                self._break(other_protocol(self.node.label))

    def _take(self, request: _Request, answer: Answer) -> None:
        """Pass the oldest request's answer on, or raise what it says."""
        node = self.node.label
        if isinstance(answer, PortError):
            raise answer
        if answer["protocol"] != PROTOCOL:
            raise other_protocol(node)
        if answer["error"] == STALE:
            raise _stale(node)
        if answer["error"]:
            raise TransferError("node_refused", node=node)
        self._follow_clock(answer["millis"] / 1000 - request.answered)
        self.round_trip_s = request.answered - request.sent
        self._series_works = True
        request.on_answer(answer)
        self._requests.popleft()

    def _follow_clock(self, offset_s: float) -> None:
        """Note how far the node's clock is ahead of ours. A jump is a reboot."""
        jump_s = math.remainder(offset_s - self._clock_offset_s, MILLIS_WRAP_S)
        if self._clock_offset_s and abs(jump_s) > TIMEOUT_S:
            for callback in list(self.on_reboot.values()):
                callback()
        self._clock_offset_s = offset_s

    def _break(self, error: PortError) -> None:
        """End the series. Nobody knows how much of it has reached the chips."""
        known = self.error
        self._ticket = 0
        self._next_call = self.clock.now() + RETRY_S
        # A new series may mend a refusal at once, unless this one never worked.
        if not (self._series_works and isinstance(error, TransferError)):
            self.error = error
        self._series_works = False
        while self._requests:
            self._requests.popleft().on_answer(error)
        if known is None or known.key != error.key:
            self._on_doubt()


class NodePort:
    """One chip's share of a session, as its worker sees it."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.writes_to_await: float = 0
        """How many more writes must wait for their answer instead of a batch."""
        self.on_doubt: Callable[[], None] = lambda: None
        """Called when a write has failed that the chip's driver took for done."""
        self.last_write: Outcome | None = None
        """The last write that did not wait. If it succeeds, all before it have."""


@dataclass(slots=True)
class Outcome:
    """What has become of something that was sent."""

    done: bool = False
    error: PortError | None = None

    @property
    def succeeded(self) -> bool:
        """Return whether it is known to have arrived."""
        return self.done and not self.error


def _stale(node: str) -> PortError:
    return TransferError("node_stale", node=node)


def silent(node: str) -> PortError:
    """Return the error for a node that is connected, but does not answer."""
    return PortError("node_silent", node=node, seconds=TIMEOUT_S)


def other_protocol(node: str) -> PortError:
    """Return the error for a node whose package is not of our version."""
    return PortError("node_protocol", node=node, version=PROTOCOL)
