"""Saved programs are edited in the card's builder."""

from playwright.sync_api import expect
import pytest

from scripts.lib.chips import add_simulated_chip
from scripts.lib.dashboard import show_dashboard
from scripts.lib.project import DOMAIN

from .ui import fits, has, light_card, press

PHONE = {"width": 340, "height": 1500}
MARKUP = "<img src=x><b>Sea</b>"


@pytest.fixture(scope="module")
def lamp(hass):
    return add_simulated_chip(hass.api, {"chip": "ktd2026"}).lights[0]


@pytest.fixture(scope="module")
def strip(hass):
    answers = {"chip": "sgm31360", "layout": "strip"}
    return add_simulated_chip(hass.api, answers).lights[0]


@pytest.fixture
def node(page, card, hass, strip):
    """The strip's card, on a phone."""
    hass.api.call("light.turn_on", entity_id=strip, effect="off", rgb_color=[255, 0, 0])
    show_dashboard(hass.api, [light_card(strip)])
    page.set_viewport_size(PHONE)
    card.visit()
    return card.node


def saved(hass, light):
    answer = hass.api.command(f"{DOMAIN}/list_programs", entity_id=light)
    return {item["name"]: item["program"] for item in answer["programs"]}


def test_steps_from_another_chip_are_edited_and_renamed(
    page, look, hass, lamp, strip, node
):
    untouched = {"rgb_color": [1, 2, 3], "brightness": 200, "fade": 0.125, "hold": 1}
    steps = [{"rgb_color": [0, 255, 0], "hold": 600}, untouched]
    for name in ("First", "Tide"):
        hass.api.command(
            f"{DOMAIN}/save_program", entity_id=lamp, name=name, steps=steps
        )
    hass.api.call("light.turn_on", entity_id=[lamp, strip], effect="Tide")
    has(page, strip, effect="Tide")

    press(node, "Edit program")
    builder = node.get_by_role("group", name="Program builder")
    name = builder.get_by_label("Name of the program")
    expect(name).to_have_value("Tide")
    expect(builder.get_by_label("Hold (s)")).to_have_value("600")
    expect(builder.get_by_role("radio", name="Green")).to_be_checked()
    builder.get_by_role("radio", name="Blue").check()
    for other in ("First", "Tide"):  # A look at another program loses no edit.
        builder.get_by_label("Saved program").select_option(label=other)
        expect(name).to_have_value(other)
    expect(builder.get_by_role("radio", name="Step 1")).to_be_checked()
    expect(builder.get_by_text("601.1 s. It repeats for ever")).to_be_visible()
    expect(node.locator(".reason")).to_have_text("Home Assistant runs it.")
    look("steps", node)
    fits(node)

    name.fill(MARKUP)
    press(builder, "Save")
    expect(builder).to_be_hidden()
    expect(node.locator(".ma")).to_have_text(["0", "0", "20.0"] * 12)
    has(page, lamp, effect=MARKUP)
    programs = saved(hass, strip)
    assert "Tide" not in programs
    assert programs[MARKUP]["steps"][1] == untouched

    press(node, "Edit program")
    expect(name).to_have_value(MARKUP)
    expect(node.locator("img, b")).to_have_count(0)


def test_a_blink_is_tried_saved_and_copied(page, look, hass, strip, node):
    press(node, "New program")
    builder = node.get_by_role("group", name="Program builder")
    builder.get_by_label("Kind of program").select_option(label="Blink")
    builder.get_by_label("Fade in (s)").fill("soon")
    expect(builder.get_by_text("Fade in must be a time")).to_be_visible()
    builder.get_by_label("Fade in (s)").fill("")
    builder.get_by_label("Period (s)").fill("20 min")
    builder.get_by_label("On time (s)").fill("10 min")
    expect(builder.get_by_text("1200 s. It repeats for ever")).to_be_visible()
    press(builder, "Try it")
    hint = node.get_by_text("To use this program in a scene, save it first.")
    expect(hint).to_be_visible()
    expect(node.locator(".reason")).to_have_text("Home Assistant runs it.")
    look("blink", node)
    fits(node)
    builder.get_by_label("Name of the program").fill("Slow")
    press(builder, "Save")
    has(page, strip, effect="Slow")
    expect(hint).to_be_hidden()

    press(node, "Edit program")
    expect(builder.get_by_label("On time (s)")).to_have_value("600")
    builder.get_by_label("Fade shape").select_option(label="Linear")
    builder.get_by_label("Flash only once").check()
    press(builder, "Save as new")
    expect(node.get_by_role("alert")).to_contain_text("“Slow”")
    builder.get_by_label("Name of the program").fill("Once")
    press(builder, "Save as new")
    expect(builder).to_be_hidden()
    programs = saved(hass, strip)
    once = {"curve": "linear", "one_shot": True, "count": 1}
    assert programs["Once"] == programs["Slow"] | once != programs["Slow"]
