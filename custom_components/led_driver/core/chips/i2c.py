"""Decides what the registers of an I2C chip should hold.

Three things change the image of the registers (see `shadow`): the lights' currents, the
chip's settings, and *raw writes*, which come from the action `write_register`.

A new `Chip` declares its registers, and which channels each field affects.
It implements `_encode` and `_decode`, which convert between currents and registers, and
`_write_changes`, which knows a safe order for the writes.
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
"""Currents that differ by less than this count as equal."""


class I2CChip(ShadowedChip):
    """A `Chip` whose registers are changed both by the lights and by raw writes.

    A raw write to one channel's field lasts until that channel is staged. A raw write
    to a shared field lasts until a channel that depends on it is to be lit.

    For example, a raw write may set an SGM31360's global current to 0. That stays while
    the lights are off. When one is turned on, the field returns to its setting.
    """

    owned: Mapping[Field, Sequence[int]]
    """The fields that hold a level, and the channels whose level each one holds."""
    shared: ClassVar[Mapping[Field, Sequence[int]]] = {}
    """The fields that settings control, and the channels that depend on each one."""
    latch_address: ClassVar[int | None] = None
    """The register that latches the buffered registers when it is written."""
    reset_address: ClassVar[int | None] = None
    """The register that resets the chip when it is written."""

    def __init__(
        self,
        port: I2CPort,
        clock: Clock,
        resistor_ohm: float | None = None,
        range_ma: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(port, clock)
        # The current of code 1, and that of the highest code.
        self._code_ma, self._max_ma = range_ma or self.current_range_ma(resistor_ohm)
        self._max_codes = self._codes_within({})
        """The highest code that the limits allow on each channel."""
        self._wanted_ma = [0.0] * self.channels
        """The current that was last staged for each channel."""
        self._settings_image = self._reset_values()
        """The registers with only the settings applied: no currents, no raw writes."""
        self._gains_of_settings = self._gains(self._settings_image)
        self._overridden_channels: set[int] = set()
        """The channels that depend on a shared field which differs from its setting."""
        self._cleared_by_reset: set[int] = set()
        """The addresses in the image whose settings a reset has cleared."""

    @abstractmethod
    def _encode(self, channels: Collection[int]) -> None:
        """Put the wanted currents of some channels into the image."""

    @abstractmethod
    def _decode(self, image: Sequence[int]) -> list[float]:
        """Return each channel's current in an image, before `_gains` is applied."""

    def _gains(self, image: Sequence[int]) -> Sequence[float]:
        """Return the factor by which the shared fields scale each channel's current."""
        return [1] * self.channels

    @abstractmethod
    def _check_limits(self, written: Collection[int], image: Sequence[int]) -> None:
        """Raise if a raw write would exceed a light's limit.

        `written` has the addresses that it writes, and `image` is its result.
        """

    # Limits.

    @override
    def set_limits(self, limits_ma: Mapping[int, float]) -> None:
        super().set_limits(limits_ma)
        old_codes = self._max_codes
        self._max_codes = self._codes_within(limits_ma)
        lowered = [
            channel
            for channel, code in enumerate(self._max_codes)
            if code < old_codes[channel]
        ]
        if lowered:
            self._restage(lowered)

    def _codes_within(self, limits_ma: Mapping[int, float]) -> list[int]:
        """Return each channel's highest code that exceeds no limit in its module."""
        module_limits_ma = [self._max_ma] * self.channels
        for channel, limit_ma in limits_ma.items():
            module = channel // self.module_size
            module_limits_ma[module] = min(module_limits_ma[module], limit_ma)
        module_codes = [
            int((limit_ma + ROUNDING_MA) / self._code_ma)
            for limit_ma in module_limits_ma
        ]
        return [module_codes[c // self.module_size] for c in range(self.channels)]

    @override
    def ceiling_ma(self, channel: int) -> float:
        return self._max_codes[channel] * self._code_ma

    def _wanted_step(self, channel: int) -> int:
        """Return the step that is nearest to the wanted current, within the limit."""
        return min(self.step_of(self._wanted_ma[channel]), self._max_codes[channel])

    # Currents and settings.

    @override
    def gain(self, channel: int) -> float:
        return self._gains_of_settings[channel]

    @override
    def stage(self, currents_ma: Mapping[int, float]) -> None:
        if self._overridden_channels and any(
            currents_ma.get(c) for c in self._overridden_channels
        ):
            self._restore_settings()
        wanted_ma = self._wanted_ma
        for channel, current_ma in currents_ma.items():
            wanted_ma[channel] = current_ma
        self._restage(currents_ma)

    def _restage(self, channels: Collection[int]) -> None:
        """Encode some channels, and ask for a latch if the outputs need one."""
        self._encode(channels)
        if self._image[self.buffered] != self._latched:
            self._must_latch = True

    def _stage_setting(self, codes: Mapping[Field, int], *, dims: bool = False) -> None:
        """Stage the fields of a setting.

        `dims` says that the setting changes how currents are encoded, so that every
        channel must be encoded again. That is always so for a shared field.
        """
        affects_currents = dims or any(field in self.shared for field in codes)
        if affects_currents:
            self._restore_settings()
        for field, code in codes.items():
            field.set(self._settings_image, code)
            field.set(self._image, code)
        self._gains_of_settings = self._gains(self._settings_image)
        if affects_currents:
            self._restage(range(self.channels))

    def _altered(self, old: Sequence[int], new: Sequence[int]) -> list[Field]:
        """Return the shared fields whose effect differs between two images."""
        return [field for field in self.shared if field.get(old) != field.get(new)]

    def _channels_altered(self, old: Sequence[int], new: Sequence[int]) -> set[int]:
        """Return the channels that depend on one of the `_altered` fields."""
        return {c for field in self._altered(old, new) for c in self.shared[field]}

    def _restore_settings(self) -> None:
        """Restore the settings that raw writes or a reset have changed.

        No channel gets brighter through this. For example, if a raw write has halved
        the global current, the channels' own currents are halved in its place.
        """
        image, settings = self._image, self._settings_image
        raw_gains = self._gains(image)
        for channel in self._overridden_channels:
            self._wanted_ma[channel] *= raw_gains[channel] / (self.gain(channel) or 1)
        for address in self._cleared_by_reset:
            image[address] = settings[address]
        for field in self._altered(image, settings):
            field.set(image, field.get(settings))
        self._overridden_channels = set()
        self._cleared_by_reset = set()
        self._restage(range(self.channels))

    @override
    def output_ma(self) -> list[float]:
        return self._currents_ma(self._before_latch(self._image))

    def _currents_ma(self, image: Sequence[int]) -> list[float]:
        """Return the current that an image gives on each channel."""
        return list(map(mul, self._decode(image), self._gains(image), strict=True))

    # Raw writes.

    @override
    def write(
        self, start: int, values: Sequence[int], *, force: bool, mask: int = -1
    ) -> Collection[int]:
        """Check and send a raw write, and return the channels that it has touched.

        A subclass may override each of the steps:

        1. `_is_reset` recognises a reset, which takes the place of the other steps.
        2. `_interpret` works out what the registers will hold after the write.
        3. `_check_limits` refuses a result that is too bright, unless `force` is set.
        4. `_write_raw` sends the write.
        5. `_adopt` makes the result the image, so that the next frame keeps it.
        """
        written = dict(enumerate(values, start))
        if self._is_reset(written):
            if len(written) > 1:
                raise InputError("reset_alone", field="value")
            self._reset(values[0])
            return range(self.channels)
        # Work on a copy, so that a write which is refused or fails changes nothing.
        image = bytearray(self._image)
        image[start : start + len(values)] = values
        self._interpret(written, image)
        if not force:
            self._check_limits(written, image)
        self.sync()
        self._write_raw(written, image)
        return self._adopt(written, image, mask)

    def _is_reset(self, written: Mapping[int, int]) -> bool:
        """Return whether a raw write, given as values by address, resets the chip."""
        return self.reset_address in written

    def _interpret(self, written: Mapping[int, int], image: bytearray) -> None:
        """Apply a raw write's side effects to its image, or raise to refuse it."""
        if self.latch_address is not None:
            image[self.latch_address] = 0  # This register is a command, and holds none.

    def _write_raw(self, written: Mapping[int, int], image: bytearray) -> None:
        """Send a raw write to the chip. `image` is its result."""
        self._send(min(written), bytes(written.values()))

    def _adopt(self, written: Collection[int], image: bytearray, mask: int) -> set[int]:
        """Make a raw write's result the image, and return the channels it touched."""
        touched = self._channels_at(written, mask)
        touched |= self._channels_altered(self._image, image)
        self._image[:] = image
        if self.latch_address in written:
            # The latch also applies what earlier raw writes left in the buffer.
            waiting = differing(self._before_latch(image), image)
            touched |= self._channels_at(waiting)
            self._note_latch()
        currents_ma = self._decode(image)
        for channel in touched:
            self._wanted_ma[channel] = currents_ma[channel]
        self._overridden_channels = self._channels_altered(image, self._settings_image)
        self._cleared_by_reset.difference_update(written)
        return touched

    def _channels_at(self, addresses: Collection[int], mask: int = -1) -> set[int]:
        """Return the channels whose level is held in the masked bits of addresses."""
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
        # Turning the lights off is not enough. A raw write or a loss of power can have
        # lit a channel that belongs to no light.
        self.stage(dict.fromkeys(range(self.channels), 0))
        self.check()

    def _reset(self, command: int) -> None:
        """Reset the chip. Its settings return when a channel is next to be lit."""
        self.forget()
        self._shadow = self._send_reset(command)
        self._image[:] = self._shadow
        self._trusted = True
        self._note_latch()
        self._wanted_ma = [0.0] * self.channels
        self._overridden_channels = self._channels_altered(
            self._image, self._settings_image
        )
        self._cleared_by_reset = set(differing(self._image, self._settings_image))

    def _send_reset(self, command: int) -> bytearray:
        """Send the reset command, and return what the chip holds afterwards."""
        assert self.reset_address is not None
        self._send_command(self.reset_address, command)
        return self._reset_values()


def over_limit(channel: int, current_ma: float, limit_ma: float) -> InputError:
    """Return the error for a raw write that would exceed a light's limit."""
    return InputError(
        "over_limit", channel=channel + 1, current=round(current_ma, 3), limit=limit_ma
    )
