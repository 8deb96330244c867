"""A Raspberry Pi's header: the only GPIO lines of that board that are free to drive."""

from collections.abc import Iterable

from .devices import PinDevice

HEADER_CHIPS = ("pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1")
INNER_CHIPS = ("raspberrypi-exp-gpio", "brcmvirt-gpio", "gpio-brcmstb")
"""What the names of a Pi's other GPIO chips begin with."""

# fmt: off
HEADER_PINS = {
    2: 3, 3: 5, 4: 7, 5: 29, 6: 31, 7: 26, 8: 24, 9: 21, 10: 19, 11: 23, 12: 32, 13: 33,
    14: 8, 15: 10, 16: 36, 17: 11, 18: 12, 19: 35, 20: 38, 21: 40, 22: 15, 23: 16,
    24: 18, 25: 22, 26: 37, 27: 13,
}
"""The header's pin for each line."""
# fmt: on


def has_header(device: PinDevice) -> bool:
    """Return whether a GPIO chip is the one behind a Pi's header."""
    return device.name in HEADER_CHIPS


def is_inner(device: PinDevice) -> bool:
    """Return whether a GPIO chip serves nothing but a Pi itself."""
    return device.name.startswith(INNER_CHIPS)


def is_pi(devices: Iterable[PinDevice]) -> bool:
    """Return whether a host with these GPIO chips is a Pi."""
    return any(has_header(device) or is_inner(device) for device in devices)
