"""The blueprints, from a sensor's state to the LEDs."""

from datetime import datetime, timedelta
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_fire_time_changed,
)

from custom_components.led_driver.core.lighting.effects import EFFECTS
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from homeassistant.util.yaml import load_yaml
from tests.support.helpers import near

BLUEPRINTS = Path(__file__).parents[2] / "blueprints"


@pytest.fixture
async def automate(hass, tmp_path):
    """Return a function that makes automations of a blueprint, one for each input."""
    hass.config.config_dir = str(tmp_path)
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")

    async def automate(name, *inputs):
        config = [
            {"use_blueprint": {"path": f"led_driver/{name}.yaml", "input": given}}
            for given in inputs
        ]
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
