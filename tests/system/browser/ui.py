"""Works Home Assistant's frontend as a person does: by the words on the screen."""

from collections.abc import Iterator
from contextlib import contextmanager
import re

from playwright.sync_api import Locator, Page, expect

from scripts.lib.dashboard import DASHBOARD
from scripts.lib.project import DOMAIN
from tests.system.wait import wait_for

INTEGRATION_PAGE = f"/config/integrations/integration/{DOMAIN}"
# What the frontend shows in place of a text that is missing or lacks a placeholder.
UNTRANSLATED = re.compile(
    r"^[a-z][a-z0-9_]+\W*$|^[a-z]+_[a-z_]+ |\bcomponent\.\w+\.|\{\w+\}"
    r"|Translation [Ee]rror|formatjs"
)
NOT_KEYS = {"simulated", "red"}
"""Values, which a field shows as they are typed."""
PHONE = {"width": 390, "height": 844}
VISIBLE_TEXTS = """root => {
  const isShownText = (node) => {
    if (node.nodeType !== Node.TEXT_NODE) return false;
    const range = new Range();
    range.selectNode(node);
    return range.getBoundingClientRect().width > 0;
  };
  const texts = (node) => {
    if (node.localName === "code") return [];
    const children = [...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])];
    const own = children.filter(isShownText).map((text) => text.data);
    return [own.join("").trim(), ...children.flatMap(texts)];
  };
  return texts(root);
}"""
OVERFLOWING = """nodes => nodes.filter(node => node.scrollWidth > node.clientWidth)
  .map(node => [node.className, node.scrollWidth, node.clientWidth])"""
WATCH_FOR_FORM = """() => addEventListener("after-show", (event) => {
  const within = event.composedPath().map((node) => node.localName);
  window.formShown ||= within.includes("dialog-data-entry-flow");
}, true)"""


def raw_keys(part: Locator) -> list[str]:
    """Return the translation keys that show in a part of the page."""
    texts = part.evaluate(VISIBLE_TEXTS)
    assert any(texts)
    return [
        text for text in texts if UNTRANSLATED.search(text) and text not in NOT_KEYS
    ]


def log_in(page: Page, username: str, password: str) -> None:
    page.goto("/")
    name = page.locator("input[name=username]")
    expect(name).to_be_focused()  # Or that would happen while the password is typed.
    name.fill(username)
    page.locator("input[name=password]").fill(password)
    page.keyboard.press("Enter")


def press(part: Locator | Page, name: str) -> None:
    part.get_by_role("button", name=name, exact=True).click()


def search(picker: Locator, text: str) -> None:
    """Open a list that can be searched, and take what a search finds first."""
    picker.get_by_role("button").first.click()
    box = picker.page.locator("ha-picker-combo-box")
    box.get_by_role("textbox").fill(text)
    expect(box.get_by_role("status")).to_contain_text(text)
    box.get_by_role("option").filter(has_text=text).first.click()
    expect(box).to_be_hidden()


def pick(picker: Locator, text: str) -> None:
    """Search, and wait for the picker to take the answer, which it does once closed."""
    search(picker, text)
    expect(picker.get_by_role("button").first).to_contain_text(text, ignore_case=True)


class Form:
    """The dialog of a set-up flow. It leaves a picture of each step that it reads."""

    def __init__(self, page: Page, look) -> None:
        self.page = page
        self.dialog = page.locator("dialog-data-entry-flow")
        self._look = look

    @contextmanager
    def _opening(self) -> Iterator[Page]:
        """Wait for the form to have opened, since it then takes the focus."""
        self.page.goto(INTEGRATION_PAGE)
        self.page.evaluate(WATCH_FOR_FORM)
        yield self.page
        self.page.wait_for_function("window.formShown")

    def add_chip(self, chip: str) -> None:
        with self._opening() as page:
            press(page, "Add device")
        self.begin(chip)

    def begin(self, chip: str) -> None:
        self.read("Add an LED driver chip")
        self.choose("Chip", chip)
        self.send()

    def add_to_chip(self, button: str, chip: str | None = None) -> None:
        """Begin a light or a program. Among several chips it asks for which."""
        with self._opening() as page:
            press(page, button)
            if chip:
                press(page.locator("dialog-pick-config-entry"), chip)

    def edit(self, button: str, name: str) -> None:
        with self._opening() as page:
            press(page.locator("ha-config-sub-entry-row", has_text=name), button)

    def reconfigure(self, chip: str) -> None:
        with self._opening() as page:
            row = page.locator("ha-config-entry-row", has_text=chip)
            row.get_by_role("button", name="Menu").first.click()
            page.get_by_role("menuitem", name="Reconfigure").click()

    def change_layout(self, chip: str) -> None:
        with self._opening() as page:
            press(page.locator("ha-config-entry-row", has_text=chip), "Configure")

    def read(self, text: str | re.Pattern[str]) -> None:
        """Wait for a title or a message, and check the words around it."""
        expect(self.dialog.get_by_text(text).first).to_be_visible()
        self._look(
            getattr(text, "pattern", text),
            self.dialog,
            self.dialog.locator("dialog").first,
        )

    def field(self, label: str) -> Locator:
        name = re.compile(rf"^\s*{re.escape(label)}[\s*]*$")
        named = self.page.get_by_text(name)
        return self.dialog.locator("ha-selector").filter(has=named).last

    def type(self, label: str, text: str) -> None:
        self.field(label).locator("input").fill(text)

    def choose(self, label: str, option: str) -> None:
        self.field(label).get_by_role("button").first.click()
        item = self.dialog.get_by_role("menuitem", name=option).first
        item.click()
        expect(item).to_be_hidden()

    def tick(self, label: str) -> None:
        """Click on a section's heading or on one of a list's choices."""
        self.dialog.get_by_text(label, exact=True).click()

    def switch(self, label: str) -> None:
        self.field(label).locator("ha-switch").click()

    def pick(self, label: str, text: str) -> None:
        pick(self.field(label), text)

    def send(self) -> None:
        self.dialog.get_by_role("button", name=re.compile("^(Next|Submit)$")).click()

    def finish(self) -> None:
        """Send the last step, and close the message that follows."""
        self.send()
        last = re.compile("^(Skip and finish|Finish|Close)$")
        self.dialog.locator("ha-dialog-footer").get_by_role("button", name=last).click()
        expect(self.dialog.get_by_role("dialog")).to_be_hidden()


def light_card(light, **options):
    return {"type": "custom:led-driver-card", "entity": light, **options}


def has(page, light, **attributes):
    """Wait until a light has these attributes."""
    page.wait_for_function(
        """([light, wanted]) => {
          const states = document.querySelector("home-assistant")?.hass?.states;
          if (!states) return false;
          const shown = (name) => JSON.stringify(states[light].attributes[name]);
          return Object.keys(wanted).every(
            (name) => shown(name) === JSON.stringify(wanted[name]));
        }""",
        arg=[light, attributes],
        polling=100,
    )


def fits(node):
    """Wait until nothing on a card is wider than its place."""
    parts = node.locator("ha-card, .tile, .bar, .swatches, .led, .blink")
    wait_for(lambda: parts.evaluate_all(OVERFLOWING), [])


class Card:
    """The integration's card: the first on the page."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.node = page.locator("led-driver-card").first
        self.engine = self.node.locator(".engine")

    def visit(self) -> None:
        self.page.goto(f"/{DASHBOARD}")

    def tile(self, light: str) -> Locator:
        return self.node.get_by_role("button", name=light, exact=True)

    def shows(self, light: str, *currents: str | re.Pattern[str]) -> None:
        """Wait until a light's LEDs show these currents."""
        expect(self.tile(light).locator(".ma")).to_have_text(list(currents))

    def blinks(self, light: str, lit: str) -> None:
        """Wait until a light's first LED has been lit, dark and lit again."""
        for _ in range(3):
            led = self.tile(light).locator(".ma").first.element_handle()
            for current in (lit, "0", lit):
                # `expect` looks once a second, which may be in step with the blink.
                self.page.wait_for_function(
                    "([led, ma]) => led.textContent === ma || !led.isConnected",
                    arg=[led, current],
                )
            # Just after a restart the tile may be drawn anew.
            if led.evaluate("led => led.isConnected"):
                return
        raise AssertionError("The tile never stayed for a whole blink")

    def open(self, light: str) -> Locator:
        """Click on a light's first LED, and return the dialog that opens."""
        self.tile(light).locator(".lens").first.click()
        return self.page.locator("ha-more-info-dialog")

    @contextmanager
    def light_dialog(self, light: str) -> Iterator[Locator]:
        """Open a light, and close it afterwards."""
        dialog = self.open(light)
        yield dialog
        press(dialog, "Close")
        expect(dialog.get_by_role("dialog")).to_be_hidden()


def open_action(page: Page, name: str) -> Locator:
    """Choose one of this integration's actions in the developer tools."""
    if not page.url.endswith("/action"):
        page.goto("/developer-tools/action")
    pick(page.locator("ha-service-picker"), name)
    return page.locator("ha-service-control")
