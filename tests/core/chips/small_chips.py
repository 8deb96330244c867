"""A small chip's driver on its simulator, with a probe for the waveform."""

import pytest

from custom_components.led_driver.core.chips import ktd202x
from custom_components.led_driver.core.simulator import ktd202x as simulators
from custom_components.led_driver.core.simulator.i2c import SimulatedI2CPort
from tests.support.clock import FakeClock

each_chip = pytest.mark.parametrize("name", ["KTD2026", "KTD2027", "SGM31323"])


class Bench:
    def __init__(self, name):
        self.clock = FakeClock()
        self.sim = getattr(simulators, f"Simulated{name}")(self.clock)
        self.chip = getattr(ktd202x, name)(SimulatedI2CPort(self.sim, 0x30), self.clock)
        self.chip.sync()
        self.sim.power_cycle()  # Starts the timers at a known moment.
        self.chip.check()
        self.started = self.clock.now()

    def show(self, currents_ma):
        self.chip.stage(currents_ma)
        self.chip.sync()

    def blink(self, wanted, channel=0):
        """Run a blink at 20 mA, and return what the driver says it has become."""
        real = self.chip.timers.claim([channel], wanted)
        self.show({channel: 20} if real else {})
        return real

    def write(self, registers):
        for address, value in registers.items():
            self.chip.write(address, [value], force=False)

    def decoded(self, address):
        return self.chip.registers[address].decode(self.chip.cached())["fields"]

    def share(self, seconds, channel=0):
        """Return how much of 20 mA flows at a time since the start."""
        return self.sim.currents_ma(self.started + seconds)[channel] / 20

    def edge(self, early, late, channel=0, level=0.5):
        """Return when the current passes a level, which it must do in between."""
        was_above = self.share(early, channel) > level
        assert (self.share(late, channel) > level) != was_above
        while late - early > 1e-6:
            middle = (early + late) / 2
            if (self.share(middle, channel) > level) == was_above:
                early = middle
            else:
                late = middle
        return late
