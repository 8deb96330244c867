"""Every I2C chip of the catalogue, under each reading of its datasheet."""

import pytest

from custom_components.led_driver.core.connections.catalogue import MODELS, connect
from custom_components.led_driver.core.connections.connection import ConnectionContext
from tests.support.clock import FakeClock
from tests.support.helpers import BUS_CHIPS, SMALL_CHIPS

SMALL = {
    "oscillator": 1.1,
    "period_0_s": 0.256,
    "slots_alternate": True,
    "rewrite_restarts": True,
}
OTHER_READINGS = {
    **dict.fromkeys(SMALL_CHIPS, SMALL),
    "sgm31360": {"update_needs_enable": True, "right_aligned": True},
    "pca9685": {
        "invert_while_asleep": False,
        "latches_asleep": True,
        "write_resumes_all": True,
        "increments_at_once": True,
    },
    "sn3218": {"burst_latches": False},
}


each_reading = pytest.mark.parametrize("other_reading", [False, True])
each_i2c_chip = pytest.mark.parametrize("name", BUS_CHIPS)


def read_otherwise(sim, name, other_reading=True):
    for switch, value in OTHER_READINGS[name].items() if other_reading else ():
        assert getattr(sim, switch) != value
        setattr(sim, switch, value)


class Wired:
    """A driver on its simulator, which has just been powered."""

    def __init__(self, name, other_reading=False, **answers):
        self._bench = ConnectionContext(FakeClock())
        self._data = {"chip": name, "interface": "i2c", "bus": "simulated", **answers}
        self._data["address"] = MODELS[name].chip.addresses[0]
        self.reload()
        read_otherwise(self.sim, name, other_reading)
        self.seen = []
        """The currents after each byte."""
        self.sim.observers.append(lambda: self.seen.append(self.sim.currents_ma()))

    def reload(self):
        connection = connect(self._data, self._bench)
        self.chip, self.sim = connection.chip, connection.simulator

    def show(self, currents_ma):
        self.chip.stage(dict(enumerate(currents_ma[: self.chip.channels])))
        self.chip.sync()
        return self.sim.currents_ma()
