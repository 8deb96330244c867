"""What the I2C chips have in common: the shadow, health checks and raw writes.

A chip declares its registers and the channels that each field bears on. It brings
an encoder, a decoder and the order of its writes.
"""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
import math
from operator import mul
from typing import ClassVar, override

from ..clock import Clock
from ..errors import InputError
from ..ports.i2c import ON_BOARD_COST, I2CPort
from ..registers import Burst, Field, bursts, differing
from .base import Chip

RESET_TIME_S = 200e-6
ROUNDING_MA = 1e-6


class I2CChip(Chip):
    """A chip with an image of what it should hold, and a shadow of what it does.

    What a raw write sets for one channel stays until that channel is staged. What it
    sets for many stays until one of them is to be lit.
    """

    owned: ClassVar[Mapping[Field, Sequence[int]]]
    """The channels whose level each field holds."""
    shared: ClassVar[Mapping[Field, Sequence[int]]] = {}
    """The channels that need each field to be as the settings have it."""
    buffered: ClassVar[slice] = slice(0, 0)
    """The registers that the outputs follow only at a latch."""
    latch_address: ClassVar[int | None] = None
    reset_address: ClassVar[int | None] = None

    def __init__(
        self, port: I2CPort, clock: Clock, resistor_ohm: float | None = None
    ) -> None:
        super().__init__()
        self._port = port
        self._clock = clock
        self._image = self._reset_values()
        self._chosen = self._reset_values()
        """The registers as the settings alone would have them."""
        self._chosen_gains = self._gains(self._chosen)
        self._shadow: bytearray | None = None
        self._latched = self._image[self.buffered]
        self._must_latch = False
        self._wanted_ma = [0.0] * self.channels
        self._raw_channels: set[int] = set()
        """The channels that are as a raw write left them."""
        self._raw_addresses: set[int] = set()
        self._lacking: set[int] = set()
        """The channels that need a shared field which a raw write has changed."""
        self._wiped = False
        """Whether a reset has taken the settings out of the image."""

    # What each chip brings.

    @abstractmethod
    def _encode(self, channels: Iterable[int]) -> None:
        """Put the wanted currents of some channels into the image."""

    @abstractmethod
    def _decode(self, image: Sequence[int]) -> list[float]:
        """Return each channel's current, before the gain of the shared fields."""

    def _gains(self, image: Sequence[int]) -> Sequence[float]:
        """Return the share of each channel's current that the shared fields let by."""
        return [1] * self.channels

    @abstractmethod
    def _recover(self) -> bytearray:
        """Return what the chip holds: read it, or else write all of the image."""

    @abstractmethod
    def _write_changes(self, shadow: bytearray) -> None:
        """Write what differs in a safe order, and latch it if that is due."""

    # From currents and settings to the image.

    @classmethod
    def _reset_values(cls) -> bytearray:
        values = bytearray(cls.registers[-1].address + 1)
        for register in cls.registers:
            values[register.address] = register.reset
        return values

    @override
    def set_limits(self, limits_ma: Mapping[int, float]) -> None:
        old = self.limits_ma
        super().set_limits(limits_ma)
        if lowered := [c for c, ma in limits_ma.items() if ma < old.get(c, math.inf)]:
            self._restage(lowered)

    @override
    def gain(self, channel: int) -> float:
        return self._chosen_gains[channel]

    @override
    def stage(self, currents_ma: Mapping[int, float]) -> None:
        if self._lacking and any(map(currents_ma.get, self._lacking)):
            self._reclaim()
        wanted = self._wanted_ma
        for channel, current in currents_ma.items():
            wanted[channel] = current
        self._restage(currents_ma)

    def _restage(self, channels: Collection[int]) -> None:
        if self._raw_channels:
            self._raw_channels.difference_update(channels)
        self._encode(channels)
        self._must_latch |= self._image[self.buffered] != self._latched

    def _choose(self, codes: Mapping[Field, int], *, dims: bool = False) -> None:
        """Stage a setting's fields. If it `dims`, every channel is encoded anew."""
        if dims := dims or any(field in self.shared for field in codes):
            self._reclaim()
        for field, code in codes.items():
            field.set(self._chosen, code)
            field.set(self._image, code)
        self._chosen_gains = self._gains(self._chosen)
        if dims:
            self._restage(range(self.channels))

    def _altered(self, old: Sequence[int], new: Sequence[int]) -> list[Field]:
        """Return the shared fields that act differently in two images."""
        return [field for field in self.shared if field.get(old) != field.get(new)]

    def _reclaim(self) -> None:
        """Put the shared fields back, so that every channel shows what it did."""
        image, chosen = self._image, self._chosen
        gains = self._gains(image)
        for channel in self._lacking:
            self._wanted_ma[channel] *= gains[channel] / (self.gain(channel) or 1)
        if self._wiped:
            for address in differing(chosen, self._reset_values()):
                if address not in self._raw_addresses:
                    image[address] = chosen[address]
        for field in self._altered(image, chosen):
            field.set(image, field.get(chosen))
        self._lacking.clear()
        self._wiped = False
        self._restage(range(self.channels))

    # From the image to the chip.

    @override
    def sync(self) -> None:
        if self._shadow is None:
            # The registers do not tell whether their values were latched.
            self._must_latch = True
            self._shadow = self._recover()
        if self._must_latch or self._shadow != self._image:
            self._write_changes(self._shadow)
            if self._must_latch:
                self._note_latch()

    @override
    def check(self) -> None:
        if self._shadow is not None:
            self._shadow = None
            self._shadow = self._recover()
            self._must_latch |= self._shadow != self._image
        self.sync()

    @override
    def forget(self) -> None:
        self._shadow = None

    def _note_latch(self) -> None:
        self._latched = self._image[self.buffered]
        self._must_latch = False

    def _bursts(self, addresses: Iterable[int]) -> list[Burst]:
        """Return the writes that cover ascending addresses in the least time."""
        cost = getattr(self._port, "transfer_cost", ON_BOARD_COST)
        return bursts(addresses, self._port.max_burst, cost)

    def _send(self, start: int, data: bytes) -> None:
        """Write registers. The shadow survives only if the write does."""
        shadow, self._shadow = self._shadow, None
        self._port.write(start, data)
        if shadow is not None:
            shadow[start : start + len(data)] = data
            self._shadow = shadow

    def _send_image(self, runs: Iterable[Burst]) -> None:
        for start, stop in runs:
            self._send(start, bytes(self._image[start:stop]))

    def _send_command(
        self, address: int, value: int, wait_s: float = RESET_TIME_S
    ) -> None:
        """Write what may reset or wake the chip, and give it the time for that."""
        try:
            self._send(address, bytes((value,)))
        finally:  # A write that failed may still have arrived.
            self._clock.sleep(wait_s)

    # From the image back to currents.

    @override
    def output_ma(self) -> list[float]:
        live = bytearray(self._image)
        live[self.buffered] = self._latched
        return self._currents_ma(live)

    def _currents_ma(self, image: Sequence[int]) -> list[float]:
        return list(map(mul, self._decode(image), self._gains(image), strict=True))

    @override
    def cached(self) -> list[int]:
        return list(self._image)

    # Raw access.

    @override
    def write(
        self, start: int, values: Sequence[int], *, force: bool, mask: int = -1
    ) -> Collection[int]:
        written = dict(enumerate(values, start))
        if self._is_reset(written):
            if len(written) > 1:
                raise InputError("reset_alone", field="value")
            self._reset(values[0])
            return range(self.channels)
        image = bytearray(self._image)
        image[start : start + len(values)] = values
        self._interpret(written, image)
        if not force:
            self._check_limits(written, image)
        self.sync()
        self._write_raw(written, image)
        return self._adopt(written, image, mask)

    def _is_reset(self, written: Mapping[int, int]) -> bool:
        return self.reset_address in written

    def _interpret(self, written: Mapping[int, int], image: bytearray) -> None:
        """Make an image what a raw write will leave of it, or refuse the write."""
        if self.latch_address is not None:
            image[self.latch_address] = 0

    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Refuse a raw write that raises a current above its limit."""
        before, after = self._currents_ma(self._image), self._currents_ma(image)
        for channel, limit in self.limits_ma.items():
            if after[channel] > max(limit, before[channel]) + ROUNDING_MA:
                raise over_limit(channel, after[channel], limit)

    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        self._send(min(written), bytes(written.values()))

    def _adopt(self, written: Collection[int], image: bytearray, mask: int) -> set[int]:
        """Keep what a raw write has left, and return the channels that it touched."""
        touched = self._owners(written, mask)
        touched.update(*(self.shared[f] for f in self._altered(self._image, image)))
        self._image[:] = image
        if self.latch_address in written:
            image[self.buffered] = self._latched
            touched |= self._owners(differing(image, self._image))
            self._note_latch()
        levels = self._decode(self._image)
        for channel in touched:
            self._wanted_ma[channel] = levels[channel]
        self._raw_channels |= touched
        self._raw_addresses.update(written)
        altered = self._altered(self._image, self._chosen)
        self._lacking = {channel for f in altered for channel in self.shared[f]}
        return touched

    def _owners(self, addresses: Collection[int], mask: int = -1) -> set[int]:
        return {
            channel
            for field, channels in self.owned.items()
            if field.address in addresses and field.mask & mask
            for channel in channels
        }

    @override
    def reset(self) -> None:
        self._reset(0)

    def _reset(self, command: int) -> None:
        self._shadow = None
        self._image[:] = self._shadow = self._send_reset(command)
        self._note_latch()
        self._wanted_ma = [0.0] * self.channels
        self._raw_channels = set(range(self.channels))
        self._raw_addresses.clear()
        self._lacking = set(range(self.channels))
        self._wiped = True

    def _send_reset(self, command: int) -> bytearray:
        """Reset the chip, and return what it then holds."""
        assert self.reset_address is not None
        self._send_command(self.reset_address, command)
        return self._reset_values()

    @override
    def close(self) -> None:
        self._port.close()

    @override
    def diagnostics(self) -> dict[str, object]:
        return {**self._port.diagnostics(), "shadow_trusted": self._shadow is not None}


class DutyChip(I2CChip):
    """A chip that dims by duty alone, so that a lit channel peaks at full current."""

    limits_peak = False

    def __init__(
        self, port: I2CPort, clock: Clock, full_ma: float, steps: int, top_code: int
    ) -> None:
        super().__init__(port, clock)
        self.step_ma = full_ma / steps
        self._full_ma = full_ma
        self._top_code = top_code
        self._top_codes = [top_code] * self.channels

    @override
    def set_limits(self, limits_ma: Mapping[int, float]) -> None:
        self._top_codes = [self._top_code] * self.channels
        for channel, limit in limits_ma.items():
            code = int((limit + ROUNDING_MA) / self.step_ma)
            self._top_codes[channel] = min(code, self._top_code)
        super().set_limits(limits_ma)

    @override
    def ceiling_ma(self, channel: int) -> float:
        return self._top_codes[channel] * self.step_ma

    @override
    def most_ma(self, channel: int) -> float:
        return self._full_ma

    @override
    def peak_ma(self) -> list[float]:
        return [self._full_ma if mean else 0 for mean in self.output_ma()]

    def _duty(self, channel: int) -> int:
        """Return the code that is nearest to a wanted current, within the limit."""
        return min(self.step_of(self._wanted_ma[channel]), self._top_codes[channel])


def over_limit(channel: int, current_ma: float, limit_ma: float) -> InputError:
    """Return the refusal of a raw write."""
    return InputError(
        "over_limit", channel=channel + 1, current=round(current_ma, 3), limit=limit_ma
    )
