"""The `Chip` for an LED in /sys/class/leds, which a kernel driver controls.

Linux does not report an LED's current. So every "mA" of this chip is really a per cent
of the LED's full current.

The numbers in the LED's files serve as its registers: `brightness`, then the
`multi_intensity` of each colour if it has colours, and last `max_brightness`.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import override

from ..clock import Clock
from ..errors import PortError
from ..ports.led import NO_TRIGGER, LedKind, LedPort
from ..registers import Field, Register
from .base import Chip
from .led_triggers import Triggers

FULL_PERCENT = 100.0

# Where the values are in the list of registers.
BRIGHTNESS = 0
INTENSITIES = slice(1, -1)

RGBW = ("red", "green", "blue", "white")
SUBSTITUTE_COLORS = (
    ("red", "orange", "amber", "pink", "yellow", "purple", "violet", "white"),
    ("green", "lime", "cyan", "yellow", "white", "blue"),
    ("blue", "violet", "purple", "cyan", "white", "green"),
)
"""The kernel's colours that can show red, green and blue. The best one is first."""
TRIGGER_FILES = (
    *("delay_on", "delay_off", "repeat", "pattern", "invert"),
    *("device_name", "interval", "link", "rx", "tx"),
)
"""The settings of common triggers. The kernel forgets them when the trigger changes."""


def original_of(port: LedPort) -> dict[str, str]:
    """Return the text of each file that is needed to restore what an LED shows now."""
    trigger, _ = port.triggers()
    files = ("brightness",) if trigger == NO_TRIGGER else TRIGGER_FILES
    original = {"trigger": trigger}
    for file in ("multi_intensity", *files):
        if text := port.read(file):
            original[file] = text
    return original


def outputs_of(kind: LedKind) -> list[int]:
    """Return, for each channel, the index of the LED's colour that shows it.

    An LED without colours has one channel. An LED with red, green, blue and white has
    those four. Any other has three, and several of them may use the same colour.
    """
    colors = kind.colors
    if not colors:
        return [0]
    if set(RGBW) <= set(colors):
        return [colors.index(color) for color in RGBW]
    return [
        next((colors.index(color) for color in substitutes if color in colors), 0)
        for substitutes in SUBSTITUTE_COLORS
    ]


def _max_levels(kind: LedKind) -> tuple[int, ...]:
    """Return the highest level of each colour. An LED without colours has one."""
    return kind.max_intensities or (kind.max_brightness,) * max(len(kind.colors), 1)


def _declare_registers(kind: LedKind) -> tuple[Register, ...]:
    """Return a register for each number in the LED's files."""
    names_and_maxima = (
        ("brightness", kind.max_brightness),
        *zip(kind.colors, _max_levels(kind), strict=False),
        ("max_brightness", kind.max_brightness),
    )
    return tuple(
        Register.of(
            Field(name.upper(), address, width=maximum.bit_length()),
            maximum=maximum,
            writable=name != "max_brightness",
        )
        for address, (name, maximum) in enumerate(names_and_maxima)
    )


class LinuxLed(Chip):
    """An on/off, dimmable or multicolour LED in /sys/class/leds."""

    name = "Linux LED"
    manufacturer = "Linux"
    channels = 1
    registers: tuple[Register, ...] = ()
    knows_current = False

    timers: Triggers

    def __init__(
        self,
        port: LedPort,
        clock: Clock,
        kind: LedKind,
        original: Mapping[str, str],
        *,
        invert: bool = False,
    ) -> None:
        super().__init__()
        self._port = port
        self._original = original
        self._invert = invert
        self._color_of_channel = outputs_of(kind)
        self.channels = len(self._color_of_channel)
        self.dimmable = kind.max_brightness > 1 or bool(kind.colors)
        self.step_ma = FULL_PERCENT / min(_max_levels(kind))
        self.timers = Triggers(port, clock, kind, self.channels, invert=invert)
        self._wanted_percent = [0.0] * self.channels
        self._image = [0, *[0] * len(kind.colors), kind.max_brightness]
        """The values that the registers should hold."""
        self._probed = False
        """False if the LED must be probed before the next write."""
        self._handed_back = False
        self._use_kind(kind)

    def _use_kind(self, kind: LedKind) -> None:
        """Take the ranges of the registers from a kind, and fit the image to them."""
        self._kind = kind
        self._max_levels = _max_levels(kind)
        self._finest_step_percent = FULL_PERCENT / max(self._max_levels)
        self.registers = _declare_registers(kind)
        self._image = [
            min(value, register.maximum)
            for value, register in zip(self._image, self.registers, strict=True)
        ]
        self._image = self._encode(self._wanted_percent)

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        return FULL_PERCENT, FULL_PERCENT

    @override
    def ceiling_ma(self, channel: int) -> float:
        return FULL_PERCENT

    @override
    def step_of(self, current_ma: float) -> int:
        # A fade needs a frame whenever the colour with the most steps changes.
        return int(current_ma / self._finest_step_percent + 0.5)

    @override
    def probe(self) -> None:
        found, known = self._port.kind(), self._kind
        if (found.max_brightness, found.colors) != (known.max_brightness, known.colors):
            raise PortError("led_changed")
        if found.max_intensities != known.max_intensities:
            # This is the same LED. Older kernels do not report these maxima.
            self._use_kind(found)
        self._port.require_writable()

    @override
    def stage(self, currents_ma: Mapping[int, float]) -> None:
        for channel, percent in currents_ma.items():
            self._wanted_percent[channel] = percent
        self._image = self._encode(self._wanted_percent)

    def _encode(self, percents: Sequence[float]) -> list[int]:
        """Return the register values that show a per cent on each channel."""
        levels = [0] * len(self._max_levels)
        for color, percent in zip(self._color_of_channel, percents, strict=True):
            levels[color] = max(levels[color], self._level_for(color, percent))
        if self._invert:
            pairs = zip(self._max_levels, levels, strict=True)
            levels = [max_level - level for max_level, level in pairs]

        max_brightness = self._kind.max_brightness
        if not self._kind.colors:
            return [levels[0], max_brightness]
        if not any(levels):
            return [0, *self._image[INTENSITIES], max_brightness]
        # `brightness` stays at its maximum, so that a frame needs only one write.
        return [max_brightness, *levels, max_brightness]

    def _level_for(self, color: int, percent: float) -> int:
        """Return the level of a colour that is nearest to a per cent."""
        max_level = self._max_levels[color]
        level = int(percent / (FULL_PERCENT / max_level) + 0.5)
        if not level and percent >= self.step_ma / 2:
            # `step_ma` must always light the LED. It can round to 0 if a newer kernel
            # reports fewer steps for this colour than when the LED was set up.
            return 1
        return min(level, max_level)

    @override
    def output_ma(self) -> list[float]:
        return [self._percent_of(color) for color in self._color_of_channel]

    def _percent_of(self, color: int) -> float:
        """Return the per cent at which the image shows one of the LED's colours."""
        kind, max_level = self._kind, self._max_levels[color]
        level: float = self._image[BRIGHTNESS]
        if kind.colors:
            level = level * self._image[INTENSITIES][color] / kind.max_brightness
        if not kind.max_intensities:
            # The kernel scales the colours, in whole steps. An LED with maxima of its
            # own applies `brightness` in hardware.
            level = int(level)
        if self._invert:
            level = max_level - level
        return FULL_PERCENT * level / max_level

    @override
    def sync(self) -> None:
        if not self._handed_back:
            self._probe_if_needed()
            self._send(self._image)

    def _probe_if_needed(self) -> None:
        if not self._probed:
            self.probe()

    def _send(self, image: Sequence[int], *, steady: bool = False) -> None:
        """Write each file that differs from an image, whoever has changed it."""
        self._probed = False  # If a write fails, the LED may have been replaced.
        if self._kind.colors:
            self._port.ensure("multi_intensity", *image[INTENSITIES])
        self.timers.sync(image[BRIGHTNESS], steady=steady)
        self._probed = True

    @override
    def check(self) -> None:
        self._probed = False
        self.sync()

    @override
    def cached(self) -> list[int]:
        return list(self._image)

    @override
    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int]:
        self.probe()
        files = ("brightness", "multi_intensity", "max_brightness")
        values = [value for file in files for value in self._port.numbers(file)]
        return values[start : start + count]

    @override
    def write(
        self, start: int, values: Sequence[int], *, force: bool, mask: int = -1
    ) -> Collection[int]:
        self._probe_if_needed()
        image = self.cached()
        image[start : start + len(values)] = values
        self._show_steady(image)
        return range(self.channels)

    @override
    def reset(self) -> None:
        self._probe_if_needed()
        self._show_steady(self._encode([0] * self.channels))

    def _show_steady(self, image: list[int]) -> None:
        """End any blink and show an image. The image is kept only if that succeeds."""
        self._send(image, steady=True)
        self.timers.release(range(self.channels))
        self._image = image
        self._wanted_percent = self.output_ma()

    @override
    def hand_back(self) -> None:
        """Restore what the LED showed before it was set up, and stop writing to it."""
        self._handed_back = True
        port, original = self._port, self._original
        if intensities := original.get("multi_intensity"):
            port.write("multi_intensity", intensities)
        elif original["trigger"] != NO_TRIGGER:
            self.timers.reset_height()
        # A kernel that is built without triggers has no such file.
        if port.read("trigger"):
            port.write("trigger", original["trigger"])
        for file in ("brightness", *TRIGGER_FILES):
            if file in original:
                # Only root may write a trigger's files. Others get its defaults.
                with suppress(PortError):
                    port.write(file, original[file])

    @override
    def close(self) -> None:
        """Do nothing, because no file stays open."""

    @override
    def diagnostics(self) -> dict[str, object]:
        return {**self._port.diagnostics(), "kernel_blinks": self.timers.present}
