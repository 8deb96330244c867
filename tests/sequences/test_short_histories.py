"""Histories that are too rare to leave to chance, under the state machine's checks."""

import pytest

from .boards import BOARD_SPECS
from .connections import Adapter, NodeBus, Pins
from .inputs import ONE_SHOT
from .installation import Nack
from .user import User

FIRST = [0]
ON = "turn_on", {"brightness": 200}
RED = "turn_on", {"brightness": 255, "rgb_color": (255, 0, 0)}
WHITE = "turn_on", {"brightness": 255, "rgb_color": (255, 255, 255)}
DOOR = {"tag": "door", "rgb_color": (0, 255, 0), "brightness": 128, "priority": 0}


@pytest.fixture
def install(home, host):
    """Return a function that sets chips up."""
    installation = User(home, host)

    def set_up(kind, interface, *chips, layout=0):
        specs = [BOARD_SPECS[chip, interface][-1] for chip in chips]
        boards = [(spec, spec.layouts[layout], {}) for spec in specs]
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


@pytest.mark.parametrize(
    ("connection_type", "fault"),
    [(NodeBus, "be_late"), (NodeBus, "lose_all_answers"), (Adapter, "hang")],
)
def test_a_reset_is_delayed_once_it_has_begun(install, connection_type, fault):
    house = install(connection_type, "i2c", "sgm31323")
    house.command(FIRST, ON)
    house.fail(fault)
    house.call_chip(house.chips[0], ("reset",))
    house.check_recovery()


@pytest.mark.parametrize("skip", range(5))
def test_a_reset_fails_at_any_transfer(install, skip):
    house = install(NodeBus, "i2c", "pca9685")
    house.command(FIRST, ON)
    house.fail(Nack(skip=skip, times=8))
    house.call_chip(house.chips[0], ("reset",))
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


def test_a_brightness_leaves_the_second_of_two_color_fades_alone(install):
    house = install(Adapter, "i2c", "pca9685")
    house.command(FIRST, RED)
    house.command(FIRST, ("turn_on", {"rgb_color": (0, 255, 0), "transition": 20}))
    house.wait(10)
    house.command(FIRST, ("turn_on", {"rgb_color": (0, 0, 255), "transition": 20}))
    house.command(FIRST, ("turn_on", {"brightness": 100}))
    house.check()


@pytest.mark.parametrize("fault", [Nack(times=3), Nack(skip=1, times=3)])
def test_a_failed_budget_does_not_undo_the_next_one(install, fault):
    house = install(Adapter, "i2c", "sgm31360")
    house.command(FIRST, WHITE)
    house.fail(fault)
    budgets = [("set", "current_budget", ma) for ma in (30, 15)]
    house.call_chip(house.chips[0], *budgets)
    house.check_recovery()


def test_a_failed_read_does_not_undo_the_next_reset(install):
    house = install(Adapter, "i2c", "sgm31360")
    house.command(FIRST, WHITE)
    house.fail(Nack(times=3))
    assert house.call_chip(house.chips[0], ("read",), ("reset",)) == [False, True]
    house.check_recovery()


@pytest.mark.parametrize("program", [ONE_SHOT, {"period": 1, "count": 2}])
def test_a_look_with_an_end_is_run_with_a_count_and_saved_again(install, program):
    house = install(Adapter, "i2c", "ktd2026", "pca9685")
    house.command(FIRST, ("run_program", program))
    house.save_look(0, "Evening")
    house.command(FIRST, ("run_program", {"effect": "Evening", "count": 3}))
    house.save_look(0, "Party")
    assert set(house.saved_looks) == {"Evening", "Party"}
    for chip in house.chips:
        house.restart(chip, None)
    house.check()


@pytest.mark.parametrize("restarts", [False, True])
def test_a_brightness_shows_at_once_after_an_effect_began_to_fade(install, restarts):
    house = install(Adapter, "i2c", "ktd2026")
    house.command(FIRST, ("run_program", {"period": 1, "on_time": 0.2}))
    house.wait(0.5)
    house.command(FIRST, ("turn_off", {"transition": 20}))
    if restarts:
        house.restart(house.chips[0], 0.7)
    house.command(FIRST, ("turn_on", {"transition": 2}))
    house.command(
        FIRST, ("turn_on", {"brightness": 128, "effect": "off", "transition": 0})
    )
    house.check()


@pytest.mark.parametrize("fault", ["disconnect", "freeze"])
def test_a_notification_that_waits_for_its_node_still_shows(install, fault):
    house = install(NodeBus, "i2c", "ktd2027")
    with house.short_outage(fault, 4):
        house.command(FIRST, ("notify", DOOR | {"duration": 2}))
        assert any(house.chips[0].currents_ma())
    house.check()


@pytest.mark.parametrize("chip", ["sgm31360", "sn3218"])
def test_a_failed_write_does_not_show_at_the_next_latch(install, chip):
    house = install(Adapter, "i2c", chip)
    house.command(FIRST, WHITE)
    house.fail("hang")
    house.call_chip(house.chips[0], ("write", 1, [0, 10], None))
    house.check_recovery()
    house.command([1], ON)
    house.health_check()
    house.check()


def test_a_repeated_temperature_keeps_the_palette(install):
    house = install(Adapter, "i2c", "pca9685", layout=1)
    fields = {"effect": "candle", "palette": "ocean", "rgb_color": (255, 128, 128)}
    house.command([1], ("run_program", fields))
    house.check()
    house.command([1], ("turn_on", {"color_temp_kelvin": house.all_lights[1].color}))
    house.check()
