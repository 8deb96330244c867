"""From currents, settings and raw writes to the registers that an I2C chip should hold.

A chip declares its registers and the channels that each field bears on. It brings
an encoder, a decoder and the order of its writes.
"""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from operator import mul
from typing import ClassVar, override

from ..clock import Clock
from ..errors import InputError
from ..ports.i2c import I2CPort
from ..registers import Field, differing
from .shadow import ShadowedChip

ROUNDING_MA = 1e-6


class I2CChip(ShadowedChip):
    """A chip whose registers both the lights and raw writes change.

    What a raw write sets for one channel stays until that channel is staged. What it
    sets for many stays until one of them is to be lit.
    """

    owned: Mapping[Field, Sequence[int]]
    """The channels whose level each field holds."""
    shared: ClassVar[Mapping[Field, Sequence[int]]] = {}
    """The channels that need each field to be as the settings have it."""
    latch_address: ClassVar[int | None] = None
    reset_address: ClassVar[int | None] = None

    def __init__(
        self,
        port: I2CPort,
        clock: Clock,
        resistor_ohm: float | None = None,
        range_ma: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(port, clock)
        self._code_ma, self._top_ma = range_ma or self.current_range_ma(resistor_ohm)
        self._top_codes = self._codes_within({})
        self._wanted_ma = [0.0] * self.channels
        self._chosen = self._reset_values()
        """The registers as the settings alone would have them."""
        self._chosen_gains = self._gains(self._chosen)
        self._lacking: set[int] = set()
        """The channels that need a shared field which is not as chosen."""
        self._wiped: set[int] = set()
        """The addresses whose settings a reset has taken out of the image."""

    @abstractmethod
    def _encode(self, channels: Collection[int]) -> None:
        """Put the wanted currents of some channels into the image."""

    @abstractmethod
    def _decode(self, image: Sequence[int]) -> list[float]:
        """Return each channel's current, before the gain of the shared fields."""

    def _gains(self, image: Sequence[int]) -> Sequence[float]:
        """Return the share of each channel's current that the shared fields let by."""
        return [1] * self.channels

    @abstractmethod
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Refuse a raw write that passes a light's limit."""

    # Limits.

    @override
    def set_limits(self, limits_ma: Mapping[int, float]) -> None:
        super().set_limits(limits_ma)
        old, self._top_codes = self._top_codes, self._codes_within(limits_ma)
        if lowered := [c for c, code in enumerate(self._top_codes) if code < old[c]]:
            self._restage(lowered)

    def _codes_within(self, limits_ma: Mapping[int, float]) -> list[int]:
        """Return each channel's highest code that passes no limit in its module."""
        size = self.module_size
        lowest_ma = [self._top_ma] * self.channels
        for channel, limit in limits_ma.items():
            lowest_ma[channel // size] = min(lowest_ma[channel // size], limit)
        return [
            int((lowest_ma[channel // size] + ROUNDING_MA) / self._code_ma)
            for channel in range(self.channels)
        ]

    @override
    def ceiling_ma(self, channel: int) -> float:
        return self._top_codes[channel] * self._code_ma

    def _wanted_step(self, channel: int) -> int:
        """Return the step that is nearest to a wanted current, within the limit."""
        return min(self.step_of(self._wanted_ma[channel]), self._top_codes[channel])

    # Currents and settings.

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

    def _affected(self, old: Sequence[int], new: Sequence[int]) -> set[int]:
        return {c for field in self._altered(old, new) for c in self.shared[field]}

    def _reclaim(self) -> None:
        """Put the shared fields back, so that every channel shows what it did."""
        image, chosen = self._image, self._chosen
        gains = self._gains(image)
        for channel in self._lacking:
            self._wanted_ma[channel] *= gains[channel] / (self.gain(channel) or 1)
        for address in self._wiped:
            image[address] = chosen[address]
        for field in self._altered(image, chosen):
            field.set(image, field.get(chosen))
        self._lacking, self._wiped = set(), set()
        self._restage(range(self.channels))

    @override
    def output_ma(self) -> list[float]:
        return self._currents_ma(self._unlatched(self._image))

    def _currents_ma(self, image: Sequence[int]) -> list[float]:
        return list(map(mul, self._decode(image), self._gains(image), strict=True))

    # Raw writes.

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

    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        self._send(min(written), bytes(written.values()))

    def _adopt(self, written: Collection[int], image: bytearray, mask: int) -> set[int]:
        """Keep what a raw write has left, and return the channels that it touched."""
        touched = self._owners(written, mask) | self._affected(self._image, image)
        self._image[:] = image
        if self.latch_address in written:
            touched |= self._owners(differing(self._unlatched(image), image))
            self._note_latch()
        levels = self._decode(image)
        for channel in touched:
            self._wanted_ma[channel] = levels[channel]
        self._lacking = self._affected(image, self._chosen)
        self._wiped.difference_update(written)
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

    @override
    def hand_back(self) -> None:
        # No light covers what a raw write lit, or a loss of power.
        self.stage(dict.fromkeys(range(self.channels), 0))
        self.check()

    def _reset(self, command: int) -> None:
        self.forget()
        self._image[:] = self._shadow = self._send_reset(command)
        self._trusted = True
        self._note_latch()
        self._wanted_ma = [0.0] * self.channels
        self._lacking = self._affected(self._image, self._chosen)
        self._wiped = set(differing(self._image, self._chosen))

    def _send_reset(self, command: int) -> bytearray:
        """Reset the chip, and return what it then holds."""
        assert self.reset_address is not None
        self._send_command(self.reset_address, command)
        return self._reset_values()


def over_limit(channel: int, current_ma: float, limit_ma: float) -> InputError:
    """Return the refusal of a raw write."""
    return InputError(
        "over_limit", channel=channel + 1, current=round(current_ma, 3), limit=limit_ma
    )
