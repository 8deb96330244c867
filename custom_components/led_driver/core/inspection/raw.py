"""The actions `read_register`, `write_register` and `reset`. They run on the worker."""

from collections.abc import Collection
from contextlib import suppress
from functools import partial
from itertools import groupby
import re
from typing import Any

from .. import parse
from ..chips.base import Chip
from ..errors import InputError
from ..registers import Register
from ..rendering.driver import Driver

SOURCES = ("chip", "cache")


def find_register(chip: Chip, typed: object) -> int:
    """Return the address of a register given by its number or its name."""
    name = parse.slug(typed).upper()
    for register in chip.registers:
        if register.name == name:
            return register.address
    addresses = [register.address for register in chip.registers]
    with suppress(InputError):
        number = parse.integer("register", re.sub("^REG_?", "", name), 0, 0xFF)
        if number in addresses:
            return number
    raise InputError(
        "unknown_register",
        value=typed,
        chip=chip.name,
        addresses=parse.spell_addresses(addresses),
    )


def _consecutive(chip: Chip, start: int = 0) -> list[list[Register]]:
    """Return the registers from an address on, in runs of consecutive addresses."""
    registers = enumerate(r for r in chip.registers if r.address >= start)
    runs = groupby(registers, lambda pair: pair[1].address - pair[0])
    return [[register for _, register in run] for _, run in runs]


def read(
    driver: Driver, register: object = None, count: object = None, source: object = None
) -> dict[str, Any]:
    """Read some registers, or all.

    A chip that cannot be read answers from the cache.
    """
    chip = driver.chip
    runs = _consecutive(chip, 0 if register is None else find_register(chip, register))
    if count is not None or register is not None:
        length = parse.integer("count", 1 if count is None else count, 1, len(runs[0]))
        runs = [runs[0][:length]]
    wanted = None if source is None else parse.choice("source", source, SOURCES)
    image, values = chip.cached(), None
    for run in runs if wanted != "cache" else ():
        start, length = run[0].address, len(run)
        values = driver.attempt(partial(chip.read, start, length, insist=bool(wanted)))
        if values is not None:
            image[start : start + length] = values
        elif wanted == "chip":
            raise InputError("write_only", field="source", chip=chip.name)
    registers = [register for run in runs for register in run]
    return {
        "source": "cache" if values is None else "chip",
        "values": [image[register.address] for register in registers],
        "registers": [register.decode(image) for register in registers],
    }


def write(
    driver: Driver,
    register: object,
    value: object,
    mask: object = None,
    *,
    force: bool = False,
) -> None:
    """Write one register or several, or only the bits of a mask in each."""
    chip = driver.chip
    start = find_register(chip, register)
    if isinstance(value, str) and re.search(r"[,;]|\s0[xb]", value.strip()):
        value = re.split(r"[\s,;]+", value.strip("[] \n"))
    listed = value if isinstance(value, list | tuple) else [value]
    targets = _consecutive(chip, start)[0]
    typed = parse.items("value", listed, len(targets))
    values, bits = [], -1
    for target, old, item in zip(targets, chip.cached()[start:], typed, strict=False):
        if not target.writable:
            raise InputError("read_only", register=target.name)
        # Most registers have 8 bits, but the SGM3743's has 9.
        widest = max(0xFF, (1 << target.maximum.bit_length()) - 1)
        bits = widest if mask is None else parse.integer("mask", mask, 0, widest)
        top = target.maximum if mask is None else widest
        new = old & ~bits | parse.integer("value", item, 0, top) & bits
        if parse.integer("value", new, 0, target.maximum) & target.reserved:
            raise InputError(
                "reserved_bits", register=target.name, bits=f"0x{target.reserved:02X}"
            )
        values.append(new)
    driver.run_raw_write(lambda: chip.write(start, values, force=force, mask=bits))


def reset(driver: Driver) -> None:
    """Reset the chip. Its lights are off until their next command."""

    def action() -> Collection[int]:
        driver.chip.reset()
        return range(driver.chip.channels)

    driver.run_raw_write(action)
