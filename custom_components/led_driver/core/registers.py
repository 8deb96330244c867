"""Declares a chip's registers, and plans the writes that update them fastest.

An *image* is a sequence with the value of every register, indexed by address. A *burst*
is one I2C write to consecutive registers.
"""

from collections.abc import Callable, Iterable, MutableSequence, Sequence
from dataclasses import dataclass
from itertools import compress, count, pairwise
from operator import ne
from typing import Any

TRANSFER_OVERHEAD = 2
"""The bytes that a write sends before its data: the chip's and register's address."""
_NONZERO_TO_ONE = bytes(map(bool, range(256)))

type Meaning = Sequence[str] | Callable[[int, Sequence[int]], str]
"""The text for each code of a field: a table, or a function of code and image."""
type Burst = tuple[int, int]
"""The first address that one transfer writes, and the address after its last."""


@dataclass(frozen=True, slots=True)
class Field:
    """Adjacent bits of a register. The number that they hold is the field's *code*."""

    name: str
    address: int
    shift: int = 0
    width: int = 8
    meaning: Meaning | None = None

    @property
    def mask(self) -> int:
        """Return the register's bits that belong to the field."""
        return ((1 << self.width) - 1) << self.shift

    def get(self, image: Sequence[int]) -> int:
        """Return the field's code in an image of all registers."""
        return (image[self.address] >> self.shift) & ((1 << self.width) - 1)

    def set(self, image: MutableSequence[int], code: int) -> None:
        """Change the field's code in an image of all registers."""
        image[self.address] = (image[self.address] & ~self.mask) | (code << self.shift)

    def describe(self, image: Sequence[int]) -> str:
        """Return the field's value in words, with its unit."""
        code = self.get(image)
        if self.meaning is None:
            return str(code)
        if callable(self.meaning):
            return self.meaning(code, image)
        return self.meaning[code]


@dataclass(frozen=True, slots=True)
class Register:
    """A register as its datasheet declares it."""

    name: str
    fields: tuple[Field, ...]
    reset: int = 0
    """The value after power-up."""
    writable: bool = True
    maximum: int = 0xFF

    @classmethod
    def of(cls, field: Field, **details: Any) -> Register:
        """Return a register that has a single field, and takes its name."""
        return cls(field.name, (field,), **details)

    @property
    def address(self) -> int:
        """Return the register's address."""
        return self.fields[0].address

    @property
    def reserved(self) -> int:
        """Return the bits that belong to no field."""
        return self.maximum & ~sum(field.mask for field in self.fields)

    def decode(self, image: Sequence[int]) -> dict[str, Any]:
        """Return the register's value and its fields, as `read_register` shows them."""
        return {
            "address": self.address,
            "name": self.name,
            "value": image[self.address],
            "hex": f"0x{image[self.address]:02X}",
            "fields": {f.name.lower(): f.describe(image) for f in self.fields},
        }


def differing(image: Sequence[int], shadow: Sequence[int]) -> list[int]:
    """Return the addresses at which two images differ."""
    return list(compress(count(), map(ne, image, shadow, strict=True)))


def marks(image: bytearray, shadow: bytearray) -> bytearray:
    """Return a byte for each register: 1 if two images differ there, and 0 if not."""
    # This runs for every frame. One XOR of two big numbers is faster than a loop.
    changed_bits = int.from_bytes(image) ^ int.from_bytes(shadow)
    return bytearray(changed_bits.to_bytes(len(image)).translate(_NONZERO_TO_ONE))


def bursts(
    addresses: Iterable[int], max_burst: int, transfer_cost: int = 0
) -> list[Burst]:
    """Return the bursts that write some addresses in the least time."""
    marked = bytearray(256)
    for address in addresses:
        marked[address] = 1
    return covering(marked, max_burst, transfer_cost)


def covering(marked: bytearray, max_burst: int, transfer_cost: int) -> list[Burst]:
    """Return the bursts that write the registers marked with 1 in the least time.

    A burst also writes the unmarked registers between two marked ones, if that takes no
    longer than starting a new transfer. For example, with a `transfer_cost` of 0, the
    registers 1 and 4 share a burst, but 1 and 5 do not.
    """
    gap_worth_skipping = bytes(TRANSFER_OVERHEAD + transfer_cost + 1)
    planned = []
    stop = 0
    while (start := marked.find(1, stop)) >= 0:
        end = marked.find(gap_worth_skipping, start, start + max_burst)
        if end < 0:
            end = start + max_burst
        stop = marked.rfind(1, start, end) + 1
        planned.append((start, stop))
    return planned


def joined(runs: list[Burst], most: int) -> list[Burst]:
    """Reduce bursts to a number of `most`, by joining them across the smallest gaps."""
    if len(runs) <= most:
        return runs

    def gap_before(index: int) -> int:
        return runs[index][0] - runs[index - 1][1]

    widest_first = sorted(range(1, len(runs)), key=gap_before, reverse=True)
    cuts = [0, *sorted(widest_first[: most - 1]), len(runs)]
    return [(runs[first][0], runs[stop - 1][1]) for first, stop in pairwise(cuts)]
