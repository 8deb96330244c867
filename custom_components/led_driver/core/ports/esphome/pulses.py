"""Hands whole pulse trains to a node, in the words of `esphome/pulses.yaml`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
import math
import struct

from ...errors import InputError
from ..pin.trains import Outcome, Phase, PulsePin, Result, Train
from .session import Session

ACTION_PREFIX = "led_driver_pulses_"
"""Each pin of a node has an action of its own, whose name ends in the pin's."""
HEAD = struct.Struct(">BHH")
PHASE = struct.Struct(">BHH")
NO_LIMIT_US = 0xFFFF
SLACK_US = 20
"""What a node, with its interrupts off, may add to a phase that stretches the next."""


def pins_of(actions: Iterable[str]) -> list[str]:
    """Return the pins that a node's actions offer."""
    ours = (action for action in actions if action.startswith(ACTION_PREFIX))
    pins = (action.removeprefix(ACTION_PREFIX) for action in ours)
    return sorted(pins, key=lambda pin: (len(pin), pin))


class NodePin(PulsePin):
    """A node's pin. The node notes each train's code, so a lost answer costs nothing.

    The session sees to it that no train runs late, twice or out of turn, and has the
    driver forget what it knew whenever that may have been tried.
    """

    def __init__(
        self, session: Session, label: str, *, open_drain: bool = False
    ) -> None:
        self.label = label
        self._session = session
        self._open_drain = open_drain

    def probe(self) -> None:
        """Raise unless the node answers, with a pin that suits the wiring."""
        if self._session.call("")["inverted"] and self._open_drain:
            raise InputError("acknowledge_inverted", field="acknowledge")

    def recall(self, held: int | None) -> int | None:
        """Return what is known, or else the code of the node's last train."""
        code: int = self._session.call("")["code"]
        return code if held is None and code >= 0 else held

    def send(self, train: Train) -> Outcome:
        """Have the node time a train."""
        head = HEAD.pack(self._open_drain, train.code, int(train.spare_us))
        phases = map(_packed, _without_stretch(train.phases))
        answer = self._session.call(b"".join([head, *phases]).hex())
        level = bool(answer["level"])
        if (missed := answer["missed"]) < 0:
            return Outcome(Result.SENT, level)
        return Outcome.of_miss(train, missed, level, late=bool(answer["late"]))


def _without_stretch(phases: Sequence[Phase]) -> list[Phase]:
    """Return fixed windows within the given ones, so that a node can add them up."""
    fixed = list(phases)
    for at, (before, phase) in enumerate(pairwise(phases)):
        if phase.stretch:
            most_us = min(before.most_us, before.least_us + SLACK_US)
            fixed[at] = fixed[at]._replace(most_us=most_us)
            least_us = phase.least_us + phase.stretch * most_us
            fixed[at + 1] = phase._replace(least_us=least_us)
    return fixed


def _packed(phase: Phase) -> bytes:
    flags = phase.level | (phase.expect is not None) << 1 | bool(phase.expect) << 2
    most_us = int(min(phase.most_us, NO_LIMIT_US))
    return PHASE.pack(flags, math.ceil(phase.least_us), most_us)
