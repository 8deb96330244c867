"""Named registers and fields, and the cheapest writes from here to there."""

from collections.abc import Callable, Iterable, MutableSequence, Sequence
from dataclasses import dataclass
from itertools import compress, count, pairwise
from operator import ne
from typing import Any

TRANSFER_OVERHEAD = 2
"""Bytes that a write costs besides its data: the chip's and the register's address."""
_ANY_BIT = bytes(map(bool, range(256)))

type Meaning = Sequence[str] | Callable[[int, Sequence[int]], str]
"""What a field's codes mean: a table, or a function of the code and all registers."""
type Burst = tuple[int, int]
"""The start and the stop of the addresses that one transfer writes."""


@dataclass(frozen=True, slots=True)
class Field:
    """Some adjacent bits of a register."""

    name: str
    address: int
    shift: int = 0
    width: int = 8
    meaning: Meaning | None = None

    @property
    def mask(self) -> int:
        """Return the field's bits, in place."""
        return ((1 << self.width) - 1) << self.shift

    def get(self, image: Sequence[int]) -> int:
        """Return the field's code in an image of all registers."""
        return image[self.address] >> self.shift & (1 << self.width) - 1

    def set(self, image: MutableSequence[int], code: int) -> None:
        """Change the field's code in an image of all registers."""
        image[self.address] = image[self.address] & ~self.mask | code << self.shift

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
    writable: bool = True
    maximum: int = 0xFF

    @classmethod
    def of(cls, field: Field, **details: Any) -> Register:
        """Return a register that is one field."""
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
        """Return the register's value and its fields in words."""
        return {
            "address": self.address,
            "name": self.name,
            "value": image[self.address],
            "hex": f"0x{image[self.address]:02X}",
            "fields": {f.name.lower(): f.describe(image) for f in self.fields},
        }


def differing(image: Sequence[int], shadow: Sequence[int]) -> list[int]:
    """Return the addresses at which two sets of registers differ."""
    return list(compress(count(), map(ne, image, shadow, strict=True)))


def marks(image: bytearray, shadow: bytearray) -> bytearray:
    """Return a 1 for each register that differs from its shadow, and else a 0."""
    flipped = int.from_bytes(image) ^ int.from_bytes(shadow)
    return bytearray(flipped.to_bytes(len(image)).translate(_ANY_BIT))


def bursts(
    addresses: Iterable[int], max_burst: int, transfer_cost: int = 0
) -> list[Burst]:
    """Return the writes that cover some addresses in the least time."""
    marked = bytearray(256)
    for address in addresses:
        marked[address] = 1
    return covering(marked, max_burst, transfer_cost)


def covering(marked: bytearray, max_burst: int, transfer_cost: int) -> list[Burst]:
    """Return the writes that cover the registers marked with 1 in the least time.

    Unchanged registers are written again where that takes no longer than a new
    transfer: its overhead on the wire, and the port's cost, counted in bytes too.
    """
    too_wide = bytes(TRANSFER_OVERHEAD + transfer_cost + 1)
    runs, stop = [], 0
    while (start := marked.find(1, stop)) >= 0:
        gap = marked.find(too_wide, start, start + max_burst)
        stop = marked.rfind(1, start, gap if gap >= 0 else start + max_burst) + 1
        runs.append((start, stop))
    return runs


def joined(runs: list[Burst], most: int) -> list[Burst]:
    """Return at most so many writes, by writing across the narrowest gaps."""
    if len(runs) <= most:
        return runs
    widest = sorted(range(1, len(runs)), key=lambda i: runs[i - 1][1] - runs[i][0])
    cuts = [0, *sorted(widest[: most - 1]), len(runs)]
    return [(runs[first][0], runs[stop - 1][1]) for first, stop in pairwise(cuts)]
