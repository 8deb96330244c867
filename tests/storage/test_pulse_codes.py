"""A restart of Home Assistant leaves a pulse chip alone, if its code is certain."""

import pytest

from custom_components.led_driver.runtime.hub import HUB
from custom_components.led_driver.storage import pulse_codes
from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from tests.support.helpers import near

pytestmark = pytest.mark.parametrize("chip", ["sgm3142", "sgm3743"])


@pytest.fixture
def boot_id(monkeypatch, tmp_path):
    monkeypatch.setattr(pulse_codes, "BOOT_ID", path := tmp_path / "boot_id")
    path.write_text("first\n")
    return path


@pytest.fixture
async def board(rig, boot_id, chip):
    board = await rig.add(chip, max_current=2.5)
    await rig.call("turn_on", board.light)
    return board


async def restarts_the_chip(board, meanwhile=lambda: None, *, crash=False):
    """Begin a new run that has only the last one's files."""
    hass, since = board.hass, board.sim.time
    await hass.config_entries.async_unload(board.entry.entry_id)
    if not crash:
        hass.bus.async_fire(EVENT_HOMEASSISTANT_FINAL_WRITE)
        await hass.async_block_till_done()
    hass.data[HUB].context.chip_state.clear()
    meanwhile()
    await pulse_codes.async_keep_pulse_codes(hass, hass.data[HUB].context)
    await board.restart(downtime=30)
    assert board.ma() == near([2.5], 0.04)
    return any(ma > 2.5 for at, ma in board.sim.history if at > since)


async def test_a_clean_restart_makes_no_flash_but_a_crash_after_it_does(board):
    assert not await restarts_the_chip(board)
    assert await restarts_the_chip(board, crash=True)


async def test_a_host_that_rebooted_may_have_driven_the_line(board, boot_id):
    assert await restarts_the_chip(board, lambda: boot_id.write_text("second\n"))


async def test_so_may_one_that_cannot_tell(board, boot_id):
    boot_id.unlink()
    assert await restarts_the_chip(board)


async def test_a_line_that_dropped_is_noticed(board):
    def drop():
        board.sim.set_en(False, board.rig.clock.now())

    assert await restarts_the_chip(board, drop)
