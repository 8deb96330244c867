"""The SGM3743: two strings, dimmed by one-wire frames on EN or by PWM."""

from collections.abc import Sequence
from contextlib import closing
import math

from ..errors import PortError
from ..ports.pin.protocols import HIGH, LOW, KnownCode, Line, Pwm
from ..ports.pin.trains import Phase, PulsePin, Result, Train
from ..registers import Field, Register
from .base import Resistor
from .dimmer import Dimmer
from .pulsed import PulsedChip

V_ISET_FULL_MV = 1213
K_ISET_FULL = 1050
I_FB_MAX_MA = 30
FULL_CODE = 511
LOWEST_LIMIT_MA = 0.125
"""Code 1 is below this with any resistor, on either interface."""

R_ISET = Resistor("R_ISET", 63_400, V_ISET_FULL_MV * K_ISET_FULL / I_FB_MAX_MA, 1e6)

F_PWM_MIN_KHZ = 10
F_PWM_MAX_KHZ = 100
T_PWM_ON_MIN_NS = 30
PWM_OFFSET_MA = 0.03

ADDRESS = 0x8F << 16
RFA = 1 << 10
FRAME_BITS = 24
EAGER_CHECKS = 16
"""After so many without an acknowledge, only the 32nd, the 64th and so on count."""

# Each time that is aimed for leaves a margin for slow edges.
T_EN_SD_US = 5200
T_OW_DELAY_US = 120
T_OW_DELAY_MAX_US = 400
T_OW_DET_US = 280
T_OW_WIN_US = 1000
T_START_US = 30
T_SHORT_US = 8
T_SHORT_MAX_US = 160
T_LONG_MAX_US = 360
T_L_LB_US = 120
"""The low time of a 0. Half of it is all the time that its high phase may take."""
RATIO = 2.2
T_RISE_US = 2
"""What a pull-up may add to every low, and take from every high."""
T_ACK_READ_US = 10
T_ACK_READ_MAX_US = 180
"""A later look at the wire may have missed the acknowledge."""
T_IDLE_US = 1000
"""Outlasts an acknowledge and any bit, so the chip drops a frame that was cut short."""
T_AWAKE_US = 900
"""The longest low that is known not to shut the chip down: that of a detection."""

DETECTION = (
    Phase(LOW, T_EN_SD_US),
    Phase(HIGH, T_OW_DELAY_US, T_OW_DELAY_MAX_US),
    Phase(LOW, T_OW_DET_US, T_OW_WIN_US - T_OW_DELAY_MAX_US),
)
ZERO = Phase(LOW, T_L_LB_US, T_LONG_MAX_US), Phase(HIGH, T_SHORT_US, T_L_LB_US / 2)
ONE = (
    Phase(LOW, T_SHORT_US, T_SHORT_MAX_US),
    # A low that was held up is saved by a high that is longer still.
    Phase(HIGH, T_RISE_US * (RATIO + 1), T_LONG_MAX_US, stretch=RATIO),
)
END = Phase(LOW, T_SHORT_US, T_SHORT_MAX_US)
ACKNOWLEDGE = Phase(HIGH, T_ACK_READ_US, T_ACK_READ_MAX_US, expect=LOW)


def _describe(code: int, image: Sequence[int]) -> str:
    """Return a code in words."""
    return (
        f"{code}/511, {code / FULL_CODE * 100:.1f} % of full scale" if code else "off"
    )


CODE = Field("CODE", 0, width=9, meaning=_describe)


def full_scale_ma(resistor_ohm: float) -> float:
    """Return each string's current at full brightness."""
    return V_ISET_FULL_MV * K_ISET_FULL / resistor_ohm


class SGM3743(Dimmer):
    """What the chip is like on either interface."""

    name = "SGM3743"
    outputs_per_channel = 2
    registers = (Register.of(CODE, maximum=FULL_CODE),)
    resistor = R_ISET

    @classmethod
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        """Return the lowest limit and the full-scale current."""
        return LOWEST_LIMIT_MA, full_scale_ma(resistor_ohm or R_ISET.default_ohm)


class SGM3743OneWire(SGM3743, PulsedChip):
    """It wakes at code 511, and takes frames only if it is told so within 1 ms."""

    shutdown_us = T_EN_SD_US
    pulse_us = T_L_LB_US / 2

    def __init__(
        self,
        line: Line | PulsePin,
        resistor_ohm: float,
        *,
        pwm_line: Line | PulsePin | None = None,
        acknowledge: bool = False,
    ) -> None:
        full_ma = full_scale_ma(resistor_ohm)
        currents_ma = [full_ma * (n / FULL_CODE) for n in range(FULL_CODE + 1)]
        super().__init__(currents_ma, line, pwm_line)
        self._acknowledge = acknowledge
        self._silent_checks = 0

    def qualify(self) -> None:
        """Also ask a chip that is lit for the acknowledge. A dark one would flash."""
        super().qualify()
        if self._acknowledge and (held := self._recall(None)):
            self._light(held, held)
            self._held = held

    def note_command(self) -> None:
        """Try at once, since the wiring may have been mended."""
        self._silent_checks = 0

    def check(self) -> None:
        """Try a chip that has never acknowledged ever more rarely: it may flash."""
        silent = self._counters[Result.UNACKNOWLEDGED] and not self._has_worked
        if silent and self._wanted:
            self._silent_checks = count = self._silent_checks + 1
            if count > EAGER_CHECKS and count.bit_count() > 1:
                raise PortError("no_acknowledge", line=self._pin.label)
        super().check()

    def _train(self, code: int, held: int | None) -> Train:
        """Return one frame, straight after the detection if the chip has to wake.

        The address comes last, so a frame that is cut short never sets a code.
        """
        # An acknowledge can show that a chip in doubt is listening, without a blink.
        listening = self._acknowledge if held is None else held != 0
        # A line without its pull-up would pass for an acknowledge.
        idle = HIGH if self._acknowledge else None
        if listening:
            phases = [Phase(HIGH, T_IDLE_US, expect=idle)]
        else:
            phases = [*DETECTION, Phase(HIGH, T_START_US, expect=idle)]
        word = ADDRESS | RFA * self._acknowledge | code
        for place in range(FRAME_BITS):
            phases += ONE if word >> place & 1 else ZERO
        last_bit = len(phases) - 1
        phases += [END, ACKNOWLEDGE] if self._acknowledge else [END]
        phases.append(Phase(HIGH))
        # A chip that has only just woken is at full current, and must not be spared.
        spare_us = T_AWAKE_US if listening else 0
        return Train(code, phases, listening, spare_us, decisive=last_bit)

    def _test(self, code: int) -> Train | None:
        """Ask for an acknowledge, or restart. A plain frame could repair nothing."""
        if self._acknowledge:
            return self._train(code, code)
        return self._train(code, 0) if self._restart_on_check else None


class SGM3743Pwm(SGM3743):
    """Its current follows the duty on the PWM pin, here in the same 511 steps."""

    def __init__(
        self,
        pwm: Pwm,
        resistor_ohm: float,
        frequency_khz: float,
        *,
        enable: Line | None = None,
        memory: KnownCode | None = None,
    ) -> None:
        self._period_ns = period_ns = round(1e6 / frequency_khz)
        on_ns = [
            max(math.ceil(period_ns * code / FULL_CODE), T_PWM_ON_MIN_NS)
            for code in range(1, FULL_CODE + 1)
        ]
        full_ma = full_scale_ma(resistor_ohm)
        super().__init__(
            [0.0, *(full_ma * on / period_ns + PWM_OFFSET_MA for on in on_ns)]
        )
        self._on_ns = [0, *on_ns]
        self._pwm = pwm
        self._enable = enable
        self._memory = memory or KnownCode()

    def probe(self) -> None:
        """Raise unless the channel is there, and the line free."""
        self._pwm.probe()
        if self._enable:
            self._enable.probe()

    def qualify(self) -> None:
        """Raise unless the channel takes the frequency. A lit chip keeps its duty."""
        self.probe()
        with closing(self._pwm):
            self._pwm.run(self._period_ns, self._on_ns[self._memory.code or 0])

    def check(self) -> None:
        """Set the channel again if it has changed. The chip has nothing to forget."""
        self._pwm.close()
        self._held = None
        self.sync()

    def close(self) -> None:
        """Let go of the line, and leave the channel running."""
        self._held = None
        self._pwm.close()
        if self._enable:
            self._enable.close()

    def _send(self, code: int, held: int | None) -> None:
        """Set the duty, and only then wake the chip."""
        self._memory.code = None
        self._pwm.run(self._period_ns, self._on_ns[code])
        self._memory.code = code
        if self._enable and not (code and held):
            level = HIGH if code else LOW
            self._enable.claim(level)
            self._enable.drive(level)
            if not code:
                self._enable.rest(T_EN_SD_US)
        self._record(code, Result.SENT)
