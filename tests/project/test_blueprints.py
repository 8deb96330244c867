"""The blueprints, from a sensor's state to the LEDs."""

from datetime import datetime, timedelta
import re
import shutil
from urllib.parse import parse_qs, urlsplit

import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_fire_time_changed,
)

from custom_components.led_driver.core.lighting.effects import EFFECTS
from homeassistant.components.blueprint.importer import GITHUB_FILE_PATTERN
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from homeassistant.util.yaml import load_yaml
from scripts.lib.project import ROOT, URL
from tests.support.helpers import near
from tests.system.repository import RELEASES, git

BLUEPRINTS = ROOT / "blueprints"
# CIE 1976: the luminance at half of the lightness, of an LED that takes 20 mA.
HALF_MA = 20 * 0.184


@pytest.fixture
async def automate(hass, tmp_path):
    """Return a function that makes automations of a blueprint, one for each input.

    With a `release`, the first automation uses the blueprint as it was released.
    """
    hass.config.config_dir = str(tmp_path)
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")

    async def automate(name, *inputs, release=None):
        config = [
            {"use_blueprint": {"path": f"led_driver/{name}.yaml", "input": given}}
            for given in inputs
        ]
        if release:
            folder = "blueprints/automation"
            source = f"{RELEASES[release]}:{folder}/led_driver/{name}.yaml"
            (tmp_path / folder / "released.yaml").write_bytes(git(ROOT, "show", source))
            config[0]["use_blueprint"]["path"] = "released.yaml"
        assert await async_setup_component(hass, "automation", {"automation": config})
        await hass.async_block_till_done()
        states = hass.states.async_all("automation")
        assert [state.state for state in states] == ["on"] * len(inputs)

    yield automate
    for entity_id in hass.states.async_entity_ids("automation"):
        target = {"entity_id": entity_id}
        await hass.services.async_call("automation", "turn_off", target, blocking=True)


async def become(hass, entity_id, state):
    hass.states.async_set(entity_id, state)
    await hass.async_block_till_done()


async def test_a_door_under_an_alarm(rig, hass, automate):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=(0, 255, 0))
    door = {"watched": "binary_sensor.door", "rgb_color": [0, 0, 255]}
    alarm = {"watched": "sensor.alarm", "state": "triggered", "effect": "blink"}
    await automate(
        "notify_while_state",
        door | {"lights": [board.light]},
        alarm | {"lights": [board.light], "priority": 5, "tag": "alarm"},
    )
    await become(hass, "sensor.alarm", "triggered")
    await become(hass, "binary_sensor.door", "on")
    assert rig.attributes(board.light)["notification"] == "alarm"
    await rig.advance(0.25)
    assert board.ma() == near([20, 0, 0])
    await rig.advance(0.5)
    assert board.ma() == [0, 0, 0]
    await become(hass, "sensor.alarm", "disarmed")
    assert board.ma() == near([0, 0, 20])
    await become(hass, "binary_sensor.door", "off")
    assert board.ma() == near([0, 20, 0])


async def test_a_light_that_was_away_catches_up(rig, hass, automate):
    board = await rig.add("ktd2026")
    door = {"watched": "binary_sensor.door", "lights": [board.light]}
    await automate("notify_while_state", door)
    await hass.config_entries.async_unload(board.entry.entry_id)
    await become(hass, "binary_sensor.door", "on")
    assert board.ma() == [0, 0, 0]
    await board.reload()
    assert board.ma() == near([20, 0, 0])


async def group(hass, *members):
    options = {"group_type": "light", "name": "Downstairs", "entities": list(members)}
    entry = MockConfigEntry(domain="group", title="Downstairs", options=options)
    entry.add_to_hass(hass)
    await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()
    return "light.downstairs"


async def test_a_member_of_a_group_that_was_away_catches_up(rig, hass, automate):
    here, away = await rig.add("ktd2026"), await rig.add("sgm31323")
    await become(hass, "light.of_another_make", "unavailable")
    lights = await group(hass, here.light, away.light, "light.of_another_make")
    door = {"watched": "binary_sensor.door", "lights": [lights]}
    await automate("notify_while_state", door)
    await hass.config_entries.async_unload(away.entry.entry_id)
    await become(hass, "binary_sensor.door", "on")
    assert (here.ma(), away.ma()) == (near([20, 0, 0]), [0, 0, 0])
    await away.reload()
    assert away.ma() == near([20, 0, 0])
    await become(hass, "binary_sensor.door", "off")
    assert here.ma() == away.ma() == [0, 0, 0]


async def test_a_notification_at_half_speed(rig, hass, automate):
    board = await rig.add("ktd2026")
    door = {"watched": "binary_sensor.door", "lights": [board.light]}
    await automate("notify_while_state", door | {"effect": "blink", "speed": 0.5})
    await become(hass, "binary_sensor.door", "on")
    await rig.advance(0.9)
    assert board.ma() == near([20, 0, 0])
    await rig.advance(1)
    assert board.ma() == [0, 0, 0]


def test_every_effect_is_offered_for_a_notification():
    blueprint = load_yaml(BLUEPRINTS / "automation/led_driver/notify_while_state.yaml")
    offered = blueprint["blueprint"]["input"]["effect"]["selector"]["select"]["options"]
    assert offered == ["off", *EFFECTS]


@pytest.mark.parametrize("minutes", [0.5, 30])
async def test_a_sunrise_of_any_length_is_allowed(rig, hass, automate, minutes):
    board = await rig.add("ktd2026")
    await automate("sunrise", {"lights": [board.light], "minutes": minutes})
    (automation,) = hass.states.async_entity_ids("automation")
    await rig.call("automation.trigger", automation)
    assert rig.attributes(board.light)["effect"] == "sunrise"


async def test_the_sun_rises_on_each_chosen_day(rig, hass, automate, freezer):
    async def morning(day):
        now = datetime(2030, 1, day, 6, 40, tzinfo=dt_util.get_default_time_zone())
        freezer.move_to(now + timedelta(seconds=0.5))
        async_fire_time_changed(hass)
        await hass.async_block_till_done(wait_background_tasks=True)

    freezer.move_to("2030-01-06")  # A Sunday.
    board = await rig.add("ktd2026")
    await automate("sunrise", {"lights": [board.light], "minutes": 0.5})
    await morning(6)
    assert rig.state(board.light) == "off"

    for day in (7, 8):  # On the second, the light is still on from the first.
        await morning(day)
        assert rig.attributes(board.light)["effect"] == "sunrise"
        await rig.advance(6)
        red, green, blue = board.ma()
        assert 0 < red < 5
        assert green < red / 4
        assert blue == 0
        await rig.advance(22)
        assert board.ma()[0] < 20
        await rig.advance(3)
        red, green, blue = board.ma()
        assert near(20) == red > green > blue > 0


@pytest.mark.parametrize(
    ("empty", "full", "value", "lit"),
    [
        (0, 100, "25", 3),
        (10, 34, "28.0", 9),
        (10, 34, "-5", 0),
        (10, 34, "1e3", 12),
        (0, -12, "-4", 4),
        (5, 5, "5", 12),
        (0, 100, "unavailable", 0),
        (0, 100, "nan", 0),
    ],
)
async def test_a_sensor_on_a_strip(rig, hass, automate, empty, full, value, lit):
    board = await rig.add("sgm31360", layout="strip")
    await rig.call("turn_on", board.light)
    given = {"sensor": "sensor.tank", "strips": [board.light]}
    await automate("sensor_on_strip", given | {"empty": empty, "full": full})
    await become(hass, "sensor.tank", value)
    await rig.advance(0.6)
    assert board.ma() == near([0, 20, 0] * lit + [0, 0, 0] * (12 - lit), 0.03)


DOOR = {"watched": "binary_sensor.door"}
TANK = {"sensor": "sensor.tank"}
INPUTS = {
    "notify_while_state": DOOR,
    "sunrise": {"minutes": 0.5},
    "sensor_on_strip": TANK,
}


def inputs_for(name, board, **more):
    lights = "strips" if name == "sensor_on_strip" else "lights"
    return INPUTS[name] | {lights: [board.light]} | more


async def trigger_all(rig, hass):
    hass.states.async_set("binary_sensor.door", "on")
    await become(hass, "sensor.tank", "100")
    await rig.call("automation.trigger", "all")


async def add_two_pixels(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("strip", "1-6")
    return board


@pytest.mark.parametrize("name", INPUTS)
async def test_brightness_is_in_per_cent(rig, hass, automate, name):
    board = await add_two_pixels(rig)
    await automate(name, inputs_for(name, board, brightness_pct=50))
    await trigger_all(rig, hass)
    await rig.advance(31)
    assert max(board.ma()) == near(HALF_MA, 0.1)


@pytest.mark.parametrize("name", ["notify_while_state", "sunrise"])
async def test_per_cent_replaces_a_stored_brightness(rig, hass, automate, name):
    board = await rig.add("sgm31323")
    await automate(name, inputs_for(name, board, brightness=10, brightness_pct=50))
    await trigger_all(rig, hass)
    await rig.advance(31)
    assert max(board.ma()) == near(HALF_MA, 0.1)


@pytest.mark.parametrize(
    ("release", "name", "stored", "brightest_ma"),
    [
        ("0.1.0", "notify_while_state", {"brightness": 128}, HALF_MA),
        ("0.1.0", "sensor_on_strip", {"rgb_color": [0, 0, 255]}, HALF_MA),
        ("0.2.0", "notify_while_state", {}, 20),
        ("0.2.0", "notify_while_state", {"brightness": 254}, 19.8),
        ("0.2.0", "notify_while_state", {"brightness": "{{ 64 * 2 }}"}, HALF_MA),
        ("0.2.0", "sunrise", {}, 20),
        ("0.2.0", "sunrise", {"brightness": 128}, HALF_MA),
        # The strip keeps the brightness that it has.
        ("0.2.0", "sensor_on_strip", {"empty": 50, "full": 150}, HALF_MA),
    ],
)
async def test_stored_inputs_give_the_same_currents_as_on_the_released_blueprint(
    rig, hass, automate, release, name, stored, brightest_ma
):
    old, new = await add_two_pixels(rig), await add_two_pixels(rig)
    await rig.call("turn_on", [old.light, new.light], brightness=128)
    both = [inputs_for(name, board, **stored) for board in (old, new)]
    await automate(name, *both, release=release)
    await trigger_all(rig, hass)
    await rig.advance(31)
    assert new.ma() == old.ma()
    assert max(new.ma()) == near(brightest_ma, 0.1)


def test_each_blueprint_has_an_import_button():
    page = (ROOT / "docs/recipes.md").read_text()
    link = r"\((https://my.home-assistant.io/redirect/blueprint_import/.*?)\)"
    imported = []
    for button in re.findall(link, page):
        (address,) = parse_qs(urlsplit(button).query)["blueprint_url"]
        assert GITHUB_FILE_PATTERN.match(address)
        imported.append(ROOT / address.removeprefix(f"{URL}/blob/main/"))
    assert sorted(imported) == sorted(BLUEPRINTS.rglob("*.yaml"))
