import ctypes
import errno
import os
from types import SimpleNamespace
from unittest.mock import Mock

import gpiod
import pytest

from custom_components.led_driver.core.errors import (
    PortError,
    PortMissingError,
    TransferError,
)
from custom_components.led_driver.core.ports.pin import gpio
from custom_components.led_driver.core.ports.pin.devices import gpio_chips, gpio_lines
from custom_components.led_driver.core.ports.pin.gpio import GpioLine
from tests.support.fake_pins import pins_fixture  # noqa: F401

PI = "pinctrl-bcm2711"


def test_a_phase_is_never_shorter_than_asked_or_longer_than_told(pins):
    edges = []
    pins.add_gpio().lines[3].drive = lambda level, at: edges.append(at * 1e6)
    line = GpioLine(PI, 3)
    line.claim(False)
    pins.stalls = {0: (0, 40e-6), 1: (30e-6, 0)}
    line.drive(True)
    longest_us = line.drive(False, 100)
    assert 170 <= edges[2] - edges[1] <= longest_us < 180


def test_a_rest_sleeps_unless_the_turn_is_fresh(pins):
    pins.add_gpio()
    line = GpioLine(PI, 3)
    line.claim(False)
    line.rest()
    assert pins.clock.longest_awake == 0
    line.drive(True, 2000)
    line.rest()
    assert pins.clock.longest_awake > 0


@pytest.mark.parametrize("open_drain", [False, True])
def test_a_line_that_nobody_drove_starts_low_unless_it_is_pulled_up(pins, open_drain):
    host = pins.add_gpio()
    line = GpioLine(PI, 3, open_drain=open_drain)
    line.claim(True)
    line.drive(True)
    line.close()
    line.claim(True)
    assert host.lines[3].requested_at == [open_drain, True]


def test_a_busy_line_names_its_holder(pins):
    pins.add_gpio().lines[3].consumer = "onewire@4"
    with pytest.raises(PortError, match="line_busy") as caught:
        GpioLine(PI, 3).probe()
    assert caught.value.placeholders == {"line": f"{PI} line 3", "holder": "onewire@4"}


def test_our_own_line_is_not_busy(pins):
    pins.add_gpio()
    line = GpioLine(PI, 3)
    line.claim(True)
    line.probe()
    line.close()
    line.close()
    assert pins.requests == {}


@pytest.mark.parametrize(
    ("number", "key"),
    [
        (errno.EBUSY, "line_busy"),
        (errno.EIO, "pin_failed.*reason=Input/output error"),
        (errno.EINVAL, "pin_failed.*reason=Invalid argument"),
        (errno.EOPNOTSUPP, "pin_failed"),
    ],
)
def test_a_refused_request(pins, number, key):
    pins.add_gpio().request_errno = number
    with pytest.raises(PortError, match=key):
        GpioLine(PI, 3).claim(True)


def test_a_kernel_without_the_second_interface(pins):
    pins.add_gpio().info_errno = errno.EINVAL
    assert gpio_lines(gpio_chips()[PI]) == []
    with pytest.raises(PortError, match="pin_failed"):
        GpioLine(PI, 3).probe()


def test_no_chip_no_line_no_permission(pins):
    with pytest.raises(PortMissingError, match="gpio_chip_missing"):
        GpioLine(PI, 3).probe()
    host = pins.add_gpio()
    with pytest.raises(PortMissingError, match="unknown_line"):
        GpioLine(PI, 28).probe()
    pins.denied.add(host.path)
    with pytest.raises(PortError, match=r"no_permission.*gpiochip0"):
        GpioLine(PI, 3).probe()


def test_a_chip_that_goes_while_it_is_looked_at(pins, monkeypatch):
    host = pins.add_gpio()
    device = gpio_chips()[PI]
    pins.remove_gpio(host)
    monkeypatch.setattr(gpio, "find_gpio_chip", lambda name: device)
    assert gpio_lines(device) == []
    with pytest.raises(TransferError):
        GpioLine(PI, 3).probe()


def test_a_renumbered_chip_is_found_by_its_label(pins):
    other = pins.add_gpio(0, "raspberrypi-exp-gpio")
    host = pins.add_gpio(4)
    (host.path.parent / "gpiochip9").symlink_to(host.path)
    line = GpioLine(PI, 3)
    line.claim(False)
    line.drive(True)
    assert (other.lines[3].level, host.lines[3].level) == (False, True)


def test_twins_are_never_mistaken_for_each_other(pins):
    first = pins.add_gpio(0, "ftdi", parent="1-1:1.0")
    pins.add_gpio(1, "ftdi", parent="1-2:1.0")
    assert list(gpio_chips()) == ["ftdi at 1-1:1.0", "ftdi at 1-2:1.0"]
    with pytest.raises(PortMissingError):
        GpioLine("ftdi", 3).probe()
    pins.remove_gpio(first)
    GpioLine("ftdi at 1-2:1.0", 3).probe()
    with pytest.raises(PortMissingError):
        GpioLine("ftdi at 1-1:1.0", 3).probe()


def test_the_real_ioctl_reports_its_error(monkeypatch):
    assert isinstance(gpio.ioctl, ctypes._CFuncPtr)
    assert gpio.ioctl._flags_ & ctypes._FUNCFLAG_PYTHONAPI  # It keeps the GIL.
    assert not gpio.ioctl_releasing_gil._flags_ & ctypes._FUNCFLAG_PYTHONAPI
    fd, other_end = os.pipe()
    os.close(other_end)
    request = SimpleNamespace(fd=fd, release=lambda: os.close(fd))
    monkeypatch.setattr(GpioLine, "_find_free", lambda self: Mock())
    monkeypatch.setattr(gpiod, "request_lines", lambda *args, **kwargs: request)
    line = GpioLine(PI, 3)
    line.claim(False)
    with pytest.raises(TransferError, match=os.strerror(errno.ENOTTY)):
        line.drive(True)
