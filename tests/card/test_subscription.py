"""What the card is told: how soon, how often, and to whom."""

import asyncio
from threading import Event
from unittest.mock import patch

import pytest

from custom_components.led_driver.card.registration import FOLDER, async_setup_card
from custom_components.led_driver.const import DOMAIN
from homeassistant.components import frontend
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
from tests.support.helpers import I2C_CHIPS, near

from .card import FRAME_S, RED, as_if_real, jobs_of


def points(program, led=0):
    plot = program["plot"]
    return list(zip(plot["times"], plot["lines"][led], strict=True))


async def test_first_message_describes_the_chip(rig, open_card):
    board = await rig.add("ktd2027", layout="none")
    light = await board.add_light("rgb", "3, 2, 1", name="Desk", max_current=10)
    await rig.call("turn_on", light, rgb_color=RED)
    card = await open_card(board.device_id)
    assert card.state == {
        "chip": {
            "name": board.entry.title,
            "status": "ok",
            "simulated": True,
            "outputs": 1,
            "spare": [4],
        },
        "lights": {
            next(iter(board.entry.subentries)): {
                "entity_id": light,
                "name": "Desk",
                "leds": ["red", "green", "blue"],
                "channels": [3, 2, 1],
                "max_ma": 10,
            }
        },
        "currents": {"1": 0, "2": 0, "3": 10, "4": 0},
    }


@pytest.mark.parametrize(
    "chip", [*I2C_CHIPS, "sgm3142", "sgm3743", "pca9685", "sn3218"]
)
@pytest.mark.parametrize("real", [False, True])
async def test_currents_follow_every_chip(rig, open_card, chip, real):
    board = await rig.add(chip)
    if real:
        as_if_real(board)
    card = await open_card(board.device_id)
    await rig.call("turn_on", board.light, brightness=200)
    await card.wait()
    assert card.ma[0] > 5
    assert card.ma == near(board.ma())
    await rig.call("turn_off", board.light)
    await card.wait()
    assert not any(card.ma)


async def test_simulated_chip_shows_its_output_and_not_the_drivers(rig, open_card):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=RED)
    board.sim.power_cycle()
    assert (await open_card(board.device_id)).ma == [0, 0, 0]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "program",
    [
        {"period": 1.024, "on_time": 0.512},
        {"period": 1.024, "on_time": 0.512, "rise": 0.384, "fall": 0.256},
        {"period": 1.024, "on_time": 0.256, "phase": 0.512},
        {"on_time": 0.516, "one_shot": True},
    ],
)
async def test_hardware_blinks_are_seen_without_traffic(rig, open_card, real, program):
    board = await rig.add("ktd2026")
    if real:
        as_if_real(board)
    card = await open_card(board.device_id)
    await rig.call("run_program", board.light, rgb_color=RED, **program)
    board.traffic()
    seen = []
    for _ in range(10 if "one_shot" in program else 30):
        await card.wait(FRAME_S)
        assert card.ma == near(board.ma(), 0.05)
        seen.append(card.ma[0])
    assert card.program["engine"] == "hardware"
    assert board.traffic() == []
    await card.wait(1)
    assert max(seen) == 20
    assert min(*seen, card.ma[0]) == 0


async def test_only_changes_are_sent(rig, open_card):
    board = await rig.add("sgm31360")
    card = await open_card(board.device_id)
    await rig.call("turn_on", board.lights[1], rgb_color=RED)
    (message,) = await card.wait(3)
    assert message == {"now": message["now"], "currents": {"4": 20}}


async def test_flash_wakes_the_card(rig, open_card):
    board = await rig.add("sgm31360")
    card = await open_card(board.device_id)
    await rig.call("turn_on", board.light, flash="short")
    await card.wait(FRAME_S)
    assert card.ma[0] == 20


async def test_at_most_twenty_messages_a_second(rig, open_card):
    board = await rig.add("sgm31360", layout="strip")
    card = await open_card(board.device_id, registers=True)
    messages = []
    for brightness in range(100, 200):
        await rig.call("turn_on", board.light, effect="rainbow", brightness=brightness)
        messages += await card.wait(0.01, 0.01)
    assert 15 <= len(messages) <= 20
    assert 1 <= sum("registers" in message for message in messages) <= 2


async def test_hung_worker_gets_one_job(rig, open_card):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    card = await open_card(board.device_id)
    link, released = board.entry.runtime_data.link, Event()
    link.worker.call(link.driver, released.wait)
    try:
        with jobs_of(board) as jobs:
            for _ in range(108):  # Until just after the link's timeout.
                card.tick(FRAME_S)
                await card.command(type="ping")
        assert jobs.call_count == 1
        assert card.status == "unavailable"
    finally:
        released.set()
    await card.wait(1.1)
    assert card.status == "ok"


async def test_look_does_not_split_a_scene(rig, open_card):
    board = await rig.add("sgm31360")
    card = await open_card(board.device_id)
    latches, calls = board.sim.latches, []
    for light in board.lights[:5]:
        turn_on = rig.call("turn_on", light, rgb_color=RED)
        calls.append(rig.hass.async_create_task(turn_on))
        card.tick(0.6)
        await asyncio.sleep(0)
    await asyncio.gather(*calls)
    assert board.sim.latches == latches + 1


async def test_blink_is_plotted_with_exact_edges(rig, open_card):
    board = await rig.add("sgm31360")
    card = await open_card(board.device_id)
    started = rig.clock.now()
    await rig.call(
        "run_program", board.light, rgb_color=RED, period=10, on_time=0.02, phase=3
    )
    await card.wait()
    program = card.program
    assert (program["engine"], program["reason"]) == ("software", "no_timers")
    assert program["started"] == near(started)
    assert points(program) == [(0, 0), (3, 0), (3, 1), (3.02, 1), (3.02, 0), (10, 0)]
    assert not any(program["plot"]["lines"][1])
    await rig.call("turn_off", board.light)
    await card.wait()
    assert card.state["programs"] == {}


async def test_ramps_and_steps_are_plotted(rig, open_card):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    times = {"period": 2.048, "on_time": 1.024, "rise": 1.024, "curve": "linear"}
    await rig.call("run_program", board.light, **times)
    await card.wait()
    assert (card.program["engine"], card.program["reason"]) == ("hardware", "fits")
    rise = [(t, share) for t, share in points(card.program) if t < 1.024]
    assert len(rise) > 40
    assert [share for _, share in rise] == near([t / 1.024 for t, _ in rise])

    steps = [{"rgb_color": RED, "hold": 1}, {"rgb_color": (0, 0, 255), "hold": 2}]
    await rig.call("run_program", board.light, steps=steps)
    await card.wait()
    assert points(card.program, 0) == [(0, 1), (1, 1), (1, 0), (3, 0)]
    assert points(card.program, 2) == [(0, 0), (1, 0), (1, 1), (3, 1)]


@pytest.mark.parametrize("effect", ["colorloop", "rainbow", "chase", "scanner"])
async def test_patterns_end_where_they_began(rig, open_card, effect):
    board = await rig.add("sgm31360", layout="strip")
    await rig.call("turn_on", board.light, effect=effect)
    plot = (await open_card(board.device_id)).program["plot"]
    assert plot["repeats"]
    assert [line[-1] for line in plot["lines"]] == near([y[0] for y in plot["lines"]])


async def test_notification_is_what_is_plotted(rig, open_card):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="candle")
    card = await open_card(board.device_id)
    assert (card.program["effect"], card.program["plot"]["repeats"]) == (
        "candle",
        False,
    )
    await rig.call("notify", board.light, effect="beacon", tag="door")
    await card.wait()
    assert (card.program["tag"], card.program["period"]) == ("door", 2.048)


async def test_registers_come_only_on_request_and_then_as_they_change(rig, open_card):
    board = await rig.add("ktd2026", layout="none")
    assert "registers" not in (await open_card(board.device_id)).state
    card = await open_card(board.device_id, registers=True)
    assert list(card.state["registers"].values()) == (await board.read())["registers"]
    await board.write("LED2_IOUT", 7)
    (message,) = await card.wait(1.1)
    assert list(message["registers"]) == ["7"]
    assert message["registers"]["7"]["fields"] == {"led2_iout": "1 mA"}


async def test_users_see_only_what_they_may_read(
    rig, open_card, hass_read_only_user, hass_read_only_access_token
):
    board = await rig.add("ktd2027", layout="none")
    mine, other = [await board.add_light("single", channel) for channel in "12"]
    await rig.call("turn_on", [mine, other], effect="blink")
    token, user = hass_read_only_access_token, hass_read_only_user
    card = await open_card(board.device_id, token, registers=True)
    assert (card.error, card.state) == ("unauthorized", {})
    card = await open_card(board.device_id, token)
    assert list(card.state["currents"]) == ["1", "2", "3", "4"]

    user.mock_policy({"entities": {"entity_ids": {mine: True}}})
    await card.wait()
    assert [light["entity_id"] for light in card.state["lights"].values()] == [mine]
    assert list(card.state["currents"]) == ["1"]
    assert list(card.state["programs"]) == list(card.state["lights"])
    assert other not in str((await open_card(board.device_id, token)).messages)

    user.mock_policy({"entities": {"entity_ids": {"light.elsewhere": True}}})
    assert (await open_card(board.device_id, token)).error == "unauthorized"


async def test_registers_end_with_the_role(rig, open_card, hass_admin_user):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id, registers=True)
    assert card.state["registers"]
    await card.wait(2)
    await rig.hass.auth.async_update_user(hass_admin_user, group_ids=[])
    await card.wait()
    assert card.state["registers"] == card.state["lights"] == {}


async def test_device_of_a_light_and_of_nothing(rig, open_card):
    board = await rig.add("ktd2026", layout="single")
    device_id = er.async_get(rig.hass).async_get(board.light).device_id
    card = await open_card(device_id)
    assert len(card.state["lights"]) == 3
    assert (await open_card("nothing")).error == "not_found"


async def test_names_follow_the_registries(rig, open_card):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    dr.async_get(rig.hass).async_update_device(board.device_id, name_by_user="Panel")
    await card.wait()
    assert card.state["chip"]["name"] == "Panel"
    er.async_get(rig.hass).async_update_entity(
        board.light, name="Status", new_entity_id="light.status"
    )
    await card.wait(1.1)
    (light,) = card.state["lights"].values()
    assert (light["name"], light["entity_id"]) == ("Status", "light.status")
    await rig.call("turn_on", "light.status")
    await card.wait(FRAME_S)
    assert card.ma == [20, 20, 20]


async def test_card_outlives_reloads(rig, open_card):
    board = await rig.add("ktd2026", layout="none")
    card = await open_card(board.device_id)
    await rig.call("turn_on", await board.add_light("single", "2"))
    await card.wait()
    assert card.state["currents"] == {"1": 0, "2": 20, "3": 0}

    entries, entry_id = rig.hass.config_entries, board.entry.entry_id
    await entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
    await card.wait()
    assert (card.status, card.ma) == ("disabled", [])
    await entries.async_set_disabled_by(entry_id, None)
    await card.wait()
    assert (card.status, card.ma) == ("ok", [0, 20, 0])


async def test_card_may_open_before_its_chip_is_set_up(rig, open_card):
    board = await rig.add("ktd2026")
    await rig.hass.config_entries.async_unload(board.entry.entry_id)
    card = await open_card(board.device_id)
    assert card.status == "loading"
    board.sim.present = False
    await board.reload()
    await card.wait()
    assert card.status == "unavailable"
    board.sim.present = True
    await board.reload()
    await card.wait()
    assert (card.status, card.ma) == ("ok", [0, 0, 0])


async def test_chip_that_goes_and_comes_back(
    rig, open_card, hass_read_only_access_token
):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=RED)
    card = await open_card(board.device_id)
    board.sim.present = False
    await card.wait(12, 1)
    assert (card.status, card.ma) == ("unavailable", [])
    assert "No chip answers" in card.state["chip"]["problem"]
    guest = await open_card(board.device_id, hass_read_only_access_token)
    assert "problem" not in guest.state["chip"]
    board.sim.present = True
    await card.wait(12, 1)
    assert (card.status, card.ma) == ("ok", [20, 0, 0])
    assert "problem" not in card.state["chip"]


async def test_removed_chip(rig, open_card):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    await rig.hass.config_entries.async_remove(board.entry.entry_id)
    await card.wait()
    assert card.state == {"chip": {"status": "removed"}, "lights": {}, "currents": {}}
    assert await card.wait(2) == []


async def test_loads_without_a_frontend(rig):
    await rig.add("ktd2026")
    assert not {"frontend", "http"} & rig.hass.config.components


async def test_card_is_served_under_a_path_that_follows_its_files(
    rig, hass_client_no_auth, tmp_path
):
    hass = rig.hass
    assert await async_setup_component(hass, "http", {})
    hass.config.components.add("frontend")  # Its package is no test requirement.
    urls = hass.data[frontend.DATA_EXTRA_MODULE_URL] = set()
    assert await async_setup_component(hass, DOMAIN, {})
    (url,) = urls

    changed = FOLDER.copy(tmp_path / "frontend")
    (changed / "text.js").write_text("// An update.")
    with patch("custom_components.led_driver.card.registration.FOLDER", changed):
        await async_setup_card(hass)
    (new_url,) = urls - {url}

    client = await hass_client_no_auth()
    assert "customElements.define" in await (await client.get(url)).text()
    imported = await client.get(new_url.replace("led-driver-card.js", "text.js"))
    assert await imported.text() == "// An update."
