"""The pin chips' drivers on /dev/gpiochipN.

Emulation is too slow for pulses, so the SGM3142 is only woken to 16/16 and shut down.
"""

import gpiod
import pytest

from custom_components.led_driver.core.errors import PortError
from custom_components.led_driver.core.ports.pin.devices import gpio_chips, gpio_lines
from custom_components.led_driver.core.ports.pin.gpio import GpioLine

from .drivers import driver, raises, show

FULL, OFF = {0: 20}, {0: 0}


def sgm3142(line=2, **data):
    return driver(
        chip="sgm3142", interface="pulse", gpio_chip="header", line=str(line), **data
    )


def holder(bank, line):
    with gpiod.Chip(str(bank.path)) as chip:
        return chip.get_line_info(line).consumer


def test_chips_and_lines_are_found(bank):
    device = gpio_chips()["header"]
    assert (device.path, device.size) == (bank.path, 8)
    lines = gpio_lines(device)
    assert lines[2].name == "LED_EN"
    assert [line.offset for line in lines if line.used] == [5]


@pytest.mark.parametrize(("invert", "lit", "dark"), [(False, 1, 0), (True, 0, 1)])
def test_a_line_is_driven_and_released(bank, invert, lit, dark):
    with sgm3142(invert=invert) as chip:
        show(chip, FULL)
        assert bank.level(2) == lit
        assert holder(bank, 2) == "led_driver"
        chip.check()
        show(chip, OFF)
        assert bank.level(2) == dark
    assert not holder(bank, 2)


def test_a_released_line_is_read_as_it_is(bank):
    line = GpioLine("header", 2)
    line.claim(False)
    line.drive(True)
    line.close()
    level = bank.level(2)
    assert (line.stayed_high(), bank.level(2)) == (bool(level), level)
    assert not holder(bank, 2)


def test_an_sgm3743_is_shut_down_on_both_lines(bank):
    wiring = {"gpio_chip": "header", "line": "2", "pwm_line": "3", "invert": True}
    with driver(chip="sgm3743", interface="one_wire", resistor=63400, **wiring) as chip:
        show(chip, OFF)
        assert (bank.level(2), bank.level(3)) == (1, 1)
    assert not holder(bank, 2)
    assert not holder(bank, 3)


def test_a_line_that_the_kernel_holds(bank):
    with sgm3142(line=5) as chip, raises("line_busy", holder="heater"):
        chip.qualify()


def test_a_line_that_another_program_holds(bank):
    with sgm3142() as chip:
        with (
            gpiod.request_lines(str(bank.path), {2: None}, consumer="doorbell"),
            raises("line_busy", holder="doorbell"),
        ):
            show(chip, FULL)
        chip.check()
        assert bank.level(2) == 1


def test_a_line_that_does_not_exist(bank):
    with sgm3142(line=8) as chip, raises("unknown_line"):
        chip.qualify()


def test_a_chip_is_removed_in_use_and_comes_back_under_another_number(bank, new_bank):
    with sgm3142() as chip:
        show(chip, FULL)
        old_path = bank.path
        bank.unplug()
        with pytest.raises(PortError):
            chip.check()

        other = new_bank("other")
        assert other.path == old_path
        with raises("gpio_chip_missing"):
            chip.check()

        bank.plug_in()
        chip.check()
        assert (bank.level(2), other.level(2)) == (1, 0)
