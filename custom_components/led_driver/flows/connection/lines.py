"""Lists the GPIO lines of the host and of nodes, and finds the one that was typed."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping
from itertools import count, islice
import os
import re

from ...core.connections.connection import SIMULATED
from ...core.errors import InputError
from ...core.ports.esphome.node import NodeInfo
from ...core.ports.esphome.pulses import pins_of
from ...core.ports.pin.devices import PinDevice, find_gpio_chip, gpio_chips, gpio_lines
from ...core.ports.pin.header import HEADER_PINS, has_header, is_inner, is_pi

SIMULATED_OFFERED = 4
"""How many lines or channels are listed where no real ones were found."""

type Taken = Container[tuple[str, str]]
"""The lines or channels that other chips use, as pairs of a device and a number."""


def offered_chips() -> dict[str, PinDevice]:
    """Return the host's GPIO chips that a user can wire to. A Pi's header is first."""
    devices = sorted(gpio_chips().items(), key=lambda item: not has_header(item[1]))
    return {name: device for name, device in devices if not is_inner(device)}


def host_lines(taken: Taken) -> dict[str, str]:
    """Return the host's free lines with their labels. A Pi offers only its header."""
    devices = gpio_chips()
    if is_pi(devices.values()):
        return {
            f"GPIO{line.offset}": f"GPIO{line.offset} (pin {HEADER_PINS[line.offset]})"
            for chip, device in devices.items()
            if has_header(device)
            for line in gpio_lines(device)
            if line.offset in HEADER_PINS
            and not (line.used or (chip, str(line.offset)) in taken)
        }
    named: dict[str, str] = {}
    unnamed = set()
    for chip, device in devices.items():
        lines = gpio_lines(device)
        name_counts = Counter(line.name for line in lines)
        for line in lines:
            if line.used or (chip, str(line.offset)) in taken:
                continue
            is_unique = name_counts[line.name] == 1
            if line.name and is_unique and not line.name.isdecimal():
                named.setdefault(line.name, f"{line.name} ({chip}, {line.offset})")
            else:
                unnamed.add(line.offset)
    return named | {str(offset): str(offset) for offset in sorted(unnamed)}


def node_lines(node: NodeInfo, taken: Taken) -> list[str]:
    """Return the free pins that a node's packages offer."""
    return [pin for pin in pins_of(node.actions) if (node.identity, pin) not in taken]


def simulated_numbers(taken: Taken) -> Iterator[str]:
    """Return the first few free lines or channels of the simulated device."""
    free = (text for text in map(str, count()) if (SIMULATED, text) not in taken)
    return islice(free, SIMULATED_OFFERED)


def is_on_header(chip: str, line: str) -> bool:
    """Return whether a line is on the header of a Raspberry Pi."""
    device = gpio_chips().get(chip)
    return device is not None and has_header(device) and int(line) in HEADER_PINS


def number_in(text: str, prefix: str) -> int | None:
    """Return the number in a text such as "17" or, with its prefix, "GPIO 17"."""
    match = re.fullmatch(rf"(?:(?:{prefix})[ _-]?)?([0-9]{{1,4}})", text, re.I)
    return int(match[1]) if match else None


def device_name(
    text: str,
    kind: str,
    devices: Mapping[str, PinDevice],
    find: Callable[[str], PinDevice],
) -> str:
    """Return the name to store for a GPIO or PWM chip.

    The user may give its name, its number or its path. Only the name stays the same
    after a reboot. `kind` is "gpiochip" or "pwmchip".
    """
    if text.lower() == SIMULATED:
        return SIMULATED
    number = number_in(text, kind)
    for name, device in devices.items():
        if text.lower() == name.lower():
            return name
        path = text if number is None else device.path.with_name(f"{kind}{number}")
        is_valid_path = "\0" not in text
        if is_valid_path and os.path.realpath(path) == os.path.realpath(device.path):
            return name
    # This raises the error that says why the chip is not listed. It succeeds for a name
    # that was stored while a second chip had the same label.
    find(text)
    return text


def find_line(text: str, field: str, chip: str) -> str:
    """Return the number of a host's line that was given by name or number."""
    number = number_in(text, "gpio|bcm|line")
    if chip == SIMULATED:
        offsets = [] if number is None else [number]
    else:
        offsets = _offsets(text, number, find_gpio_chip(chip))
    if len(offsets) != 1:
        raise InputError("unknown_line", line=text, name=chip, field=field)
    return str(offsets[0])


def _offsets(text: str, number: int | None, device: PinDevice) -> list[int]:
    """Return the lines of a GPIO chip that a text could mean."""
    lines = gpio_lines(device)
    numbered = [line for line in lines if line.offset == number]
    if number_in(text, "line") is not None or (numbered and has_header(device)):
        return [line.offset for line in numbered]
    if has_header(device) and (pin := number_in(text, "pin|header pin")):
        return [offset for offset, at in HEADER_PINS.items() if at == pin]
    # "GPIO17" is not line 17 on a chip that calls line 17 something else.
    numbered = [
        line
        for line in numbered
        if not line.name or number_in(line.name, "gpio") == number
    ]
    named = [line for line in lines if line.name and line.name.lower() == text.lower()]
    return [line.offset for line in named or numbered]


def find_node_line(text: str, node: NodeInfo) -> str:
    """Return the pin of a node that was given by name, by number or as listed."""
    if not (pins := pins_of(node.actions)):
        raise InputError("no_pulse_pin", node=node.title, field="gpio_chip")
    name = text.partition(" (")[0].lower()
    number = number_in(name, "gpio|line")
    if (pin := name if number is None else str(number)) not in pins:
        raise InputError(
            "unknown_node_pin",
            line=text,
            node=node.title,
            pins=", ".join(pins),
            field="line",
        )
    return pin
