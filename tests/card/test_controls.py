"""What the card is told about single lights, notifications and controls."""

import pytest

from homeassistant.helpers import entity_registry as er

from .card import RED


def names(card):
    return [light["name"] for light in card.state["lights"].values()]


async def test_one_light_is_all_that_is_sent(rig, open_card):
    board = await rig.add("ktd2027", layout="none")
    desk = await board.add_light("single", "2", name="Desk")
    other = await board.add_light("single", "1")
    card = await open_card(desk)
    assert (names(card), card.state["currents"]) == (["Desk"], {"2": 0})
    await rig.call("notify", other, effect="blink")
    assert await card.wait(1) == []

    er.async_get(rig.hass).async_update_entity(desk, new_entity_id="light.moved")
    await card.wait()
    await rig.call("turn_on", "light.moved")
    await card.wait()
    assert card.ma == [20]
    (key,) = card.state["lights"]
    rig.hass.config_entries.async_remove_subentry(board.entry, key)
    await card.wait()
    assert (card.status, names(card)) == ("removed", [])


async def test_only_our_lights_can_be_followed(rig, open_card):
    board = await rig.add("ktd2026")
    foreign = er.async_get(rig.hass).async_get_or_create("light", "hue", "1").entity_id
    for entity_id in ("light.none", foreign, board.entity("sensor", "total_current")):
        assert (await open_card(entity_id)).error == "not_found"


async def test_edits_appear_on_an_open_card(rig, open_card):
    board = await rig.add("sgm31360", layout="none")
    card = await open_card(board.device_id)
    await board.add_light("strip", "1-9", name="Shelf")
    messages = await card.wait()
    (light,) = card.state["lights"].values()
    assert (light["name"], light["strip"]) == ("Shelf", True)
    assert card.state["chip"]["spare"] == list(range(10, 37))

    await board.edit_light(name="Desk", channels="1-6")
    messages += await card.wait()
    assert (names(card), card.state["chip"]["spare"][0]) == (["Desk"], 7)

    (key,) = card.state["lights"]
    rig.hass.config_entries.async_remove_subentry(board.entry, key)
    messages += await card.wait()
    assert (names(card), len(card.state["chip"]["spare"])) == ([], 36)
    assert not any("status" in message.get("chip", ()) for message in messages)


async def test_steady_notifications_of_a_light_that_is_off(rig, open_card):
    board = await rig.add("ktd2026")
    card = await open_card(board.device_id)
    await rig.call(
        "notify", board.light, rgb_color=RED, tag="leak", priority=9, duration=2
    )
    await rig.call("notify", board.light, tag="post")
    await card.wait()
    assert (rig.state(board.light), card.ma) == ("off", [20, 0, 0])
    assert list(card.state["notifications"].values()) == [["leak", "post"]]
    await card.wait(2)
    assert list(card.state["notifications"].values()) == [["post"]]
    await rig.call("clear_notification", board.light, tag="post")
    await rig.call("turn_on", board.light, flash="short")
    await card.wait()
    assert card.state["notifications"] == {}


async def test_controls_say_whether_the_effect_takes_a_palette(rig, open_card):
    board = await rig.add("sgm31360", layout="strip")
    card = await open_card(board.light, controls=True)
    assert "ocean" in card.state["palettes"]
    for effect, palette in (("off", False), ("blink", False), ("rainbow", True)):
        await rig.call("turn_on", board.light, effect=effect)
        await card.wait()
        (controls,) = card.state["controls"].values()
        assert controls == {"palette": palette}


async def test_controls_are_for_who_may_control(
    rig, open_card, hass_read_only_user, hass_read_only_access_token
):
    board = await rig.add("ktd2026", layout="single")
    mine, seen, hidden = board.lights
    token = hass_read_only_access_token
    assert "controls" not in (await open_card(mine, token, controls=True)).state

    allowed = {mine: True, seen: {"read": True}}
    hass_read_only_user.mock_policy({"entities": {"entity_ids": allowed}})
    await rig.call("notify", hidden, tag="secret")
    card = await open_card(board.device_id, token, controls=True)
    lights = card.state["lights"]
    assert [lights[key]["entity_id"] for key in card.state["controls"]] == [mine]
    assert "secret" not in str(card.messages)
    assert (await open_card(hidden, token)).error == "unauthorized"


async def test_linux_led_has_no_milliamperes(rig, open_card):
    board = await rig.add("linux_led")
    await rig.call("turn_on", board.light)
    card = await open_card(board.device_id)
    assert card.state["chip"]["knows_current"] is False
    (light,) = card.state["lights"].values()
    assert max(card.ma) == light["max_ma"]


@pytest.mark.parametrize(
    ("chip", "has_timers"),
    [
        ("ktd2026", True),
        ("sgm31323", True),
        ("linux_led", True),
        ("sgm31360", False),
        ("pca9685", False),
        ("sn3218", False),
        ("sgm3142", False),
        ("sgm3743", False),
    ],
)
async def test_card_is_told_of_a_chip_without_timers(rig, open_card, chip, has_timers):
    card = await open_card((await rig.add(chip)).device_id)
    assert card.state["chip"].get("has_timers", True) is has_timers


OWN_COLORS = ["red", "lime"]


@pytest.mark.parametrize(
    ("layout", "action", "fields", "lost"),
    [
        ("strip", "turn_on", {"rgb_color": RED}, None),
        ("strip", "set_pixels", {"colors": ["red"]}, ["pixels"]),
        ("strip", "run_program", {"period": 1}, ["program"]),
        (
            "strip",
            "run_program",
            {"effect": "fire", "palette": "ice", "speed": 2},
            None,
        ),
        (
            "strip",
            "run_program",
            {"effect": "fire", "palette": OWN_COLORS},
            None,
        ),
        # A scene restores these although the speed and palette entities are disabled.
        ("rgb", "run_program", {"effect": "candle"}, None),
        ("rgb", "run_program", {"effect": "blink", "speed": 2}, None),
        (
            "rgb",
            "run_program",
            {"effect": "candle", "palette": "ice", "speed": 2},
            None,
        ),
    ],
)
async def test_card_is_told_what_a_scene_would_lose(
    rig, open_card, layout, action, fields, lost
):
    board = await rig.add("sgm31360", layout=layout)
    card = await open_card(board.light, controls=True)

    async def told():
        await card.wait()
        (controls,) = card.state["controls"].values()
        return controls.get("lost_in_scene")

    await rig.call(action, board.light, **fields)
    assert await told() == lost
    await rig.call("save_look", board.light, name="Evening")
    assert await told() is None
    await rig.call(action, board.light, **fields)
    await rig.call("turn_off", board.light)
    assert await told() is None


async def test_pixels_under_a_named_effect_need_saving(rig, open_card):
    board = await rig.add("sgm31360", layout="strip")
    await rig.call("set_pixels", board.light, colors=["red", "blue"])
    await rig.call("turn_on", board.light, effect="breathe")
    (controls,) = (
        (await open_card(board.light, controls=True)).state["controls"].values()
    )
    assert controls["lost_in_scene"] == ["pixels"]
