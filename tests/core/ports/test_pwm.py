import errno
import gc

import pytest

from custom_components.led_driver.core.errors import (
    PortError,
    PortMissingError,
    TransferError,
)
from custom_components.led_driver.core.ports.pin.pwm import SysfsPwm
from tests.support.fake_pins import pins_fixture  # noqa: F401

NAME = "fe20c000.pwm"


def test_a_fresh_channel_is_set_before_it_is_enabled(pins):
    kernel = pins.add_pwm(2)
    pwm = SysfsPwm(NAME, 1)
    pwm.probe()
    assert kernel.writes == []
    pwm.run(50_000, 100)
    pwm.run(50_000, 200)
    assert kernel.writes == [
        ("export", 1),
        ("period", 50_000),
        ("duty_cycle", 100),
        ("enable", 1),
        ("duty_cycle", 200),
    ]


def test_it_runs_on_after_it_is_closed(pins):
    kernel = pins.add_pwm()
    pwm = SysfsPwm(NAME, 0)
    pwm.run(50_000, 100)
    pwm.close()
    gc.collect()
    assert kernel.state() == {"period": 50_000, "duty_cycle": 100, "enable": 1}


def test_a_new_period_is_never_brighter_on_the_way(pins):
    duties = []
    pins.add_pwm().drive = lambda period, high: duties.append(high / period)
    pwm = SysfsPwm(NAME, 0)
    for period_ns in 100_000, 10_000, 100_000:
        pwm.run(period_ns, period_ns // 2)
        assert duties[-1] == max(duties) == 0.5


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("polarity", ["normal", "inversed"])
def test_inversion_needs_no_help_from_the_controller(pins, polarity, invert):
    highs = []
    kernel = pins.add_pwm()
    kernel.polarity, kernel.drive = polarity, lambda period, high: highs.append(high)
    SysfsPwm(NAME, 0, invert=invert).run(50_000, 100)
    assert highs[-1] == (49_900 if invert else 100)


def test_no_chip_no_channel_no_permission(pins):
    with pytest.raises(PortMissingError, match="pwm_chip_missing"):
        SysfsPwm(NAME, 0).probe()
    kernel = pins.add_pwm()
    with pytest.raises(PortMissingError, match="unknown_pwm_channel"):
        SysfsPwm(NAME, 2).probe()
    pins.denied.add(kernel.path / "export")
    with pytest.raises(PortError, match="no_permission"):
        SysfsPwm(NAME, 0).probe()


@pytest.mark.parametrize(
    ("number", "key"),
    [
        (errno.EROFS, "no_permission"),
        (errno.EBUSY, "pwm_busy"),
        (errno.EIO, "pin_failed"),
    ],
)
def test_a_refused_export(pins, number, key):
    pins.add_pwm().errno = number
    with pytest.raises(PortError, match=key):
        SysfsPwm(NAME, 0).run(50_000, 0)


def test_a_controller_that_is_too_slow(pins):
    pins.add_pwm().shortest_period_ns = 655_000
    with pytest.raises(PortError, match=r"pwm_refused.*khz=20"):
        SysfsPwm(NAME, 0).run(50_000, 0)


def test_a_chip_that_returns_under_another_number(pins):
    old = pins.add_pwm(2)
    pwm = SysfsPwm(NAME, 0)
    pwm.run(50_000, 100)
    pins.remove_pwm(old)
    with pytest.raises(TransferError):
        pwm.run(50_000, 200)
    other, new = pins.add_pwm(2, "fan.pwm"), pins.add_pwm(0)
    pwm.run(50_000, 200)
    assert (other.writes, new.state()["duty_cycle"]) == ([], 200)
