"""The actions in the automation editor: what it fills in, and what it offers."""

import json

from playwright.sync_api import expect
import pytest

from scripts.lib.api import ApiError
from scripts.lib.chips import add_simulated_chip
from scripts.lib.project import DOMAIN, INTEGRATION

from .ui import PHONE, pick, press

ACTIONS = json.loads((INTEGRATION / "translations/en.json").read_text())["services"]
TYPED = {
    "write_register": {"register": "0x01", "value": "0"},
}
"""What nobody could fill in for the user."""
OF_A_CHIP = ("read_register", "write_register", "reset")


@pytest.fixture(scope="module")
def strip(hass):
    add_simulated_chip(hass.api, {"chip": "ktd2026", "name": "Lamp"})
    answers = {"chip": "sgm31360", "name": "Ring", "layout": "strip"}
    return add_simulated_chip(hass.api, answers)


def edit(page, hass, action, **step):
    """Open an automation with one of our actions, and return that action's form."""
    hass.api.post(
        f"/api/config/automation/config/{action}",
        {"triggers": [], "actions": [{"action": f"{DOMAIN}.{action}", **step}]},
    )
    page.goto(f"/config/automation/edit/{action}")
    page.locator("ha-automation-action-row").get_by_text(
        ACTIONS[action]["name"]
    ).first.click()
    control = page.locator("ha-service-control")
    expect(control).to_contain_text(ACTIONS[action]["description"])
    return control


def filled_in(control):
    return control.evaluate("control => JSON.parse(JSON.stringify(control._value))")


@pytest.mark.parametrize("action", ACTIONS)
def test_every_field_starts_valid(page, look, hass, strip, action):
    page.set_viewport_size({"width": 1400, "height": 1600})
    step = {"target": {"entity_id": strip.lights}}
    if action in OF_A_CHIP:
        step = {"data": {"device_id": strip.device_id, **TYPED.get(action, {})}}
    control = edit(page, hass, action, **step)
    # By name, since the target picker has such a panel too, and may load late.
    for section in ACTIONS[action].get("sections", {}).values():
        heading = control.get_by_role("button", name=section["name"])
        heading.click()
        expect(heading).to_have_attribute("aria-expanded", "true")
    fields = ACTIONS[action]["fields"].values()
    for field in fields:
        expect(control).to_contain_text(field["description"])
    refused = []

    def perform():
        value = filled_in(control)
        hass.api.call("light.turn_on", entity_id=strip.lights, rgb_color=[0, 0, 255])
        try:
            hass.api.call(
                value["action"],
                response=action == "read_register",
                **value.get("target", {}),
                **value.get("data", {}),
            )
        except ApiError as error:
            refused.append((value.get("data"), str(error)))

    perform()
    # An action that was just added has only its required fields.
    boxes = control.locator("ha-settings-row > ha-checkbox")
    expect(boxes).to_have_count(len(fields) - len(filled_in(control)["data"]))
    for box in boxes.all():
        box.click()
        expect(box).to_have_js_property("checked", True)
        perform()
        box.click()
        expect(box).to_have_js_property("checked", False)
    look(action, control)
    assert refused == []


@pytest.mark.parametrize(
    ("action", "others"), [("set_pixels", 0), ("show_level", 0), ("notify", 1)]
)
def test_strip_actions_offer_only_strips(page, look, hass, strip, action, others):
    control = edit(page, hass, action)
    press(control, "Add target")
    box = page.locator("ha-picker-combo-box")
    expect(box.get_by_text("Ring strip").first).to_be_visible()
    look("targets", box)
    expect(box.get_by_text("Lamp light").first).to_have_count(others)


def test_on_a_phone(page, look, hass, strip):
    page.set_viewport_size(PHONE)
    control = edit(page, hass, "run_program", target={"entity_id": strip.lights})
    look("run_program", control, page.locator("body"))
    assert control.bounding_box()["width"] <= PHONE["width"]


@pytest.mark.parametrize("action", ["run_program", "notify"])
def test_saved_looks_are_among_the_effects(page, look, hass, strip, action):
    hass.api.call("light.turn_on", entity_id=strip.lights, effect="fire")
    hass.api.call(f"{DOMAIN}.save_look", entity_id=strip.lights, name="Hearth")
    step = {"target": {"entity_id": strip.lights}, "data": {"effect": "blink_fast"}}
    control = edit(page, hass, action, **step)
    picker = control.locator("ha-selector-state")
    expect(picker).to_contain_text("Blink fast")
    pick(picker, "Hearth")
    look("effect", control)
    assert filled_in(control)["data"] == {"effect": "Hearth"}
