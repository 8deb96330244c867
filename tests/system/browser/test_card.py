"""The dashboard card."""

import json
import re

from playwright.sync_api import expect
import pytest

from scripts.lib.chips import add_simulated_chip
from scripts.lib.dashboard import DASHBOARD, chip_card, show_dashboard
from scripts.lib.project import DOMAIN
from tests.system.wait import wait_until

from .ui import Card, log_in, pick, press

LIGHT = "KTD2026 light"
MARKUP = '<img src="x"><b>Desk</b>'


@pytest.fixture(scope="module")
def big(hass):
    return add_simulated_chip(hass.api, {"chip": "sgm31360", "layout": "rgb"})


@pytest.fixture(scope="module")
def small(hass):
    return add_simulated_chip(hass.api, {"chip": "ktd2026"})


@pytest.fixture
def turn_on(hass, small):
    """Start with the small chip's card, and its light red."""

    def turn_on(**data):
        hass.api.call("light.turn_on", entity_id=small.lights[0], **data)

    show_dashboard(hass.api, [chip_card(small.device_id)])
    turn_on(rgb_color=[255, 0, 0], brightness=255, effect="off")
    return turn_on


def glows(card, *shares):
    for index, share in enumerate(shares):
        expect(card.node.locator(".lens").nth(index)).to_have_css("--glow", share)


def test_leds_glow_with_their_currents(card, turn_on):
    card.visit()
    card.shows(LIGHT, "20.0", "0", "0")
    glows(card, "1.00", "0.00", "0.00")

    turn_on(rgb_color=[0, 0, 255])
    card.shows(LIGHT, "0", "0", "20.0")
    glows(card, "0.00", "0.00", "1.00")
    with card.light_dialog(LIGHT) as dialog:
        expect(dialog.get_by_role("dialog", name=LIGHT)).to_be_visible()


def test_programs_are_plotted_with_their_engine(card, look, turn_on):
    card.visit()
    card.shows(LIGHT, "20.0", "0", "0")
    for effect, name, engine in (
        ("blink_slow", "Blink slowly", "Hardware"),
        ("heartbeat", "Heartbeat", "Software"),
    ):
        turn_on(effect=effect)
        expect(card.node.get_by_role("img", name=f"{name}: Period")).to_be_visible()
        expect(card.engine).to_have_text(engine)
        expect(card.node.locator("path.line")).to_have_count(1)
        look(effect, card.node)
    turn_on(effect="off")
    expect(card.engine).to_be_hidden()


def test_registers_follow_the_light(card, turn_on):
    card.visit()
    card.node.get_by_text("Registers").click()
    row = card.node.get_by_role("row", name="CHANNEL_CONTROL")
    expect(row).to_contain_text("0x01")
    turn_on(rgb_color=[0, 0, 255])
    expect(row).to_contain_text("0x10")
    expect(row).to_contain_text("led1_enable off")


def test_other_users_see_no_registers(anonymous_page, hass, turn_on):
    user = hass.api.command(
        "config/auth/create", name="Guest", group_ids=["system-users"]
    )
    login = {"username": "guest", "password": "guest"}
    hass.api.command(
        "config/auth_provider/homeassistant/create", user_id=user["user"]["id"], **login
    )
    log_in(anonymous_page, **login)
    card = Card(anonymous_page)
    card.shows(LIGHT, "20.0", "0", "0")
    expect(card.node.get_by_text("Registers")).to_be_hidden()


def test_it_listens_only_while_it_can_be_seen(page, card, hass, small, turn_on):
    sent = []

    def tap(socket):
        socket.on("framesent", lambda frame: sent.append(json.loads(frame)))

    page.on("websocket", tap)
    filler = {"type": "markdown", "content": "Filler\n\n" * 200 + "The end"}
    show_dashboard(hass.api, [chip_card(small.device_id), filler])
    with page.expect_websocket() as opened:
        card.visit()
    socket = opened.value
    card.shows(LIGHT, "20.0", "0", "0")

    def ends_it(frame):
        ours = [m["id"] for m in sent if m["type"] == f"{DOMAIN}/subscribe"]
        return json.loads(frame).get("subscription") == ours[-1]

    with socket.expect_event("framesent", ends_it):
        page.get_by_text("The end").scroll_into_view_if_needed()
    turn_on(rgb_color=[0, 255, 0])
    card.node.scroll_into_view_if_needed()
    card.shows(LIGHT, "0", "20.0", "0")
    with socket.expect_event("framesent", ends_it):
        page.get_by_role("link", name="History").click()


def test_it_fits_a_phone_in_both_themes(page, card, artifacts, hass, big):
    show_dashboard(hass.api, [chip_card(big.device_id)])
    hass.api.call("light.turn_on", entity_id=big.lights, rgb_color=[255, 200, 90])
    hass.api.call("light.turn_on", entity_id=big.lights[:2], effect="blink_slow")
    page.set_viewport_size({"width": 320, "height": 1100})
    parts = card.node.locator("ha-card, .tile, .lenses, .scroller")
    fit = "nodes => nodes.every(node => node.scrollWidth <= node.clientWidth)"
    for theme, shade in (("light", r"\d\d?"), ("dark", r"2\d\d")):
        page.emulate_media(color_scheme=theme)
        card.visit()
        card.node.get_by_text("Registers").click()
        expect(card.node.get_by_role("row").first).to_be_visible()
        ink = re.compile(rf"rgb\({shade},")
        expect(card.node.get_by_role("heading")).to_have_css("color", ink)
        wait_until(lambda: parts.evaluate_all(fit))
        card.node.screenshot(path=artifacts / f"{theme}.png")


def test_names_are_shown_as_text(card, hass):
    chip = add_simulated_chip(hass.api, {"chip": "sgm31323", "layout": "single"})
    light = chip.lights[0]
    show_dashboard(hass.api, [chip_card(chip.device_id)])
    update = "config/{}_registry/update"
    hass.api.command(
        update.format("device"), device_id=chip.device_id, name_by_user=MARKUP
    )
    hass.api.command(update.format("entity"), entity_id=light, name=MARKUP)
    hass.api.call(f"{DOMAIN}.notify", entity_id=light, effect="blink", tag=MARKUP)
    card.visit()
    for part in ("h2", "option", ".facts", ".name >> nth=0"):
        expect(card.node.locator(part)).to_contain_text(MARKUP)
    expect(card.node.locator("img, b")).to_have_count(0)


def test_it_is_added_from_the_picker(page, card, look, hass, small, big):
    show_dashboard(hass.api, [])
    page.goto(f"/{DASHBOARD}/0?edit=1")
    press(page, "Add card")
    picker = page.locator("hui-dialog-create-card")
    picker.get_by_role("textbox").fill(LIGHT)
    press(picker, f"{LIGHT} Light")
    expect(picker.get_by_role("button", name="LED Driver")).to_have_count(2)
    picker.get_by_role("tab", name="By card").click()
    picker.get_by_placeholder("Search cards").fill("LED Driver")
    picker.locator(".card", has_text="LED Driver").first.click()

    editor = page.locator("hui-dialog-edit-card")
    pick(editor.locator("ha-device-picker"), big.title)
    editor.get_by_role("textbox", name="Title").fill("Shelf")
    expect(editor.get_by_role("heading", name="Shelf")).to_be_visible()
    look("editor", editor, editor.locator("dialog").first)
    press(editor, "Save")
    expect(editor.get_by_role("dialog")).to_be_hidden()
    expect(card.node.locator(".tile")).to_have_count(12)
    (view,) = hass.api.command("lovelace/config", url_path=DASHBOARD)["views"]
    assert view["sections"][0]["cards"] == [
        {**chip_card(big.device_id), "strip_layout": "row", "title": "Shelf"}
    ]


def test_one_light_is_set_up_in_the_visual_editor(page, card, look, hass, small, big):
    show_dashboard(hass.api, [chip_card(big.device_id)])
    page.goto(f"/{DASHBOARD}/0?edit=1")
    expect(card.node.locator(".ma")).to_have_count(36)
    page.locator("hui-card-edit-mode").first.click()
    editor = page.locator("hui-dialog-edit-card")
    preview = editor.locator("led-driver-card")
    expect(preview.locator(".ma")).to_have_count(36)
    pick(editor.locator("ha-entity-picker"), LIGHT)
    editor.get_by_text("Ring", exact=True).click()
    for part in ("currents", "plot", "registers"):
        editor.locator("ha-switch", has_text=f"Hide the {part}").click()
    expect(preview.get_by_role("heading")).to_have_text(LIGHT)
    expect(preview.locator(".ma")).to_have_count(0)
    look("editor", editor, editor.locator("dialog").first)
    press(editor, "Save")
    expect(editor.get_by_role("dialog")).to_be_hidden()
    (view,) = hass.api.command("lovelace/config", url_path=DASHBOARD)["views"]
    assert view["sections"][0]["cards"] == [
        {
            **chip_card(big.device_id),
            "entity": small.lights[0],
            "strip_layout": "ring",
            **dict.fromkeys(("hide_currents", "hide_plot", "hide_registers"), True),
        }
    ]
