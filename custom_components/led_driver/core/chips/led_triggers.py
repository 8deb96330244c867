"""Runs the blinks of a Linux LED on the kernel's triggers.

The `timer` trigger switches the LED on and off. The `pattern` trigger repeats a list of
levels and times, so it can also make ramps and a phase. Each LED has one trigger.
"""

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
DELAY_FILES = ("delay_on", "delay_off")
REPEAT_FOREVER = -1

SHORTEST_S = 0.04
"""The shortest flash or gap. The kernel can add a tick to each, which would show."""
RAMP_STEP_S = 0.05
SHORTEST_RAMP_S = 0.25
LONGEST_RAMPS_S = 8
"""The limit for rise and fall together. A pattern has to fit in 4096 bytes."""

type Segment = tuple[int, int]
"""A part of a pattern: a brightness, and the milliseconds that it lasts."""


class Triggers:
    """The `BlinkTimers` of a Linux LED. Either all of its channels blink, or none."""

    def __init__(
        self, port: LedPort, clock: Clock, kind: LedKind, channels: int, *, invert: bool
    ) -> None:
        self.users: dict[int, int] = {}
        self._port = port
        self._clock = clock
        self._max_brightness = kind.max_brightness
        self._channels = channels
        self._invert = invert
        self._suitable = _suitable_triggers(kind, invert=invert)
        self._available = self._suitable
        """The suitable triggers that the kernel has. At first, all are assumed."""
        self._blink = Blink(period=1, on_time=0)
        self._started_at = 0.0
        self._is_first_sync = True
        """Until the first sync, the kernel may still run the blink from before a
        reload. That blink is left running if it is the wanted one.
        """
        self._must_restart = False
        self._timer_brightness = 0
        """The brightness that was last given to the `timer` trigger for its flashes."""
        self._accepted_delays_ms: list[int] = []
        """The delays as they were read back. A kernel driver may round them."""

    @property
    def present(self) -> bool:
        """Return whether the kernel had a suitable trigger at the last sync."""
        return bool(self._available)

    @property
    def timing(self) -> Self:
        """Return this object, which also knows which blinks the triggers can make."""
        return self

    @property
    def period_s(self) -> float:
        """Return the period of the blink."""
        return self._blink.period

    def cycle_for(self, blink: Blink) -> None:
        """Return None, because an LED has no second light to share a period with."""

    def nearest(self, wanted: Blink) -> Blink | None:
        """Return a blink in whole milliseconds, or None if no trigger can run it."""
        if self._trigger_for(wanted) is None:
            return None
        period, on_time = round(wanted.period, 3), round(wanted.on_time, 3)
        return replace(wanted, period=period, on_time=on_time)

    def claim(self, channels: Collection[int], wanted: Blink) -> Blink | None:
        """Stage a blink. Return the real one, or None if no trigger can run it."""
        self.release(channels)
        real = self.nearest(wanted)
        if real is None or len(channels) < self._channels:
            return None
        self._blink = real
        self._started_at = self._clock.now()
        self._must_restart = not self._is_first_sync
        self.users = dict.fromkeys(channels, 0)
        return real

    def release(self, channels: Collection[int]) -> None:
        """End the blink, if it includes any of these channels."""
        if any(channel in self.users for channel in channels):
            self.users = {}

    def blink_of(self, channels: Collection[int]) -> Blink | None:
        """Return the blink, if it includes any of these channels."""
        return self._blink if any(c in self.users for c in channels) else None

    def sync(self, brightness: int, *, steady: bool = False) -> None:
        """Write the LED's `brightness` and its trigger.

        With a blink, the brightness is that of its flashes. `steady` ignores the blink.
        """
        active = self._read_triggers()
        wanted = self._trigger_for(self._blink)
        dark = self._max_brightness if self._invert else 0
        is_running = active == wanted and not self._must_restart
        # The timer switches between 0 and one other level. If the LED is inverted,
        # that other level is the dark one.
        timer_brightness = max(brightness, dark)
        if steady or not self.users or brightness == dark:
            self._show_steady(brightness, active)
        elif wanted is None:
            # The trigger's kernel module is not loaded. Without users, the blink moves
            # to software at the next frame.
            self.users = {}
        elif wanted == PATTERN:
            self._run_pattern(dark, brightness, is_running=is_running)
        elif is_running and self._has_wanted_delays():
            self._set_timer_brightness(timer_brightness)
        else:
            self._start_timer(timer_brightness, active)
        self._is_first_sync = False
        self._must_restart = False

    def reset_height(self) -> None:
        """Set the brightness of the kernel's flashes back to the maximum.

        The kernel remembers it from our last blink. After a dim blink, a trigger such
        as `heartbeat` would stay dim too.
        """
        active = self._read_triggers()
        if self._max_brightness > 1 and TIMER in self._available:
            self._select_timer(self._max_brightness, active)

    def _read_triggers(self) -> str:
        """Update which triggers are available, and return the active one."""
        active, offered = self._port.triggers()
        self._available = self._suitable.intersection(offered)
        return active

    def _trigger_for(self, blink: Blink) -> str | None:
        """Return the simplest available trigger that can run a blink, if any."""
        ramps_s = [ramp_s for ramp_s in (blink.rise, blink.fall) if ramp_s]
        if min(blink.on_time, blink.period - blink.on_time) < SHORTEST_S:
            return None
        if any(s < SHORTEST_RAMP_S for s in ramps_s) or sum(ramps_s) > LONGEST_RAMPS_S:
            return None
        # All periods of a pattern are the same. If a flash runs on into the next
        # period, its end also shows in the first one, which would spoil a count.
        overruns = blink.phase + blink.on_time + blink.fall > blink.period
        if blink.count and blink.phase and overruns:
            return None
        capable = (PATTERN,) if ramps_s or blink.phase else (TIMER, PATTERN)
        return next((name for name in capable if name in self._available), None)

    def _show_steady(self, brightness: int, active: str) -> None:
        """Remove the active trigger, and show a brightness."""
        if active == NO_TRIGGER:
            self._port.ensure("brightness", brightness)
        else:
            self._port.write("trigger", NO_TRIGGER)
            self._port.write("brightness", brightness)

    def _flash_and_gap_ms(self) -> tuple[int, int]:
        flash_ms = round(self._blink.on_time * 1000)
        return flash_ms, round(self._blink.period * 1000) - flash_ms

    def _read_delays_ms(self) -> list[int]:
        return [delay for file in DELAY_FILES for delay in self._port.numbers(file)]

    def _has_wanted_delays(self) -> bool:
        flash_ms, gap_ms = self._flash_and_gap_ms()
        wanted_ms = [gap_ms, flash_ms] if self._invert else [flash_ms, gap_ms]
        return self._read_delays_ms() in (wanted_ms, self._accepted_delays_ms)

    def _set_timer_brightness(self, brightness: int) -> None:
        """Set the brightness of the running timer. It shows from the next flash on."""
        is_dimmable = self._max_brightness > 1
        # The file reads 0 between flashes, and our brightness during them. Any other
        # value means that another program has written to it.
        if is_dimmable and (
            brightness != self._timer_brightness
            or self._port.numbers("brightness") not in ([0], [brightness])
        ):
            self._port.write("brightness", brightness)
        self._timer_brightness = brightness

    def _select_timer(self, brightness: int, active: str) -> None:
        """Make `timer` the active trigger, with flashes of a given brightness."""
        self._timer_brightness = 0
        self._accepted_delays_ms = []
        # The timer takes its brightness from the LED, and flashes a dark one at full.
        self._show_steady(brightness, active)
        self._port.write("trigger", TIMER)
        # The kernel may still hold a brightness that was set for an earlier blink, and
        # that no flash has used yet. This write replaces it.
        self._set_timer_brightness(brightness)

    def _start_timer(self, brightness: int, active: str) -> None:
        """Start the blink on the `timer` trigger, beginning with its flash."""
        self._select_timer(brightness, active)
        flash_ms, gap_ms = self._flash_and_gap_ms()
        flash_file, gap_file = reversed(DELAY_FILES) if self._invert else DELAY_FILES
        # Each write restarts the timer, which begins by toggling the LED. A flash of
        # 0 ms makes the LED dark first, so that the last write lights it.
        self._port.write(flash_file, 0)
        self._port.write(gap_file, gap_ms)
        self._port.write(flash_file, flash_ms)
        self._accepted_delays_ms = self._read_delays_ms()

    def _run_pattern(self, dark: int, lit: int, *, is_running: bool) -> None:
        """Run the blink on the `pattern` trigger, unless the kernel already does."""
        port, blink = self._port, self._blink
        segments = _segments_of(blink, dark, lit)
        if is_running:
            numbers = port.numbers(PATTERN)
            running = zip(numbers[::2], numbers[1::2], strict=False)
            repeats = port.numbers("repeat") == [REPEAT_FOREVER]
            if repeats and _time_at_each_level(running) == _time_at_each_level(
                segments
            ):
                return
            port.ensure("repeat", REPEAT_FOREVER)
        else:
            port.write("trigger", PATTERN)
        # Writing a pattern starts it, so it has to begin where the blink is now.
        position_s = (self._clock.now() - self._started_at - blink.phase) % blink.period
        segments = _rotated(segments, round(position_s * 1000))
        # The kernel ramps in a straight line from each level to the next. Listing a
        # level twice holds it instead, which lets the segments form any curve.
        port.write(PATTERN, *(f"{level} {ms} {level} 0" for level, ms in segments))


def _suitable_triggers(kind: LedKind, *, invert: bool) -> frozenset[str]:
    """Return the triggers that can blink an LED between dark and any colour.

    A trigger changes only `brightness`, and `timer` always uses 0 as one of its levels.
    On an inverted LED, 0 is fully lit, with every colour on.
    """
    if invert and kind.colors:
        return frozenset()
    if invert and kind.max_brightness > 1:
        return frozenset({PATTERN})
    return frozenset({TIMER, PATTERN})


def _segments_of(blink: Blink, dark: int, lit: int) -> list[Segment]:
    """Return one period of a blink as segments, from the start of its flash."""
    edges_s = {0, blink.on_time, blink.period}
    for start_s, ramp_s in ((0, blink.rise), (blink.on_time, blink.fall)):
        count = round(ramp_s / RAMP_STEP_S)
        edges_s |= {start_s + ramp_s * (n + 1) / count for n in range(count)}
    edges_ms = sorted({round(edge_s * 1000) for edge_s in edges_s})

    without_phase = replace(blink, phase=0)
    segments = []
    for start_ms, end_ms in pairwise(edges_ms):
        middle_s = (start_ms + end_ms) / 2000
        fraction = without_phase.envelope(middle_s)[0]
        segments.append((round(dark + (lit - dark) * fraction), end_ms - start_ms))
    # Join neighbours that have the same level.
    return [
        (level, sum(ms for _, ms in neighbours))
        for level, neighbours in groupby(segments, key=lambda segment: segment[0])
    ]


def _rotated(segments: Iterable[Segment], by_ms: int) -> list[Segment]:
    """Return a pattern with its first `by_ms` milliseconds moved to its end."""
    kept, moved = [], []
    for level, ms in segments:
        moved_ms = min(ms, by_ms)
        by_ms -= moved_ms
        kept.append((level, ms - moved_ms))
        moved.append((level, moved_ms))
    return [(level, ms) for level, ms in kept + moved if ms]


def _time_at_each_level(segments: Iterable[Segment]) -> Counter[int]:
    """Return the milliseconds at each level. Rotating a pattern keeps these equal."""
    totals_ms: Counter[int] = Counter()
    for level, ms in segments:
        totals_ms[level] += ms
    return totals_ms
