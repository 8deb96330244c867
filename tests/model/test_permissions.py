"""A user changes no light that they may not control, even indirectly."""

import pytest

from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized

RED, BLUE = (255, 0, 0), (0, 0, 255)


@pytest.fixture
def as_user(hass, hass_read_only_user):
    async def call(allowed, action, entity_id, **data):
        policy = {"entities": {"entity_ids": dict.fromkeys(allowed, True)}}
        hass_read_only_user.mock_policy(policy)
        await hass.services.async_call(
            *action.split("."),
            {"entity_id": entity_id, **data},
            blocking=True,
            context=Context(user_id=hass_read_only_user.id),
        )

    return call


@pytest.mark.parametrize("other_is", ["showing it", "off", "unloaded"])
async def test_replacing_a_look_needs_every_light(rig, hass, as_user, other_is):
    mine, other = await rig.add("ktd2026"), await rig.add("ktd2026")
    await rig.call("turn_on", other.light, rgb_color=RED)
    await rig.call("save_look", other.light, name="Alarm")
    await rig.call("turn_on", mine.light, rgb_color=BLUE)
    if other_is == "off":
        await rig.call("turn_off", other.light)
    elif other_is == "unloaded":
        await hass.config_entries.async_unload(other.entry.entry_id)
    stored, currents = [s.data for s in other.entry.subentries.values()], other.ma()

    with pytest.raises(Unauthorized):
        await as_user([mine.light], "led_driver.save_look", mine.light, name=" alarm")
    await rig.advance(0)
    assert [s.data for s in other.entry.subentries.values()] == stored
    assert other.ma() == currents

    await as_user([mine.light], "led_driver.save_look", mine.light, name="Mine")
    both = [mine.light, other.light]
    await as_user(both, "led_driver.save_look", mine.light, name="Alarm")
    assert rig.attributes(mine.light)["effect"] == "Alarm"


async def test_a_light_that_cannot_show_the_look_is_not_needed(rig, as_user):
    ring, dot = await rig.add("sgm31360", layout="strip"), await rig.add("ktd2026")
    for color in "red", "blue":
        await rig.call("set_pixels", ring.light, colors=[color])
        await as_user([ring.light], "led_driver.save_look", ring.light, name="Dots")
    assert "Dots" not in rig.attributes(dot.light)["effect_list"]
    await rig.call("turn_on", ring.light, rgb_color=RED)  # Any light could show this.
    with pytest.raises(Unauthorized):
        await as_user([ring.light], "led_driver.save_look", ring.light, name="Dots")


async def test_dismissing_needs_every_light_that_has_a_notification(rig, as_user):
    board = await rig.add("ktd2026", layout="single")
    button, (first, second, _) = (
        board.entity("button", "dismiss_notifications"),
        board.lights,
    )
    await rig.call("notify", [first, second])
    with pytest.raises(Unauthorized):
        await as_user([button, first], "button.press", button)
    assert board.ma() == [20, 20, 0]
    await as_user([button, first, second], "button.press", button)
    assert board.ma() == [0, 0, 0]
