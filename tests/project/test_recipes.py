"""Each recipe of docs/recipes.md, from its trigger to the LEDs."""

from datetime import timedelta
from pathlib import Path
import re

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed
import yaml

from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.sun import get_astral_event_next
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from scripts.lib.living_room import air_quality_automation
from tests.support.fake_leds import FakeLedHost
from tests.support.helpers import near

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text()
RECIPES = {
    recipe.get("alias") or recipe["name"]: recipe
    for recipe in map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", PAGE, re.S))
}
DARK, RED, GREEN, BLUE = [0, 0, 0], [20, 0, 0], [0, 20, 0], [0, 0, 20]
YELLOW = [20, 20, 0]
# CIE 1976: the luminance at a half and at a quarter of the lightness.
HALF, QUARTER = 0.184, 0.044


class Home:
    def __init__(self, rig, freezer):
        self.rig, self.hass, self._freezer = rig, rig.hass, freezer

    async def light(self, entity_id, chip, **answers):
        """Add a chip whose light has the ID that the page uses."""
        board = await self.rig.add(chip, **answers)
        er.async_get(self.hass).async_update_entity(
            board.light, new_entity_id=entity_id
        )
        await self.hass.async_block_till_done()
        return board

    async def paste(self, name, domain="automation"):
        config = {"recipe": RECIPES[name]} if domain == "script" else [RECIPES[name]]
        assert await async_setup_component(self.hass, domain, {domain: config})
        await self.hass.async_block_till_done()
        (state,) = self.hass.states.async_all(domain)
        assert state.state != "unavailable"

    async def sense(self, entity_id, state, **attributes):
        self.hass.states.async_set(entity_id, state, attributes)
        await self.hass.async_block_till_done()

    async def wait(self, **time):
        """Move Home Assistant's clock on, which the triggers follow."""
        self._freezer.tick(timedelta(**time))
        async_fire_time_changed(self.hass)
        await self.hass.async_block_till_done(wait_background_tasks=True)


@pytest.fixture
async def home(freezer, rig, hass, caplog):
    """No automation may have failed by the end."""
    yield Home(rig, freezer)
    await rig.call("automation.turn_off", "all")
    assert not [r for r in caplog.get_records("call") if r.levelname == "ERROR"]


def test_no_recipe_is_left_out():
    source = Path(__file__).read_text()
    assert set(re.findall(r'home\.paste\("(.*?)"', source)) == set(RECIPES)


async def test_a_doorbell(rig, home):
    hall = await home.light("light.hall", "sgm31323")
    await rig.call("turn_on", hall.light, rgb_color=(255, 0, 0))
    await home.sense("event.doorbell", "2030-01-06T10:00:00")
    await home.paste("Doorbell")
    for state in ("unavailable", "2030-01-06T10:00:00"):  # Nobody has rung.
        await home.sense("event.doorbell", state)
        await rig.advance(0.25)
        assert hall.ma() == near(RED)

    await home.sense("event.doorbell", "2030-01-06T11:00:00")
    for seconds, currents in ((0.25, BLUE), (0.5, DARK), (8.75, BLUE), (0.6, RED)):
        await rig.advance(seconds)
        assert hall.ma() == near(currents)


async def test_a_wake_up_light(rig, home):
    bedside = await home.light("light.bedside", "sgm31323")
    alarm = (dt_util.utcnow() + timedelta(hours=8)).isoformat()
    await home.sense("sensor.phone_next_alarm", alarm, device_class="timestamp")
    await home.paste("Wake-up light")
    await home.wait(hours=7, minutes=39)
    assert rig.state(bedside.light) == "off"

    await home.wait(seconds=61)
    await rig.advance(4 * 60)
    red, green, blue = bedside.ma()
    assert 5 > red > 4 * green >= blue == 0
    await rig.advance(15 * 60)
    assert bedside.ma()[0] < 20
    await rig.advance(61)
    red, green, blue = bedside.ma()
    assert near(20) == red > green > blue > 0


@pytest.mark.parametrize("triggers", ["timer pattern", ""])
async def test_a_status_led(rig, hass, home, tmp_path, monkeypatch, triggers):
    async def seen():
        """Return the levels of the LED within a second."""
        levels = set()
        for _ in range(10):
            await rig.advance(0.1)
            levels.update(led.currents_ma())
        return levels

    host = FakeLedHost(tmp_path, rig.clock, monkeypatch)
    led = host.plug_in("user", triggers=triggers)
    await home.light("light.status_led", "linux_led", led="user")
    await home.sense("update.home_assistant_core_update", "on")
    hass.set_state(CoreState.not_running)
    await home.paste("Status LED")
    await hass.async_start()
    await hass.async_block_till_done()
    assert await seen() == {100}

    await home.sense("binary_sensor.internet", "off")
    assert await seen() == {0, 100}
    await home.sense("binary_sensor.internet", "on")
    assert await seen() == {100}
    await home.sense("update.home_assistant_core_update", "off")
    assert await seen() == {0}
    assert not led.violations


async def test_air_quality_on_a_ring(rig, home):
    ring = await home.light("light.ring", "sgm31360", layout="strip")
    await home.paste("Air quality")
    for ppm, color, lit in (
        ("800", GREEN, 3),
        ("1200.0", YELLOW, 6),
        ("unavailable", DARK, 0),
        ("5000", RED, 12),
        ("380", DARK, 0),
    ):
        await home.sense("sensor.carbon_dioxide", ppm)
        await rig.advance(1.1)
        assert ring.ma() == near(color * lit + DARK * (12 - lit), 0.03)


def test_the_demo_runs_the_air_quality_recipe():
    in_demo = air_quality_automation("sensor.carbon_dioxide", "light.ring")
    assert {"alias": "Air quality", **in_demo} == RECIPES["Air quality"]


async def test_a_night_light(rig, home):
    async def motion():
        await home.sense("binary_sensor.motion", "on")
        await rig.advance(1.1)
        await home.sense("binary_sensor.motion", "off")

    hall = await home.light("light.hall", "sgm31323")
    await home.paste("Night light")
    await home.sense("sun.sun", "above_horizon")
    await motion()
    assert hall.ma() == DARK

    await home.sense("sun.sun", "below_horizon")
    for _ in range(2):  # The second motion puts the end off.
        await motion()
        await home.wait(seconds=110)
        await rig.advance(6)
        red, green, blue = hall.ma()
        assert near(20 * QUARTER, 0.07) == red > green > blue == 0
    await home.wait(seconds=11)
    await rig.advance(2)
    assert 0 < hall.ma()[0] < red
    await rig.advance(3.1)
    assert hall.ma() == DARK


async def test_a_scene_with_a_saved_look(rig, hass, home):
    ring = await home.light("light.ring", "sgm31360", layout="strip")
    hall = await home.light("light.hall", "sgm31323")
    await home.paste("Save the harbour", "script")
    await rig.call("script.recipe")
    await rig.call("show_level", ring.light, level=50, rgb_color=(255, 255, 0))
    await rig.call("turn_off", ring.light)
    await ring.restart()
    await home.paste("Evening", "scene")
    await home.paste("Evening at sunset")

    daylight = get_astral_event_next(hass, "sunset") - dt_util.utcnow()
    await home.wait(seconds=daylight.total_seconds() + 1)
    await rig.advance(30.1)
    harbour = RED * 2 + BLUE * 8 + GREEN * 2
    assert ring.ma() == near([ma * HALF for ma in harbour], 0.1)
    red, green, blue = hall.ma()
    assert red > green > blue
    await rig.advance(0.3)
    assert hall.ma()[0] != red
