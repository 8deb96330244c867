"""The kernel's side of GPIO and PWM, for the real ports to run against.

Import `pins_fixture`, add chips to `pins`, and wire simulators to their lines.
"""

from contextlib import nullcontext
import ctypes
from dataclasses import dataclass, field
import errno
import io
import os
from pathlib import Path
import shutil
from types import SimpleNamespace

import gpiod
from gpiod.line import Direction, Value
import periphery.pwm
import pytest

from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.ports.pin import devices as pin_devices, gpio

# _IOWR(0xB4, number, struct gpio_v2_line_values), from linux/gpio.h
GET_VALUES, SET_VALUES = (3 << 30 | 16 << 16 | 0xB4 << 8 | n for n in (0x0E, 0x0F))


def os_error(number):
    return OSError(number, os.strerror(number))


def gpiod_error(number):
    """gpiod's extension raises other classes than OSError for some numbers."""
    kinds = {errno.EINVAL: ValueError, errno.EOPNOTSUPP: NotImplementedError}
    return kinds.get(number, OSError)(number, os.strerror(number))


class TickingClock(Clock):
    """Every look at it takes a microsecond, so that a spin comes to an end."""

    def __init__(self):
        self.time = 1000.0
        self.awake_since = self.time
        self.longest_awake = 0.0

    def now(self):
        self.time += 1e-6
        return self.time

    def sleep(self, seconds):
        self.longest_awake = max(self.longest_awake, self.time - self.awake_since)
        self.time += seconds
        self.awake_since = self.time


@dataclass
class FakeLine:
    offset: int
    name: str | None
    consumer: str | None = None
    level: bool = False  # At the host's pin. It stays after a release.
    direction: Direction = Direction.INPUT  # And so does this.
    settings: gpiod.LineSettings | None = None
    requested_at: list = field(default_factory=list)
    drive: object = lambda level, at: None
    sense: object = None

    @property
    def used(self):
        return self.consumer is not None

    def wire(self, simulator, *, inverter=False):
        """Connect a simulator's enable pin."""
        self.drive = lambda level, at: simulator.set_en(level != inverter, at)
        self.sense = simulator.read_en
        return simulator


@dataclass
class FakeGpioChip:
    path: Path
    label: str
    lines: list
    write_s: float = 0.0
    read_s: float = 0.0
    request_errno: int = 0
    info_errno: int = 0
    released_as: Direction | None = None  # If set, a release lets a line drop.

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def get_info(self):
        return gpiod.ChipInfo(self.path.name, self.label, len(self.lines))

    def get_line_info(self, offset):
        if self.info_errno:
            raise gpiod_error(self.info_errno)
        return self.lines[offset]


class FakePwmChip:
    """A directory of sysfs, with the kernel's rules for writing to it."""

    def __init__(self, path):
        self.path = path
        self.writes = []
        self.drive = lambda period_ns, high_ns: None
        self.shortest_period_ns = 1
        self.polarity = "normal"
        self.errno = 0

    def state(self, channel=0):
        names = "period", "duty_cycle", "enable"
        return {n: int((self.path / f"pwm{channel}" / n).read_text()) for n in names}

    def write(self, path, text):
        if self.errno:
            raise os_error(self.errno)
        value = int(text)
        self.writes.append((path.name, value))
        if path.name == "export":
            (channel := self.path / f"pwm{value}").mkdir()
            for name in "period", "duty_cycle", "enable":
                (channel / name).write_text("0")
            (channel / "polarity").write_text(self.polarity)
            return
        state = self.state(path.parent.name.removeprefix("pwm")) | {path.name: value}
        period, duty, enabled = state.values()
        if duty > period or period < self.shortest_period_ns:
            raise os_error(errno.EINVAL)
        path.write_text(text)
        high = duty if self.polarity == "normal" else period - duty
        self.drive(period, high if enabled else 0)


class FakePins:
    def __init__(self, root):
        self.root = root
        self.clock = TickingClock()
        self.gpio = {}
        self.pwm = {}
        self.denied = set()
        self.requests = {}
        self.writes = 0
        self.stalls = {}  # Number of a write: seconds lost (before, after) its edge.
        self._next_fd = 1000
        for name in "dev", "gpio", "pwm":
            (root / name).mkdir(parents=True)

    def add_gpio(self, number=0, label="pinctrl-bcm2711", names=None, parent=None):
        if names is None:
            names = [f"GPIO{n}" for n in range(28)]
        path = self.root / "dev" / f"gpiochip{number}"
        path.touch()
        node = self.root / "devices" / (parent or "fe200000.gpio") / path.name
        node.mkdir(parents=True, exist_ok=True)
        (self.root / "gpio" / path.name).symlink_to(node)
        lines = [FakeLine(offset, name) for offset, name in enumerate(names)]
        chip = self.gpio[str(path)] = FakeGpioChip(path, label, lines)
        return chip

    def remove_gpio(self, chip):
        del self.gpio[str(chip.path)]
        chip.path.unlink()
        (self.root / "gpio" / chip.path.name).unlink()

    def add_pwm(self, number=0, name="fe20c000.pwm", channels=2):
        (path := self.root / "pwm" / f"pwmchip{number}").mkdir()
        (node := self.root / "devices" / "soc" / name).mkdir(
            parents=True, exist_ok=True
        )
        (path / "device").symlink_to(node)
        (path / "npwm").write_text(f"{channels}\n")
        (path / "export").touch()
        chip = self.pwm[path.name] = FakePwmChip(path)
        return chip

    def remove_pwm(self, chip):
        del self.pwm[chip.path.name]
        shutil.rmtree(chip.path)

    def install(self, monkeypatch):
        monkeypatch.setattr(pin_devices, "DEV", self.root / "dev")
        monkeypatch.setattr(pin_devices, "SYS_GPIO", self.root / "gpio")
        monkeypatch.setattr(pin_devices, "SYS_PWM", self.root / "pwm")
        monkeypatch.setattr(gpiod, "Chip", self._open_gpio)
        monkeypatch.setattr(gpiod, "request_lines", self._request_lines)
        monkeypatch.setattr(gpio, "ioctl", self._ioctl)
        monkeypatch.setattr(gpio, "ioctl_releasing_gil", self._ioctl)
        monkeypatch.setattr(gpio, "CLOCK", self.clock)
        monkeypatch.setattr(gpio, "realtime", nullcontext)
        access = os.access
        monkeypatch.setattr(
            os, "access", lambda p, *a, **k: p not in self.denied and access(p, *a, **k)
        )
        paths = SimpleNamespace(
            join=os.path.join, isdir=lambda path: self._sysfs(path).is_dir()
        )
        monkeypatch.setattr(periphery.pwm, "os", SimpleNamespace(path=paths))
        monkeypatch.setattr(periphery.pwm, "open", self._open_sysfs, raising=False)

    def _open_gpio(self, path):
        if Path(path) in self.denied:
            raise os_error(errno.EACCES)
        if path not in self.gpio:
            raise os_error(errno.ENOENT)
        return self.gpio[path]

    def _request_lines(self, path, config, consumer):
        chip = self._open_gpio(path)
        ((offset, settings),) = config.items()
        line = chip.lines[offset]
        if line.used or chip.request_errno:
            raise gpiod_error(chip.request_errno or errno.EBUSY)
        line.consumer, line.settings = consumer, settings
        if settings.direction is not Direction.AS_IS:
            line.direction = settings.direction
            self._set(line, settings.output_value is Value.ACTIVE)
            line.requested_at.append(line.level)
        fd = self._next_fd = self._next_fd + 1
        self.requests[fd] = chip, line

        def release():
            del self.requests[fd]
            line.consumer = None
            if chip.released_as:
                line.direction, line.level = chip.released_as, False
                line.drive(False, self.clock.time)

        return SimpleNamespace(fd=fd, release=release)

    def _set(self, line, active):
        line.level = active != line.settings.active_low
        line.drive(line.level, self.clock.time)

    def _ioctl(self, fd, request, values):
        chip, line = self.requests.get(fd, (None, None))
        if chip is None or self.gpio.get(str(chip.path)) is not chip:
            ctypes.set_errno(errno.ENODEV if chip else errno.EBADF)
            return -1
        assert values[1] == 1
        if request.value == GET_VALUES:
            self.clock.time += chip.read_s
            level = line.sense(self.clock.time) if line.sense else line.level
            values[0] = level != line.settings.active_low
            return 0
        assert request.value == SET_VALUES
        before, after = self.stalls.get(self.writes, (0, 0))
        self.writes += 1
        self.clock.time += before + chip.write_s
        self._set(line, bool(values[0]))
        self.clock.time += after
        return 0

    def _sysfs(self, path):
        return self.root / Path(path).relative_to("/sys/class")

    def _open_sysfs(self, name, mode):
        path = self._sysfs(name)
        text = path.read_text()
        file = io.StringIO(text)
        if mode == "w":
            chip = self.pwm[path.relative_to(self.root).parts[1]]
            file.write = lambda text: chip.write(path, text)
        return file


@pytest.fixture(name="pins")
def pins_fixture(tmp_path, monkeypatch):
    fake = FakePins(tmp_path.resolve() / "kernel")
    fake.install(monkeypatch)
    return fake
