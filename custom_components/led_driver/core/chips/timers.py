"""Blink timers, which let a chip blink its LEDs without the host's help.

`BlinkTimers` is what the rendering code needs from any chip's timers. `Timing` and
`Timers` implement it for the KTD2026, KTD2027 and SGM31323.

Those chips have two timers, which share one period, one rise time and one fall time.
Each timer has its own on time. The first timer's flash starts with the period. The
second one's starts in one of four *time slots*: together with the first, or after one,
two or three earlier flashes.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product
from typing import Protocol

from ..lighting.programs import Blink
from ..registers import Field

TOLERANCE = 0.1
"""The fraction by which a time on the chip may differ from the one that was asked."""
DRIFT = 0.1
"""The fraction by which a chip's oscillator may be off. No datasheet states it."""
INSTANT_S = 0.0021
"""A ramp of up to this length counts as no ramp. The chips cannot switch faster."""
TIME_DIGITS = 6
"""Times are rounded to microseconds, so that equal ones compare as equal."""

PERIOD_STEP_S = 0.128
LAST_PERIOD_CODE = 127
ON_TIME_STEPS = 256
"""An on time is a number of 256ths of the period."""
RAMP_CODES = 16
RAMP_SCALES = (1, 2, 4, 1 / 8)
TIME_SLOTS = 4

TIMER_SLOT = Field("TIMER_SLOT", address=0, shift=0, width=2)
RAMP_SCALE = Field(
    "RAMP_SCALE",
    address=0,
    shift=5,
    width=2,
    meaning=("1x", "2x slower", "4x slower", "8x faster"),
)
FLASH_PERIOD = Field("FLASH_PERIOD", address=1, shift=0, width=7)
RAMP_LINEAR = Field(
    "RAMP_LINEAR", address=1, shift=7, width=1, meaning=("S curve", "linear")
)


def _describe_on_time(code: int, _: Sequence[int]) -> str:
    return f"{code / ON_TIME_STEPS:.1%}"


PWM1_TIMER = Field("PWM1_TIMER", address=2, meaning=_describe_on_time)
PWM2_TIMER = Field("PWM2_TIMER", address=3, meaning=_describe_on_time)
RISE_TIME = Field("RISE_TIME", address=5, shift=0, width=4)
FALL_TIME = Field("FALL_TIME", address=5, shift=4, width=4)

type TimerPlan = tuple[bytearray, int, Blink]
"""A way to run a blink: the registers, the timer's number, and the blink it gives."""


class Reason(StrEnum):
    """Why a program runs on the chip's timers, or why it runs in software."""

    FITS = "fits"
    RAW_WRITE = "raw_write"
    NO_TIMERS = "no_timers"
    NOT_A_BLINK = "not_a_blink"
    OUT_OF_RANGE = "out_of_range"
    TOO_MANY_FLASHES = "too_many_flashes"
    MINIMUM_LEVEL = "minimum_level"
    TIMERS_BUSY = "timers_busy"
    NEXT_PERIOD = "next_period"
    COVERED = "covered"
    TRANSITION = "transition"


class BlinkTiming(Protocol):
    """Knows which blinks a chip's timers can make."""

    def nearest(self, wanted: Blink) -> Blink | None:
        """Return the blink that idle timers would give, or None if none is close."""


class BlinkTimers(Protocol):
    """The timers of one chip, and the channels that follow them."""

    users: dict[int, int]
    """For each channel that follows a timer, the number of that timer."""

    @property
    def present(self) -> bool:
        """Return False if the timers have turned out to be missing."""

    @property
    def timing(self) -> BlinkTiming:
        """Return the object that knows which blinks the timers can make."""

    @property
    def period_s(self) -> float:
        """Return the period that all timers share."""

    def cycle_for(self, blink: Blink) -> float | None:
        """Return the period of the running timers, if it is close to a blink's."""

    def claim(self, channels: Collection[int], wanted: Blink) -> Blink | None:
        """Put channels on a timer. Return its real blink, or None if no timer fits."""

    def release(self, channels: Collection[int]) -> None:
        """Take channels off their timer."""

    def blink_of(self, channels: Collection[int]) -> Blink | None:
        """Return the blink of the first of these channels that follows a timer."""


@dataclass(frozen=True, slots=True)
class Timing:
    """Converts between blinks and the timer registers of one kind of chip."""

    ramp_step_s: float
    fastest_ramp_s: float
    has_one_shot: bool

    def period_s(self, code: int) -> float:
        """Return the period of a FLASH_PERIOD code.

        The datasheet gives no length for a one-shot, so the same formula is assumed.
        """
        steps = code + 2 if code else 1
        return steps * PERIOD_STEP_S

    def is_one_shot(self, code: int) -> bool:
        """Return whether a FLASH_PERIOD code makes the timers run only once."""
        return self.has_one_shot and code == LAST_PERIOD_CODE

    def ramp_s(self, code: int, scale: int) -> float:
        """Return the rise or fall time of a code, given the code of RAMP_SCALE."""
        if not code:
            return self.fastest_ramp_s
        return code * self.ramp_step_s * RAMP_SCALES[scale]

    def blink(self, image: Sequence[int], timer: int) -> Blink:
        """Return the blink that registers give on the first (0) or second (1) timer."""
        period_s = self.period_s(FLASH_PERIOD.get(image))
        first_s = PWM1_TIMER.get(image) / ON_TIME_STEPS * period_s
        second_s = PWM2_TIMER.get(image) / ON_TIME_STEPS * period_s
        rise_s = self.ramp_s(RISE_TIME.get(image), RAMP_SCALE.get(image))
        fall_s = self.ramp_s(FALL_TIME.get(image), RAMP_SCALE.get(image))
        # The slots take turns at the two on times, and each ends with a fall.
        slot = TIMER_SLOT.get(image) if timer else 0
        earlier_slots_s = (first_s, second_s, first_s)[:slot]
        start_s = sum(on_s + fall_s for on_s in earlier_slots_s)
        one_shot = self.is_one_shot(FLASH_PERIOD.get(image))
        return Blink(
            period=round(period_s, TIME_DIGITS),
            on_time=round(second_s if timer else first_s, TIME_DIGITS),
            rise=round(rise_s, TIME_DIGITS),
            fall=round(fall_s, TIME_DIGITS),
            linear=bool(RAMP_LINEAR.get(image)),
            phase=round(start_s, TIME_DIGITS),
            count=1 if one_shot else None,
            one_shot=one_shot,
        )

    def nearest(self, wanted: Blink) -> Blink | None:
        """Return the blink that idle timers would give, or None if none is close."""
        plan = self.plan(wanted, bytes(FALL_TIME.address + 1), busy=())
        if plan is None:
            return None
        _, _, real = plan
        return real

    def plan(
        self, wanted: Blink, image: Sequence[int], busy: Collection[int]
    ) -> TimerPlan | None:
        """Return the plan that comes nearest to a blink, or None if none is close.

        The timers in `busy` have other users, so their blinks must not change.
        """
        base = bytearray(image) if busy else self._with_period_and_ramps(wanted, image)
        plans = []
        for registers, timer in self._candidates(wanted, base, busy):
            real = self.blink(registers, timer)
            if _is_close(real, wanted) and all(
                self.blink(registers, other) == self.blink(image, other)
                for other in busy
            ):
                plans.append((registers, timer, replace(real, count=wanted.count)))

        def error_s(plan: TimerPlan) -> float:
            _, _, real = plan
            error = abs(real.on_time - wanted.on_time) + abs(real.phase - wanted.phase)
            return round(error, TIME_DIGITS)

        return min(plans, key=error_s, default=None)

    def _with_period_and_ramps(self, wanted: Blink, image: Sequence[int]) -> bytearray:
        """Return a copy of an image, with the period and ramps nearest to a blink's."""
        scale = min(range(len(RAMP_SCALES)), key=lambda s: self._scale_error(s, wanted))
        registers = bytearray(image)
        FLASH_PERIOD.set(registers, self._period_code(wanted))
        RAMP_LINEAR.set(registers, wanted.linear)
        RAMP_SCALE.set(registers, scale)
        RISE_TIME.set(registers, self._ramp_code(scale, wanted.rise))
        FALL_TIME.set(registers, self._ramp_code(scale, wanted.fall))
        return registers

    def _period_code(self, wanted: Blink) -> int:
        """Return the FLASH_PERIOD code that is nearest to a blink's period."""
        if wanted.one_shot:
            return LAST_PERIOD_CODE
        codes = range(LAST_PERIOD_CODE if self.has_one_shot else LAST_PERIOD_CODE + 1)
        return min(codes, key=lambda code: abs(self.period_s(code) - wanted.period))

    def _ramp_code(self, scale: int, wanted_s: float) -> int:
        """Return the ramp code that is nearest to a time, at one RAMP_SCALE."""
        return min(
            range(RAMP_CODES), key=lambda code: self._ramp_error(code, scale, wanted_s)
        )

    def _ramp_error(self, code: int, scale: int, wanted_s: float) -> float:
        """Return the fraction by which a ramp code misses a time."""
        return abs(self.ramp_s(code, scale) - wanted_s) / max(wanted_s, INSTANT_S)

    def _scale_error(self, scale: int, wanted: Blink) -> float:
        """Return the fraction by which a RAMP_SCALE misses the worse of two ramps."""
        errors = [
            self._ramp_error(self._ramp_code(scale, ramp_s), scale, ramp_s)
            for ramp_s in (wanted.rise, wanted.fall)
            if ramp_s
        ]
        return round(max(errors, default=0), TIME_DIGITS)

    def _candidates(
        self, wanted: Blink, base: bytearray, busy: Collection[int]
    ) -> Iterator[tuple[bytearray, int]]:
        """Yield the registers and the timer for each way to try, the simplest first."""
        for timer in sorted(busy):
            yield base, timer  # Join a timer that is already running.

        shared = self.blink(base, 0)  # Both timers have its period and its ramps.
        wanted_code = _on_time_code(shared, wanted.on_time, wanted.phase)
        on_first_timer = bytearray(base)
        PWM1_TIMER.set(on_first_timer, wanted_code)
        yield on_first_timer, 0

        # The second timer's slots start after flashes of the first timer. So if that
        # timer is idle, its on time can also be chosen to give the wanted phase.
        if busy:
            first_codes = [PWM1_TIMER.get(base)]
        else:
            code_for_phase = _on_time_code(shared, wanted.phase - shared.fall)
            first_codes = [wanted_code, code_for_phase]
        for first_code, slot in product(first_codes, range(TIME_SLOTS)):
            yield self._on_second_timer(wanted, base, first_code, slot), 1

    def _on_second_timer(
        self, wanted: Blink, base: bytearray, first_code: int, slot: int
    ) -> bytearray:
        """Return a copy of `base` in which the second timer flashes in a slot.

        `first_code` is the first timer's on time, which decides when the slot starts.
        """
        registers = bytearray(base)
        PWM1_TIMER.set(registers, first_code)
        TIMER_SLOT.set(registers, slot)
        if slot < 2:
            second = self.blink(registers, 1)
            second_code = _on_time_code(second, wanted.on_time, second.phase)
        else:
            # The datasheets do not say which on time the third slot has. With equal
            # ones it does not matter.
            second_code = first_code
        PWM2_TIMER.set(registers, second_code)
        return registers


def _on_time_code(timer: Blink, on_s: float, start_s: float = 0) -> int:
    """Return the code nearest to an on time, for a flash that starts at `start_s`.

    `timer` gives the period and the fall time. The chip cuts a flash off at the end of
    the period, so the flash and its fall have to fit.
    """
    fall_s = timer.fall if timer.fall > INSTANT_S else 0
    room_s = timer.period - start_s - fall_s + INSTANT_S
    nearest = round(on_s / timer.period * ON_TIME_STEPS)
    longest = int(room_s / timer.period * ON_TIME_STEPS)
    # Code 0 would restart the timers.
    return max(1, min(nearest, longest, ON_TIME_STEPS - 1))


def _is_near(real_s: float, wanted_s: float, slack_s: float = 0) -> bool:
    """Return whether a time is within `TOLERANCE` of another, or within `slack_s`."""
    return abs(real_s - wanted_s) <= max(wanted_s * TOLERANCE + 1e-9, slack_s)


def _is_close(real: Blink, wanted: Blink) -> bool:
    """Return whether a blink on the chip is close enough to the one that was asked."""
    has_ramps = max(real.rise, real.fall) > INSTANT_S
    flash_end_s = real.phase + real.on_time + real.fall
    return (
        real.one_shot == wanted.one_shot
        and (real.one_shot or _is_near(real.period, wanted.period))
        and _is_near(real.on_time, wanted.on_time)
        and _is_near(real.rise, wanted.rise, INSTANT_S)
        and _is_near(real.fall, wanted.fall, INSTANT_S)
        and _is_near(real.phase, wanted.phase)
        and (real.linear == wanted.linear or not has_ramps)
        # Even without ramps, each slot ends with the chip's fastest fall.
        and flash_end_s <= real.period + TIME_SLOTS * INSTANT_S
    )


def at_period(blink: Blink, period: float) -> Blink:
    """Return a blink with another period. The flash shrinks only if it does not fit."""
    shrink = period / max(blink.on_time + blink.fall, period)
    return replace(
        blink,
        period=period,
        on_time=blink.on_time * shrink,
        rise=blink.rise * shrink,
        fall=blink.fall * shrink,
        phase=min(blink.phase, period),
    )


def stop_window(blink: Blink) -> tuple[float, float]:
    """Return the earliest and the latest time to stop a blink that has a count.

    The timers cannot count, so the host has to stop them. Between these two times the
    last flash is over and the next has not begun, even if the oscillator is off by
    `DRIFT`. With many flashes, the earliest time is after the latest, and there is no
    safe time.
    """
    if blink.one_shot:
        return blink.last_light, blink.last_light
    return blink.last_light / (1 - DRIFT), blink.duration * (1 - DRIFT)


class Timers:
    """The two timers of one chip. They change the `Chip`'s image, and do no I/O."""

    present = True

    def __init__(self, timing: Timing, image: bytearray) -> None:
        self.timing = timing
        self.users: dict[int, int] = {}
        """For each channel that follows a timer, the number of that timer."""
        self.restart = False
        """Whether the `Chip` must restart the period with its next write."""
        self._image = image

    @property
    def period_s(self) -> float:
        """Return the period that both timers share."""
        return round(self.timing.period_s(FLASH_PERIOD.get(self._image)), TIME_DIGITS)

    def cycle_for(self, blink: Blink) -> float | None:
        """Return the period of the running timers, if it is close to a blink's."""
        repeats = not self.timing.is_one_shot(FLASH_PERIOD.get(self._image))
        if self.users and repeats and _is_near(self.period_s, blink.period):
            return self.period_s
        return None

    def claim(self, channels: Collection[int], wanted: Blink) -> Blink | None:
        """Put channels on a timer. Return its real blink, or None if no timer fits."""
        self.release(channels)
        plan = self.timing.plan(wanted, self._image, busy=set(self.users.values()))
        if plan is None:
            return None
        registers, timer, real = plan
        self._image[:] = registers
        if not self.users:
            # No other blink can be disturbed, so let this one start from its beginning.
            self.restart = True
        self.users.update(dict.fromkeys(channels, timer))
        return real

    def release(self, channels: Collection[int]) -> None:
        """Take channels off their timer."""
        for channel in channels:
            self.users.pop(channel, None)

    def blink_of(self, channels: Collection[int]) -> Blink | None:
        """Return the blink of the first of these channels that follows a timer."""
        for channel in channels:
            if channel in self.users:
                return self.timing.blink(self._image, self.users[channel])
        return None
