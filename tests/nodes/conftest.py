"""One node, its chips, and commands that wait for its network."""

import pytest

from custom_components.led_driver.core.simulator import (
    ktd202x,
    pca9685,
    sgm31360,
    sn3218,
)
from tests.support.helpers import near

TWINS = {
    "ktd2026": (0x30, ktd202x.SimulatedKTD2026),
    "ktd2027": (0x30, ktd202x.SimulatedKTD2027),
    "sgm31323": (0x30, ktd202x.SimulatedSGM31323),
    "sgm31360": (0x30, sgm31360.SimulatedSGM31360),
    "pca9685": (0x40, pca9685.SimulatedPCA9685),
    "sn3218": (0x54, sn3218.SimulatedSN3218),
}
RED, GREEN, DARK = near([4, 0, 0], 0.1), near([0, 4, 0], 0.1), [0, 0, 0]
FRAME_S = 1 / 60


@pytest.fixture
async def node(nodes):
    return nodes("porch")


@pytest.fixture
def add(rig, node):
    async def add(chip="sgm31360", address=None):
        usual, twin = TWINS[chip]
        sim = node.plug(address or usual, twin(rig.clock))
        board = await rig.add(
            chip, bus="esphome:porch", address=hex(address or usual), max_current=4
        )
        board.sim = sim
        return board

    return add


@pytest.fixture
def show(rig, node):
    def show(lights, color=(255, 0, 0), **data):
        call = rig.call("turn_on", lights, rgb_color=color, brightness=255, **data)
        return node.during(call)

    return show
