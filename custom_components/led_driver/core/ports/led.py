"""An LED of Linux's LED class: a folder of small text files."""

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
NO_TRIGGER = "none"
REMEMBERED_WRITES = 32


def led_names() -> list[str]:
    """Return the names of the host's LEDs."""
    return sorted(path.parent.name for path in SYS_LEDS.glob("*/max_brightness"))


class LedFolder(Protocol):
    """An LED's files. They raise the kernel's own errors."""

    @property
    def present(self) -> bool:
        """Return whether the LED is there."""

    @property
    def owned(self) -> bool:
        """Return whether we may write the files that a trigger adds."""

    def read(self, file: str) -> str:
        """Return a file's text."""

    def write(self, file: str, text: str) -> None:
        """Write a file in one go."""

    def try_open(self, file: str) -> None:
        """Open a file for writing, and write nothing."""


class SysfsFolder:
    """One of the folders in /sys/class/leds."""

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def present(self) -> bool:
        """Return whether the LED is there."""
        return self._name in led_names()

    @property
    def owned(self) -> bool:
        """Return whether we are root: a rule that grants more misses the new files."""
        return self._path("max_brightness").stat().st_uid == os.geteuid()

    def read(self, file: str) -> str:
        """Return a file's text."""
        return self._path(file).read_text(errors="replace")

    def write(self, file: str, text: str) -> None:
        """Write a file in one go."""
        # With O_CREAT, sysfs reports a file that has gone as one that is forbidden.
        descriptor = os.open(self._path(file), os.O_WRONLY | os.O_TRUNC)
        try:
            os.write(descriptor, f"{text}\n".encode())
        finally:
            os.close(descriptor)

    def try_open(self, file: str) -> None:
        """Open a file for writing, since `access` does not see what AppArmor denies."""
        os.close(os.open(self._path(file), os.O_WRONLY))

    def _path(self, file: str) -> Path:
        if not re.fullmatch(r"(?!\.\.?$)[^/\0]+", self._name):
            raise FileNotFoundError(errno.ENOENT, "No name of an LED", self._name)
        return SYS_LEDS / self._name / file


@dataclass(frozen=True, slots=True)
class LedKind:
    """What an LED can show."""

    max_brightness: int
    colors: tuple[str, ...] = ()
    """The colours of a multicolour LED, in the order of its intensities."""


class LedPort:
    """An LED's files, with portable errors and a record of the writes."""

    def __init__(self, name: str, folder: LedFolder) -> None:
        self._name = name
        self._folder = folder
        self._written: dict[str, str] = {}
        self._counters: Counter[str] = Counter(transfers=0, errors=0)
        self._last: deque[tuple[str, str]] = deque(maxlen=REMEMBERED_WRITES)

    def kind(self) -> LedKind:
        """Return what the LED can show."""
        with self._explained():
            top = int(self._folder.read("max_brightness"))
        return LedKind(top, tuple(self.read("multi_index").split()))

    def require_writable(self) -> None:
        """Raise unless the LED could be set, without touching it."""
        for file in ("brightness", "trigger", "multi_intensity"):
            with self._explained(), suppress(FileNotFoundError):
                self._folder.try_open(file)

    def triggers(self) -> tuple[str, list[str]]:
        """Return the active trigger, and those whose files we could set."""
        text = self.read("trigger")
        active = re.search(r"\[(.+)]", text)
        with self._explained():
            offered = re.findall(r"[^\s\[\]]+", text) if self._folder.owned else []
        return active[1] if active else NO_TRIGGER, offered

    def read(self, file: str) -> str:
        """Return a file's text, which is empty if the LED has no such file."""
        with self._explained():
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
        """Write some values to a file."""
        self._written[file] = text = " ".join(map(str, values))
        self._counters["transfers"] += 1
        self._last.append((file, text))
        with self._explained():
            self._folder.write(file, text)

    def ensure(self, file: str, *values: int) -> None:
        """Write some values, unless the file has them."""
        text = " ".join(map(str, values))
        # Reading alone would not do: a slow driver may still be at the last write.
        if self._written.get(file, text) != text or self.read(file) != text:
            self.write(file, text)

    def diagnostics(self) -> dict[str, object]:
        """Return the counters and the last writes, oldest first."""
        last = [{"file": file, "text": text} for file, text in self._last.copy()]
        return {**self._counters, "last_transfers": last}

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            self._counters["errors"] += 1
            raise self._explain(error) from error

    def _explain(self, error: Exception) -> PortError:
        """Return the portable kind of an error."""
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
