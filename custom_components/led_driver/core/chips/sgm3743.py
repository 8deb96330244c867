"""The SGM3743: two strings, dimmed by one-wire frames on EN or by PWM."""

from collections.abc import Sequence
from contextlib import closing
import math

from ..errors import PortError
from ..ports.pin.protocols import HIGH, LOW, KnownCode, Line, Pwm
from ..ports.pin.trains import Phase, PulsePin, Result, Train
from ..registers import Field, Register
from .base import Resistor
from .dimmer import OFF, UNKNOWN, Certainty, ChipState, Dimmer
from .pulsed import PulsedChip

V_ISET_FULL_MV = 1213
K_ISET_FULL = 1050
I_FB_MAX_MA = 30
FULL_CODE = 511
LOWEST_LIMIT_MA = 0.125
"""The current of code 1 is below this with any resistor, on either interface."""

R_ISET = Resistor("R_ISET", 63_400, V_ISET_FULL_MV * K_ISET_FULL / I_FB_MAX_MA, 1e6)

F_PWM_MIN_KHZ = 10
F_PWM_MAX_KHZ = 100
T_PWM_ON_MIN_NS = 30
PWM_OFFSET_MA = 0.03

ADDRESS = 0x8F << 16
RFA = 1 << 10
"""The bit that requests an acknowledge."""
FRAME_BITS = 24
FRAME_DURATION_S = 0.0035
"""How long a frame takes at most on a node, where it is longer than on the host."""
CHECKS_BEFORE_BACKOFF = 16
"""How many health checks in a row try a chip that has never acknowledged."""

# Most of these have the datasheet's names, and a margin added for slow edges.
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
"""The low time of a 0 bit. Its high time may be half of this at most."""
LONG_TO_SHORT_RATIO = 2.2
"""The datasheet wants the long phase of a bit at least twice as long as the short."""
T_RISE_US = 2
"""A pull-up's rise time. It makes every low longer, and every high shorter."""
T_ACK_READ_US = 10
T_ACK_READ_MAX_US = 180
"""If the wire is read later than this, the acknowledge may already be over."""
T_IDLE_US = 1000
"""A high that outlasts any bit or acknowledge, so an unfinished frame is dropped."""
T_AWAKE_US = 900
"""The longest low that surely is no shutdown. A detection's low may be this long."""

DETECTION = (
    Phase(LOW, T_EN_SD_US),
    Phase(HIGH, T_OW_DELAY_US, T_OW_DELAY_MAX_US),
    Phase(LOW, T_OW_DET_US, T_OW_WIN_US - T_OW_DELAY_MAX_US),
)
"""A shutdown, and then the pattern that selects the one-wire interface."""
ZERO_BIT = Phase(LOW, T_L_LB_US, T_LONG_MAX_US), Phase(HIGH, T_SHORT_US, T_L_LB_US / 2)
ONE_BIT = (
    Phase(LOW, T_SHORT_US, T_SHORT_MAX_US),
    # Only the ratio counts. If the low took too long, a longer high still makes a 1.
    Phase(
        HIGH,
        T_RISE_US * (LONG_TO_SHORT_RATIO + 1),
        T_LONG_MAX_US,
        stretch=LONG_TO_SHORT_RATIO,
    ),
)
END_OF_STREAM = Phase(LOW, T_SHORT_US, T_SHORT_MAX_US)
ACKNOWLEDGE = Phase(HIGH, T_ACK_READ_US, T_ACK_READ_MAX_US, expect=LOW)
"""The host releases the wire, and the chip must hold it low."""


def _describe(code: int, image: Sequence[int]) -> str:
    """Return the meaning of a code, for people."""
    if code == 0:
        return "off"
    return f"{code}/511, {code / FULL_CODE * 100:.1f} % of full scale"


CODE = Field("CODE", 0, width=9, meaning=_describe)


def full_scale_ma(resistor_ohm: float) -> float:
    """Return each string's current at full brightness."""
    return V_ISET_FULL_MV * K_ISET_FULL / resistor_ohm


class SGM3743(Dimmer):
    """What the SGM3743's two interfaces have in common."""

    name = "SGM3743"
    outputs_per_channel = 2
    registers = (Register.of(CODE, maximum=FULL_CODE),)
    resistor = R_ISET

    @classmethod
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        """Return the lowest limit and the full-scale current."""
        return LOWEST_LIMIT_MA, full_scale_ma(resistor_ohm or R_ISET.default_ohm)


class SGM3743OneWire(SGM3743, PulsedChip):
    """The `Chip` for an SGM3743 that takes its code in frames of 24 bits on EN.

    The chip wakes at full current. It accepts frames only if it sees the detection
    pattern within 1 ms of waking.
    """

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
        """Take the line to EN, R_ISET, and the line to PWM unless that is tied high."""
        full_ma = full_scale_ma(resistor_ohm)
        currents_ma = [full_ma * (n / FULL_CODE) for n in range(FULL_CODE + 1)]
        super().__init__(currents_ma, line, pwm_line)
        self._acknowledge = acknowledge
        self._unanswered_checks = 0

    def qualify(self) -> None:
        """Check the pins, and ask a lit chip for an acknowledge, if it is wired for it.

        The test sends the code that the chip already has. It is left out for a dark
        chip, which would flash, and for a chip whose code is not known exactly.
        """
        super().qualify()
        if not self._acknowledge:
            return
        state = self._recall(UNKNOWN)
        if state.is_lit:
            if state.certainty is Certainty.EXACT:
                self._send_with_retries(state.code, state)
            self._state = state

    def min_frame_interval_s(self) -> float:
        """Return the interval at which frames take only the pin's share of the time."""
        return FRAME_DURATION_S / self._pin.max_time_share()

    def note_command(self) -> None:
        """End the back-off of health checks, since the wiring may have been fixed."""
        self._unanswered_checks = 0

    def check(self) -> None:
        """Run a health check, but ever more rarely if the chip has never acknowledged.

        Each try may make a wrongly wired chip flash. So after the first 16 checks, only
        the 32nd, the 64th and so on send anything.
        """
        never_acknowledged = (
            self._counters[Result.UNACKNOWLEDGED] > 0 and not self._has_ever_worked
        )
        if never_acknowledged and self._staged_code:
            self._unanswered_checks += 1
            is_power_of_two = self._unanswered_checks.bit_count() == 1
            if self._unanswered_checks > CHECKS_BEFORE_BACKOFF and not is_power_of_two:
                raise PortError("no_acknowledge", line=self._pin.label)
        super().check()

    def _build_train(self, code: int, state: ChipState) -> Train:
        """Return one frame, with the detection before it if the chip has to wake.

        The address is sent last, so an unfinished frame never sets a code.
        """
        # If the state is unknown, a missing acknowledge will show whether the chip
        # needs a restart. Without the acknowledge it has to be restarted to be sure.
        is_listening = self._acknowledge if state == UNKNOWN else state.is_lit
        # Without its pull-up the wire always reads low, like an acknowledge. So it must
        # read high before the frame.
        idle_level = HIGH if self._acknowledge else None
        if is_listening:
            phases = [Phase(HIGH, T_IDLE_US, expect=idle_level)]
        else:
            phases = [*DETECTION, Phase(HIGH, T_START_US, expect=idle_level)]

        frame = ADDRESS | code
        if self._acknowledge:
            frame |= RFA
        for bit in range(FRAME_BITS):
            phases += ONE_BIT if (frame >> bit) & 1 else ZERO_BIT
        last_bit_index = len(phases) - 1

        phases.append(END_OF_STREAM)
        if self._acknowledge:
            phases.append(ACKNOWLEDGE)
        phases.append(Phase(HIGH))
        # A chip that has just woken is at full current, so a miss must shut it down.
        spare_us = T_AWAKE_US if is_listening else 0
        return Train(
            code,
            phases,
            continues=is_listening,
            spare_us=spare_us,
            decisive=last_bit_index,
        )

    def _health_check_train(self, code: int) -> Train | None:
        """Return a frame that asks for an acknowledge, or a restart if that is chosen.

        A plain frame would repair nothing: a chip that has lost power ignores frames.
        """
        if self._acknowledge:
            return self._build_train(code, ChipState.exactly(code))
        if self._restart_on_check:
            return self._build_train(code, OFF)
        return None


class SGM3743Pwm(SGM3743):
    """The `Chip` for an SGM3743 whose current follows the duty on its PWM pin.

    The duty has the same 511 steps as the one-wire code.
    """

    def __init__(
        self,
        pwm: Pwm,
        resistor_ohm: float,
        frequency_khz: float,
        *,
        enable: Line | None = None,
        memory: KnownCode | None = None,
    ) -> None:
        """Take the PWM channel, R_ISET, and the line to EN unless that is tied high.

        `memory` passes the chip's code on to the `Chip` after a reload.
        """
        period_ns = round(1e6 / frequency_khz)
        lit_high_ns = [
            max(math.ceil(period_ns * code / FULL_CODE), T_PWM_ON_MIN_NS)
            for code in range(1, FULL_CODE + 1)
        ]
        full_ma = full_scale_ma(resistor_ohm)
        lit_ma = [full_ma * ns / period_ns + PWM_OFFSET_MA for ns in lit_high_ns]
        super().__init__([0.0, *lit_ma])
        self._period_ns = period_ns
        self._high_ns_by_code = [0, *lit_high_ns]
        self._pwm = pwm
        self._enable = enable
        self._known_code = memory or KnownCode()

    def probe(self) -> None:
        """Raise unless the PWM channel exists, and the line to EN is free."""
        self._pwm.probe()
        if self._enable:
            self._enable.probe()

    def qualify(self) -> None:
        """Raise unless the channel accepts the frequency. A lit chip keeps its duty."""
        self.probe()
        code = self._known_code.code or 0
        with closing(self._pwm):
            self._pwm.run(self._period_ns, self._high_ns_by_code[code])

    def check(self) -> None:
        """Open the channel again, and correct it if something else has changed it.

        The chip itself stores nothing, so a loss of its power needs no repair.
        """
        self._pwm.close()
        self._state = UNKNOWN
        self.sync()

    def close(self) -> None:
        """Release the line to EN, and leave the PWM signal running."""
        self._state = UNKNOWN
        self._pwm.close()
        if self._enable:
            self._enable.close()

    def _send(self, code: int, state: ChipState) -> None:
        """Set the duty first and EN second, so the chip never wakes at an old duty."""
        self._known_code.code = None  # It stays unknown if the next line raises.
        self._pwm.run(self._period_ns, self._high_ns_by_code[code])
        self._known_code.code = code
        stays_lit = code > 0 and state.is_lit
        if self._enable and not stays_lit:
            level = HIGH if code else LOW
            self._enable.claim(level)
            self._enable.drive(level)
            if level is LOW:
                self._enable.rest(T_EN_SD_US)
        self._record(code, Result.SENT)
