"""The simulated Linux LED against the kernel's ABI."""

import errno

import pytest

from custom_components.led_driver.core.simulator.linux_led import SimulatedLed


@pytest.fixture
def led(clock):
    """A dark LED of 100 steps without a trigger."""
    led = SimulatedLed(clock, 100)
    led.write("trigger", "none")
    return led


def shown(led, clock, *seconds):
    return [led.currents_ma(clock.now() + s)[0] for s in seconds]


def test_brightness_is_clamped_and_only_zero_removes_a_trigger(led):
    led.write("trigger", "default-on")
    led.write("brightness", "300")
    assert (led.read("brightness"), led.trigger) == ("100\n", "default-on")
    led.write("brightness", "0")
    assert led.read("trigger").startswith("[none] timer")
    assert led.currents_ma() == [0]


def test_leaving_a_trigger_darkens_the_led_and_takes_its_files(led):
    led.write("trigger", "timer")
    assert (led.read("delay_on"), led.read("delay_off")) == ("500\n", "500\n")
    led.write("trigger", "none")
    assert led.currents_ma() == [0]
    with pytest.raises(FileNotFoundError):
        led.write("delay_on", "1")


@pytest.mark.parametrize(("before", "levels"), [("0", [100, 0]), ("30", [0, 30])])
def test_the_timer_toggles_between_dark_and_the_last_level(led, clock, before, levels):
    led.write("brightness", before)
    led.write("trigger", "timer")
    assert shown(led, clock, 0.1, 0.6) == levels


def test_the_timer_takes_a_new_level_with_its_next_flash(led, clock):
    led.write("trigger", "timer")
    led.write("brightness", "30")
    assert shown(led, clock, 0.1, 0.6, 1.1) == [100, 0, 30]


@pytest.mark.parametrize(
    ("pattern", "levels"),
    [
        ("0 1000 100 2000", [0, 50, 100, 75, 0]),
        ("0 1000 0 0 100 2000 100 0", [0, 0, 100, 100, 0]),
    ],
)
def test_a_pattern_ramps_unless_a_level_is_named_twice(led, clock, pattern, levels):
    led.write("trigger", "pattern")
    led.write("pattern", pattern)
    assert shown(led, clock, 0.04, 0.5, 1, 1.5, 3) == levels


def test_the_colours_are_scaled_by_the_brightness(clock):
    led = SimulatedLed(clock, 100, ["blue", "amber", "red"])
    for file, text in (
        ("trigger", "none"),
        ("multi_intensity", "100 50 20"),
        ("brightness", "50"),
    ):
        led.write(file, text)
    assert led.currents_ma() == [10, 50, 25]


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("trigger", "disco"),
        ("brightness", "-1"),
        ("multi_intensity", "1 2"),
        ("pattern", "1 100"),
        ("pattern", "1 100 0"),
        ("pattern", "101 100 0 100"),
        pytest.param("pattern", " ".join(["100 100"] * 513), id="over a page"),
        ("repeat", "0"),
    ],
)
def test_what_the_kernel_refuses(clock, file, text):
    led = SimulatedLed(clock, 100, ["red", "green", "blue"])
    led.write("trigger", "pattern")
    before = led.files()
    with pytest.raises(OSError, match=f"Errno {errno.EINVAL}"):
        led.write(file, text)
    assert (led.files(), len(led.violations)) == (before, 1)


def test_each_intensity_is_clamped_to_its_own_maximum(clock):
    led = SimulatedLed(clock, 4, ["red", "green", "blue"], [50, 200, 2])
    led.write("trigger", "none")
    led.write("brightness", "2")
    led.write("multi_intensity", "60 100 3")
    assert led.read("multi_max_intensity") == "50 200 2\n"
    assert led.read("multi_intensity") == "50 100 2\n"
    assert led.currents_ma() == [50, 25, 50]
    with pytest.raises(PermissionError):
        led.write("multi_max_intensity", "1 1 1")
