"""The lights' states survive a crash and a wrong clock, with few writes."""

from copy import deepcopy
from datetime import timedelta
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.led_driver.runtime.hub import HUB
from custom_components.led_driver.storage import restore
from custom_components.led_driver.storage.state_store import STORAGE_KEY, StateStore
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from tests.support.helpers import near

DAY_S = 86400
HALF_MA = 0.1842 * 20  # CIE 1976: the share of the light at half lightness.


@pytest.fixture
async def home(rig, hass, hass_storage, clock):
    """Runs all clocks together, records the writes, and can crash."""
    home = SimpleNamespace(clock_error_s=0, writes=[])
    loop, loop_start = hass.loop, hass.loop.time() - clock.now()
    wall = SimpleNamespace(time=lambda: 1.8e9 + clock.now() + home.clock_error_s)
    save = Store.async_save

    async def record(store, data):
        if store.key == STORAGE_KEY:
            home.writes.append(clock.now())
        await save(store, data)

    async def wait(seconds):
        for _ in range(round(seconds * 2)):
            await rig.advance(0.5)
            async_fire_time_changed(hass, dt_util.utcnow() - timedelta(seconds=0.5))
            await hass.async_block_till_done(wait_background_tasks=True)

    async def restart(board, *, crash, downtime_s=0, clock_error_s=0):
        hub, on_disk = hass.data[HUB], deepcopy(hass_storage.get(STORAGE_KEY))
        await hass.config_entries.async_unload(board.entry.entry_id)
        await hub.state_store.async_write()
        if crash:
            hass_storage[STORAGE_KEY] = on_disk
        board.sim.power_cycle()
        clock.advance(downtime_s)
        home.clock_error_s = clock_error_s
        hub.started_lights.clear()
        hub.state_store = StateStore(hass, clock)
        await hub.state_store.async_load()
        await hass.config_entries.async_setup(board.entry.entry_id)
        await hass.async_block_till_done()

    home.wait, home.restart = wait, restart
    with (
        patch.object(restore, "time", wall),
        patch.object(Store, "async_save", record),
        patch.object(loop, "time", lambda: loop_start + clock.now()),
        patch.object(loop, "_clock_resolution", 1e-6),
    ):
        yield home


async def test_a_change_survives_a_crash_after_ten_seconds(rig, home):
    board = await rig.add("ktd2026", layout="single")
    first, second, third = board.lights
    await rig.call("turn_on", first)
    await home.wait(1)  # A write has just happened, which is the worst moment.
    await rig.call("turn_off", first)
    await rig.call("turn_on", second)
    await rig.call("notify", third, tag="door")
    await home.wait(10)
    await home.restart(board, crash=True)
    assert board.ma() == [0, 20, 20]
    assert rig.attributes(third)["notification"] == "door"


async def test_all_lights_share_one_write_every_ten_seconds(rig, home):
    boards = await rig.add("ktd2026"), await rig.add("sgm31360")
    for brightness in range(1, 61):
        await rig.call("turn_on", [b.light for b in boards], brightness=brightness)
        await home.wait(0.5)
    assert [b - a for a, b in zip(home.writes, home.writes[1:], strict=False)] == [
        10,
        10,
    ]


async def test_nothing_is_written_at_rest_or_for_frames(rig, home):
    board = await rig.add("ktd2026", layout="single")
    await rig.call("turn_on", board.lights[0], effect="candle")
    await rig.call("turn_on", board.lights[1], transition=40)
    await home.wait(2)
    home.writes.clear()
    await rig.call("turn_on", board.lights[2], flash="short")
    await home.wait(35)
    assert not home.writes


async def test_the_state_belongs_to_the_light_and_not_to_its_entity(rig, hass, home):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=(0, 255, 0))
    await hass.config_entries.async_unload(board.entry.entry_id)
    er.async_get(hass).async_update_entity(board.light, new_entity_id="light.renamed")
    await home.restart(board, crash=False)
    assert board.ma() == [0, 20, 0]
    await hass.config_entries.async_unload(board.entry.entry_id)
    er.async_get(hass).async_remove("light.renamed")
    await home.restart(board, crash=False)
    assert board.ma() == [0, 20, 0]


async def test_a_deleted_light_leaves_nothing_behind(rig, hass, hass_storage, home):
    kept, deleted = await rig.add("ktd2026"), await rig.add("ktd2026")
    await rig.call("turn_on", [kept.light, deleted.light])
    await home.wait(1)
    await hass.config_entries.async_remove(deleted.entry.entry_id)
    await home.wait(10)
    assert hass_storage[STORAGE_KEY]["data"].keys() == kept.entry.subentries.keys()


@pytest.mark.parametrize("crash", [False, True])
async def test_a_notification_lasts_no_longer_with_the_clock_behind(rig, home, crash):
    board = await rig.add("ktd2026")
    await rig.call("notify", board.light, duration=4)
    await home.wait(1)
    await home.restart(board, crash=crash, clock_error_s=-6 * DAY_S)
    assert board.ma() == [20] * 3
    await rig.advance(3.01)
    assert board.ma() == [0] * 3


@pytest.mark.parametrize(
    "asked", [{"transition": 180}, {"effect": "sunrise"}, {"effect": "sunset"}]
)
async def test_nothing_starts_again_with_the_clock_behind(rig, home, asked):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, **asked)
    await rig.advance(90)
    before = board.ma(3)
    await home.restart(board, crash=False, downtime_s=30, clock_error_s=-6 * DAY_S)
    assert board.ma(3) == near(before, 0.05)


async def test_a_jump_of_the_clock_ends_what_ran_out_during_a_power_cut(rig, home):
    board = await rig.add("ktd2026", layout="single")
    notified, fading, later = board.lights
    await rig.call("notify", notified, duration=600)
    await rig.call("turn_on", fading, transition=2000)
    await home.wait(1)
    await home.restart(board, crash=True, downtime_s=989, clock_error_s=-DAY_S)
    await rig.call("notify", later, duration=600)
    assert board.ma() == [20, 0.125, 20]
    home.clock_error_s = 0
    await home.wait(11)
    assert board.ma() == near([0, HALF_MA, 20], 0.13)


@pytest.mark.parametrize("data", [[], "text", {"x": None}])
async def test_a_damaged_file_gives_the_defaults(rig, hass_storage, home, data):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    hass_storage[STORAGE_KEY] = {"version": 1, "key": STORAGE_KEY, "data": data}
    await home.restart(board, crash=True)
    assert rig.state(board.light) == "off"


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("turn_off", {"transition": 12}),
        ("run_program", {"effect": "sunset", "speed": 10}),
    ],
)
async def test_what_has_finished_does_not_start_again(rig, home, action, data, crash):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    await rig.call(action, board.light, **data)
    await home.wait(28)
    before = board.ma()
    await home.restart(board, crash=crash, clock_error_s=-6 * DAY_S)
    await rig.advance(0.1)
    assert board.ma() == before


async def test_a_notification_that_ran_out_in_a_downtime_stays_out(rig, home):
    board = await rig.add("ktd2026")
    await rig.call("notify", board.light, duration=60)
    await home.restart(board, crash=False, downtime_s=600)
    await home.wait(2)
    await home.restart(board, crash=True, clock_error_s=-6 * DAY_S)
    assert not any(board.ma())


async def test_a_look_that_was_not_restored_does_not_return_later(rig, hass, home):
    board = await rig.add("ktd2026", layout="single")
    await rig.call("turn_on", board.lights)
    await rig.call("save_look", board.lights[0], name="Door")
    await hass.config_entries.async_unload(board.entry.entry_id)
    hass.config_entries.async_remove_subentry(
        board.entry, [*board.entry.subentries][-1]
    )
    await home.restart(board, crash=False)
    await rig.call("save_look", board.lights[1], name="Door")
    await home.restart(board, crash=False)
    assert rig.attributes(board.lights[0])["effect"] == "off"


async def test_a_restart_at_rest_writes_nothing(rig, home):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, color_temp_kelvin=3000)
    await home.restart(board, crash=False)
    home.writes.clear()
    await home.wait(30)
    assert not home.writes


async def test_a_jump_of_the_clock_shortens_what_is_still_running(rig, home):
    board = await rig.add("ktd2026")
    await rig.call("notify", board.light, duration=600)
    await home.wait(1)
    await home.restart(board, crash=True, downtime_s=500, clock_error_s=-DAY_S)
    home.clock_error_s = 0
    await home.wait(90)
    assert board.ma() == [20] * 3
    await home.wait(15)
    assert board.ma() == [0] * 3
