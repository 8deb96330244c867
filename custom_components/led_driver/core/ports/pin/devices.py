"""The host's GPIO and PWM chips, known by names that outlast their numbers."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
import os
from pathlib import Path

import gpiod

from ...errors import PortError, PortMissingError

DEV = Path("/dev")
SYS_GPIO = Path("/sys/bus/gpio/devices")
SYS_PWM = Path("/sys/class/pwm")

GPIOD_ERRORS = (OSError, ValueError, NotImplementedError)
"""gpiod raises the last two for EINVAL and EOPNOTSUPP, as (errno, text) too."""


@dataclass(frozen=True, slots=True)
class PinDevice:
    """A GPIO chip or a PWM chip."""

    name: str
    path: Path
    parent: str
    """Where it hangs in sysfs, which tells two of one name apart."""
    size: int
    """How many lines or channels it has."""

    @property
    def full_name(self) -> str:
        """Return the name that fits no twin."""
        return f"{self.name} at {self.parent}"


def gpio_chips() -> dict[str, PinDevice]:
    """Return the GPIO chips that can be opened, by label."""
    found = []
    for path in _gpio_paths():
        with suppress(*GPIOD_ERRORS), gpiod.Chip(str(path)) as chip:
            info = chip.get_info()
            parent = (SYS_GPIO / info.name).resolve().parent
            found.append(PinDevice(info.label, path, parent.name, info.num_lines))
    return _by_name(found)


def gpio_lines(device: PinDevice) -> list[gpiod.LineInfo]:
    """Return a GPIO chip's lines, or none if it has just gone."""
    with suppress(*GPIOD_ERRORS), gpiod.Chip(str(device.path)) as chip:
        return [chip.get_line_info(offset) for offset in range(device.size)]
    return []


def find_gpio_chip(name: str) -> PinDevice:
    """Return the GPIO chip with this label, whatever its number is today."""
    if device := _named(gpio_chips(), name):
        return device
    for path in _gpio_paths():
        if not os.access(path, os.R_OK | os.W_OK):
            raise PortError("no_permission", path=path)
    raise PortMissingError("gpio_chip_missing", name=name, field="gpio_chip")


def pwm_chips() -> dict[str, PinDevice]:
    """Return the PWM chips, by the name of the device that provides them."""
    found = []
    for path in sorted(SYS_PWM.glob("pwmchip[0-9]*")):
        with suppress(OSError):
            device = (path / "device").resolve(strict=True)
            size = int((path / "npwm").read_text())
            found.append(PinDevice(device.name, path, device.parent.name, size))
    return _by_name(found)


def find_pwm_chip(name: str) -> PinDevice:
    """Return the PWM chip with this name, whatever its number is today."""
    if device := _named(pwm_chips(), name):
        return device
    raise PortMissingError("pwm_chip_missing", name=name, field="pwm_chip")


def _gpio_paths() -> list[Path]:
    """Return each chip's device once: the Pi 5 links its old number to the new."""
    return sorted({path.resolve() for path in DEV.glob("gpiochip[0-9]*")})


def _by_name(devices: list[PinDevice]) -> dict[str, PinDevice]:
    """Key devices by name, and twins by their full name."""
    count = Counter(device.name for device in devices)
    return {d.name if count[d.name] == 1 else d.full_name: d for d in devices}


def _named(devices: dict[str, PinDevice], name: str) -> PinDevice | None:
    """Find a device again, even if its twin has gone since."""
    return devices.get(name) or {d.full_name: d for d in devices.values()}.get(name)
