"""A simulated LED of Linux's LED class, whose files behave as the kernel's do.

Its "currents" are per cent of the LED's full current.
"""

from collections import deque
from collections.abc import Callable, Sequence
import errno
import math
import os
import re
from threading import RLock

from ..clock import Clock

MAX_TRANSFERS = 4096
MAX_VIOLATIONS = 100
ROUNDING_MS = 1e-3
COLOR_ORDER = ("red", "green", "blue", "white")

# The kernel's own figures.
PAGE_SIZE = 4096
DEFAULT_DELAY_MS = 500
PATTERN_STEP_MS = 50
MAX_PATTERN_PAIRS = 1024

type Cycle = Sequence[tuple[int, int]]
"""What a trigger repeats: pairs of a level and the milliseconds that it lasts."""

HEARTBEAT: Cycle = ((1, 70), (0, 245), (1, 70), (0, 875))
TRIGGER_FILES = {
    "timer": {"delay_on": DEFAULT_DELAY_MS, "delay_off": DEFAULT_DELAY_MS},
    "pattern": {"repeat": -1},
    "heartbeat": {"invert": 0},
}
"""The files with one number that each trigger adds, and their defaults."""
READ_ONLY_FILES = ("max_brightness", "multi_index", "multi_max_intensity")
UDEV_RULE_FILES = ("brightness", "trigger", "multi_intensity")
"""The files that a udev rule opens to a user who is not root."""


def _os_error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


class SimulatedLed:
    """An LED that starts with the kernel's `heartbeat` trigger.

    With `max_intensities` it has the file `multi_max_intensity`, as from Linux 7.2 on.
    """

    def __init__(
        self,
        clock: Clock,
        max_brightness: int = 255,
        colors: Sequence[str] = (),
        max_intensities: Sequence[int] = (),
    ) -> None:
        self.max_brightness = max_brightness
        self.colors = colors
        self.max_intensities = max_intensities
        self.triggers = ["none", "timer", "pattern", "heartbeat", "default-on"]
        self.inverted = False
        """Whether the LED is wired so that it is lit at brightness 0."""
        self.lateness = 1.0
        """The factor by which the kernel's timers take longer than they should."""
        self.present = True
        self.owned = True
        """Whether the writer is root."""
        self.errno = 0
        """If this is not 0, every write fails with it."""
        self.violations: list[str] = []
        """The first writes that were refused as invalid."""
        self.transfers: deque[tuple[str, str]] = deque(maxlen=MAX_TRANSFERS)
        """The file and the text of the last valid writes."""
        self.observers: list[Callable[[], None]] = []
        """Functions that are called after every valid write."""
        self.trigger = "heartbeat"
        self._clock = clock
        self._lock = RLock()
        self.power_cycle()

    def power_cycle(self) -> None:
        """Return to the state that the LED has after the host has booted."""
        with self._lock:
            self._intensities = self._max_levels() if self.colors else []
            self._blink_brightness = self.max_brightness
            self._set_trigger("heartbeat")

    def clear_faults(self) -> None:
        """Make the LED present, and let writes succeed again."""
        self.present, self.errno = True, 0

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each colour's per cent: red, green, blue, white, then any others."""
        with self._lock:
            levels = self._levels(self._clock.now() if at is None else at)
        percents = [
            100 * (max_level - level if self.inverted else level) / max_level
            for level, max_level in zip(levels, self._max_levels(), strict=True)
        ]
        colors = list(self.colors) or ["white"]
        order = dict.fromkeys(c for c in (*COLOR_ORDER, *colors) if c in colors)
        return [percents[colors.index(color)] for color in order]

    def read(self, file: str) -> str:
        """Return a file's text."""
        with self._lock:
            if not self.present or file not in (files := self.files()):
                raise _os_error(errno.ENOENT)
            return files[file]

    def files(self) -> dict[str, str]:
        """Return the text of every file."""
        brightness, _ = self._brightness_and_next_edge(self._clock.now())
        files: dict[str, Sequence[object]] = {
            "brightness": [brightness],
            "max_brightness": [self.max_brightness],
            "trigger": [f"[{t}]" if t == self.trigger else t for t in self.triggers],
            **{file: [value] for file, value in self._trigger_settings.items()},
        }
        if self.trigger == "pattern":
            files["pattern"] = self._pattern
        if self.colors:
            files |= {"multi_index": self.colors, "multi_intensity": self._intensities}
        if self.max_intensities:
            files["multi_max_intensity"] = self.max_intensities
        return {file: " ".join(map(str, words)) + "\n" for file, words in files.items()}

    def try_open(self, file: str) -> None:
        """Open a file for writing, and write nothing."""
        self.read(file)  # This raises if the file does not exist.
        if self.errno:
            raise _os_error(self.errno)
        is_permitted = self.owned or file in UDEV_RULE_FILES
        if not is_permitted or file in READ_ONLY_FILES:
            raise _os_error(errno.EACCES)

    def write(self, file: str, text: str) -> None:
        """Write a file. An invalid text raises EINVAL, and counts as a violation."""
        with self._lock:
            self.try_open(file)
            if len(text) >= PAGE_SIZE or not self._store(file, text):
                if len(self.violations) < MAX_VIOLATIONS:
                    self.violations.append(f"{file} does not take {text[:80]!r}")
                raise _os_error(errno.EINVAL)
            self.transfers.append((file, text))
            for observer in tuple(self.observers):
                observer()

    def _max_levels(self) -> list[int]:
        """Return the highest level of each colour. An LED without colours has one."""
        if self.max_intensities:
            return list(self.max_intensities)
        return [self.max_brightness] * max(len(self.colors), 1)

    def _store(self, file: str, text: str) -> bool:
        """Apply a write if it is valid, and return whether it was."""
        if file == "trigger":
            if text in self.triggers:
                self._set_trigger(text)
            return text in self.triggers
        valid_text = r"-1|[1-9]\d*" if file == "repeat" else r"\d+( \d+)*"
        if not re.fullmatch(valid_text, text):
            return False
        numbers = [int(word) for word in text.split()]
        if file == "pattern":
            return self._set_pattern(numbers)
        if len(numbers) != (len(self.colors) if file == "multi_intensity" else 1):
            return False
        if file == "multi_intensity":
            self._hold_until_next_edge()
            self._intensities = list(map(min, numbers, self._max_levels(), strict=True))
        elif file == "brightness":
            self._set_brightness(min(numbers[0], self.max_brightness))
        else:
            self._trigger_settings[file] = numbers[0]
            self._restart_cycle()
        return True

    def _set_brightness(self, brightness: int) -> None:
        """Apply a write to `brightness`. Only 0 removes the trigger."""
        if not brightness:
            self._set_trigger("none")
            self._steady_brightness = 0
        elif self._cycle:
            self._hold_until_next_edge()
            self._blink_brightness = brightness
        else:
            self._steady_brightness = brightness

    def _set_trigger(self, trigger: str) -> None:
        # The kernel turns the LED off when it removes a trigger, and only then.
        if self.trigger != "none":
            self._steady_brightness = 0
        self.trigger = trigger
        self._trigger_settings = dict(TRIGGER_FILES.get(trigger, {}))
        self._pattern: list[int] = []
        self._cycle: Cycle = ()
        if trigger == "default-on":
            self._steady_brightness = self.max_brightness
        self._restart_cycle()

    def _set_pattern(self, numbers: list[int]) -> bool:
        """Start a pattern if it is valid, and return whether it was."""
        pairs, left_over = divmod(len(numbers), 2)
        if left_over or not 2 <= pairs <= MAX_PATTERN_PAIRS:
            return False
        if max(numbers[::2]) > self.max_brightness:
            return False
        self._pattern = numbers
        self._restart_cycle()
        return True

    def _restart_cycle(self) -> None:
        """Start the trigger's cycle from its beginning."""
        now = self._clock.now()
        shown, _ = self._brightness_and_next_edge(now)
        self._cycle_started_at = now
        self._held_levels: list[float] = []
        self._held_until = -math.inf
        if self.trigger == "heartbeat":
            self._cycle = HEARTBEAT
        elif self.trigger == "pattern":
            self._cycle = _pattern_cycle(self._pattern)
        elif self.trigger == "timer":
            self._blink_brightness = shown or self._blink_brightness
            on_ms = self._trigger_settings["delay_on"]
            off_ms = self._trigger_settings["delay_off"]
            if not (on_ms or off_ms):
                on_ms = off_ms = DEFAULT_DELAY_MS
            flash, gap = (1, on_ms), (0, off_ms)
            # The timer starts by toggling the LED.
            self._cycle = (gap, flash) if shown else (flash, gap)

    def _hold_until_next_edge(self) -> None:
        """Delay the effect of a write until a running blink next switches the LED."""
        if self._cycle and self.trigger != "pattern":
            now = self._clock.now()
            self._held_levels = self._levels(now)
            _, self._held_until = self._brightness_and_next_edge(now)

    def _brightness_and_next_edge(self, at: float) -> tuple[int, float]:
        """Return the brightness at a time, and the time at which it next changes."""
        period_ms = sum(duration_ms for _, duration_ms in self._cycle)
        if not period_ms:
            return self._steady_brightness, math.inf
        elapsed_ms = (at - self._cycle_started_at) * 1000 / self.lateness + ROUNDING_MS
        finished_cycles, position_ms = divmod(elapsed_ms, period_ms)
        if 0 < self._trigger_settings.get("repeat", -1) <= finished_cycles:
            last_level, _ = self._cycle[-1]
            return last_level, math.inf

        steps = iter(self._cycle)
        remaining_ms = -position_ms
        while remaining_ms <= 0:
            level, duration_ms = next(steps)
            remaining_ms += duration_ms
        # A pattern lists real levels. The other cycles have only 0 and 1.
        scale = 1 if self.trigger == "pattern" else self._blink_brightness
        return level * scale, at + remaining_ms * self.lateness / 1000

    def _levels(self, at: float) -> list[float]:
        """Return the level of each colour, in the order of `multi_index`."""
        if at < self._held_until:
            return self._held_levels
        brightness, _ = self._brightness_and_next_edge(at)
        if not self.colors:
            return [brightness]
        maximum = self.max_brightness
        if all(max_level == maximum for max_level in self._max_levels()):
            # The kernel scales the colours, in whole steps.
            return [brightness * level // maximum for level in self._intensities]
        # An LED with maxima of its own applies the brightness in hardware.
        return [brightness * level / maximum for level in self._intensities]


def _pattern_cycle(numbers: Sequence[int]) -> Cycle:
    """Return the steps of a pattern, which ramps from each level towards the next."""
    levels, durations_ms = numbers[::2], numbers[1::2]
    next_levels = [*levels[1:], *levels[:1]]
    steps = []
    for level, next_level, total_ms in zip(
        levels, next_levels, durations_ms, strict=True
    ):
        if level == next_level:
            steps.append((level, total_ms))
            continue
        for start_ms in range(0, total_ms, PATTERN_STEP_MS):
            step_level = level + (next_level - level) * start_ms // total_ms
            steps.append((step_level, min(PATTERN_STEP_MS, total_ms - start_ms)))
    return steps
