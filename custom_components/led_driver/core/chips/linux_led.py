"""An LED that a kernel driver owns. Its currents are per cent of its full one."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import override

from ..clock import Clock
from ..errors import PortError
from ..ports.led import NO_TRIGGER, LedKind, LedPort
from ..registers import Field, Register
from .base import Chip
from .led_triggers import Triggers

FULL = 100.0
BRIGHTNESS = 0
INTENSITIES = slice(1, -1)

RGBW = ("red", "green", "blue", "white")
STAND_INS = (
    ("red", "orange", "amber", "pink", "yellow", "purple", "violet", "white"),
    ("green", "lime", "cyan", "yellow", "white", "blue"),
    ("blue", "violet", "purple", "cyan", "white", "green"),
)
"""For red, green and blue, the kernel's colours that can show it, the best first."""
TRIGGER_FILES = (
    *("delay_on", "delay_off", "repeat", "pattern", "invert"),
    *("device_name", "interval", "link", "rx", "tx"),
)
"""The settings of the kernel's common triggers, which go when a trigger is left."""


def original_of(port: LedPort) -> dict[str, str]:
    """Return what an LED does now, as the texts of the files that bring it back."""
    trigger, _ = port.triggers()
    files = ("brightness",) if trigger == NO_TRIGGER else TRIGGER_FILES
    texts = {file: port.read(file) for file in ("multi_intensity", *files)}
    return {"trigger": trigger} | {file: text for file, text in texts.items() if text}


def outputs_of(kind: LedKind) -> list[int]:
    """Return which of an LED's colours shows each channel: one, RGB or RGBW."""
    colors = kind.colors
    if not colors:
        return [0]
    if set(RGBW) <= set(colors):
        return [colors.index(color) for color in RGBW]
    return [
        next((colors.index(color) for color in able if color in colors), 0)
        for able in STAND_INS
    ]


def _registers(kind: LedKind) -> tuple[Register, ...]:
    """Return the LED's numbers as registers: each file's, or each colour's."""
    top = kind.max_brightness
    names = ("brightness", *kind.colors, "max_brightness")
    return tuple(
        Register.of(
            Field(name.upper(), address, width=top.bit_length()),
            maximum=top,
            writable=name != "max_brightness",
        )
        for address, name in enumerate(names)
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
        self._kind = kind
        self._original = original
        self._invert = invert
        self._top = kind.max_brightness
        self._outputs = outputs_of(kind)
        self.channels = len(self._outputs)
        self.registers = _registers(kind)
        self.dimmable = self._top > 1 or bool(kind.colors)
        self.step_ma = FULL / self._top
        self.timers = Triggers(port, clock, kind, self.channels, invert=invert)
        self._levels = [0] * self.channels
        self._image = [0] * (len(self.registers) - 1) + [self._top]
        self._probed = self._handed_back = False
        self.stage({})

    @classmethod
    @override
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        return FULL, FULL

    @override
    def ceiling_ma(self, channel: int) -> float:
        return FULL

    @override
    def probe(self) -> None:
        if self._port.kind() != self._kind:
            raise PortError("led_changed")
        self._port.require_writable()

    @override
    def stage(self, currents_ma: Mapping[int, float]) -> None:
        for channel, current in currents_ma.items():
            self._levels[channel] = min(self.step_of(current), self._top)
        self._image = self._encoded(self._levels)

    def _encoded(self, levels: Sequence[int]) -> list[int]:
        """Return the registers that show a level on each channel."""
        shown = [0] * max(len(self._kind.colors), 1)
        for output, level in zip(self._outputs, levels, strict=True):
            shown[output] = max(shown[output], level)
        values = [self._flipped(level) for level in shown]
        if not self._kind.colors:
            return [*values, self._top]
        # The intensities alone carry the level, so that a frame is one write.
        if any(values):
            return [self._top, *values, self._top]
        return [0, *self._image[1:]]

    def _decoded(self) -> list[int]:
        """Return the level that the registers give each channel."""
        brightness = self._image[BRIGHTNESS]
        shares = self._image[INTENSITIES] or [self._top]
        return [
            self._flipped(brightness * shares[output] // self._top)
            for output in self._outputs
        ]

    def _flipped(self, level: int) -> int:
        return self._top - level if self._invert else level

    @override
    def sync(self) -> None:
        if not self._handed_back:
            self._send(self._image)

    def _send(self, image: Sequence[int], *, steady: bool = False) -> None:
        """Write what the kernel does not have, whoever has changed it."""
        probed, self._probed = self._probed, False
        if not probed:
            self.probe()
        if self._kind.colors:
            self._port.ensure("multi_intensity", *image[INTENSITIES])
        self.timers.sync(image[BRIGHTNESS], steady=steady)
        self._probed = True

    @override
    def check(self) -> None:
        self._probed = False
        self.sync()

    @override
    def output_ma(self) -> list[float]:
        return [FULL * level / self._top for level in self._decoded()]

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
        image = self.cached()
        image[start : start + len(values)] = values
        self._keep(image)
        return range(self.channels)

    @override
    def reset(self) -> None:
        self._keep(self._encoded([0] * self.channels))

    def _keep(self, image: list[int]) -> None:
        """Show registers steadily, and keep them only if they arrive."""
        self._send(image, steady=True)
        self.timers.release(range(self.channels))
        self._image = image
        self._levels = self._decoded()

    @override
    def hand_back(self) -> None:
        self._handed_back = True
        port, original = self._port, self._original
        if intensities := original.get("multi_intensity"):
            port.write("multi_intensity", intensities)
        elif original["trigger"] != NO_TRIGGER:
            self.timers.reset_height()
        # A kernel without triggers has no such file.
        if port.read("trigger"):
            port.write("trigger", original["trigger"])
        for file in filter(original.__contains__, ("brightness", *TRIGGER_FILES)):
            # Only root may write a trigger's files. It then keeps its defaults.
            with suppress(PortError):
                port.write(file, original[file])

    @override
    def close(self) -> None:
        """Do nothing: no file stays open."""

    @override
    def diagnostics(self) -> dict[str, object]:
        return {**self._port.diagnostics(), "kernel_blinks": self.timers.present}
