"""One owner's way from an empty Home Assistant to a restart, all in the browser."""

import re

from playwright.sync_api import expect

from scripts.lib.chips import find_chips
from scripts.lib.dashboard import chip_card, show_dashboard
from tests.system.log import complaints
from tests.system.wait import wait_for, wait_until

from .ui import open_action, pick, press, search

CHIP = "KTD2027 (simulated 0x31)"
LIGHT = "Porch"
ENTITY_ID = "light.front_door"
FAINT = re.compile(r"^(0|0\.\d+)$")
RED = ("10.0", FAINT, FAINT)
CYAN = (FAINT, re.compile(r"^(10\.0|[89]\.\d+)$"), re.compile(r"^(10\.0|[89]\.\d+)$"))


def test_the_journey(page, form, card, look, hass):
    add_the_chip(page, form)
    add_and_edit_a_light(form)
    (chip,) = find_chips(hass.api)
    assert chip.title == CHIP
    show_dashboard(hass.api, [chip_card(chip.device_id)])

    card.visit()
    card.shows(LIGHT, "0", "0", "0")
    set_colour(card, across=0.97)
    card.shows(LIGHT, *RED)
    rename_the_entity(card)
    card.shows(LIGHT, *RED)
    set_colour(card, across=0.03)
    card.shows(LIGHT, *CYAN)
    save_a_scene(page)

    card.visit()
    set_colour(card, across=0.97)
    card.shows(LIGHT, *RED)
    run_effect(card, "Blink slowly")
    expect(card.engine).to_have_text("Hardware")
    card.blinks(LIGHT, "10.0")
    look("a hardware blink", card.node)

    response = read_register(page, "FLASH_PERIOD")
    expect(response).to_contain_text("name: FLASH_PERIOD")
    expect(response).to_contain_text("source: cache")

    restore_the_scene(page, hass)
    card.visit()
    card.shows(LIGHT, *CYAN)
    expect(card.engine).to_be_hidden()

    set_colour(card, across=0.97)
    run_effect(card, "Blink slowly")
    expect(card.engine).to_have_text("Hardware")
    before = hass.api.state(ENTITY_ID)["attributes"]
    hass.stop()
    expect(card.node.get_by_role("status")).to_have_text("Connecting…")
    hass.start()

    # The page has stayed open.
    expect(card.engine).to_have_text("Hardware")
    card.blinks(LIGHT, "10.0")
    wait_for(lambda: hass.api.state(ENTITY_ID)["attributes"], before)
    assert [c.lights for c in find_chips(hass.api)] == [[ENTITY_ID]]
    restore_the_scene(page, hass)
    card.visit()
    card.shows(LIGHT, *CYAN)
    assert complaints(hass.log()) == []


def add_the_chip(page, form):
    page.goto("/config/integrations/dashboard")
    press(page, "Add integration")
    dialog = page.locator("dialog-add-integration")
    dialog.get_by_role("textbox").fill("LED Driver")
    dialog.locator("ha-integration-list-item", has_text="LED Driver").click()
    form.begin("KTD2027")
    form.pick("I2C bus", "Simulated")
    form.pick("Address", "0x31")
    form.send()
    form.choose("Layout", "No lights")
    form.finish()


def add_and_edit_a_light(form):
    form.add_to_chip("Add a light")
    form.read("Kind of light")
    form.send()
    form.read("Light settings")
    form.type("Name", "Lamp")
    form.finish()

    form.edit("Edit the light", "Lamp")
    form.read("Kind of light")
    form.send()
    form.type("Name", LIGHT)
    form.type("Channels", "4, 3, 2")
    form.type("Maximum current", "10")
    form.read("Light settings")
    form.finish()


def rename_the_entity(card):
    old_tile = card.tile(LIGHT).element_handle()
    dialog = card.open(LIGHT)
    press(dialog, "Settings")
    dialog.get_by_role("textbox", name="Entity ID").fill(ENTITY_ID.split(".")[1])
    press(dialog, "Update")
    expect(dialog.get_by_role("dialog")).to_be_hidden()
    old_tile.wait_for_element_state("hidden")  # It would open the old entity.


def set_colour(card, across):
    """Drag along the colour wheel's diameter, which runs from cyan to red."""
    with card.light_dialog(LIGHT) as dialog:
        press(dialog, "Color")
        wheel = dialog.locator("ha-hs-color-picker")
        wheel.hover()  # Waits until the dialog has stopped growing.
        size = wheel.evaluate("wheel => wheel.offsetWidth")
        # It would drop a click whose release came a quarter of a second late.
        end = {"x": size * across, "y": size / 2}
        wheel.drag_to(wheel, target_position=end, steps=3)
        expect(dialog.get_by_text("100%").first).to_be_visible()


def run_effect(card, effect):
    with card.light_dialog(LIGHT) as dialog:
        dialog.get_by_role("button", name="Effect").click()
        dialog.get_by_role("menuitem", name=effect).click()
        expect(dialog.get_by_role("button", name="Effect")).to_contain_text(effect)


def save_a_scene(page):
    page.goto("/config/scene/edit/new")
    editor = page.locator("ha-scene-editor")
    search(editor.locator("ha-entity-picker"), LIGHT)
    expect(editor.locator("state-badge")).to_be_visible()
    press(editor, "Save")
    dialog = page.locator("ha-dialog-scene-save")
    dialog.get_by_role("textbox", name="Name").fill("Evening")
    press(dialog, "Save")
    expect(page).to_have_url(re.compile(r"/config/scene/edit/\d+"))


def restore_the_scene(page, hass):
    def activated_at():
        return hass.api.state("scene.evening")["state"]

    page.goto("/config/scene/dashboard")
    press(page.get_by_role("row", name="Evening"), "Overflow menu")
    before = activated_at()
    page.get_by_role("menuitem", name=re.compile("Apply|Activate")).click()
    wait_until(lambda: activated_at() != before)


def read_register(page, register):
    control = open_action(page, "Read register")
    pick(control.locator("ha-device-picker"), CHIP)
    row = control.locator("ha-settings-row", has_text="Its name or number")
    row.locator("> ha-checkbox").click()
    row.get_by_role("textbox").fill(register)
    press(page, "Perform action")
    return page.locator("ha-card", has_text="Response").get_by_role("textbox")
