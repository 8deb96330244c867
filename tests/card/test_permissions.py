"""No command tells a user what they may not see, or lets them change anything."""

import pytest

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.core.simulator.ktd202x import SimulatedKTD2026
from homeassistant.auth import EVENT_USER_UPDATED

STEPS = [{"hold": 1}]


@pytest.mark.parametrize(
    "command", ["list_programs", "preview_program", "save_program"]
)
async def test_controlling_every_light_is_not_enough_for_the_builder(
    rig, open_card, hass_read_only_user, hass_read_only_access_token, command
):
    board = await rig.add("ktd2026")
    await board.subentry("program", kind="blink", name="Tick")
    _, program = board.entry.subentries.values()
    hass_read_only_user.mock_policy({"entities": True})
    card = await open_card(board.light, hass_read_only_access_token)
    fields = {
        "list_programs": {},
        "preview_program": {"steps": STEPS},
        "save_program": {"steps": STEPS, "name": "A", "replaces": program.subentry_id},
    }[command]
    kind = f"{DOMAIN}/{command}"
    answer = await card.command(type=kind, entity_id=board.light, **fields)
    assert answer["error"]["code"] == "unauthorized"
    assert (program.title, "steps" in program.data) == ("Tick", False)


@pytest.mark.parametrize("target", ["device_id", "light"])
async def test_user_who_loses_all_access_hears_nothing_more(
    rig, open_card, hass_read_only_user, hass_read_only_access_token, target
):
    board = await rig.add("ktd2026")
    card = await open_card(getattr(board, target), hass_read_only_access_token)

    async def allow(policy):
        hass_read_only_user.mock_policy(policy)
        rig.hass.bus.async_fire(EVENT_USER_UPDATED)
        await card.wait()

    await allow({})
    assert card.state == {"chip": {"status": "forbidden"}, "lights": {}, "currents": {}}
    await rig.call("notify", board.light, tag="secret")
    rig.hass.config_entries.async_update_entry(board.entry, title="Secret")
    await board.reload()
    assert await card.wait(1) == []

    await allow({"entities": True})
    assert (card.status, card.ma) == ("ok", [20, 20, 20])


async def test_other_users_never_learn_a_nodes_mac_address(
    rig, nodes, open_card, hass_read_only_access_token
):
    node = nodes("porch")
    mac = node.mac
    node.plug(0x30, SimulatedKTD2026(rig.clock))
    board = await rig.add("ktd2026", bus=f"esphome:{mac}", address="0x30")
    guest = await open_card(board.device_id, hass_read_only_access_token, controls=True)
    admin = await open_card(board.device_id)
    assert guest.status == "ok"

    # The error for a node without an ESPHome entry may name it by its address.
    node.remove()
    await node.during(board.reload())
    await guest.wait(1)
    await admin.wait()
    assert guest.status == admin.status == "unavailable"
    assert admin.state["chip"]["problem"]
    assert "problem" not in guest.state["chip"]
    assert mac not in str(guest.messages)
