"""Sends whole pulse trains to a node, which times them itself.

The format of the requests and answers is described in the package, esphome/pulses.yaml.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
import math
import struct
from typing import Any

from ...errors import InputError, PortError
from ..pin.trains import Phase, PulsePin, Result, Train, TrainReport
from .session import Session

ACTION_PREFIX = "led_driver_pulses_"
"""Each pin of a node has its own action. Its name is this prefix and the pin's name."""

HEAD = struct.Struct(">BHH")
PHASE = struct.Struct(">BHH")
FLAG_HIGH = 1
FLAG_READ = 2
FLAG_READS_HIGH = 4
NO_LIMIT_US = 0xFFFF
STATUS_REQUEST = ""
"""An empty request makes no edge. The node only answers with the state of the pin."""

SLACK_US = 50
"""How much too long a phase may be on a node, if it stretches the next phase.

Code that is not yet in an ESP's flash cache is estimated to make a pulse up to 38 µs
long. With this slack the SGM3743's longest train takes 3,730 µs, and a node allows
4,000 µs.
"""
SINGLE_CORE_TIME_SHARE = 0.05
"""The share of the time for which a fade may keep Wi-Fi's interrupts off."""


def pins_of(actions: Iterable[str]) -> list[str]:
    """Return the pins that a node's actions offer, with "4" before "12"."""
    pins = [
        action.removeprefix(ACTION_PREFIX)
        for action in actions
        if action.startswith(ACTION_PREFIX)
    ]
    return sorted(pins, key=lambda pin: (len(pin), pin))


class NodePin(PulsePin):
    """A pin of an ESPHome node.

    The session makes sure that no train runs late, twice or out of order. When a train
    may have been lost, the driver forgets the chip's code. The node remembers the code
    of its last train, so the driver can ask for it and need not restart the chip.
    """

    def __init__(
        self, session: Session, label: str, *, open_drain: bool = False
    ) -> None:
        self.label = label
        self._session = session
        self._open_drain = open_drain
        self._is_dual_core = False

    def probe(self) -> None:
        """Raise unless the node answers, and its pin suits the wiring."""
        is_inverted = self._call(STATUS_REQUEST)["inverted"]
        if is_inverted and self._open_drain:
            raise InputError("acknowledge_inverted", field="acknowledge")

    def recall(self, held: int | None) -> int | None:
        """Return `held` if it is known, or else the code of the node's last train."""
        node_code: int = self._call(STATUS_REQUEST)["code"]
        node_knows = node_code >= 0
        return node_code if held is None and node_knows else held

    def send(self, train: Train) -> TrainReport:
        """Have the node send a train, and wait for its answer."""
        head = HEAD.pack(self._open_drain, train.code, int(train.spare_us))
        phases = map(_pack_phase, _without_stretch(train.phases))
        answer = self._call(b"".join([head, *phases]).hex())
        level, missed = bool(answer["level"]), answer["missed"]
        if missed < 0:
            return TrainReport(Result.SENT, level)
        return TrainReport.of_miss(train, missed, level, late=bool(answer["late"]))

    def max_time_share(self) -> float:
        """Return a small share, unless Wi-Fi has a core of its own.

        The node turns its interrupts off during a train. With one core, as on an
        ESP8266, that also stops its Wi-Fi.
        """
        return 1 if self._is_dual_core else SINGLE_CORE_TIME_SHARE

    def timing_error(self, attempts: int) -> PortError:
        """Return an error that names the node as the cause, and not the host."""
        return PortError("node_timing_missed", line=self.label, attempts=attempts)

    def _call(self, request: str) -> Mapping[str, Any]:
        """Return the node's answer to a request, and note what kind of node it is."""
        answer = self._session.call(request)
        # The package of release 0.2.0 does not say, so it counts as a single core.
        self._is_dual_core = bool(answer.get("dual_core"))
        return answer


def _without_stretch(phases: Sequence[Phase]) -> list[Phase]:
    """Replace each stretch with fixed windows, which is all that a node can time.

    The phase before a stretch gets a narrower window. The stretched phase is then made
    long enough for the worst case in that window. For example, a low of at least 8 µs
    may take up to 58 µs, so a stretch of 2.2 adds 128 µs to the high after it.
    """
    fixed = list(phases)
    for index, (previous, phase) in enumerate(pairwise(phases)):
        if phase.stretch:
            previous_most_us = min(previous.most_us, previous.least_us + SLACK_US)
            fixed[index] = fixed[index]._replace(most_us=previous_most_us)
            least_us = phase.least_us + phase.stretch * previous_most_us
            fixed[index + 1] = phase._replace(least_us=least_us)
    return fixed


def _pack_phase(phase: Phase) -> bytes:
    """Return a phase's five bytes. Rounding never widens its window."""
    flags = FLAG_HIGH if phase.level else 0
    if phase.expect is not None:
        flags |= FLAG_READ
    if phase.expect:
        flags |= FLAG_READS_HIGH
    most_us = int(min(phase.most_us, NO_LIMIT_US))
    return PHASE.pack(flags, math.ceil(phase.least_us), most_us)
