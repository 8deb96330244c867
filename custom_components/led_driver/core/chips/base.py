"""What every chip offers to the layers above it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from ..registers import Register

if TYPE_CHECKING:
    from .timers import BlinkTimers

type SettingValue = bool | float | str


@dataclass(frozen=True, slots=True)
class Setting:
    """A switch (a bool default), a choice (options) or a number (a maximum)."""

    key: str
    default: SettingValue
    options: tuple[str, ...] = ()
    maximum: float = 0
    rare: bool = False

    def accepts(self, value: object) -> bool:
        """Return whether the setting can take this value."""
        if self.options:
            return value in self.options
        if isinstance(self.default, bool):
            return isinstance(value, bool)
        return isinstance(value, int | float) and 0 <= value <= self.maximum


@dataclass(frozen=True, slots=True)
class Resistor:
    """The resistor that sets a chip's full-scale current."""

    name: str
    default_ohm: float
    min_ohm: float
    max_ohm: float


@dataclass(frozen=True, slots=True)
class Question:
    """What a chip must know of its board: a choice (options) or a number (a range)."""

    key: str
    default: float | str
    options: tuple[str, ...] = ()
    low: float = 0
    high: float = 0
    unit: str = ""
    decides: tuple[str, ...] = ()
    """The settings that a new answer puts back to their defaults."""


@dataclass(frozen=True, slots=True)
class BoardLight:
    """One of the lights of a ready-made board. All of its LEDs are single ones."""

    name: str
    channels: tuple[int, ...]
    strip: bool = False


class Chip(ABC):
    """A chip's driver. Channels count from 0, and currents are mA per output.

    `stage` and `configure` change what the chip should hold, without I/O. `sync`
    makes it so. A method that does I/O may be called again after it has failed, and
    never leaves a guess about the chip trusted. Only the bus worker calls a chip.
    """

    name: ClassVar[str]
    manufacturer: ClassVar[str]
    channels: int
    registers: tuple[Register, ...]
    """Every register, in the order of their addresses, which may have gaps."""
    questions: ClassVar[tuple[Question, ...]] = ()
    """What is asked before the first write. The constructor takes the answers."""
    boards: ClassVar[Mapping[str, tuple[BoardLight, ...]]] = {}
    """The layouts of ready-made boards."""
    addresses: ClassVar[tuple[int, ...]] = ()
    resistor: ClassVar[Resistor | None] = None
    outputs_per_channel: ClassVar[int] = 1
    module_size: ClassVar[int] = 1
    """How many adjacent channels share one peak current."""
    wakes_at_full: ClassVar[bool] = False
    """Whether the chip passes through its full current, whatever the limit."""
    limits_peak: ClassVar[bool] = True
    """False if a limit caps only the mean, and a resistor alone sets the peak."""
    usual_limit_ma: ClassVar[float] = 20
    """The limit to suggest for a light, if the chip can give that much."""
    knows_current: ClassVar[bool] = True
    """False if its currents are no mA, but per cent of an unknown full current."""

    settings: tuple[Setting, ...] = ()
    dimmable: bool = True
    step_ma: float = 0
    """The least current that is sure to be lit. Less may round to dark."""
    timers: BlinkTimers | None = None

    def __init__(self) -> None:
        self.limits_ma: Mapping[int, float] = {}

    @classmethod
    @abstractmethod
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        """Return the lowest and the highest limit that a light can have."""

    @classmethod
    def answers(cls, data: Mapping[str, Any]) -> dict[str, Any]:
        """Return the answer to each of the chip's questions, from stored data."""
        return {q.key: data.get(q.key, q.default) for q in cls.questions}

    @classmethod
    def limit_range_ma(cls, data: Mapping[str, Any]) -> tuple[float, float]:
        """Return the range of a light's limit on the board of some stored data."""
        return cls.current_range_ma(data.get("resistor"))

    def set_limits(self, limits_ma: Mapping[int, float]) -> None:
        """Take the limit of every channel that belongs to a light."""
        self.limits_ma = limits_ma

    @abstractmethod
    def ceiling_ma(self, channel: int) -> float:
        """Return the most that a channel can carry without passing any limit."""

    def most_ma(self, channel: int) -> float:
        """Return the highest peak that a channel can reach within its limit."""
        return self.ceiling_ma(channel)

    def gain(self, channel: int) -> float:
        """Return the share of a staged current that the settings let through."""
        return 1

    def step_of(self, current_ma: float) -> int:
        """Return the step that a current lands on. Only for a chip with `step_ma`."""
        return int(current_ma / self.step_ma + 0.5)

    def configure(self, key: str, value: SettingValue) -> None:
        """Stage one of the chip's settings."""
        raise KeyError(key)

    @abstractmethod
    def probe(self) -> None:
        """Raise unless the chip can be reached. What it shows does not change."""

    def qualify(self) -> None:
        """Raise unless a new connection is good enough for this chip."""
        self.probe()

    def note_command(self) -> None:  # noqa: B027
        """Take what is staged next to come from a command, and not from a frame."""

    @abstractmethod
    def stage(self, currents_ma: Mapping[int, float]) -> None:
        """Stage some channels' currents, rounded to the nearest within the limit."""

    @abstractmethod
    def sync(self) -> None:
        """Send what is staged and the chip is not known to have."""

    @abstractmethod
    def check(self) -> None:
        """Restore a chip that lost power, and do not disturb one that did not."""

    def verify(self) -> bool:
        """Return whether reading shows all to be well. It may be written meanwhile."""
        return False

    def forget(self) -> None:  # noqa: B027
        """Trust nothing that was sent: some of it may be lost, or yet to arrive."""

    @abstractmethod
    def output_ma(self) -> list[float]:
        """Return each channel's current, or the top of its blink, without I/O."""

    def peak_ma(self) -> list[float]:
        """Return each channel's current at the moments it conducts, without I/O."""
        return self.peaks_of(self.output_ma())

    def peaks_of(self, output_ma: list[float]) -> list[float]:
        """Return the `peak_ma`, for one who has the `output_ma` already."""
        return output_ma

    @abstractmethod
    def cached(self) -> list[int]:
        """Return what should be at every address, without I/O."""

    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int] | None:
        """Read registers from the chip, or return None if only the cache can tell."""
        return None

    @abstractmethod
    def write(
        self, start: int, values: Sequence[int], *, force: bool, mask: int = -1
    ) -> Collection[int]:
        """Write registers as given, keep them, and return the channels they touch.

        The caller has checked the addresses and ranges. Unless forced, a current
        above a limit is refused before anything is written. Bits outside the mask are
        as they were, and touch no channel.
        """

    @abstractmethod
    def reset(self) -> None:
        """Leave the chip dark and as new, until something is staged."""

    def hand_back(self) -> None:  # noqa: B027
        """Return a dark chip to whoever had it before, since it is no longer ours."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the port, and leave the LEDs as they are."""

    @abstractmethod
    def diagnostics(self) -> dict[str, object]:
        """Return the port's abilities, its counters and the last transfers."""
