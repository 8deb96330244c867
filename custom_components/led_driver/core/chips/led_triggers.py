"""Blinks on the kernel's `timer` and `pattern` triggers."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Self

from ..clock import Clock
from ..lighting.programs import Blink
from ..ports.led import NO_TRIGGER, LedKind, LedPort

TIMER = "timer"
PATTERN = "pattern"
DELAYS = ("delay_on", "delay_off")
ENDLESS = -1

SHORTEST_S = 0.04
"""The shortest flash or gap. Each may take one of the kernel's ticks longer."""
RAMP_STEP_S = 0.05
SHORTEST_RAMP_S = 0.25
LONGEST_RAMPS_S = 8
"""The rise and the fall together. More steps would not fit in a write of 4096 bytes."""

type Step = tuple[int, int]
"""A brightness, and for how many ms it stays."""


class Triggers:
    """An LED's one blink timer. All of its channels blink, or none."""

    def __init__(
        self, port: LedPort, clock: Clock, kind: LedKind, channels: int, *, invert: bool
    ) -> None:
        self.users: dict[int, int] = {}
        self._port = port
        self._clock = clock
        self._top = kind.max_brightness
        self._channels = channels
        self._invert = invert
        self._suitable = _suitable(kind, invert=invert)
        self._offered = self._suitable
        """Those of them that the kernel has, which is taken for granted at first."""
        self._blink = Blink(period=1, on_time=0)
        self._started = 0.0
        self._resuming = True
        """Whether the kernel may still be running what an earlier driver gave it."""
        self._restart = False
        self._height = 0
        self._delays_ms: list[int] = []
        """What the kernel made of the delays: a driver may round them."""

    @property
    def present(self) -> bool:
        """Return whether the kernel had a trigger for this LED when last seen."""
        return bool(self._offered)

    @property
    def timing(self) -> Self:
        """Return the times that the triggers can make."""
        return self

    @property
    def period_s(self) -> float:
        """Return the period of the blink."""
        return self._blink.period

    def cycle_for(self, blink: Blink) -> None:
        """Return nothing: there is no second light to share a period with."""

    def nearest(self, wanted: Blink) -> Blink | None:
        """Return a blink in whole milliseconds, if a trigger can run it."""
        if self._trigger_for(wanted) is None:
            return None
        period, on_time = round(wanted.period, 3), round(wanted.on_time, 3)
        return replace(wanted, period=period, on_time=on_time)

    def claim(self, channels: Collection[int], wanted: Blink) -> Blink | None:
        """Give the LED a blink and return the real one, if a trigger can run it."""
        self.release(channels)
        real = self.nearest(wanted)
        if real is None or len(channels) < self._channels:
            return None
        self._blink, self._started = real, self._clock.now()
        self._restart = not self._resuming
        self.users = dict.fromkeys(channels, 0)
        return real

    def release(self, channels: Collection[int]) -> None:
        """End the blink, if any of these channels has a part in it."""
        if any(channel in self.users for channel in channels):
            self.users = {}

    def blink_of(self, channels: Collection[int]) -> Blink | None:
        """Return the blink, if any of these channels has a part in it."""
        return self._blink if any(c in self.users for c in channels) else None

    def sync(self, brightness: int, *, steady: bool = False) -> None:
        """Show a brightness, as the top of the blink if there is one."""
        active = self._look()
        trigger = self._trigger_for(self._blink)
        dark = self._top if self._invert else 0
        goes_on = active == trigger and not self._restart
        if steady or not self.users or brightness == dark:
            self._hold(brightness, active)
        elif trigger is None:
            # Triggers are modules, which come and go. The next frame is in software.
            self.users = {}
        elif trigger == PATTERN:
            self._run_pattern(dark, brightness, goes_on=goes_on)
        elif goes_on and self._has_delays():
            self._keep_height(max(brightness, dark))
        else:
            self._start_timer(max(brightness, dark), active)
        self._resuming = self._restart = False

    def reset_height(self) -> None:
        """Undo a dim blink, whose top the kernel keeps for other triggers' flashes."""
        active = self._look()
        if self._top > 1 and TIMER in self._offered:
            self._enter_timer(self._top, active)

    def _look(self) -> str:
        """Note which triggers there are, and return the active one."""
        active, offered = self._port.triggers()
        self._offered = self._suitable.intersection(offered)
        return active

    def _trigger_for(self, blink: Blink) -> str | None:
        ramps = [ramp for ramp in (blink.rise, blink.fall) if ramp]
        # A pattern only goes round, so its first period is like any other.
        wraps = blink.phase + blink.on_time + blink.fall > blink.period
        if (
            min(blink.on_time, blink.period - blink.on_time) < SHORTEST_S
            or any(ramp < SHORTEST_RAMP_S for ramp in ramps)
            or sum(ramps) > LONGEST_RAMPS_S
            or (blink.count and blink.phase and wraps)
        ):
            return None
        able = (PATTERN,) if ramps or blink.phase else (TIMER, PATTERN)
        return next((trigger for trigger in able if trigger in self._offered), None)

    def _hold(self, brightness: int, active: str) -> None:
        if active == NO_TRIGGER:
            self._port.ensure("brightness", brightness)
        else:
            self._port.write("trigger", NO_TRIGGER)
            self._port.write("brightness", brightness)

    def _wanted_delays_ms(self) -> list[int]:
        flash_ms = round(self._blink.on_time * 1000)
        gap_ms = round(self._blink.period * 1000) - flash_ms
        return [gap_ms, flash_ms] if self._invert else [flash_ms, gap_ms]

    def _read_delays_ms(self) -> list[int]:
        return [delay for file in DELAYS for delay in self._port.numbers(file)]

    def _has_delays(self) -> bool:
        return self._read_delays_ms() in (self._wanted_delays_ms(), self._delays_ms)

    def _keep_height(self, height: int) -> None:
        """Set the top of the running timer, which takes it with its next flash."""
        if self._top > 1 and (
            height != self._height
            or self._port.numbers("brightness") not in ([0], [height])
        ):
            self._port.write("brightness", height)
        self._height = height

    def _enter_timer(self, height: int, active: str) -> None:
        self._height, self._delays_ms = 0, []
        # The timer takes its top from the LED, and would flash a dark one at full.
        self._hold(height, active)
        self._port.write("trigger", TIMER)
        # This replaces a top that an earlier blink was given, and never came to use.
        self._keep_height(height)

    def _start_timer(self, height: int, active: str) -> None:
        self._enter_timer(height, active)
        # The timer starts by toggling the LED. A flash of 0 ms makes sure it is dark.
        delays = list(zip(DELAYS, self._wanted_delays_ms(), strict=True))
        flash, gap = reversed(delays) if self._invert else delays
        for file, delay_ms in ((flash[0], 0), gap, flash):
            self._port.write(file, delay_ms)
        self._delays_ms = self._read_delays_ms()

    def _run_pattern(self, dark: int, lit: int, *, goes_on: bool) -> None:
        port, blink = self._port, self._blink
        steps = _staircase(blink, dark, lit)
        if goes_on:
            numbers = port.numbers(PATTERN)
            running = zip(numbers[::2], numbers[1::2], strict=False)
            endless = port.numbers("repeat") == [ENDLESS]
            if endless and _totals(running) == _totals(steps):
                return
            port.ensure("repeat", ENDLESS)
        else:
            port.write("trigger", PATTERN)
        # Every write starts the pattern, so it has to begin where the beat is.
        into_s = (self._clock.now() - self._started - blink.phase) % blink.period
        steps = _rotated(steps, round(into_s * 1000))
        # A level that is named twice stays. The kernel's own ramps are only straight.
        port.write(PATTERN, *(f"{level} {ms} {level} 0" for level, ms in steps))


def _suitable(kind: LedKind, *, invert: bool) -> frozenset[str]:
    """Return the triggers that can leave an LED dark between flashes of any colour."""
    if invert and kind.colors:
        return frozenset()
    if invert and kind.max_brightness > 1:
        return frozenset({PATTERN})
    return frozenset({TIMER, PATTERN})


def _staircase(blink: Blink, dark: int, lit: int) -> list[Step]:
    """Return one period, from the start of its flash."""
    edges_s = {0, blink.on_time, blink.period}
    for start, length in ((0, blink.rise), (blink.on_time, blink.fall)):
        count = round(length / RAMP_STEP_S)
        edges_s |= {start + length * (n + 1) / count for n in range(count)}
    shape = replace(blink, phase=0)
    steps = [
        (round(dark + (lit - dark) * shape.envelope((a + b) / 2000)[0]), b - a)
        for a, b in pairwise(sorted({round(edge * 1000) for edge in edges_s}))
    ]
    return [
        (level, sum(ms for _, ms in equal))
        for level, equal in groupby(steps, lambda step: step[0])
    ]


def _rotated(steps: Iterable[Step], by_ms: int) -> list[Step]:
    """Return the same round of steps, begun later."""
    ahead, behind = [], []
    for level, ms in steps:
        past_ms = min(ms, by_ms)
        by_ms -= past_ms
        ahead.append((level, ms - past_ms))
        behind.append((level, past_ms))
    return [(level, ms) for level, ms in ahead + behind if ms]


def _totals(steps: Iterable[Step]) -> Counter[int]:
    """Return the time at each level, which is the same wherever a round begins."""
    totals: Counter[int] = Counter()
    for level, ms in steps:
        totals[level] += ms
    return totals
