"""The LED class and its triggers, with the kernel's drivers for USB gadgets."""

import pytest

from custom_components.led_driver.core.connections.led import describe_led
from custom_components.led_driver.core.lighting.programs import Blink

from .drivers import driver, raises, show
from .gadgets import Dimmable, Multicolour, OnOff, settle, until
from .hardware import busybox

TRIGGERS = "ledtrig-heartbeat", "ledtrig-pattern", "ledtrig-timer"
LOOKS = {
    OnOff: ({0: 100}, 1),
    Dimmable: ({0: 20}, 51),
    Multicolour: ({0: 100, 1: 0, 2: 20}, 0xFF0033),
}
"""For each kind, some per cents and what the gadget makes of them."""
HEARTBEATS = {OnOff: 1, Dimmable: 255, Multicolour: 0x00FF00}
KINDS = pytest.mark.parametrize("led", LOOKS, indirect=True)
ON_EITHER_TRIGGER = pytest.mark.parametrize("trigger", ["timer", "pattern"])


@pytest.fixture
def led(request):
    """An LED that shows the heartbeat, with the data of its entry."""
    busybox("modprobe", "-a", *TRIGGERS)
    led = getattr(request, "param", Dimmable)()
    led.plug_in()
    if type(led) is Multicolour:
        led.write("multi_intensity", "0 255 0")
    led.write("trigger", "heartbeat")
    led.data = {"chip": "linux_led", "interface": "led"} | describe_led(led.folder.name)
    led.currents, led.lit = LOOKS[type(led)]
    yield led
    led.unplug()


def offer_only(trigger):
    busybox("rmmod", "ledtrig-pattern" if trigger == "timer" else "ledtrig-timer")


def darken(chip, led):
    """Take the LED, and forget what it has shown."""
    show(chip, dict.fromkeys(led.currents, 0))
    settle()
    led.shows(0)
    led.shown[:-1] = []


def blink(chip, currents, **times):
    assert chip.timers.claim(currents.keys(), Blink(**times))
    show(chip, currents)


@KINDS
def test_an_led_is_taken_kept_and_given_back(led):
    with driver(**led.data) as chip:
        assert (chip.channels, chip.dimmable) == (len(led.currents), led.lit > 1)
        darken(chip, led)
        show(chip, led.currents)
        led.shows(led.lit)
    with driver(**led.data) as chip:
        show(chip, led.currents)
        chip.check()
        settle()
        assert led.shown == [0, led.lit]
        assert chip.read(0, len(chip.registers), insist=True) == chip.cached()

        led.write("trigger", "timer")
        led.shows(0)
        chip.check()
        assert "[none]" in led.read("trigger")
        led.shows(led.lit)

        blink(chip, led.currents, period=0.2, on_time=0.1)
        chip.timers.release([0])
        darken(chip, led)
        chip.hand_back()
    assert "[heartbeat]" in led.read("trigger")
    until(lambda: len(led.shown) > 6)
    assert set(led.shown[-2:]) == {0, HEARTBEATS[type(led)]}


@KINDS
@ON_EITHER_TRIGGER
def test_a_blink_goes_on_without_us(led, trigger):
    offer_only(trigger)
    with driver(**led.data) as chip:
        darken(chip, led)
        blink(chip, led.currents, period=0.2, on_time=0.1)
    assert f"[{trigger}]" in led.read("trigger")
    until(lambda: len(led.shown) > 8)
    assert set(led.shown) == {0, led.lit}


@ON_EITHER_TRIGGER
@pytest.mark.parametrize(
    ("led", "invert"), [(Dimmable, False), (OnOff, True)], indirect=["led"]
)
def test_a_blink_begins_with_its_flash_and_is_never_restarted(led, trigger, invert):
    offer_only(trigger)
    lit, dark = (0, 1) if invert else (led.lit, 0)
    with driver(**led.data, invert=invert) as chip:
        for before in (0, 100):
            chip.timers.release([0])
            show(chip, {0: before})
            blink(chip, led.currents, period=2000, on_time=1000)
            settle()
            led.shows(lit)
        blink(chip, led.currents, period=2000, on_time=0.1)
        settle()
        led.shows(dark)
    led.shown[:-1] = []
    with driver(**led.data, invert=invert) as chip:
        blink(chip, led.currents, period=2000, on_time=0.1)
        chip.check()
    settle()
    assert led.shown == [dark]


@ON_EITHER_TRIGGER
def test_a_blink_takes_a_new_level_and_none_from_the_last_blink(led, trigger):
    offer_only(trigger)
    with driver(**led.data) as chip:
        blink(chip, {0: 20}, period=0.2, on_time=0.1)
        show(chip, {0: 40})
        until(lambda: led.shown.count(102) > 2)
        blink(chip, {0: 20}, period=2000, on_time=1000)
        led.shows(51)
        show(chip, {0: 100})
        chip.timers.release([0])
        darken(chip, led)
        blink(chip, {0: 20}, period=0.2, on_time=0.1)
        until(lambda: len(led.shown) > 6)
    assert set(led.shown) == {0, 51}


def test_the_longest_ramps_fit_in_a_pattern(led):
    with driver(**led.data) as chip:
        darken(chip, led)
        blink(chip, {0: 100}, period=1000, on_time=6, rise=4, fall=4, linear=True)
        until(lambda: 255 in led.shown)
        led.shows(0)
        chip.check()
        assert chip.diagnostics()["last_transfers"][-2]["file"] == "trigger"
    top = led.shown.index(255)
    rise, fall = led.shown[:top], led.shown[top:]
    assert (rise, fall) == (sorted(rise), sorted(fall, reverse=True))
    assert min(len(rise), len(fall)) > 20


def test_a_kernel_without_the_triggers(led):
    with driver(**led.data) as chip:
        blink(chip, led.currents, period=1, on_time=0.5)
        busybox("rmmod", *TRIGGERS)
        chip.check()
        assert (chip.timers.users, chip.timers.present) == ({}, False)
        show(chip, led.currents)
        led.shows(led.lit)


def test_a_triggers_settings_are_given_back(led):
    settings = {"trigger": "timer", "delay_on": "70", "delay_off": "900"}
    for file, text in settings.items():
        led.write(file, text)
    with driver(**led.data | describe_led(led.folder.name)) as chip:
        darken(chip, led)
        chip.hand_back()
    assert (led.read("delay_on"), led.read("delay_off")) == ("70", "900")


def test_a_read_only_sys(led):
    busybox("mount", "-o", "remount,bind,ro", "/host/sys")
    try:
        with driver(**led.data) as chip, raises("sys_read_only"):
            chip.qualify()
    finally:
        busybox("mount", "-o", "remount,bind,rw", "/host/sys")


def test_an_led_that_is_unplugged(led):
    with driver(**led.data) as chip:
        show(chip, led.currents)
        led.unplug()
        with raises("led_missing"):
            show(chip, {0: 100})
