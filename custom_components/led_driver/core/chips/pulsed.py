"""The base class of the chips that take their code from pulses on one pin.

Such a chip shuts down while its pin is low, and wakes at full current when the pin
rises. Only the pulses that follow dim it. So every restart is a short flash, and a
restart whose pulses fail is a longer one. This module retries failed trains with as
few restarts as possible.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NoReturn

from ..errors import PortError
from ..ports.pin.line_pin import LinePin
from ..ports.pin.protocols import HIGH, LOW, Line
from ..ports.pin.trains import Phase, PulsePin, Result, Train, TrainReport
from .base import Setting, SettingValue
from .dimmer import OFF, UNKNOWN, ChipState, Dimmer

ATTEMPTS = 8
"""How many trains one command may take."""
MISSED_ACKS = 4
"""How many acknowledges one command may miss: two, and then two after restarts."""
RESTART_ON_CHECK = "restart_on_check"
"""The setting that makes every health check shut the chip down and wake it again."""


class PulsedChip(Dimmer):
    """A chip whose subclass builds the trains, which this class sends and retries.

    After a command has failed, the `Chip` is careful until one succeeds. It rehearses
    each train first, which makes no edge. And it wakes the chip at most once for each
    command or health check.
    """

    settings = (Setting(RESTART_ON_CHECK, False, rare=True),)
    shutdown_us: ClassVar[float]
    """How long the pin must be low to shut the chip down."""
    pulse_us: ClassVar[float]
    """The shortest `most_us` of any phase. The pin must be at least this fast."""

    def __init__(
        self,
        currents_ma: Sequence[float],
        line: Line | PulsePin,
        gate: Line | PulsePin | None = None,
    ) -> None:
        """Take the pin for the pulses.

        `gate` is an optional second pin that must be high while the chip is lit.
        """
        super().__init__(currents_ma)
        self._pin = _as_pin(line)
        self._gate = None if gate is None else _as_pin(gate)
        self._restart_on_check = False
        self._last_train_restarted = False
        self._last_command_failed = False
        self._has_ever_worked = False

    def configure(self, key: str, value: SettingValue) -> None:
        """Choose whether health checks restart a chip that cannot acknowledge."""
        if key != RESTART_ON_CHECK:
            raise KeyError(key)
        self._restart_on_check = bool(value)

    def probe(self) -> None:
        """Raise unless the pins exist and are free."""
        self._pin.probe()
        if self._gate:
            self._gate.probe()

    def qualify(self) -> None:
        """Raise unless the pins exist, and the one for the pulses is fast enough."""
        if self._gate:
            self._gate.probe()
        self._pin.qualify(self.pulse_us)

    def check(self) -> None:
        """Send the staged code if the chip may lack it, or else test a lit chip."""
        state, self._state = self._state, UNKNOWN
        state = self._recall(state)
        code = self._staged_code
        if not state.is_exactly(code):
            self._send(code, state)
        elif state.is_lit:
            self._last_command_failed = False
            train = self._health_check_train(code)
            # A mistimed test could spoil a light that is right. So the test is skipped
            # if its rehearsal fails.
            if train and self._pin.rehearse(train):
                self._send_with_retries(code, state if train.continues else OFF)
        self._state = ChipState.exactly(code)

    def close(self) -> None:
        """Release the pins, which keep the chip's code over a reload."""
        saved, self._state = self._state.to_saved(), UNKNOWN
        self._pin.close(saved)
        if self._gate:
            self._gate.close(saved)

    @abstractmethod
    def _build_train(self, code: int, state: ChipState) -> Train:
        """Return the train that takes the chip from `state` to a code above 0."""

    @abstractmethod
    def _health_check_train(self, code: int) -> Train | None:
        """Return a train that detects or repairs a loss of power, if there is one."""

    def _recall(self, state: ChipState) -> ChipState:
        """Return the chip's state, corrected by what its pins know."""
        saved = self._pin.recall(state.to_saved())
        state = ChipState.from_saved(saved)
        if state.is_lit and self._gate and not self._gate.recall(saved):
            # The second pin has been low, so the chip has lost its code.
            self._shut_down()
            return OFF
        return state

    def _send(self, code: int, state: ChipState) -> None:
        if code == 0:
            self._shut_down()
            self._record(code, Result.SENT)
            return
        if state == UNKNOWN:
            state = self._recall(state)
        if not state.is_exactly(code):
            self._send_with_retries(code, state)
        self._last_command_failed = False

    def _send_with_retries(self, code: int, state: ChipState) -> None:
        """Send trains until the chip has a code above 0, or raise."""
        missed_acks = 0
        for _ in range(ATTEMPTS):
            train = self._build_train(code, state)
            if self._last_command_failed and not self._pin.rehearse(train):
                continue
            report = self._send_train(train, state)
            if report.result is Result.SENT:
                return

            # If the previous command has failed too, this one may restart the chip only
            # once, because each restart can show as a flash.
            has_used_its_restart = self._last_command_failed and not train.continues
            if report.result is Result.UNACKNOWLEDGED:
                missed_acks += 1
                if has_used_its_restart or missed_acks == MISSED_ACKS:
                    self._give_up(PortError("no_acknowledge", line=self._pin.label))
                state = _state_after_missed_ack(report, missed_acks)
                continue

            state = _state_after_mistiming(state, train, report)
            if state.is_exactly(code):
                return  # The chip had this code before the train, and has kept it.
            if has_used_its_restart and report.level is LOW:
                break
        self._give_up(self._pin.timing_error(ATTEMPTS), state)

    def _send_train(self, train: Train, state: ChipState) -> TrainReport:
        """Send one train to a chip that is in `state`, and record how it ended."""
        if self._gate and not state.is_lit:
            self._gate.send(Train(train.code, [Phase(HIGH)]))
        report = self._pin.send(train)
        self._record(train.code, report.result)
        if report.result is Result.SENT:
            self._last_train_restarted = not train.continues
            self._has_ever_worked = True
        return report

    def _give_up(self, error: PortError, state: ChipState = UNKNOWN) -> NoReturn:
        """Raise an error. Shut the chip down, unless it is surely within the limit."""
        can_stay_lit = state.is_lit and state.code <= self._max_code
        if not can_stay_lit:
            self._shut_down()
            state = OFF
        self._state = state
        self._last_command_failed = True
        raise error

    def _shut_down(self) -> None:
        """Drive the pins low, and wait until the chip has shut down."""
        self._pin.send(Train(0, [Phase(LOW, self.shutdown_us), Phase(LOW)]))
        if self._gate:
            self._gate.send(Train(0, [Phase(LOW)]))


def _state_after_missed_ack(report: TrainReport, missed_acks: int) -> ChipState:
    """Return the state to assume for a chip that has not acknowledged a train.

    The chip may only have missed one frame, so the first retry does not restart it.
    Later retries assume OFF, which makes their trains begin with a shutdown.
    """
    return UNKNOWN if report.level is HIGH and missed_acks == 1 else OFF


def _state_after_mistiming(
    before: ChipState, train: Train, report: TrainReport
) -> ChipState:
    """Return a chip's state after a train that has missed its timing."""
    if report.level is LOW:  # The pin has shut the chip down.
        return OFF
    may_have_new_code = before.is_lit and report.missed >= train.decisive
    if may_have_new_code and not before.is_exactly(train.code):
        return ChipState.at_most(max(before.code, train.code))
    return before


def _as_pin(line: Line | PulsePin) -> PulsePin:
    return line if isinstance(line, PulsePin) else LinePin(line)
