"""The conversation with one of a node's actions, in which no request can run late.

Each request carries the next ticket of a series, and a deadline on the node's own
clock. The node refuses any other ticket, so after one request has failed, all that
were sent behind it are void too. A greeting, which has the ticket 0, opens a series.

A session is in one of these conditions:

- Open: it has a series. An idle node gets an empty request as a heartbeat.
- Interrupted: the series has failed, less than `OUTAGE_S` ago. Requests raise an error
  that is marked as temporary, and greetings are sent until one is answered.
- Lost: the outage has lasted longer, or waiting cannot end it. Requests raise a
  lasting error, and the greetings go on.
"""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
import logging
import math
from statistics import median_low
from typing import Any

from ...clock import Clock
from ...errors import PortError, PortMissingError
from .node import Answer, Node

_LOGGER = logging.getLogger(__name__)

PROTOCOL = 1
LAST_TICKET = 1_000_000_000
TIMEOUT_S = 3
"""How long we wait for the answer to one request."""
LIFETIME_S = 2.5
"""How long the node accepts a request. It has expired before we give up on it."""
OUTAGE_S = 10
"""How long a node may be away before it counts as lost."""
HEARTBEAT_S = 0.5
"""The longest time between two requests."""
RETRY_S = 0.25
"""The least time between two greetings after a failure."""
REQUESTS_IN_FLIGHT = 8
"""Beyond this, commands stay in the queue, where a later one replaces an earlier."""
OVERTAKEN_S = 0.05
"""How long an answer may trail a later one. A node drops those that it cannot send."""
ROUND_TRIPS_KEPT = 17
"""More than twice `REQUESTS_IN_FLIGHT`, so that one stall cannot move their median."""
MILLIS_WRAP_S = 2**32 / 1000
STALE = 2
"""The answer's `error` for a wrong ticket or a past deadline. Nothing was done."""
OUTAGE_ERRORS = frozenset({"node_away", "node_silent", "node_stale", "package_missing"})
"""The errors that may pass by themselves. A node lists its actions after connecting."""

type Wait = Callable[[Callable[[], object]], None]


@dataclass(slots=True)
class _Request:
    sent_at: float
    on_answer: Callable[[Answer], None]
    answer: Answer | None = None
    answered_at: float = 0


class Session:
    """Keeps requests in order, and watches the node. Only its worker calls it."""

    wait: Wait
    """The worker's function that pauses a driver until a condition is true."""

    def __init__(self, node: Node, action: str, clock: Clock) -> None:
        self.node = node
        self.action = action
        self.clock = clock
        self.error: PortError | None = None
        """Why the session is interrupted or lost."""
        self.is_opening = False
        """Whether a greeting that is likely to succeed is due or under way.

        No work starts until that greeting has been answered or has failed.
        """
        self.may_be_back = False
        """Any thread may set this to have the node called at the next `poll`."""
        self.calls = 0
        self.round_trip_s = 0.0
        self.on_reboot: dict[str, Callable[[], None]] = {}
        """For each chip's identity, what to call when the node has rebooted."""
        self._requests: deque[_Request] = deque()
        self._round_trips_s: deque[float] = deque([0.0], ROUND_TRIPS_KEPT)
        self._presence: Delivery | None = None
        self._wake: Callable[[], None] = lambda: None
        self._on_writes_lost: Callable[[], None] = lambda: None
        self._ticket = 0
        """The next request's ticket, or 0 while there is no series."""
        self._lost_at = -math.inf
        """When the present outage becomes a loss.

        It is +inf while all is well, and -inf if the node is lost or has never
        answered.
        """
        self._clock_offset_s = 0.0
        self._next_call_at = -math.inf
        self._last_retry_at = -math.inf

    def begin(
        self, wake: Callable[[], None], on_writes_lost: Callable[[], None], wait: Wait
    ) -> None:
        """Start afresh for a new worker.

        Any thread calls `wake` when an answer has come. `on_writes_lost` is called
        whenever the chips may not hold what was sent to them.
        """
        self._wake, self._on_writes_lost, self.wait = wake, on_writes_lost, wait
        self._requests.clear()
        self._ticket, self.error, self.is_opening = 0, None, True
        self._next_call_at = math.inf
        self._lost_at = -math.inf  # A node that has never answered is not waited for.

    @property
    def is_open(self) -> bool:
        """Return whether there is a series of tickets."""
        return bool(self._ticket)

    @property
    def is_interrupted(self) -> bool:
        """Return whether the node is away, but not yet for long."""
        return self.error is not None and self.error.is_temporary

    @property
    def is_lost(self) -> bool:
        """Return whether the node has been given up, until it answers again."""
        return self.error is not None and not self.error.is_temporary

    @property
    def in_flight(self) -> int:
        """Return how many requests await their answer."""
        return len(self._requests)

    @property
    def has_room(self) -> bool:
        """Return whether a chip may start some work, even if that will only fail."""
        return not self.is_opening and len(self._requests) < REQUESTS_IN_FLIGHT

    @property
    def usual_round_trip_s(self) -> float:
        """Return the median of the last round trips."""
        return median_low(self._round_trips_s)

    @property
    def due(self) -> float:
        """Return when to `poll`, unless an answer comes first."""
        due = self._timeout_at if self._requests else self._next_call_at
        return min(due, self._lost_at) if self.is_interrupted else due

    def busy_s(self, waited_s: float) -> float:
        """Return how long a frame kept the node busy.

        On a pin, that is the time for which the frame's driver waited.
        """
        return waited_s

    def diagnostics(self) -> dict[str, object]:
        """Return the state of the conversation."""
        return {
            "calls": self.calls,
            "round_trip_ms": round(self.round_trip_s * 1000, 1),
            "lost": self.error and self.error.key,
        }

    # Requests.

    def call(self, request: str) -> Mapping[str, Any]:
        """Send a request, and return the node's answer or raise its error."""
        self.open()
        answers: list[Answer] = []
        self.post(request, answers.append)
        self.wait(lambda: answers)
        if isinstance(answer := answers[0], PortError):
            raise answer.with_traceback(None)
        return answer

    def open(self) -> None:
        """Raise unless there is a series of tickets. Wait only for the very first."""
        if not (self._ticket or self.error):
            self._next_call_at = -math.inf
            self.poll()
            self.wait(lambda: self._ticket or self.error)
        if self.error:
            raise self.error.with_traceback(None)

    def post(self, request: str, on_answer: Callable[[Answer], None]) -> None:
        """Send a request in an open session, without waiting. `poll` calls back."""
        ticket, self._ticket = self._ticket, self._ticket % LAST_TICKET + 1
        self._send(ticket, request, on_answer)

    def flush(self) -> None:
        """Send whatever has been held back until the end of the worker's turn."""
        delivery, self._presence = self._presence, None
        if delivery and self.is_open:
            self.post("", delivery.take_answer)
        elif delivery:
            delivery.done, delivery.error = True, self.error

    def confirm_presence(self) -> Delivery:
        """Return the delivery of an empty request, which the next `flush` sends."""
        self._presence = self._presence or Delivery()
        return self._presence

    def poll(self) -> None:
        """Handle the answers and timeouts, and send any heartbeat or greeting."""
        if may_be_back := self.may_be_back:
            self.may_be_back = False
        # The answers come first: an older failure must not cancel the good news.
        self._take_answers()
        if self.error and self.is_interrupted and self.clock.now() >= self._lost_at:
            # The outage has lasted too long, so the same error becomes a lasting one.
            self._set_error(self.error)
        if may_be_back:
            self._call_now()
        if self._requests or self.clock.now() < self._next_call_at:
            return
        if self._ticket:
            self.post("", lambda answer: None)
        else:
            self._send(0, "", self._take_greeting)

    def _call_now(self) -> None:
        self._next_call_at = -math.inf
        self.is_opening = not self._ticket

    def _send(
        self, ticket: int, request: str, on_answer: Callable[[Answer], None]
    ) -> None:
        now = self.clock.now()
        self._requests.append(pending := _Request(now, on_answer))
        self._next_call_at = now + HEARTBEAT_S
        self.calls += 1
        # The offset is too small by an answer's travel time. That is the safe side,
        # since it only makes the deadline earlier.
        deadline_ms = int((now + self._clock_offset_s + LIFETIME_S) * 1000)
        arguments = {
            "ticket": ticket,
            "deadline": (deadline_ms + 2**31) % 2**32 - 2**31,  # As a signed int32.
            "request": request,
        }
        self.node.send(self.action, arguments, partial(self._store_answer, pending))

    # Answers.

    def _store_answer(self, request: _Request, answer: Answer) -> None:
        """Leave an answer for `poll`. Only this method runs on other threads."""
        request.answered_at = self.clock.now()
        request.answer = answer
        self._wake()

    @property
    def _timeout_at(self) -> float:
        """Return when the oldest request counts as unanswered."""
        timeout_at = self._requests[0].sent_at + TIMEOUT_S
        return min(timeout_at, self._first_answer_at + OVERTAKEN_S)

    @property
    def _first_answer_at(self) -> float:
        """Return when the node first answered a request that is still in flight."""
        times = (r.answered_at for r in self._requests if isinstance(r.answer, Mapping))
        return min(times, default=math.inf)

    def _take_answers(self) -> None:
        """Handle the answers in the order of their requests, up to a missing one."""
        while self._requests:
            request = self._requests[0]
            if (answer := request.answer) is None:
                if self.clock.now() >= self._timeout_at:
                    was_overtaken = self._first_answer_at < math.inf
                    make_error = _stale_error if was_overtaken else timeout_error
                    self.fail(make_error(self.node.label))
                return
            try:
                self._take_answer(request, answer)
            except PortError as error:
                self.fail(error)
            except KeyError, TypeError, ValueError:
                self.fail(protocol_error(self.node.label))

    def _take_answer(self, request: _Request, answer: Answer) -> None:
        """Pass on the answer to the oldest request, or raise the error that it has."""
        node = self.node.label
        if isinstance(answer, PortError):
            raise answer
        if answer["protocol"] != PROTOCOL:
            raise protocol_error(node)
        if answer["error"] == STALE:
            raise _stale_error(node)
        if answer["error"]:
            raise PortError("node_refused", node=node)
        self._follow_clock(answer["millis"] / 1000 - request.answered_at)
        self.round_trip_s = request.answered_at - request.sent_at
        self._round_trips_s.append(self.round_trip_s)
        # A greeting does not end an outage: the node may still refuse all requests.
        if self._ticket:
            self._lost_at = math.inf
        request.on_answer(answer)
        self._requests.popleft()

    def _take_greeting(self, answer: Answer) -> None:
        if isinstance(answer, PortError):
            return
        if self.is_lost and not self.is_opening:
            # A command may have failed a moment ago. One more round trip, in which no
            # work starts, lets its undo reach the queue before the chips are repaired.
            self._call_now()
            return
        self._ticket, self.is_opening = answer["ticket"], False
        if self.error:
            _LOGGER.debug("The node %s answers again", self.node.label)
            self.error = None
            self._on_writes_lost()  # The chips may have lost power meanwhile.

    def _follow_clock(self, offset_s: float) -> None:
        """Note how far the node's clock is ahead of ours. A jump means a reboot."""
        jump_s = math.remainder(offset_s - self._clock_offset_s, MILLIS_WRAP_S)
        if self._clock_offset_s and abs(jump_s) > TIMEOUT_S:
            for callback in list(self.on_reboot.values()):
                callback()
        self._clock_offset_s = offset_s

    # Outages.

    def give_up_by(self, deadline: float) -> None:
        """Let the present outage become a loss no later than a given time."""
        self._lost_at = min(self._lost_at, deadline)

    def fail(self, cause: PortError) -> None:
        """End the series, and fail its requests. Some of them may have been run."""
        now = self.clock.now()
        was_well = self._lost_at == math.inf
        began_at = self._requests[0].sent_at if self._requests else now
        self.give_up_by(began_at + OUTAGE_S)
        self._ticket = 0
        # After a refusal, as from a node that has rebooted, a new series should work.
        self.is_opening = was_well and cause.key == "node_stale"
        # Greet at once, but no sooner than `RETRY_S` after the last retry.
        self._next_call_at = self._last_retry_at = min(
            max(now, self._last_retry_at + RETRY_S), now + RETRY_S
        )
        self._fail_requests(self._set_error(cause))

    def _set_error(self, cause: PortError) -> PortError:
        """Become interrupted or lost, and return the error that requests now get."""
        before = self.error
        is_temporary = cause.key in OUTAGE_ERRORS and self.clock.now() < self._lost_at
        if before and (before.key, before.is_temporary) == (cause.key, is_temporary):
            return before
        placeholders = dict(cause.placeholders)
        if not is_temporary:
            self._lost_at, self.is_opening = -math.inf, False
            if self.is_interrupted and "seconds" in placeholders:
                # The message names the whole outage, and not one request's timeout.
                placeholders["seconds"] = str(OUTAGE_S)
        kind = PortMissingError if isinstance(cause, PortMissingError) else PortError
        self.error = error = kind(cause.key, **placeholders)
        error.is_temporary = is_temporary
        error.is_logged = True  # The worker logs a loss, once for all chips.
        _LOGGER.debug("The node %s cannot be used: %s", self.node.label, error)
        self._on_writes_lost()
        return error

    def _fail_requests(self, error: PortError) -> None:
        while self._requests:
            self._requests.popleft().on_answer(error)


@dataclass(slots=True)
class Delivery:
    """Whether a write has been answered, and with which error."""

    done: bool = False
    error: PortError | None = None

    @property
    def succeeded(self) -> bool:
        """Return whether the write is known to have reached the chip."""
        return self.done and not self.error

    def take_answer(self, answer: Answer) -> None:
        """Record the answer to a request."""
        self.done = True
        self.error = answer if isinstance(answer, PortError) else None


class NodePort:
    """One chip's share of a session, as its worker sees it."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.writes_to_await: float = 0
        """How many more writes must wait for their answer, and not join a batch."""
        self.on_write_lost: Callable[[], None] = lambda: None
        """It is called when a write has failed that the driver took as done."""
        self.last_write: Delivery | None = None
        """The last write that did not wait. If it succeeds, all before it have."""


def _stale_error(node: str) -> PortError:
    return PortError("node_stale", node=node)


def timeout_error(node: str) -> PortError:
    """Return the error for a node that is connected, but does not answer."""
    return PortError("node_silent", node=node, seconds=TIMEOUT_S)


def protocol_error(node: str) -> PortError:
    """Return the error for a node whose package speaks another protocol."""
    return PortError("node_protocol", node=node, version=PROTOCOL)
