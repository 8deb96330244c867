"""Tells which GPIO lines of a Raspberry Pi are on its header.

Only those are safe to drive. The others run the board itself, such as its SD card.
"""

from collections.abc import Iterable

from .devices import PinDevice

HEADER_CHIPS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
"""The names of the GPIO chips that are wired to the header."""
INNER_CHIPS = ("raspberrypi-exp-gpio", "brcmvirt-gpio", "gpio-brcmstb")
"""The names of a Pi's other GPIO chips begin with one of these."""

# fmt: off
HEADER_PINS = {
    2: 3, 3: 5, 4: 7, 5: 29, 6: 31, 7: 26, 8: 24, 9: 21, 10: 19, 11: 23, 12: 32, 13: 33,
    14: 8, 15: 10, 16: 36, 17: 11, 18: 12, 19: 35, 20: 38, 21: 40, 22: 15, 23: 16,
    24: 18, 25: 22, 26: 37, 27: 13,
}
"""The number of the header's pin, by GPIO line."""
# fmt: on


def has_header(device: PinDevice) -> bool:
    """Return whether a GPIO chip is wired to a Pi's header."""
    return device.name in HEADER_CHIPS


def is_inner(device: PinDevice) -> bool:
    """Return whether a GPIO chip has only lines that a Pi uses internally."""
    return device.name.startswith(INNER_CHIPS)


def is_pi(devices: Iterable[PinDevice]) -> bool:
    """Return whether a host with these GPIO chips is a Pi."""
    return any(has_header(device) or is_inner(device) for device in devices)
