"""Corrects restored times when the system's clock jumps forward after the start.

A Raspberry Pi has no battery clock. It boots with an old time, and learns the true one
minutes later. Only then is it known how long Home Assistant was down.
"""

from dataclasses import dataclass, replace
import math
from typing import Any

from ..core.lighting.state import LightState, Look
from ..model.light_spec import LightSpec
from . import restore

JUMP_S = 5
"""A smaller change is the clock's ordinary adjustment."""


def deadlines(state: LightState, now: float) -> list[float]:
    """Return when each of a state's notifications, long fades and sunrises will end."""
    ends = [item.until for item in state.notifications]
    for look in state.looks:
        ends += look.fades.only_long().ends
        if look.program and look.started is not None:
            ends.append(look.started + look.program.rests_s)
    return [end for end in ends if now < end < math.inf]


@dataclass(frozen=True, slots=True)
class RestoredState:
    """A state as it was read, with the data and the epoch that it was read from."""

    state: LightState
    data: Any
    epoch: float

    def has_clock_jumped(self, now: float) -> bool:
        """Return whether the system's clock has jumped since the data was read."""
        return restore.system_epoch(now) > self.epoch + JUMP_S

    def read_again(self, light: LightSpec, now: float) -> RestoredState:
        """Return the same data, read with the system's present clock."""
        epoch = restore.system_epoch(now)
        state = restore.load_state(light, self.data, now, epoch)
        return RestoredState(state, self.data, epoch)


def with_corrected_times(
    current: LightState, wrong: LightState, right: LightState
) -> LightState:
    """Return a light's state with each time from `wrong` replaced by that in `right`.

    Whatever a command has changed since the start has new times, which stay.
    """
    wrong_items = {(item.tag, item.until): item for item in wrong.notifications}
    right_items = {item.tag: item for item in right.notifications}
    notifications = []
    for item in current.notifications:
        if (was := wrong_items.get((item.tag, item.until))) is None:
            notifications.append(item)
        elif corrected := right_items.get(item.tag):  # Otherwise it has expired.
            shown = _with_corrected_look(item.look, was.look, corrected.look)
            notifications.append(replace(item, look=shown, until=corrected.until))
    look = _with_corrected_look(current.look, wrong.look, right.look)
    return LightState(look, tuple(notifications))


def _with_corrected_look(look: Look, wrong: Look, right: Look) -> Look:
    fades = {
        name: getattr(right.fades, name)
        for name in ("brightness", "colors", "blend")
        if getattr(look.fades, name) == getattr(wrong.fades, name)
    }
    look = replace(look, fades=replace(look.fades, **fades))
    # An effect that never comes to rest would only jump to another frame.
    comes_to_rest = look.program and look.program.rests_s < math.inf
    if comes_to_rest and look.started == wrong.started:
        return replace(look, started=right.started)
    return look
