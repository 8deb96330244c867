"""The card shows and controls LED tape with white LEDs, at several amperes."""

from playwright.sync_api import expect
import pytest

from scripts.lib.chips import add_simulated_chip, add_subentry
from scripts.lib.dashboard import chip_card, show_dashboard

from .ui import fits, light_card, press

LIGHTS = {
    "Ceiling": {"kind": "rgbww", "channels": "1-5", "channel_current": 2400},
    "Desk": {
        "kind": "rgbw",
        "channels": "6-9",
        "channel_current": 500,
        "white_kelvin": 3000,
    },
    "Stairs": {
        "kind": "rgbw",
        "channels": "10-13",
        "channel_current": 12000,
        "direct_white": True,
    },
}


@pytest.fixture(scope="module")
def chip(hass):
    answers = {"chip": "pca9685", "layout": "none", "wiring": "n_transistor"}
    chip = add_simulated_chip(hass.api, answers)
    for name, light in LIGHTS.items():
        add_subentry(hass.api, chip, "light", {"name": name, **light})
    return chip


def test_a_colour_from_the_dialog_is_that_colour(page, card, look, hass, chip):
    show_dashboard(hass.api, [chip_card(chip.device_id)])
    card.visit()
    for name, red in (
        ("Ceiling", ["2.40 A", *["0 A"] * 4]),
        ("Desk", ["500 mA", *["0 mA"] * 3]),
        ("Stairs", ["12.0 A", *["0 A"] * 3]),
    ):
        hass.api.call("light.turn_on", entity_id=f"light.{name.lower()}")
        with card.light_dialog(name) as dialog:
            press(dialog, "Color")
            dialog.locator("light-color-rgb-picker input[type=color]").fill("#ff0000")
            card.shows(name, *red)
    expect(card.node.locator(".total")).to_have_text("14.9 A")

    # The warm LED is the fourth, although Home Assistant's colour has it last.
    hass.api.call("light.turn_on", entity_id="light.ceiling", color_temp_kelvin=2700)
    card.shows("Ceiling", "0 A", "0 A", "0 A", "2.40 A", "0 A")
    hass.api.call("light.turn_on", entity_id="light.desk", color_temp_kelvin=3000)
    card.shows("Desk", "0 mA", "0 mA", "0 mA", "500 mA")
    for name in ("Ceiling", "Desk"):
        expect(card.tile(name)).to_have_css("--color", "255 178 92")
    for width in (1400, 320):
        page.set_viewport_size({"width": width, "height": 1000})
        fits(card.node)
        look(f"chip {width}", card.node)


def test_a_colour_from_the_builder_is_that_colour(page, card, look, hass, chip):
    hass.api.call("light.turn_on", entity_id="light.ceiling", color_temp_kelvin=4000)
    show_dashboard(hass.api, [light_card("light.ceiling")])
    page.set_viewport_size({"width": 320, "height": 1400})
    card.visit()
    press(card.node, "New program")
    card.node.get_by_role("radio", name="Blue").check()
    card.node.get_by_label("Hold (s)").fill("10 min")
    expect(card.node.get_by_text("601.5 s. It repeats for ever")).to_be_visible()
    press(card.node, "Try it")
    card.shows("Ceiling", "0 A", "0 A", "2.40 A", "0 A", "0 A")
    fits(card.node)
    look("builder", card.node)
