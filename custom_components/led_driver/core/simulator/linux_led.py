"""An LED of Linux's LED class, as its files behave. Currents are in per cent."""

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
PAGE_SIZE = 4096
DEFAULT_DELAY_MS = 500
DIMMING_INTERVAL_MS = 50
MAX_TUPLES = 1024
ROUNDING_MS = 1e-3
SPECTRUM = ("red", "green", "blue", "white")
HEARTBEAT = ((1, 70), (0, 245), (1, 70), (0, 875))
TRIGGER_FILES = {
    "timer": {"delay_on": DEFAULT_DELAY_MS, "delay_off": DEFAULT_DELAY_MS},
    "pattern": {"repeat": -1},
    "heartbeat": {"invert": 0},
}


def _error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


class SimulatedLed:
    """An LED that shows the kernel's heartbeat until it is told otherwise."""

    def __init__(
        self, clock: Clock, max_brightness: int = 255, colors: Sequence[str] = ()
    ) -> None:
        self.max_brightness = max_brightness
        self.colors = colors
        self.triggers = ["none", "timer", "pattern", "heartbeat", "default-on"]
        self.inverted = False
        """Whether the LED is lit when the kernel takes it to be dark."""
        self.lateness = 1.0
        """How much longer than asked the kernel's timers take."""
        self.present = self.owned = True
        self.errno = 0
        """What every write fails with, if anything."""
        self.violations: list[str] = []
        """The first writes that the kernel refused as wrong."""
        self.transfers: deque[tuple[str, str]] = deque(maxlen=MAX_TRANSFERS)
        self.observers: list[Callable[[], None]] = []
        """Called after every write."""
        self.trigger = "heartbeat"
        self._clock = clock
        self._lock = RLock()
        self.power_cycle()

    def power_cycle(self) -> None:
        """Come back as the kernel makes the LED."""
        with self._lock:
            self._intensities = [self.max_brightness] * len(self.colors)
            self._height = self.max_brightness
            self._set_trigger("heartbeat")

    def clear_faults(self) -> None:
        """Be present, and take writes again."""
        self.present, self.errno = True, 0

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each colour's output: red, green, blue and white, then any others."""
        with self._lock:
            outputs = self._outputs(self._clock.now() if at is None else at)
        top, colors = self.max_brightness, list(self.colors) or ["white"]
        order = dict.fromkeys(c for c in (*SPECTRUM, *colors) if c in colors)
        levels = (outputs[colors.index(color)] for color in order)
        return [100 * (top - n if self.inverted else n) / top for n in levels]

    def read(self, file: str) -> str:
        """Return a file's text."""
        with self._lock:
            if not self.present or file not in (files := self.files()):
                raise _error(errno.ENOENT)
            return files[file]

    def files(self) -> dict[str, str]:
        """Return the text of every file."""
        names = (f"[{t}]" if t == self.trigger else t for t in self.triggers)
        files: dict[str, Sequence[object]] = {
            "brightness": [self._brightness(self._clock.now())[0]],
            "max_brightness": [self.max_brightness],
            "trigger": list(names),
            **{file: [value] for file, value in self._settings.items()},
        }
        if self.trigger == "pattern":
            files["pattern"] = self._pattern
        if self.colors:
            files |= {"multi_index": self.colors, "multi_intensity": self._intensities}
        return {file: " ".join(map(str, words)) + "\n" for file, words in files.items()}

    def try_open(self, file: str) -> None:
        """Open a file for writing, and write nothing."""
        self.read(file)
        if self.errno:
            raise _error(self.errno)
        mine = self.owned or file in ("brightness", "trigger", "multi_intensity")
        if not mine or file in ("max_brightness", "multi_index"):
            raise _error(errno.EACCES)

    def write(self, file: str, text: str) -> None:
        """Take a write."""
        with self._lock:
            self.try_open(file)
            if len(text) >= PAGE_SIZE or not self._store(file, text):
                if len(self.violations) < MAX_VIOLATIONS:
                    self.violations.append(f"{file} does not take {text[:80]!r}")
                raise _error(errno.EINVAL)
            self.transfers.append((file, text))
            for observer in tuple(self.observers):
                observer()

    def _store(self, file: str, text: str) -> bool:
        """Act on a write, and return whether it is valid."""
        if file == "trigger":
            if text in self.triggers:
                self._set_trigger(text)
            return text in self.triggers
        if not re.fullmatch(
            r"\d+( \d+)*" if file != "repeat" else r"-1|[1-9]\d*", text
        ):
            return False
        numbers = [int(word) for word in text.split()]
        if file == "pattern":
            return self._set_pattern(numbers)
        if len(numbers) != (len(self.colors) if file == "multi_intensity" else 1):
            return False
        if file == "multi_intensity":
            self._wait_for_edge()
            self._intensities = [min(n, self.max_brightness) for n in numbers]
        elif file == "brightness":
            self._set_brightness(min(numbers[0], self.max_brightness))
        else:
            self._settings[file] = numbers[0]
            self._start()
        return True

    def _set_brightness(self, brightness: int) -> None:
        if not brightness:
            self._set_trigger("none")
            self._steady = 0
        elif self._round:
            self._wait_for_edge()
            self._height = brightness
        else:
            self._steady = brightness

    def _set_trigger(self, trigger: str) -> None:
        # Only leaving a trigger turns the LED off.
        if self.trigger != "none":
            self._steady = 0
        self.trigger = trigger
        self._settings = dict(TRIGGER_FILES.get(trigger, {}))
        self._pattern: list[int] = []
        self._round: Sequence[tuple[int, int]] = ()
        self._until_edge: tuple[list[int], float] = [], -math.inf
        if trigger == "default-on":
            self._steady = self.max_brightness
        self._start()

    def _set_pattern(self, numbers: list[int]) -> bool:
        tuples, odd = divmod(len(numbers), 2)
        if odd or not 2 <= tuples <= MAX_TUPLES:
            return False
        if max(numbers[::2]) > self.max_brightness:
            return False
        self._pattern = numbers
        self._start()
        return True

    def _start(self) -> None:
        """Begin the trigger's round of levels and times anew."""
        now = self._clock.now()
        shown, _ = self._brightness(now)
        self._began, self._until_edge = now, ([], -math.inf)
        if self.trigger == "heartbeat":
            self._round = HEARTBEAT
        elif self.trigger == "pattern":
            self._round = _pattern_round(self._pattern)
        elif self.trigger == "timer":
            self._height = shown or self._height
            on, off = self._settings["delay_on"], self._settings["delay_off"]
            if not (on or off):
                on = off = DEFAULT_DELAY_MS
            # The timer starts by toggling the LED.
            self._round = ((0, off), (1, on)) if shown else ((1, on), (0, off))

    def _wait_for_edge(self) -> None:
        """Keep what the LED shows until a blink's next edge."""
        if self._round and self.trigger != "pattern":
            now = self._clock.now()
            self._until_edge = self._outputs(now), self._brightness(now)[1]

    def _brightness(self, at: float) -> tuple[int, float]:
        """Return the brightness, and when it next changes."""
        if not (period_ms := sum(ms for _, ms in self._round)):
            return self._steady, math.inf
        elapsed_ms = (at - self._began) * 1000 / self.lateness + ROUNDING_MS
        rounds, into_ms = divmod(elapsed_ms, period_ms)
        if 0 < self._settings.get("repeat", -1) <= rounds:
            return self._round[-1][0], math.inf
        steps = iter(self._round)
        while into_ms >= 0:
            level, ms = next(steps)
            into_ms -= ms
        scale = 1 if self.trigger == "pattern" else self._height
        return level * scale, at - into_ms * self.lateness / 1000

    def _outputs(self, at: float) -> list[int]:
        """Return the level of each colour, in the kernel's order."""
        outputs, until = self._until_edge
        if at < until:
            return outputs
        brightness, top = self._brightness(at)[0], self.max_brightness
        return [brightness * share // top for share in self._intensities or [top]]


def _pattern_round(numbers: Sequence[int]) -> list[tuple[int, int]]:
    """Return a pattern as levels that stay. It ramps from each towards the next."""
    levels, steps = numbers[::2], []
    for index, (level, ms) in enumerate(zip(levels, numbers[1::2], strict=True)):
        rise = levels[(index + 1) % len(levels)] - level
        if not rise:
            steps.append((level, ms))
            continue
        for start in range(0, ms, DIMMING_INTERVAL_MS):
            step_ms = min(DIMMING_INTERVAL_MS, ms - start)
            steps.append((level + rise * start // ms, step_ms))
    return steps
