"""Histories that are too rare to leave to chance, under the state machine's checks."""

import pytest

from .installation import Installation
from .sheets import SHEETS
from .wires import NodeBus, Pins

FIRST = [0]
ON = "turn_on", {"brightness": 200}
DOOR = {"tag": "door", "rgb_color": (0, 255, 0), "brightness": 128, "priority": 0}


@pytest.fixture
def install(home, host):
    """Return a function that sets chips up."""
    installation = Installation(home, host)

    def set_up(kind, interface, *chips, layout=0):
        sheets = [SHEETS[chip, interface][-1] for chip in chips]
        boards = [(sheet, sheet.layouts[layout], {}) for sheet in sheets]
        installation.install(kind, kind.VARIANTS[0], interface, boards)
        return installation

    yield set_up
    installation.uninstall()


def test_a_command_times_out_during_a_check_that_succeeds(home, install):
    house = install(NodeBus, "i2c", "pca9685")
    house.command(FIRST, ON)
    house.fail("be_late")
    refresh = house.chips[0].entry.runtime_data.async_refresh
    home.hass.loop.call_later(2, lambda: home.hass.async_create_task(refresh()))
    house.chips[0].sim.nack()
    house.command(FIRST, ("turn_off", {}))
    house.check_recovery()


def test_a_notification_ends_before_its_command_is_answered(install):
    house = install(NodeBus, "i2c", "ktd2027")
    house.fail("be_late")
    house.command(FIRST, ("notify", DOOR | {"duration": 0.5}))
    house.check_recovery()


def test_a_reset_times_out_once_it_has_begun(install):
    house = install(NodeBus, "i2c", "sgm31323")
    house.command(FIRST, ON)
    house.fail("be_late")
    house.reset_chip(house.chips[0])
    house.check_recovery()


@pytest.mark.parametrize("skip", range(5))
def test_a_reset_fails_at_any_transfer(install, skip):
    house = install(NodeBus, "i2c", "pca9685")
    house.command(FIRST, ON)
    house.note_fault("nack")
    house.chips[0].sim.nack(skip=skip, times=8)
    house.reset_chip(house.chips[0])
    house.check_recovery()


def test_a_chip_waits_for_its_node_beside_one_that_runs(install):
    house = install(NodeBus, "i2c", "sn3218", "ktd2026")
    house.fail("disconnect")
    house.restart(house.chips[0], None)
    house.check_recovery()


def test_a_reload_wakes_a_dark_chip_that_can_acknowledge(install):
    house = install(Pins, "one_wire", "sgm3743", layout=-1)
    house.command(FIRST, ("notify", DOOR | {"duration": 2}))
    house.restart(house.chips[0], None)
    house.check_recovery()


def test_a_brightness_ends_a_fade_from_a_blinks_dark_moment(home, install):
    house = install(NodeBus, "i2c", "sgm31360")
    house.command(FIRST, ON)
    house.command(FIRST, ("run_program", {"period": 1, "on_time": 0.2, "count": 1}))
    home.wait(0.5)
    house.command(FIRST, ("turn_on", {"transition": 1800}))
    house.command(FIRST, ON)
    house.check()
