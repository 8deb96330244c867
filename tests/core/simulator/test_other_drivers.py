"""The simulators under drivers that others wrote, and that run on real chips."""

from types import SimpleNamespace

import pytest

from custom_components.led_driver.core.simulator.pca9685_board import SimulatedPCA9685
from custom_components.led_driver.core.simulator.sn3218 import SimulatedSN3218

MISSING = "scripts/test installs requirements_drivers.txt"
adafruit = pytest.importorskip("adafruit_pca9685", reason=MISSING)
pimoroni = pytest.importorskip("sn3218", reason=MISSING)


class Bus:
    """What the two drivers need of WiringPython's I2C and of smbus2."""

    def __init__(self, chip, address):
        self.chips = {address: chip}

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, *, start=0, end=None):
        register, *data = buffer[start:end] or b"\x00"
        self.write_i2c_block_data(address, register, data)

    def writeto_then_readfrom(
        self, address, out, into, *, out_start, out_end, in_start, in_end
    ):
        (register,) = out[out_start:out_end]
        into[in_start:in_end] = self.chips[address].read(register, in_end - in_start)

    def write_i2c_block_data(self, address, register, data):
        assert self.chips[address].write(register, bytes(data)) is None


@pytest.fixture(params=[False, True], ids=["one reading", "the other"])
def pca9685(request, clock, monkeypatch):
    monkeypatch.setattr(adafruit, "time", SimpleNamespace(sleep=clock.sleep))
    chip = SimulatedPCA9685(clock, channel_current=16)
    chip.invert_while_asleep = chip.latches_asleep = request.param
    chip.write_resumes_all = chip.increments_at_once = request.param
    yield chip, adafruit.PCA9685(Bus(chip, 0x40))
    assert chip.violations == []


def test_adafruit_dims_every_channel(pca9685):
    chip, driver = pca9685
    driver.frequency = 1000
    duties = [0, *range(0x1000, 0xF000, 0x1000), 0xFFFF]
    for channel, duty in enumerate(duties):
        driver.channels[channel].duty_cycle = duty
    assert chip.currents_ma() == [*range(15), 16]
    assert [driver.channels[n].duty_cycle for n in range(16)] == duties


@pytest.mark.parametrize("hz", [24, 50, 200, 1526])
def test_adafruit_changes_the_frequency_of_a_lit_chip(pca9685, hz):
    chip, driver = pca9685
    driver.frequency = 1000
    driver.channels[3].duty_cycle = 0x4000
    driver.frequency = hz
    assert chip.frequency_hz == driver.frequency == pytest.approx(hz, rel=0.02)
    assert chip.currents_ma()[3] == 4


def test_adafruit_lights_nothing_until_the_frequency_turns_auto_increment_on(
    pca9685, clock
):
    chip, driver = pca9685
    clock.sleep(0.001)
    driver.channels[0].duty_cycle = 0x4000
    assert not any(chip.currents_ma())


@pytest.mark.parametrize("burst_latches", [False, True])
def test_pimoroni(clock, burst_latches):
    chip = SimulatedSN3218(clock)
    chip.burst_latches = burst_latches
    driver = pimoroni.SN3218(i2c_dev=Bus(chip, 0x54))
    codes = list(range(0, 256, 15))
    expected = pytest.approx([23 * code / 256 for code in codes], rel=0.003)
    driver.output_raw(codes)
    assert not any(chip.currents_ma())
    driver.enable()
    assert chip.currents_ma() == expected
    driver.disable()
    assert not any(chip.currents_ma())
    driver.enable()
    assert chip.currents_ma() == expected

    driver.enable_leds(1 << 1 | 1 << 6 | 1 << 17)
    assert [n for n, ma in enumerate(chip.currents_ma()) if ma] == [1, 6, 17]
    driver.reset()
    driver.enable()
    assert not any(chip.currents_ma())
    assert chip.violations == []
