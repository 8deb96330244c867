"""What the chips that take their code from pulses share: repairs, and when not to."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NoReturn

from ..errors import PortError
from ..ports.pin.line_pin import LinePin
from ..ports.pin.protocols import HIGH, LOW, Line
from ..ports.pin.trains import Phase, PulsePin, Result, Train
from .base import Setting, SettingValue
from .dimmer import ATTEMPTS, RESTART_ON_CHECK, Dimmer

MISSED_ACKS = 4
"""A frame, a resend, and two more after a restart each."""


class PulsedChip(Dimmer):
    """A chip that wakes at full current when its pin rises, and sleeps while it is low.

    What it holds is a code, None if that is unknown, or -N if it is awake at some
    code up to N. A wake that fails is a flash. So once a command has failed, and until
    the chip is right again, trains are rehearsed and each try wakes it only once.
    """

    settings = (Setting(RESTART_ON_CHECK, False, rare=True),)
    shutdown_us: ClassVar[float]
    pulse_us: ClassVar[float]
    """The narrowest window of its trains."""

    def __init__(
        self,
        currents_ma: Sequence[float],
        line: Line | PulsePin,
        gate: Line | PulsePin | None = None,
    ) -> None:
        """Take the pin for the pulses, and perhaps a second that must be high."""
        super().__init__(currents_ma)
        self._pin = _as_pin(line)
        self._gate = None if gate is None else _as_pin(gate)
        self._restart_on_check = False
        self._continued = True  # Whether the last train relied on the one before.
        self._has_failed = self._has_worked = False

    def configure(self, key: str, value: SettingValue) -> None:
        """Choose whether health checks restart a chip that cannot answer."""
        if key != RESTART_ON_CHECK:
            raise KeyError(key)
        self._restart_on_check = bool(value)

    def probe(self) -> None:
        """Raise unless the pins are there and free."""
        self._pin.probe()
        if self._gate:
            self._gate.probe()

    def qualify(self) -> None:
        """Raise unless the pins are there, and the one for the pulses is fast."""
        if self._gate:
            self._gate.probe()
        self._pin.qualify(self.pulse_us)

    def check(self) -> None:
        """Send only what could repair something, and only while it can keep time."""
        held, self._held = self._held, None
        code, held = self._wanted, self._recall(held)
        if held != code:
            self._send(code, held)
        elif code:
            self._has_failed = False
            if (train := self._test(code)) and self._pin.rehearse(train):
                self._light(code, held if train.continues else 0)
        self._held = code

    def close(self) -> None:
        """Let go of the pins, which keep what is known of the chip."""
        held, self._held = self._held, None
        self._pin.close(held)
        if self._gate:
            self._gate.close(held)

    @abstractmethod
    def _train(self, code: int, held: int | None) -> Train:
        """Return the train to a lit code from the one that is held, or from any."""

    @abstractmethod
    def _test(self, code: int) -> Train | None:
        """Return the train with which a health check finds or undoes a power cycle."""

    def _recall(self, held: int | None) -> int | None:
        """Return what the chip holds, as far as its pins can tell."""
        held = self._pin.recall(held)
        if held and self._gate and not self._gate.recall(held):
            self._shut_down()
            return 0
        return held

    def _send(self, code: int, held: int | None) -> None:
        if not code:
            self._shut_down()
            self._record(code, Result.SENT)
            return
        if held is None:
            held = self._recall(held)
        if held != code:
            self._light(code, held)
        self._has_failed = False

    def _light(self, code: int, held: int | None) -> None:
        """Send trains until one has arrived, or give up."""
        unacknowledged = 0
        for _ in range(ATTEMPTS):
            train = self._train(code, held)
            if self._has_failed and not self._pin.rehearse(train):
                continue
            if self._gate and not held:
                self._gate.send(Train(code, [Phase(HIGH)]))
            result, level, missed = self._pin.send(train)
            self._record(code, result)
            if result is Result.SENT:
                self._continued, self._has_worked = train.continues, True
                return
            was_last = self._has_failed and not train.continues
            if result is Result.UNACKNOWLEDGED:
                unacknowledged += 1
                if was_last or unacknowledged == MISSED_ACKS:
                    self._give_up(PortError("no_acknowledge", line=self._pin.label))
                # One resend may still find it listening. After that it is restarted.
                held = None if level is HIGH and unacknowledged == 1 else 0
            elif level is LOW:
                held = 0
                if was_last:
                    break
            elif held == code:  # It was only a test, and has changed nothing.
                return
            elif held and missed >= train.decisive:
                held = -max(abs(held), code)
        error = PortError("timing_missed", line=self._pin.label, attempts=ATTEMPTS)
        self._give_up(error, held)

    def _give_up(self, error: PortError, held: int | None = None) -> NoReturn:
        """Leave the chip as it is if that is within the limit, and else dark."""
        if not held or abs(held) > self._top:
            self._shut_down()
            held = 0
        self._held, self._has_failed = held, True
        raise error

    def _shut_down(self) -> None:
        """Return once the chip is dark."""
        self._pin.send(Train(0, [Phase(LOW, self.shutdown_us), Phase(LOW)]))
        if self._gate:
            self._gate.send(Train(0, [Phase(LOW)]))


def _as_pin(line: Line | PulsePin) -> PulsePin:
    return line if isinstance(line, PulsePin) else LinePin(line)
