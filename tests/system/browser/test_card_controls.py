"""The card in a living room: one light, its controls, the painter and the builder."""

from collections import Counter
from contextlib import contextmanager
from functools import partial
import json
import math
import re

from playwright.sync_api import expect
import pytest

from scripts.lib.chips import add_simulated_chip
from scripts.lib.dashboard import chip_card, show_dashboard
from scripts.lib.project import DOMAIN
from tests.system.wait import wait_for

from .ui import Card, fits, has, light_card, log_in, press

PHONE = {"width": 340, "height": 1300}
PLAIN = {"hide_currents": True, "hide_plot": True, "hide_registers": True}
MARKUP = "<img src=x><b>Eve</b>"
CENTRES = """nodes => nodes.map(node => {
  const box = node.getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
})"""


@pytest.fixture(scope="module")
def chip(hass):
    return add_simulated_chip(hass.api, {"chip": "sgm31360", "layout": "strip"})


@pytest.fixture
def strip(hass, chip):
    """A strip of twelve pixels that is off, at full brightness and its normal pace."""
    (light,) = chip.lights
    hass.api.call(f"{DOMAIN}.run_program", entity_id=light, speed=1, palette="default")
    hass.api.call(f"{DOMAIN}.clear_notification", entity_id=light)
    hass.api.call("light.turn_on", entity_id=light, effect="off", brightness=255)
    hass.api.call("light.turn_off", entity_id=light)
    return light


@pytest.fixture
def visit(page, card, hass, strip):
    """Open the strip's own card on a phone, and return it."""

    def visit(**options):
        show_dashboard(hass.api, [light_card(strip, **options)])
        page.set_viewport_size(PHONE)
        card.visit()
        expect(card.node.locator(".lens")).to_have_count(12)
        return card.node

    return visit


def centres(node):
    return node.locator(".lens").evaluate_all(CENTRES)


def has_rows(node, lengths):
    wait_for(lambda: [*Counter(round(y) for _, y in centres(node)).values()], lengths)


def shows(node, *colours):
    """Wait until the simulated pixels have these colours, in the painter's words."""
    for number, colour in enumerate(colours, 1):
        name = f"Pixel {number}, {colour}"
        expect(node.get_by_role("button", name=name, exact=True)).to_be_visible()


@contextmanager
def held_back(page, words):
    """Keep from the next page the answers to its requests that have these words."""
    asked, answers, holding = set(), [], True

    def relay(client):
        def ask(frame):
            if words in frame:
                asked.add(json.loads(frame)["id"])
            server.send(frame)

        def answer(frame):
            messages = json.loads(frame)
            for message in messages if isinstance(messages, list) else [messages]:
                send = partial(client.send, json.dumps(message))
                if holding and message.get("id") in asked:
                    answers.append(send)
                else:
                    send()

        server = client.connect_to_server()
        client.on_message(ask)
        server.on_message(answer)

    page.route_web_socket("**/api/websocket", relay)
    yield
    holding = False
    for send in answers:
        send()


def test_pixels_are_painted_and_the_look_is_saved(page, look, strip, visit):
    node = visit(**PLAIN)
    press(node, "Paint")
    expect(node.get_by_role("toolbar")).to_be_visible()
    has_rows(node, [6, 6])
    at = centres(node)

    page.mouse.move(*at[0])
    page.mouse.down()
    page.mouse.move(*at[3])  # In one jump.
    page.mouse.up()
    page.mouse.move(*at[4])
    shows(node, *["red"] * 4, *["off"] * 8)

    node.get_by_role("radio", name="Blue").check()
    finger = page.context.new_cdp_session(page)
    for kind, points in (("Start", at[8:9]), ("Move", at[6:7]), ("End", [])):
        touches = [{"x": x, "y": y} for x, y in points]
        event = {"type": f"touch{kind}", "touchPoints": touches}
        finger.send("Input.dispatchTouchEvent", event)
    shows(node, *["red"] * 4, "off", "off", *["blue"] * 3, "off")

    node.get_by_label("Other colour").fill("#20ff10")
    node.get_by_role("button", name="Pixel 1,").focus()
    for key in ("End", "Enter", "ArrowLeft", "Space"):
        page.keyboard.press(key)
    picture = [*["red"] * 4, "off", "off", *["blue"] * 3, "off", "green", "green"]
    shows(node, *picture)
    look("painter", node)
    fits(node)

    press(node, "Save look")
    page.keyboard.type("Rainbow\n")
    expect(node.get_by_role("alert")).to_contain_text("“Rainbow”")
    look("refused", node)
    node.get_by_role("textbox", name="Name of the look").fill(MARKUP)
    press(node, "Save")
    expect(node.get_by_text(f"“{MARKUP}” is saved")).to_be_visible()
    expect(node.locator("img, b")).to_have_count(0)

    press(node, "Paint")
    press(node, "Fill")
    shows(node, *["red"] * 12)
    node.get_by_role("combobox", name="Effect").select_option(label=MARKUP)
    shows(node, *picture)
    has(page, strip, effect=MARKUP)

    press(node, "Save look")
    for name, label in ((MARKUP.upper(), "Replace"), ("fire", "Save")):
        node.get_by_role("textbox", name="Name of the look").fill(name)
        expect(node.locator("form button")).to_have_text(label)


def test_effect_speed_and_palette_are_chosen(page, look, hass, strip, visit):
    node = visit(strip_layout="ring", **PLAIN)
    speed = node.get_by_role("slider", name="Speed")
    palette = node.get_by_role("combobox", name="Palette")
    expect(palette).to_be_disabled()
    node.get_by_role("combobox", name="Effect").select_option(label="Rainbow")
    palette.select_option(label="Ocean")
    speed.fill("6")
    node.get_by_role("slider", name="Brightness").fill("80")
    has(page, strip, effect="rainbow", palette="ocean", speed=2, brightness=204)
    for theme in ("dark", "light"):
        page.emulate_media(color_scheme=theme)
        look(f"ring {theme}", node)
    expect(node.get_by_text(re.compile("mA|Registers|Period"))).to_be_hidden()
    at = centres(node)
    middle = [sum(part) / 12 for part in zip(*at, strict=True)]
    radii = [math.dist(middle, pixel) for pixel in at]
    assert min(radii) > 50
    assert max(radii) - min(radii) < 1

    hass.api.call(f"{DOMAIN}.run_program", entity_id=strip, palette=["red", "lime"])
    press(node, "Remove the last colour")
    has(page, strip, palette=[[255, 0, 0]])
    press(node, "Add a colour")
    node.get_by_label("Colour 2").fill("#0000ff")
    has(page, strip, palette=[[255, 0, 0], [0, 0, 255]])
    look("own colours", node)
    fits(node)
    node.get_by_role("switch", name="Power").uncheck()
    has(page, strip, brightness=None)


def test_words_that_arrive_late_are_taken_up(page, hass, strip, visit):
    hass.api.call("light.turn_on", entity_id=strip, effect="blink_slow")
    with held_back(page, '"category":"entity"'):
        node = visit()
        effects = node.get_by_role("combobox", name="Effect")
        expect(effects).to_contain_text("blink_slow")
        expect(node.locator(".effect")).to_have_text("blink_slow")
    expect(effects).to_contain_text("Blink slowly")
    expect(node.locator(".effect")).to_have_text("Blink slowly")


def test_colours_are_edited_quicker_than_the_answers_come(page, hass, strip, visit):
    own = {"effect": "rainbow", "palette": ["red", "lime"]}
    hass.api.call(f"{DOMAIN}.run_program", entity_id=strip, **own)
    with held_back(page, '"call_service"'):
        node = visit()
        for button in ("Remove the last colour", "Add a colour", "Add a colour"):
            press(node, button)
    has(page, strip, palette=[[255, 0, 0], [255, 255, 255], [255, 255, 255]])


def test_a_program_is_built_tried_and_saved(page, look, strip, visit):
    node = visit(hide_plot=True)
    press(node, "New program")
    builder = node.get_by_role("group", name="Program builder")
    fade, hold = (builder.get_by_label(name) for name in ("Fade (s)", "Hold (s)"))
    expect(builder.get_by_text("2 s. It repeats for ever")).to_be_visible()
    hold.fill("soon")
    expect(builder.get_by_text("Step 1: hold must be a time")).to_be_visible()
    hold.fill("0.5")
    press(builder, "Add a step")
    builder.get_by_role("radio", name="Off").check()
    expect(builder.get_by_text("3 s. It repeats for ever")).to_be_visible()
    look("builder", node)
    fits(node)

    # Green first, and long enough to be seen on any machine.
    builder.get_by_role("radio", name="Green").check()
    press(builder, "Move left")
    fade.fill("")
    hold.fill("10 min")
    builder.get_by_role("radio", name="Step 3").check()
    press(builder, "Remove")
    builder.get_by_label("Repeats").fill("-1")
    expect(builder).to_contain_text(re.compile("Repeats must be a whole number"))
    builder.get_by_label("Repeats").fill("2")
    expect(builder.get_by_text("601 s. It runs 2 ×")).to_be_visible()
    press(builder, "Try it")
    green = ["0", "20.0", "0"] * 12
    expect(node.locator(".ma")).to_have_text(green)
    lens = node.locator(".lens").first
    lit = lens.evaluate("lens => lens.style.getPropertyValue('--color')")
    expect(builder.locator(".lamp")).to_have_css(
        "color", f"rgb({lit.replace(' ', ', ')})"
    )

    builder.get_by_label("Name of the program").fill("Meadow")
    press(builder, "Save")
    expect(builder).to_be_hidden()
    node.get_by_role("switch", name="Power").uncheck()
    expect(node.locator(".ma")).to_have_text(["0"] * 36)
    node.get_by_role("combobox", name="Effect").select_option(label="Meadow")
    expect(node.locator(".ma")).to_have_text(green)
    has(page, strip, effect="Meadow")


def test_notifications_are_named_and_dismissed(look, hass, strip, visit):
    node = visit(hide_controls=True)
    for priority, (tag, colour) in enumerate((("post", "blue"), (MARKUP, "red"))):
        notice = {"tag": tag, "rgb_color": colour, "priority": priority}
        hass.api.call(f"{DOMAIN}.notify", entity_id=strip, **notice)
    row = node.get_by_role("listitem")
    expect(row).to_contain_text(f"Notification “{MARKUP}”Under it: “post”")
    expect(node.get_by_role("slider")).to_have_count(0)
    look("notified", node)
    row.get_by_role("button").click()
    expect(node.locator(".ma")).to_have_text(["0", "0", "20.0"] * 12)
    row.get_by_role("button", name="Dismiss “post”").click()
    expect(row).to_have_count(0)
    expect(node.locator(".ma")).to_have_text(["0"] * 36)


def test_a_tag_that_is_an_entity_id_shows_the_entitys_name(hass, strip, visit):
    node = visit(hide_controls=True)
    hass.api.call(f"{DOMAIN}.notify", entity_id=strip, tag=strip)
    row = node.get_by_role("listitem")
    expect(row).to_contain_text("Notification “")
    expect(row).not_to_contain_text(strip)
    row.get_by_role("button").click()
    expect(row).to_have_count(0)


@pytest.mark.parametrize(
    ("group", "buttons"),
    [("users", ["Dismiss", "Paint", "Save look"]), ("read-only", [])],
)
def test_users_get_the_controls_of_their_role(
    anonymous_page, hass, strip, group, buttons
):
    user = hass.api.command(
        "config/auth/create", name=group, group_ids=[f"system-{group}"]
    )
    login = {"username": group, "password": group}
    hass.api.command(
        "config/auth_provider/homeassistant/create", user_id=user["user"]["id"], **login
    )
    show_dashboard(hass.api, [light_card(strip)])
    hass.api.call(f"{DOMAIN}.notify", entity_id=strip, tag="post")
    log_in(anonymous_page, **login)
    node = Card(anonymous_page).node
    expect(node.get_by_text("Notification “post”")).to_be_visible()
    expect(node.locator(".action:visible")).to_have_text(buttons)
    expect(node.get_by_role("slider")).to_have_count(2 if buttons else 0)


def test_nothing_moves_in_a_card_at_rest(page, hass, strip, visit):
    node = visit()
    press(node, "New program")
    moving = "card => card.shadowRoot.getAnimations().length"
    expect(node.get_by_text("2 s. It repeats for ever")).to_be_visible()
    assert node.evaluate(moving)
    press(node, "New program")
    hass.api.call("light.turn_on", entity_id=strip, effect="blink")
    expect(node.locator(".engine")).to_be_visible()
    hass.api.call("light.turn_on", entity_id=strip, effect="off", rgb_color=[255, 0, 0])
    expect(node.locator(".engine")).to_be_hidden()
    expect(node.locator(".ma")).to_have_text(["20.0", "0", "0"] * 12)
    expect(node.get_by_role("combobox", name="Effect")).to_have_value("off")
    wait_for(lambda: node.evaluate(moving), 0)
    assert (
        node.evaluate(
            """async (card) => {
          const calls = [];
          for (const name of ["requestAnimationFrame", "setTimeout", "setInterval"]) {
            const real = window[name];
            window[name] = (...args) => (calls.push(new Error().stack), real(...args));
          }
          const all = { subtree: true, attributes: true, childList: true };
          const observer = new MutationObserver(() => calls.push("/led_driver/"));
          observer.observe(card.shadowRoot, all);
          await scheduler.postTask(() => {}, { delay: 2500 });
          return calls.filter((stack) => stack.includes("/led_driver/"));
        }"""
        )
        == []
    )


def test_no_strip_wraps_unevenly(page, visit):
    with page.expect_response("**/strip.js") as loaded:
        visit()
    layouts = page.evaluate(
        """async (url) => {
          const { fitRow } = await import(url);
          const node = document.createElement("span");
          return [140, 280, 480, 1000].flatMap((width) =>
            Array.from({ length: 36 }, (_, index) => {
              fitRow(node, index + 1, width, 34);
              return [index + 1, Number(node.style.getPropertyValue("--columns"))];
            }));
        }""",
        loaded.value.url,
    )
    assert [36, 6] in layouts
    assert [(count, columns) for count, columns in layouts if count % columns] == []


def test_every_size_of_chip_is_laid_out_evenly(page, look, hass, chip):
    chips = [
        chip,
        add_simulated_chip(hass.api, {"chip": "sn3218", "layout": "strip"}),
        add_simulated_chip(hass.api, {"chip": "pca9685", "layout": "none"}),
        led := add_simulated_chip(hass.api, {"chip": "linux_led"}),
    ]
    hass.api.call("light.turn_on", entity_id=[x for c in chips for x in c.lights])
    show_dashboard(hass.api, [chip_card(each.device_id) for each in chips])
    page.set_viewport_size({"width": 1000, "height": 1600})
    Card(page).visit()
    *cards, last = (page.locator("led-driver-card").nth(index) for index in range(4))
    for width, expected in ((1000, [[12], [6], [8, 8]]), (320, [[6, 6], [6], [4] * 4])):
        page.set_viewport_size({"width": width, "height": 1600})
        for node, lengths in zip(cards, expected, strict=True):
            node.scroll_into_view_if_needed()  # A card listens only while it is seen.
            has_rows(node, lengths)
            fits(node)
            look(f"{width}", node)
    last.scroll_into_view_if_needed()
    expect(last.locator(".lens").first).to_have_css("--glow", "1.00")
    hass.api.call("light.turn_on", entity_id=led.lights, effect="blink")
    expect(last.locator(".reason")).to_contain_text("The kernel's own timers run it")
    last.get_by_text("Controls").click()
    last.get_by_role("switch", name="Power").uncheck()
    has(page, led.lights[0], effect=None)
    look("linux", last)
    expect(last.locator(".ma")).to_have_count(0)
    expect(last.get_by_text(re.compile("mA"))).to_be_hidden()
