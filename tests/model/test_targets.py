"""What an action's target stands for, and how a covered light explains itself."""

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.led_driver import logbook
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    label_registry as lr,
)
from homeassistant.setup import async_setup_component
from tests.support.helpers import near, refused


async def groups(hass, **members):
    config = [
        {"platform": "group", "name": name, "entities": entities}
        for name, entities in members.items()
    ]
    assert await async_setup_component(hass, "light", {"light": config})
    await hass.async_start()
    await hass.async_block_till_done()


@pytest.fixture
async def board(rig, hass):
    """Three single lights. The first two are in a group in a group."""
    first, second = "light.ktd2026_light_1", "light.ktd2026_light_2"
    await groups(
        hass,
        inner=[first, "light.foreign"],
        outer=["light.inner", second],
        foreign_only=["light.foreign"],
    )
    return await rig.add("ktd2026", layout="single")


async def test_actions_pass_through_nested_groups(rig, board):
    await rig.call("notify", "light.outer")
    assert board.ma() == [20, 20, 0]
    answer = await rig.call("run_program", "light.inner", response=True)
    assert list(answer) == [board.light]


async def test_groups_may_form_a_circle(rig, hass, board):
    hass.states.async_set("light.a", "on", {"entity_id": ["light.b", board.light]})
    hass.states.async_set("light.b", "on", {"entity_id": ["light.a"]})
    await rig.call("notify", "light.b")
    assert board.ma() == [20, 0, 0]


async def test_a_chip_stands_for_its_lights_but_its_area_does_not(rig, hass, board):
    area = ar.async_get(hass).async_create("Cupboard")
    dr.async_get(hass).async_update_device(board.device_id, area_id=area.id)
    with refused("no_lights"):
        await rig.call("notify", area_id=area.id)
    await rig.call("notify", device_id=board.device_id)
    assert board.ma() == [20] * 3
    await rig.call("clear_notification", "all")
    assert board.ma() == [0] * 3


async def test_so_does_a_label_on_the_chip(rig, hass, board):
    label = lr.async_get(hass).async_create("Status").label_id
    dr.async_get(hass).async_update_device(board.device_id, labels={label})
    await rig.call("notify", label_id=label)
    assert board.ma() == [20] * 3


@pytest.mark.parametrize("target", ["light.foreign_only", "light.typo", "none"])
async def test_a_target_without_our_lights_is_refused(rig, board, target):
    with refused("no_lights"):
        await rig.call("notify", target)


async def test_a_target_that_is_unavailable_is_refused(rig, board):
    board.sim.present = False
    await rig.health_check()
    with refused("lights_unavailable", board.light):
        await rig.call("notify", board.light)


async def test_the_callers_permissions_hold(hass, board, hass_read_only_user):
    async def notify(**target):
        context = Context(user_id=hass_read_only_user.id)
        await hass.services.async_call("led_driver", "notify", target, True, context)

    allowed = dict.fromkeys([board.light, "light.outer"], True)
    hass_read_only_user.mock_policy({"entities": {"entity_ids": allowed}})
    for target in ("light.outer", "light.inner", board.lights[1]):
        with pytest.raises(Unauthorized):
            await notify(entity_id=target)
    with pytest.raises(Unauthorized):
        await notify(device_id=board.device_id)
    assert board.ma() == [0] * 3
    await notify(entity_id="all")
    assert board.ma() == [20, 0, 0]


async def test_a_light_that_lacks_an_effect_is_lit_steadily(rig, hass):
    await groups(hass, both=["light.ring", "light.dot"])
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("rgb", "1-3", name="Dot")
    await board.add_light("strip", "4-36", name="Ring")
    for action in ("turn_on", "notify"):
        await rig.call(action, "light.both", effect="rainbow")
        await rig.advance(1)
        assert board.ma(3) == near([20] * 3)
        assert len(set(board.ma()[3:])) > 5
    assert rig.attributes("light.dot")["effect"] == "off"
    with refused("bad_choice", "effect"):
        await rig.call("turn_on", "light.dot", effect="rainbwo")
    with refused("lacks_effect", "light.dot"):
        await rig.call("run_program", "light.dot", effect="Comet")


async def test_a_notification_explains_itself_and_is_dismissed(rig, hass, board):
    events = async_capture_events(hass, "led_driver_notification")
    context, data = Context(), {"entity_id": board.light, "tag": "door"}
    await hass.services.async_call("led_driver", "notify", data, True, context)
    await rig.call("notify", board.light, tag="bell", duration=1)
    await rig.call("turn_on", board.lights[1])
    await rig.advance(1.1)
    press, button = Context(), board.entity("button", "dismiss_notifications")
    await hass.services.async_call(
        "button", "press", {"entity_id": button}, True, press
    )
    assert board.ma() == [0, 20, 0]
    describers = {}
    logbook.async_describe_events(hass, lambda _, kind, f: describers.update({kind: f}))
    entries = [describers[event.event_type](event) for event in events]
    assert [entry["message"] for entry in entries] == [
        "shows the notification “door”",
        "shows the notification “bell”",
        "shows the notification “door”",
        "stopped showing the notification “door”",
    ]
    assert {entry["entity_id"] for entry in entries} == {board.light}
    assert (events[0].context, events[-1].context) == (context, press)
