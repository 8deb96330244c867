"""A real Home Assistant, the newest, and Chromium to look at it."""

from collections.abc import Iterator
from itertools import count
import json
import os
import re
import shutil

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright
import pytest

from scripts.lib.configuration import HOST, link_integration
from scripts.lib.instance import Instance, free_port
from scripts.lib.project import DOMAIN
from tests.system.log import complaints
from tests.system.wait import wait_for

from .ui import Card, Form, raw_keys

TIMEOUT_MS = 45_000

expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="module")
def hass(tmp_path_factory) -> Iterator[Instance]:
    """A new, onboarded Home Assistant without chips, for one file's tests."""
    instance = Instance(tmp_path_factory.mktemp("hass"), free_port())
    link_integration(instance.folder)
    try:
        instance.start()
        yield instance
    finally:
        instance.stop()


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    """The Chromium in $CHROMIUM or on PATH, which can reach nothing but loopback."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"),
            args=[f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}"],
        )


@pytest.fixture
def anonymous_page(browser, hass, artifacts) -> Iterator[Page]:
    """A blank page that takes paths. Its last look and the log go to `artifacts`.

    The test fails if the integration complains in the log, or the card throws.
    """
    logged, thrown = len(hass.log()), []
    with browser.new_context(
        base_url=hass.url,
        viewport={"width": 1400, "height": 1000},
        locale="en-US",
        reduced_motion="reduce",  # Dialogs open at once.
        service_workers="block",  # Installing one reloads the page.
    ) as context:
        context.set_default_timeout(TIMEOUT_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: thrown.append(error.stack or ""))
        yield page
        (artifacts / "home-assistant.log").write_text(hass.log())
        page.screenshot(path=artifacts / "last.png")
    assert complaints(hass.log()[logged:]) == []
    assert [stack for stack in thrown if f"/{DOMAIN}/" in stack] == []


@pytest.fixture
def page(anonymous_page, hass) -> Page:
    """The same, logged in as the owner."""
    tokens = {
        "hassUrl": hass.url,
        "clientId": f"{hass.url}/",
        "access_token": hass.account.token,
        "expires": 2**50,
    }
    anonymous_page.add_init_script(
        f"localStorage.hassTokens = JSON.stringify({json.dumps(tokens)})"
    )
    return anonymous_page


@pytest.fixture
def look(artifacts):
    """Check that a part of the page is translated, and leave a picture of it."""
    numbers = count(1)

    def look(name: str, part: Locator, frame: Locator | None = None) -> None:
        name = re.sub(r"\W+", "-", name).strip("-")
        path = artifacts / f"{next(numbers):02}-{name}.png"
        wait_for(lambda: raw_keys(part), [])  # Some translations load late.
        (frame or part).screenshot(path=path, animations="disabled")

    return look


@pytest.fixture
def form(page, look) -> Form:
    return Form(page, look)


@pytest.fixture
def card(page) -> Card:
    return Card(page)
