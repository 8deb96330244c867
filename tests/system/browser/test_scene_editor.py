"""Scenes that are made in Home Assistant's scene editor bring back what showed."""

from playwright.sync_api import expect
import pytest

from scripts.lib.chips import add_simulated_chip
from scripts.lib.dashboard import show_dashboard
from scripts.lib.project import DOMAIN
from tests.system.currents import currents_ma
from tests.system.wait import wait_for

from .ui import has, light_card, press, search


@pytest.fixture(scope="module")
def chip(hass):
    answers = {"chip": "sgm31360", "name": "Shelf", "layout": "strip"}
    return add_simulated_chip(hass.api, answers)


def make_scene(page, look, name):
    """Add the strip's device to a new scene, and save that."""
    page.goto("/config/scene/edit/new")
    editor = page.locator("ha-scene-editor")
    search(editor.locator("ha-device-picker"), "Shelf strip")
    for entity in ("speed", "palette"):
        expect(editor).to_contain_text(entity, ignore_case=True)
    look(name, editor)
    press(editor, "Save")
    dialog = page.locator("ha-dialog-scene-save")
    dialog.get_by_role("textbox", name="Name").fill(name)
    press(dialog, "Save")
    page.wait_for_url(lambda url: not url.endswith("/new"))
    page.goto("/config/scene/dashboard")
    expect(page.get_by_role("row", name=name)).to_be_visible()


def activate(page, name):
    page.get_by_role("row", name=name).get_by_role("button").last.click()
    page.get_by_role("menuitem", name="Apply").click()


def test_effect_palette_speed_and_brightness_come_back(page, look, hass, chip):
    (strip,) = chip.lights
    shown = {"effect": "aurora", "palette": "lava", "speed": 10, "brightness": 200}
    hass.api.call(f"{DOMAIN}.run_program", entity_id=strip, **shown)
    make_scene(page, look, "Volcano")

    other = {"effect": "comet", "palette": "ocean", "speed": 0.5, "brightness": 30}
    hass.api.call(f"{DOMAIN}.run_program", entity_id=strip, **other)
    hass.api.call("light.turn_off", entity_id=strip)
    activate(page, "Volcano")
    has(page, strip, **shown)

    def is_lava():
        ma = list(currents_ma(hass.api, chip).values())
        return sum(ma[0::3]) > sum(ma[1::3]) > sum(ma[2::3])

    wait_for(is_lava, True)


def test_a_painting_comes_back_once_it_is_saved(page, card, look, hass, chip):
    (strip,) = chip.lights
    paint = {"entity_id": strip, "brightness": 255, "transition": 0}
    hass.api.call(f"{DOMAIN}.set_pixels", colors=["red", "blue"] * 6, **paint)
    show_dashboard(hass.api, [light_card(strip)])
    card.visit()
    hint = card.node.get_by_text("To use these pixels in a scene, save the look first.")
    expect(hint).to_be_visible()
    look("hint", card.node)
    press(card.node, "Save look")
    page.keyboard.type("Stripes\n")
    expect(hint).to_be_hidden()
    make_scene(page, look, "Party")

    hass.api.call(f"{DOMAIN}.set_pixels", colors=["lime"] * 12, **paint)
    activate(page, "Party")
    stripes = [20, 0, 0, 0, 0, 20] * 6
    wait_for(lambda: list(currents_ma(hass.api, chip).values()), stripes)
