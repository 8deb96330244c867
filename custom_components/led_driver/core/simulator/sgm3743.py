"""A simulated SGM3743, written from its datasheet."""

from enum import Enum, auto

from ..clock import Clock
from .pins import PinSimulator

V_ISET_FULL_V = 1.213
K_ISET_FULL = 1050
FULL_CODE = 511

PWM_PERIOD_MIN_NS = 10_000
PWM_PERIOD_MAX_NS = 100_000
T_PWM_ON_MIN_NS = 30
T_PWM_SD_S = 40e-3
PWM_OFFSET_MA = 0.03

T_OW_DELAY_US = 100
T_OW_DET_US = 260
T_OW_WIN_US = 1000
LONGEST_LOW_US = T_OW_WIN_US - T_OW_DELAY_US
"""A longer low is no part of the protocol, but is only sure to shut down after 5 ms."""

PHASE_MIN_US = 6
"""The minimum for the start condition, the end of stream, and each half of a bit."""
SHORT_PHASE_MAX_US = 180
LONG_PHASE_MAX_US = 360

# These three count from the last falling edge of a frame.
ACK_STARTS_S = 4e-6
ACK_ENDS_S = 516e-6
NEXT_FRAME_AFTER_ACK_S = 522e-6

# A frame's bits are in the order of their arrival: the least significant first.
FRAME_BITS = 24
CODE_BITS = 9
RFA_BIT = 10
UNUSED_BITS = (9, 11, 12, 13, 14, 15)
FIRST_ADDRESS_BIT = 16
ADDRESS_BITS = [1, 1, 1, 1, 0, 0, 0, 1]  # 0x8F


class Mode(Enum):
    """The interface that the chip has chosen since it woke."""

    PWM = auto()
    ONE_WIRE = auto()
    UNDEFINED = auto()


class SimulatedSGM3743(PinSimulator):
    """Decodes the detection pattern and frames on EN, and the duty on PWM."""

    shutdown_us = 5000

    def __init__(
        self, clock: Clock, resistor_ohm: float, *, tied_high: str | None = None
    ) -> None:
        """Take R_ISET, and the pin that is wired to VIN: "EN", "PWM" or neither."""
        super().__init__(clock)
        self.wiring = resistor_ohm, tied_high
        self.mode = Mode.PWM
        self.frames_to_miss = 0
        """Set this to make the chip ignore that many of the next frames."""
        self._full_ma = V_ISET_FULL_V / resistor_ohm * K_ISET_FULL * 1000
        self._en = tied_high == "EN"
        self._duty = float(tied_high == "PWM")
        self._duty_since = self._started = self._ack_requested_at = float("-inf")
        self._code: int | None = FULL_CODE  # None after a frame with an invalid bit.
        self._bits: list[int | None] = []
        self._bit_low_us: float | None = None  # None between frames.
        self._in_end_of_stream = False
        self._lacks_start_condition = False

    @property
    def code(self) -> int | None:
        """Return the one-wire code: 0 when dark, and None if it is undefined."""
        with self._lock:
            if not self.currents_ma()[0]:
                return 0
            return self._code if self.mode is Mode.ONE_WIRE else None

    def set_pwm(self, period_ns: int, high_ns: int, at: float) -> None:
        """Set the signal on the PWM pin from this time on."""
        with self._lock:
            self.advance(at)
            if 0 < high_ns < period_ns:
                if not PWM_PERIOD_MIN_NS <= period_ns <= PWM_PERIOD_MAX_NS:
                    self._record_violation(f"PWM at {1e6 / period_ns:g} kHz")
                if high_ns < T_PWM_ON_MIN_NS:
                    self._record_violation(f"PWM was high for {high_ns} ns")
            if (duty := high_ns / period_ns) != self._duty:
                self._duty, self._duty_since = duty, self.time
            self._update()

    def set_pwm_level(self, high: bool, at: float) -> None:
        """Set a steady level on the PWM pin from this time on."""
        self.set_pwm(1, int(high), at)

    def read_en(self, at: float) -> bool:
        """Return the level on EN, which an acknowledge holds low."""
        with self._lock:
            since_request_s = at - self._ack_requested_at
            is_acknowledging = ACK_STARTS_S <= since_request_s <= ACK_ENDS_S
            return self._en and not is_acknowledging

    def _can_start(self) -> bool:
        return super()._can_start() and self._duty > 0

    def _shutdown_time(self) -> float:
        by_pwm = float("inf") if self._duty else self._duty_since + T_PWM_SD_S
        return min(super()._shutdown_time(), by_pwm)

    def _start(self) -> None:
        self.mode = Mode.PWM
        self._code = FULL_CODE
        self._started = self.time
        self._bits, self._bit_low_us = [], None
        self._in_end_of_stream = self._lacks_start_condition = False

    def _on_rising_edge(self, low_us: float) -> None:
        if low_us > LONGEST_LOW_US:
            self._become_undefined(f"EN was low for {low_us:.0f} µs")
        elif self.mode is Mode.PWM:
            self._detect_one_wire(low_us)
        elif self.mode is Mode.UNDEFINED:
            return
        elif self._lacks_start_condition:
            self._become_undefined("A frame began without a start condition")
        elif self._in_end_of_stream:
            if not PHASE_MIN_US <= low_us <= LONG_PHASE_MAX_US:
                self._record_violation(f"The end of a frame took {low_us:.1f} µs")
            self._bit_low_us, self._in_end_of_stream = None, False
        else:
            self._bit_low_us = low_us

    def _detect_one_wire(self, low_us: float) -> None:
        """Select the one-wire interface if this low is the detection pattern."""
        low_ended_us = (self.time - self._started) * 1e6
        low_began_us = low_ended_us - low_us
        if low_us <= T_OW_DET_US or low_began_us >= T_OW_WIN_US:
            return
        if low_began_us >= T_OW_DELAY_US and low_ended_us <= T_OW_WIN_US:
            self.mode = Mode.ONE_WIRE
        else:
            self._become_undefined("The detection pattern left its window")

    def _become_undefined(self, violation: str) -> None:
        """Record a violation after which only a shutdown makes the chip predictable."""
        self._record_violation(violation)
        self.mode = Mode.UNDEFINED

    def _on_falling_edge(self, high_us: float) -> None:
        if self.mode is not Mode.ONE_WIRE:
            return
        if self._bit_low_us is None:
            # This edge begins a frame.
            during_ack = self.time - self._ack_requested_at < NEXT_FRAME_AFTER_ACK_S
            self._lacks_start_condition = high_us < PHASE_MIN_US or during_ack
        elif high_us > LONG_PHASE_MAX_US:
            self._record_violation(f"A frame stopped after {len(self._bits)} bits")
            self._bits = []
        else:
            self._bits.append(self._decode_bit(self._bit_low_us, high_us))
            if len(self._bits) == FRAME_BITS:
                self._on_frame(self._bits)
                self._bits, self._in_end_of_stream = [], True

    def _decode_bit(self, low_us: float, high_us: float) -> int | None:
        """Return the value of a bit, or None if its timing is not valid."""
        short_us, long_us = sorted((low_us, high_us))
        if (
            PHASE_MIN_US <= short_us <= SHORT_PHASE_MAX_US
            and 2 * short_us <= long_us <= LONG_PHASE_MAX_US
        ):
            return int(high_us > low_us)
        self._record_violation(
            f"A bit was {low_us:.1f} µs low and {high_us:.1f} µs high"
        )
        return None

    def _on_frame(self, bits: list[int | None]) -> None:
        """Take the code of a complete frame, and acknowledge it if it asks for that."""
        if self.frames_to_miss:
            self.frames_to_miss -= 1
        elif bits[FIRST_ADDRESS_BIT:] != ADDRESS_BITS:
            self._record_violation("A frame had another address")
        elif None in bits:
            self._code = None
        else:
            if any(bits[index] for index in UNUSED_BITS):
                self._record_violation("A frame set a bit that must be 0")
            self._code = sum(2**index for index in range(CODE_BITS) if bits[index])
            if bits[RFA_BIT]:
                self._ack_requested_at = self.time

    def _current_ma(self) -> float:
        if not self._duty:
            return 0.0
        if self.mode is Mode.PWM:
            return self._full_ma * self._duty + PWM_OFFSET_MA
        if self.mode is Mode.UNDEFINED or self._code is None:
            return self._full_ma
        return self._full_ma * self._code / FULL_CODE
