"""The blink timers of the KTD2026, KTD2027 and SGM31323, and who uses them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product
from typing import Protocol

from ..lighting.programs import Blink
from ..registers import Field

TOLERANCE = 0.1
"""How far a time on the chip may be from the one that was asked for."""
DRIFT = 0.1
"""How far a chip's oscillator may be off. No datasheet says."""
INSTANT_S = 0.0021
"""The fastest ramp, which counts as no ramp."""
PERIOD_STEP_S = 0.128
LAST_PERIOD = 127
RAMP_SCALES = (1, 2, 4, 1 / 8)

TIMER_SLOT = Field("TIMER_SLOT", 0, 0, 2)
RAMP_SCALE = Field("RAMP_SCALE", 0, 5, 2, ("1x", "2x slower", "4x slower", "8x faster"))
FLASH_PERIOD = Field("FLASH_PERIOD", 1, 0, 7)
RAMP_LINEAR = Field("RAMP_LINEAR", 1, 7, 1, ("S curve", "linear"))
PWM1_TIMER, PWM2_TIMER = DUTIES = tuple(
    Field(f"PWM{n}_TIMER", 1 + n, meaning=lambda code, _: f"{code / 256:.1%}")
    for n in (1, 2)
)
RISE_TIME = Field("RISE_TIME", 5, 0, 4)
FALL_TIME = Field("FALL_TIME", 5, 4, 4)


class Reason(StrEnum):
    """Why a program runs where it does."""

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


@dataclass(frozen=True, slots=True)
class Timing:
    """What one chip's timer codes mean. Its methods are pure."""

    ramp_step_s: float
    fastest_ramp_s: float
    has_one_shot: bool

    def period_s(self, code: int) -> float:
        """Return a period. A one-shot is taken to last as long as its code implies."""
        return (code + 2 if code else 1) * PERIOD_STEP_S

    def is_one_shot(self, code: int) -> bool:
        """Return whether a period code stands for a one-shot."""
        return self.has_one_shot and code == LAST_PERIOD

    def ramp_s(self, code: int, scale: int) -> float:
        """Return a rise or fall time."""
        return code * self.ramp_step_s * RAMP_SCALES[scale] or self.fastest_ramp_s

    def blink(self, image: Sequence[int], timer: int) -> Blink:
        """Return what the first (0) or the second (1) timer does."""
        period = self.period_s(FLASH_PERIOD.get(image))
        first, second = (duty.get(image) / 256 * period for duty in DUTIES)
        rise = self.ramp_s(RISE_TIME.get(image), RAMP_SCALE.get(image))
        fall = self.ramp_s(FALL_TIME.get(image), RAMP_SCALE.get(image))
        earlier = (first, second, first)[: TIMER_SLOT.get(image) * timer]
        one_shot = self.is_one_shot(FLASH_PERIOD.get(image))
        return Blink(
            period=round(period, 6),
            on_time=round(second if timer else first, 6),
            rise=round(rise, 6),
            fall=round(fall, 6),
            linear=bool(RAMP_LINEAR.get(image)),
            phase=round(sum(on_time + fall for on_time in earlier), 6),
            count=1 if one_shot else None,
            one_shot=one_shot,
        )

    def nearest(self, wanted: Blink) -> Blink | None:
        """Return what idle timers would make of a blink, if it fits them."""
        plan = self.plan(wanted, bytes(FALL_TIME.address + 1), ())
        return plan and plan[2]

    def plan(
        self, wanted: Blink, image: Sequence[int], busy: Collection[int]
    ) -> tuple[bytearray, int, Blink] | None:
        """Return the registers, the timer and the real blink that come nearest.

        The busy timers go on exactly as they are.
        """
        base = bytearray(image) if busy else self._shared_codes(wanted, image)
        plans = [
            (option, timer, replace(real, count=wanted.count))
            for option, timer in self._options(wanted, base, busy)
            if _close(real := self.blink(option, timer), wanted)
            and all(self.blink(option, t) == self.blink(image, t) for t in busy)
        ]
        return min(
            plans,
            key=lambda plan: round(
                abs(plan[2].on_time - wanted.on_time)
                + abs(plan[2].phase - wanted.phase),
                6,
            ),
            default=None,
        )

    def _shared_codes(self, wanted: Blink, image: Sequence[int]) -> bytearray:
        """Return registers with the period and ramps that are nearest to a blink's."""
        period = LAST_PERIOD
        if not wanted.one_shot:
            period = min(
                range(LAST_PERIOD + (not self.has_one_shot)),
                key=lambda code: abs(self.period_s(code) - wanted.period),
            )

        def error(code: int, scale: int, time: float) -> float:
            return abs(self.ramp_s(code, scale) - time) / max(time, INSTANT_S)

        def ramp(scale: int, time: float) -> int:
            return min(range(16), key=lambda code: error(code, scale, time))

        times = wanted.rise, wanted.fall
        scale = min(
            range(len(RAMP_SCALES)),
            key=lambda s: round(max(t and error(ramp(s, t), s, t) for t in times), 6),
        )
        codes = bytearray(image)
        FLASH_PERIOD.set(codes, period)
        RAMP_LINEAR.set(codes, wanted.linear)
        RAMP_SCALE.set(codes, scale)
        RISE_TIME.set(codes, ramp(scale, wanted.rise))
        FALL_TIME.set(codes, ramp(scale, wanted.fall))
        return codes

    def _options(
        self, wanted: Blink, base: bytearray, busy: Collection[int]
    ) -> Iterator[tuple[bytearray, int]]:
        """Yield the ways to serve a blink, with the plainest first."""
        for timer in sorted(busy):
            yield base, timer
        shared = self.blink(base, 0)
        period = shared.period
        fall = shared.fall if shared.fall > INSTANT_S else 0

        def duty(time: float, start: float = 0) -> int:
            # The chip cuts a flash off at the end of the period. A duty of 0 would
            # restart the timers.
            room = int((period - start - fall + INSTANT_S) / period * 256)
            return max(1, min(round(time / period * 256), room, 255))

        own = duty(wanted.on_time, wanted.phase)
        option = bytearray(base)
        PWM1_TIMER.set(option, own)
        yield option, 0
        # The second timer's slot follows from the first timer's time, used or not.
        running = PWM1_TIMER.get(base)
        firsts = (running,) if busy else (own, duty(wanted.phase - shared.fall))
        for first, slot in product(firsts, range(4)):
            option = bytearray(base)
            PWM1_TIMER.set(option, first)
            TIMER_SLOT.set(option, slot)
            start = self.blink(option, 1).phase
            # It is unclear which time the third slot lasts, so both must be equal.
            PWM2_TIMER.set(option, duty(wanted.on_time, start) if slot < 2 else first)
            yield option, 1


def _near(have: float, want: float, slack: float = 0) -> bool:
    return abs(have - want) <= max(want * TOLERANCE + 1e-9, slack)


def _close(real: Blink, wanted: Blink) -> bool:
    """Return whether a blink on the chip can pass for the one that was asked for."""
    has_ramps = max(real.rise, real.fall) > INSTANT_S
    return (
        real.one_shot == wanted.one_shot
        and (real.one_shot or _near(real.period, wanted.period))
        and _near(real.on_time, wanted.on_time)
        and _near(real.rise, wanted.rise, INSTANT_S)
        and _near(real.fall, wanted.fall, INSTANT_S)
        and _near(real.phase, wanted.phase)
        and (real.linear == wanted.linear or not has_ramps)
        # Each of up to four slots may add the fastest ramp.
        and real.phase + real.on_time + real.fall <= real.period + 4 * INSTANT_S
    )


def at_period(blink: Blink, period: float) -> Blink:
    """Return a blink with another period. Its other times stay where they fit."""
    fit = period / max(blink.on_time + blink.fall, period)
    return replace(
        blink,
        period=period,
        on_time=blink.on_time * fit,
        rise=blink.rise * fit,
        fall=blink.fall * fit,
        phase=min(blink.phase, period),
    )


def stop_window(blink: Blink) -> tuple[float, float]:
    """Return from and until when the host may stop a counted blink on the timers.

    The last flash is over by then and no other has begun, however the chip drifts.
    """
    if blink.one_shot:
        return blink.last_light, blink.last_light
    return blink.last_light / (1 - DRIFT), blink.duration * (1 - DRIFT)


class BlinkTiming(Protocol):
    """The times that some timers can make."""

    def nearest(self, wanted: Blink) -> Blink | None:
        """Return what idle timers would make of a blink, if it fits them."""


class BlinkTimers(Protocol):
    """Whatever blinks a chip's channels without us."""

    users: dict[int, int]
    """The timer of each channel that is on one."""

    @property
    def present(self) -> bool:
        """Return False once it is known that there are none after all."""

    @property
    def timing(self) -> BlinkTiming:
        """Return the times that the timers can make."""

    @property
    def period_s(self) -> float:
        """Return the period that all timers share."""

    def cycle_for(self, blink: Blink) -> float | None:
        """Return the period of the running timers, if it can pass for a blink's."""

    def claim(self, channels: Collection[int], wanted: Blink) -> Blink | None:
        """Put channels on a timer and return the real blink, if there is room."""

    def release(self, channels: Collection[int]) -> None:
        """Take channels off their timer."""

    def blink_of(self, channels: Collection[int]) -> Blink | None:
        """Return the blink of the first of some channels that is on a timer."""


class Timers:
    """Hands out a chip's two timers, by changing the registers that it should hold."""

    present = True

    def __init__(self, timing: Timing, image: bytearray) -> None:
        self.timing = timing
        self.users: dict[int, int] = {}
        """The timer of each channel that is on one."""
        self.restart = False
        """Whether the period must begin anew with the next write."""
        self._image = image

    @property
    def period_s(self) -> float:
        """Return the period that both timers share."""
        return round(self.timing.period_s(FLASH_PERIOD.get(self._image)), 6)

    def cycle_for(self, blink: Blink) -> float | None:
        """Return the period of the running timers, if it can pass for a blink's."""
        repeats = not self.timing.is_one_shot(FLASH_PERIOD.get(self._image))
        if self.users and repeats and _near(self.period_s, blink.period):
            return self.period_s
        return None

    def claim(self, channels: Collection[int], wanted: Blink) -> Blink | None:
        """Put channels on a timer and return the real blink, if there is room."""
        self.release(channels)
        plan = self.timing.plan(wanted, self._image, set(self.users.values()))
        if plan is None:
            return None
        self._image[:], timer, real = plan
        self.restart |= not self.users
        self.users.update(dict.fromkeys(channels, timer))
        return real

    def release(self, channels: Collection[int]) -> None:
        """Take channels off their timer."""
        for channel in channels:
            self.users.pop(channel, None)

    def blink_of(self, channels: Collection[int]) -> Blink | None:
        """Return the blink of the first of some channels that is on a timer."""
        for channel in channels:
            if channel in self.users:
                return self.timing.blink(self._image, self.users[channel])
        return None
