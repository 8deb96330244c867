"""Every form, page and action is worded. Their pictures are left in build/system."""

from contextlib import contextmanager
from dataclasses import replace
import re

from playwright.sync_api import expect
import pytest

from scripts.lib.chips import add_simulated_chip, find_chips
from tests.system.wait import wait_for, wait_until

from .ui import PHONE, press, raw_keys

DESKTOP = {"width": 1100, "height": 1700}
NOTHING = "Nothing, or another light"
CHANNEL_CURRENT = "Current of one channel when fully on"
WHITE_KELVIN = "Colour temperature of the white LED"


@pytest.fixture(scope="module")
def chip(hass):
    answers = {"chip": "sgm31360", "address": "0x33", "layout": "none"}
    return add_simulated_chip(hass.api, answers)


@pytest.fixture(scope="module")
def small(hass):
    return add_simulated_chip(hass.api, {"chip": "ktd2027", "address": "0x31"})


@pytest.fixture(autouse=True)
def tall(page, chip, small):
    """The longest form fits in one picture."""
    page.set_viewport_size(DESKTOP)


def titles(hass):
    return [chip.title for chip in find_chips(hass.api)]


def lights(hass, title):
    return next(chip.lights for chip in find_chips(hass.api) if chip.title == title)


@contextmanager
def own_chip(hass, /, **answers):
    """Add a chip for one test, so that its name and its address are free again."""
    chip = add_simulated_chip(hass.api, answers)
    try:
        yield chip
    finally:
        hass.api.delete(f"/api/config/config_entries/entry/{chip.entry_id}")


def test_a_raw_key_would_be_noticed(page):
    keys = ["max_current*", "name", "component.led_driver.title", "The {chip}"]
    keys.append("on_time is too long.")
    page.set_content("".join(f"<p>{text}</p>" for text in (*keys, "Name")))
    assert raw_keys(page.locator("body")) == keys


def test_an_i2c_chip_with_mistakes(form, hass):
    form.add_chip("SGM31360")
    form.read("Connect the SGM31360")
    form.pick("I2C bus", "Simulated")
    form.type("Resistor R_EXT", "1k")
    form.send()
    form.read("Enter a resistor from 2 kΩ")
    form.type("Resistor R_EXT", "4k7")
    form.pick("Address", "0x60")
    form.send()
    form.read("This chip cannot have the address")
    form.pick("Address", "0x31")
    form.send()
    form.read("Lights of the SGM31360")
    form.choose("Layout", "One strip")
    form.type("Maximum current", "50")
    form.send()
    form.read("not “50”")
    form.type("Maximum current", "5")
    form.finish()
    assert "SGM31360 (simulated 0x31)" in titles(hass)


@pytest.mark.parametrize("name", ["KTD2026", "KTD2027", "SGM31323"])
def test_a_small_i2c_chip(form, hass, name):
    form.add_chip(name)
    form.read(f"Connect the {name}")
    form.pick("I2C bus", "Simulated")
    form.send()
    form.read(f"Lights of the {name}")
    form.finish()
    assert f"{name} (simulated 0x30)" in titles(hass)


def test_a_chip_that_moves_to_another_address(form, hass):
    moved = add_simulated_chip(hass.api, {"chip": "ktd2026", "address": "0x31"})
    form.reconfigure(moved.title)
    form.read("Connect the KTD2026")
    form.pick("I2C bus", "/no/such/bus")
    form.send()
    form.read(re.compile("has no I2C device|was not found"))
    form.pick("I2C bus", "Simulated")
    form.pick("Address", "0x32")
    form.finish()
    assert replace(moved, title="KTD2026 (simulated 0x32)") in find_chips(hass.api)


def test_advice_is_folded_and_leaves_a_phone_the_fields(form, page):
    page.set_viewport_size(PHONE)
    form.add_chip("KTD2026")
    form.read("Connect the KTD2026")
    expect(form.field("Address")).to_be_in_viewport(ratio=1)
    package = form.dialog.get_by_text("led_driver_i2c")
    expect(package).to_be_hidden()
    form.tick("How to wire the chip to an ESPHome node")
    expect(package).to_be_visible()
    form.read("Add this to the node's configuration")


def test_a_taken_address_is_an_error_on_its_field(form):
    form.add_chip("SGM31360")
    form.pick("I2C bus", "Simulated")
    form.pick("Address", "0x33")
    form.send()
    form.read("is already set up here")
    form.pick("Address", "0x32")
    form.send()
    form.read("Lights of the SGM31360")


def test_tape_behind_mosfets(form, hass):
    form.add_chip("PCA9685")
    form.pick("I2C bus", "Simulated")
    form.type(CHANNEL_CURRENT, "1000")
    form.send()
    form.read("More than 25 mA needs a transistor")
    form.choose("How the LEDs are wired", "N-channel MOSFET")
    form.send()
    form.read("Lights of the PCA9685")
    form.type("Name", "Stairs")
    form.choose("Layout", "RGB+CCT")
    form.type("Number of lights", "2")
    form.tick("Limit (optional)")
    form.read("only your resistors limit the peak")
    form.send()
    form.read("what you can do next")
    sunrise = form.dialog.get_by_role("link", name="Wake up to a sunrise")
    expect(sunrise).to_have_attribute("href", re.compile("blueprint_import.*sunrise"))
    assert lights(hass, "Stairs") == ["light.stairs_light_1", "light.stairs_light_2"]

    form.add_to_chip("Add a light", "Stairs")
    form.choose("Kind", "RGBW")
    form.send()
    form.type("Channels", "0-3")
    form.type(CHANNEL_CURRENT, "500")
    form.tick("Limit (optional)")
    form.type("Or a maximum current", "250")
    form.tick("More options")
    form.type(WHITE_KELVIN, "3000")
    form.send()
    form.read("The board counts its outputs from 0")
    form.type("Channels", "LED10-LED13")
    form.finish()

    for shown, typed in ("3000", ""), ("", "4000"):
        form.edit("Edit the light", "Stairs light 3")
        form.send()
        form.read("250 mA for each channel, which is 50 % of 500 mA")
        form.tick("More options")
        expect(form.field(WHITE_KELVIN).locator("input")).to_have_value(shown)
        form.type(WHITE_KELVIN, typed)
        form.finish()


def test_a_piglow(form, hass):
    form.add_chip("SN3218")
    form.read("Connect the SN3218")
    form.pick("I2C bus", "Simulated")
    form.send()
    form.type("Name", "Glow")
    form.choose("Layout", "PiGlow")
    form.read("only your resistors limit the peak")
    form.finish()
    assert len(lights(hass, "Glow")) == 18


def test_a_linux_led(form):
    form.add_chip("Linux LED")
    form.pick("LED", "simulated_on_off")
    form.send()
    form.read("Lights of the Linux LED")
    form.type("Name", "Status")
    form.finish()
    form.edit("Edit the light", "Status light")
    form.tick("More options")
    form.read("At start")
    expect(form.dialog.get_by_text(re.compile("mA|Channels|curve"))).to_have_count(0)


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_twelve_lights_become_four_and_a_strip(form, page, hass, size):
    page.set_viewport_size(size)
    with own_chip(hass, chip="sgm31360", name="Shelf") as shelf:
        form.change_layout("Shelf")
        form.type("Number of lights", "11")
        form.choose("Remaining channels", "One strip")
        form.read("Change the layout")
        form.send()
        form.read("need 6 free channels, and 3 are left")
        form.type("Number of lights", "4")
        form.send()
        form.read("“Shelf light 12”")
        assert lights(hass, "Shelf") == shelf.lights
        press(form.dialog, "Delete and change the layout")
        press(form.dialog, "Finish")
        wanted = [*shelf.lights[:4], "light.shelf_strip"]
        wait_for(lambda: lights(hass, "Shelf"), wanted)


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_guide_and_the_collapsed_section(form, page, hass, size):
    page.set_viewport_size(size)
    with own_chip(hass, chip="sgm31360", name="Door", layout="none"):
        form.add_to_chip("Add a light", "Door")
        form.switch("Help me find its channels")
        form.read("Kind of light")
        form.send()
        for channel, seen in enumerate(("Blue", NOTHING, "Red", "Green"), 1):
            form.read(f"Channel {channel} is lit")
            form.tick(seen)
            form.send()
        form.read("Light settings")
        expect(form.field("Channels").locator("input")).to_have_value("3, 4, 1")
        expect(form.field("Dimming curve")).to_be_hidden()

        form.tick("More options")
        form.type("Balance: red", "50")
        form.type("Minimum level", "200")
        form.read("Dimming curve")
        form.send()
        form.read("not “200”")
        form.type("Minimum level", "5")
        form.finish()

        form.edit("Edit the light", "Door light 1")
        form.send()
        form.tick("More options")
        expect(form.field("Balance: red").locator("input")).to_have_value("50")
        expect(form.field("Minimum level").locator("input")).to_have_value("5")


def test_closing_the_guide_leaves_no_led_lit(form, hass):
    def channel_1_is_on():
        answer = hass.api.call(
            "led_driver.read_register",
            response=True,
            device_id=door.device_id,
            register=4,
        )
        return bool(answer["values"][0] & 0b11)

    with own_chip(hass, chip="ktd2026", name="Hall", layout="none") as door:
        form.add_to_chip("Add a light", "Hall")
        form.switch("Help me find its channels")
        form.send()
        form.read("Channel 1 is lit")
        assert channel_1_is_on()
        press(form.dialog, "Close")
        wait_until(lambda: not channel_1_is_on())


def test_a_pulse_counted_chip(form, hass):
    form.add_chip("SGM3142")
    form.read("Connect the SGM3142")
    form.pick("GPIO chip", "Simulated")
    form.pick("Line", "Pin 11")
    form.send()
    form.read("is not the name or the number")
    form.pick("Line", "2")
    form.send()
    form.read("Lights of the SGM3142")
    form.finish()
    assert "SGM3142 (simulated line 2)" in titles(hass)


def test_a_one_wire_chip_that_moves_to_pwm(form, hass):
    form.add_chip("SGM3743")
    form.read("How is the SGM3743 dimmed?")
    form.send()
    form.read("Connect the SGM3743 by one wire")
    form.pick("GPIO chip", "Simulated")
    form.pick("Line", "3")
    form.send()
    form.read("Lights of the SGM3743")
    form.finish()

    form.reconfigure("SGM3743 (simulated line 3)")
    form.choose("Interface", "PWM")
    form.send()
    form.read("Connect the SGM3743 by PWM")
    form.pick("PWM chip", "Simulated")
    form.finish()
    assert "SGM3743 (simulated line 3)" not in titles(hass)


@pytest.mark.parametrize(
    ("kind", "channels"),
    [
        ("Single colour", "1"),
        ("Warm and cold", "2 3"),
        ("RGBW", "4-7"),
        ("RGB+CCT", "20-24"),
        ("Strip", "10-18"),
    ],
)
def test_a_light_of_each_kind(form, page, chip, kind, channels):
    form.add_to_chip("Add a light", chip.title)
    form.read("Kind of light")
    form.choose("Kind", kind)
    form.send()
    form.read("Light settings")
    form.type("Name", f"{kind} lamp")
    form.type("Channels", "40")
    form.send()
    form.read("Enter channels from 1 to 36")
    form.type("Channels", channels)
    form.finish()
    expect(
        page.locator("ha-config-sub-entry-row", has_text=f"{kind} lamp")
    ).to_be_visible()


@pytest.mark.parametrize(
    ("kind", "words"), [("Blink", "It uses the light"), ("Steps", "Each step fades")]
)
def test_a_program_of_each_kind(form, chip, kind, words):
    form.add_to_chip("Add a program", chip.title)
    form.read("Kind of program")
    form.choose("Kind", kind)
    form.send()
    form.read(words)
    form.type("Name", "Candle")
    form.send()
    form.read("There is already an effect")
    form.type("Name", f"My {kind}")
    form.finish()

    form.edit("Edit the program", f"My {kind}")
    form.read(words)
    expect(form.field("Name").locator("input")).to_have_value(f"My {kind}")


def test_a_blink_that_does_not_fit(form, chip):
    form.add_to_chip("Add a program", chip.title)
    form.send()
    form.type("On time", "2")
    form.send()
    form.read("This can be at most 1 s, not 2 s")


def test_a_step_is_edited_in_a_form_of_its_own(form, page, look, chip):
    form.add_to_chip("Add a program", chip.title)
    form.choose("Kind", "Steps")
    form.send()
    form.dialog.get_by_role("button", name="Edit").first.click()
    step = page.locator("dialog-form")
    step.get_by_role("spinbutton", name="Hold").fill("2")
    look("step", step, step.locator("dialog").first)
    press(step, "Save")
    form.read("255, 0, 0 · 255 · 0.5 s · 2 s")

    press(form.dialog, "Add")
    expect(step.locator("input[type=color]")).to_have_value("#ffffff")
    step.locator("ha-switch").click()
    look("new step", step, step.locator("dialog").first)
    press(step, "Add")
    form.read("255, 255, 255 · 255 · 0 s · 0.5 s · true")
    form.finish()


def test_a_look_is_saved_and_renamed(form, hass, small):
    hass.api.call("light.turn_on", entity_id=small.lights[0], effect="breathe")
    form.add_to_chip("Save a look", small.title)
    form.read("what a light shows")
    form.type("Name", "Calm")
    form.finish()
    form.edit("Rename the look", "Calm")
    form.read("Rename the look")
    form.type("Name", "Quiet")
    form.finish()
    assert "Quiet" in hass.api.state(small.lights[0])["attributes"]["effect_list"]


def test_the_device_pages(page, look, hass, chip, small):
    light = hass.api.command("config/entity_registry/get", entity_id=small.lights[0])
    for name, device_id, words in (
        ("SGM31360", chip.device_id, "Dimming mode"),
        ("KTD2027", small.device_id, "Estimated LED current"),
        ("light", light["device_id"], "Identify"),
    ):
        page.goto(f"/config/devices/device/{device_id}")
        device = page.locator("ha-config-device-page")
        expect(device.get_by_text(words).first).to_be_visible()
        look(name, device)
