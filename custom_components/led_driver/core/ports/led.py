"""An LED of Linux's LED class, which is a folder of small text files in sysfs."""

from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
import errno
import os
from pathlib import Path
import re
from typing import Protocol

from ..errors import PortError, PortMissingError, TransferError

SYS_LEDS = Path("/sys/class/leds")
DEVICE_TREE_COMPATIBLE = Path("/sys/firmware/devicetree/base/compatible")
CPU_INFO = Path("/proc/cpuinfo")

NO_TRIGGER = "none"
REMEMBERED_WRITES = 32
GREEN_LEDS = frozenset({"power", "activity", "user"})


def led_names() -> list[str]:
    """Return the names of the host's LEDs."""
    return sorted(path.parent.name for path in SYS_LEDS.glob("*/max_brightness"))


def is_inverted_by_default(name: str) -> bool:
    """Return whether one of the host's LEDs is known to be lit at brightness 0.

    That is true of `ACT` on a Raspberry Pi 5, but not on a Compute Module 5, such as
    the one in a Home Assistant Yellow.
    """
    return name == "ACT" and _is_raspberry_pi_5()


def _is_raspberry_pi_5() -> bool:
    with suppress(OSError):
        boards = DEVICE_TREE_COMPATIBLE.read_bytes().split(b"\0")
        return b"raspberrypi,5-model-b" in boards
    # Docker hides the device tree from a container that is not privileged.
    with suppress(OSError):
        return b"Raspberry Pi 5 Model B" in CPU_INFO.read_bytes()
    return False


def is_home_assistant_green() -> bool:
    """Return whether the host has the three LEDs of a Home Assistant Green.

    Home Assistant has switches of its own for these LEDs, which write the same files.
    """
    return GREEN_LEDS.issubset(led_names())


class LedFolder(Protocol):
    """The files of one LED. The methods raise `OSError`, as the kernel does."""

    @property
    def present(self) -> bool:
        """Return whether the LED exists."""

    @property
    def owned(self) -> bool:
        """Return whether this process may write the files that a trigger adds."""

    def read(self, file: str) -> str:
        """Return a file's text."""

    def write(self, file: str, text: str) -> None:
        """Write a file with a single system call."""

    def try_open(self, file: str) -> None:
        """Open a file for writing, and write nothing."""


class SysfsFolder:
    """One of the folders in /sys/class/leds."""

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def present(self) -> bool:
        """Return whether the LED exists."""
        return self._name in led_names()

    @property
    def owned(self) -> bool:
        """Return whether this process owns the LED's files, which means it is root.

        A udev rule can let another user write the files that exist. It does not cover
        those that a trigger adds later, such as `delay_on`.
        """
        return self._path("max_brightness").stat().st_uid == os.geteuid()

    def read(self, file: str) -> str:
        """Return a file's text."""
        return self._path(file).read_text(errors="replace")

    def write(self, file: str, text: str) -> None:
        """Write a file with a single system call."""
        # `open` would add O_CREAT. Sysfs then reports a missing file as forbidden.
        descriptor = os.open(self._path(file), os.O_WRONLY | os.O_TRUNC)
        try:
            os.write(descriptor, f"{text}\n".encode())
        finally:
            os.close(descriptor)

    def try_open(self, file: str) -> None:
        """Open a file for writing, and write nothing."""
        # `os.access` is not enough, because it does not see what AppArmor denies.
        os.close(os.open(self._path(file), os.O_WRONLY))

    def _path(self, file: str) -> Path:
        """Return the path of a file. Refuse a name that leads to another folder."""
        name = self._name
        if name in ("", ".", "..") or "/" in name or "\0" in name:
            raise FileNotFoundError(errno.ENOENT, "No name of an LED", name)
        return SYS_LEDS / name / file


@dataclass(frozen=True, slots=True)
class LedKind:
    """The colours of an LED, and how many steps it has."""

    max_brightness: int
    colors: tuple[str, ...] = ()
    """The colours of a multicolour LED, in the order of `multi_intensity`."""
    max_intensities: tuple[int, ...] = ()
    """Each colour's highest intensity. It is empty if all equal `max_brightness`."""


class LedPort:
    """Reads and writes an LED's files, raises `PortError`, and records the writes."""

    def __init__(self, name: str, folder: LedFolder) -> None:
        self._name = name
        self._folder = folder
        self._last_text: dict[str, str] = {}
        """The text that was last written to each file."""
        self._counters: Counter[str] = Counter(transfers=0, errors=0)
        self._last_writes: deque[tuple[str, str]] = deque(maxlen=REMEMBERED_WRITES)

    def kind(self) -> LedKind:
        """Read the LED's colours, and how many steps it has."""
        with self._as_port_errors():
            max_brightness = int(self._folder.read("max_brightness"))
        colors = tuple(self.read("multi_index").split())
        # Linux has this file from version 7.2 on.
        maxima = self.numbers("multi_max_intensity") if colors else []
        is_usable = len(maxima) == len(colors) and all(most > 0 for most in maxima)
        if is_usable and any(most != max_brightness for most in maxima):
            return LedKind(max_brightness, colors, tuple(maxima))
        return LedKind(max_brightness, colors)

    def require_writable(self) -> None:
        """Raise if the LED's files cannot be written. The LED does not change."""
        for file in ("brightness", "trigger", "multi_intensity"):
            with self._as_port_errors(), suppress(FileNotFoundError):
                self._folder.try_open(file)

    def triggers(self) -> tuple[str, list[str]]:
        """Return the active trigger, and all triggers that this process can set up."""
        # The file lists every trigger, with the active one in brackets: "none [timer]".
        text = self.read("trigger")
        active = re.search(r"\[(.+)]", text)
        with self._as_port_errors():
            usable = re.findall(r"[^\s\[\]]+", text) if self._folder.owned else []
        return active[1] if active else NO_TRIGGER, usable

    def read(self, file: str) -> str:
        """Return a file's text, or an empty text if the LED has no such file."""
        with self._as_port_errors():
            try:
                return self._folder.read(file).strip()
            except FileNotFoundError:
                if not self._folder.present:
                    raise
                return ""

    def numbers(self, file: str) -> list[int]:
        """Return the numbers in a file."""
        return [int(number) for number in re.findall(r"-?\d+", self.read(file))]

    def write(self, file: str, *values: object) -> None:
        """Write values to a file, with spaces between them."""
        text = " ".join(map(str, values))
        self._last_text[file] = text
        self._counters["transfers"] += 1
        self._last_writes.append((file, text))
        with self._as_port_errors():
            self._folder.write(file, text)

    def ensure(self, file: str, *values: int) -> None:
        """Write values to a file, unless it already holds them."""
        text = " ".join(map(str, values))
        # Reading is not enough. With a slow kernel driver, the file can still show an
        # older value while the last write is waiting to be applied.
        differs_from_last_write = self._last_text.get(file, text) != text
        if differs_from_last_write or self.read(file) != text:
            self.write(file, text)

    def diagnostics(self) -> dict[str, object]:
        """Return the counters and the last writes, oldest first."""
        last = [{"file": file, "text": text} for file, text in self._last_writes.copy()]
        return {**self._counters, "last_transfers": last}

    @contextmanager
    def _as_port_errors(self) -> Iterator[None]:
        """Count the kernel's errors, and raise a `PortError` in their place."""
        try:
            yield
        except (OSError, ValueError) as error:
            self._counters["errors"] += 1
            raise self._port_error_for(error) from error

    def _port_error_for(self, error: Exception) -> PortError:
        if not self._folder.present:
            return PortMissingError("led_missing", field="led", led=self._name)
        match getattr(error, "errno", None):
            case errno.EROFS:
                return PortError("sys_read_only")
            case errno.EACCES | errno.EPERM:
                return PortError("led_forbidden", led=self._name)
            case errno.EBUSY:
                return PortError("led_locked", led=self._name)
        return TransferError("led_failed", led=self._name, reason=error)
