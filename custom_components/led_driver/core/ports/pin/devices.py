"""Finds the host's GPIO and PWM chips by name.

Their numbers, as in /dev/gpiochip0, can change with a reboot or a new kernel.
"""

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
"""gpiod raises the last two for EINVAL and EOPNOTSUPP. All carry (errno, text)."""


@dataclass(frozen=True, slots=True)
class PinDevice:
    """A GPIO chip or a PWM chip."""

    name: str
    path: Path
    parent: str
    """The name of its parent in sysfs, which tells two chips of one name apart."""
    size: int
    """How many lines or channels it has."""

    @property
    def full_name(self) -> str:
        """Return a name that is unique even if another chip has the same `name`."""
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
    """Return a GPIO chip's lines, or an empty list if the chip has just gone."""
    with suppress(*GPIOD_ERRORS), gpiod.Chip(str(device.path)) as chip:
        return [chip.get_line_info(offset) for offset in range(device.size)]
    return []


def find_gpio_chip(name: str) -> PinDevice:
    """Return the GPIO chip with this label, whatever its number is today."""
    if device := _find(gpio_chips(), name):
        return device
    # A chip that cannot be opened has no label to compare, so it may be the one.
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
    if device := _find(pwm_chips(), name):
        return device
    raise PortMissingError("pwm_chip_missing", name=name, field="pwm_chip")


def _gpio_paths() -> list[Path]:
    """Return each chip's path once. On a Pi 5, one path is a link to another."""
    return sorted({path.resolve() for path in DEV.glob("gpiochip[0-9]*")})


def _by_name(devices: list[PinDevice]) -> dict[str, PinDevice]:
    """Return devices by name. Those that share a name go by their full names."""
    name_counts = Counter(device.name for device in devices)
    return {
        device.name if name_counts[device.name] == 1 else device.full_name: device
        for device in devices
    }


def _find(devices: dict[str, PinDevice], name: str) -> PinDevice | None:
    """Return the device with a name or a full name.

    A stored full name must still work after the other device of that name has gone.
    """
    by_full_name = {device.full_name: device for device in devices.values()}
    return devices.get(name) or by_full_name.get(name)
