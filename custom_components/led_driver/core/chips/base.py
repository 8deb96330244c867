"""What every chip offers to the layers above it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from ..registers import Register
from .timers import BlinkTimers

type SettingValue = bool | float | str


@dataclass(frozen=True, slots=True)
class Setting:
    """One setting of a chip, which becomes an entity.

    It is a switch if its default is a bool, a choice if it has options, and otherwise a
    number from 0 to its maximum.
    """

    key: str
    default: SettingValue
    options: tuple[str, ...] = ()
    maximum: float = 0
    rare: bool = False
    """Whether its entity is disabled until the user enables it."""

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
    """Something that a chip must know about its board, which the set-up form asks.

    It is a choice if it has options, and otherwise a number from `low` to `high`.
    """

    key: str
    default: float | str
    options: tuple[str, ...] = ()
    low: float = 0
    high: float = 0
    unit: str = ""
    decides: tuple[str, ...] = ()
    """The settings that go back to their defaults when the answer changes."""


@dataclass(frozen=True, slots=True)
class Load:
    """What one channel draws when fully on, for a chip that only switches it."""

    nominal_ma: float
    """The user's figure for the chip. A light may have a figure of its own."""
    suggested_ma: float
    """A figure within the wiring's rating, for a form to start with."""
    most_ma: float
    """The highest figure that a form accepts for the wiring."""


@dataclass(frozen=True, slots=True)
class BoardLight:
    """One light of a ready-made board. Each of its channels is a single LED."""

    name: str
    channels: tuple[int, ...]
    strip: bool = False


class Chip(ABC):
    """The code that talks to one chip. Only the worker of the chip's bus calls it.

    Channels count from 0, and currents are in mA for each output. `stage` and
    `configure` change what the chip should hold, without I/O. `sync` then sends it.

    A method that does I/O may be called again after it has failed. So after a failure
    it must not assume that the chip holds what was sent.
    """

    name: ClassVar[str]
    manufacturer: ClassVar[str]
    channels: int
    registers: tuple[Register, ...]
    """Every register, in the order of their addresses, which may have gaps."""
    questions: ClassVar[tuple[Question, ...]] = ()
    """What the form asks before the first write. The constructor takes the answers."""
    boards: ClassVar[Mapping[str, tuple[BoardLight, ...]]] = {}
    """The layouts of ready-made boards."""
    addresses: ClassVar[tuple[int, ...]] = ()
    resistor: ClassVar[Resistor | None] = None
    first_output: ClassVar[int] = 1
    """The number that the datasheet and the boards give the first output."""
    outputs_per_channel: ClassVar[int] = 1
    module_size: ClassVar[int] = 1
    """How many adjacent channels share one peak current."""
    wakes_at_full: ClassVar[bool] = False
    """Whether the chip gives its full current when it wakes, whatever the limit."""
    limits_peak: ClassVar[bool] = True
    """False if a limit caps only the mean current, and a resistor sets the peak."""
    usual_limit_ma: ClassVar[float] = 20
    """The limit to suggest for a light, if the chip can give that much."""
    knows_current: ClassVar[bool] = True
    """False if its currents are not in mA, but in per cent of an unknown current."""

    settings: tuple[Setting, ...] = ()
    dimmable: bool = True
    step_ma: float = 0
    """The smallest current that is sure to light an LED. Less may round to dark."""
    timers: BlinkTimers | None = None
    current_factors: Mapping[int, float] = {}
    """The `current_factor` of each channel's light, where that is not 1."""

    def __init__(self) -> None:
        self.limits_ma: Mapping[int, float] = {}

    # What the forms ask, before there is a chip to talk to.

    @classmethod
    @abstractmethod
    def current_range_ma(cls, resistor_ohm: float | None) -> tuple[float, float]:
        """Return the lowest and the highest limit that a light can have."""

    @classmethod
    def answers(cls, data: Mapping[str, Any]) -> dict[str, Any]:
        """Return the answer to each of the chip's questions, from an entry's data."""
        return {q.key: data.get(q.key, q.default) for q in cls.questions}

    @classmethod
    def limit_range_ma(cls, data: Mapping[str, Any]) -> tuple[float, float]:
        """Return the range of a light's limit, on the board in an entry's data."""
        return cls.current_range_ma(data.get("resistor"))

    @classmethod
    def load_of(cls, data: Mapping[str, Any]) -> Load | None:
        """Return what a channel draws, or None if the chip sets that current itself."""
        return None

    # Limits and settings.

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
        """Return the factor by which the settings scale a staged current."""
        return 1

    def step_of(self, current_ma: float) -> int:
        """Return the step nearest to a current. It needs a chip with a `step_ma`."""
        return int(current_ma / self.step_ma + 0.5)

    def min_frame_interval_s(self) -> float:
        """Return the shortest time between two frames of a fade or a smooth effect.

        Commands, the edges of a blink and the end of a fade do not wait for it.
        """
        return 0

    def configure(self, key: str, value: SettingValue) -> None:
        """Stage one of the chip's settings."""
        raise KeyError(key)

    # Sending currents.

    @abstractmethod
    def probe(self) -> None:
        """Raise unless the chip can be reached. What its LEDs show does not change."""

    def qualify(self) -> None:
        """Raise unless a new connection is good enough for this chip."""
        self.probe()

    def note_command(self) -> None:  # noqa: B027
        """Note that the next staged currents come from a command, and not a frame."""

    @abstractmethod
    def stage(self, currents_ma: Mapping[int, float]) -> None:
        """Stage some channels' currents, each at the nearest step within its limit."""

    @abstractmethod
    def sync(self) -> None:
        """Send whatever is staged, unless the chip is known to have it."""

    @abstractmethod
    def check(self) -> None:
        """Restore a chip that has lost power, without disturbing one that has not."""

    def verify(self) -> bool:
        """Return True if reading the chip shows that it needs no `check`.

        On a node, commands may write to the chip while this waits for its answer.
        """
        return False

    def forget(self) -> None:  # noqa: B027
        """Stop assuming that the chip holds what was sent. Some of it may be lost."""

    # What the chip should be showing. None of these does I/O.

    @abstractmethod
    def output_ma(self) -> list[float]:
        """Return each channel's mean current, or that of its flash if it blinks."""

    def peak_ma(self) -> list[float]:
        """Return each channel's current during the on time of its PWM."""
        return self.peaks_of(self.output_ma())

    def peaks_of(self, output_ma: list[float]) -> list[float]:
        """Return `peak_ma`, for a caller that already has `output_ma`."""
        return output_ma

    def true_ma(self, currents_ma: list[float]) -> list[float]:
        """Return every channel's current multiplied by its light's `current_factor`."""
        if not (factors := self.current_factors):
            return currents_ma
        return [ma * factors.get(channel, 1) for channel, ma in enumerate(currents_ma)]

    @abstractmethod
    def cached(self) -> list[int]:
        """Return the value that every register should have."""

    # Raw access.

    def read(self, start: int, count: int, *, insist: bool) -> Sequence[int] | None:
        """Read registers from the chip, or return None if the chip cannot be read.

        With `insist`, a chip that is taken to be write-only is asked all the same.
        """
        return None

    @abstractmethod
    def write(
        self, start: int, values: Sequence[int], *, force: bool, mask: int = -1
    ) -> Collection[int]:
        """Write registers as given, keep them, and return the channels they touch.

        The caller has checked the addresses and ranges. Unless the write is forced, a
        current above a limit is refused before anything is written. The bits outside
        the mask have their old values, and so touch no channel.
        """

    @abstractmethod
    def reset(self) -> None:
        """Reset the chip. It stays dark until something is staged."""

    # Ending.

    def hand_back(self) -> None:  # noqa: B027
        """Leave a chip that is being removed dark, or return an LED to the kernel."""

    @abstractmethod
    def close(self) -> None:
        """Release the port, and leave the LEDs as they are."""

    @abstractmethod
    def diagnostics(self) -> dict[str, object]:
        """Return the port's abilities, its counters and the last transfers."""
