"""The examples of docs/actions.md do what it says, and what the pages name is there."""

import json
from pathlib import Path
import re

import pytest
import yaml

from tests.support.helpers import SOURCE, STRINGS, near

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "actions.md").read_text()
EXAMPLES = re.findall(r"```yaml\n(.*?)```", PAGE, re.S)
DARK, RED, GREEN, BLUE = [0, 0, 0], [20, 0, 0], [0, 20, 0], [0, 0, 20]
HALF_LIGHTNESS_MA = 20 * 0.184

OUTCOMES = {
    "transition: 2": ("status", {1: [0, 0, HALF_LIGHTNESS_MA], 2.1: BLUE}),
    "rise: 0.25": ("status", {0.5: RED, 1.5: DARK, 2.5: RED}),
    "light.right": ("pair", {0.25: [20, 0], 0.75: [0, 20], 1.25: [20, 0]}),
    "steps": ("status", {0.3: RED, 0.8: BLUE, 2.8: BLUE, 3.1: DARK}),
    "tag: alarm": ("status", {0.1: RED, 0.3: DARK, 30.1: BLUE}),
    "set_pixels": ("ring", {0: DARK + RED + GREEN + DARK}),
    "show_level": ("ring", {0: GREEN * 4 + [0, HALF_LIGHTNESS_MA, 0] + DARK}),
    "write_register": ("status", {0: [10, 0, 0]}),
}
"""For a word that only one example has: a chip, and its currents at some times."""
TESTED_APART = ("clear_notification", "read_register", "led_driver.reset", "save_look")


@pytest.fixture
async def boards(rig):
    return {
        "status": await rig.add("ktd2026"),
        "pair": await rig.add("ktd2026", address="0x31", layout="single"),
        "ring": await rig.add("sgm31360", layout="strip"),
    }


def example(word):
    (text,) = [text for text in EXAMPLES if word in text]
    return text


async def run(boards, word):
    """Call the actions of an example, and return the last response."""
    text = example(word)
    for name, real in {
        "light.status": boards["status"].light,
        "light.left": boards["pair"].lights[0],
        "light.right": boards["pair"].lights[1],
        "light.ring": boards["ring"].light,
        "YOUR_KTD2026": f'"{boards["status"].device_id}"',
    }.items():
        text = text.replace(name, real)
    calls = yaml.safe_load(text)
    for call in calls if isinstance(calls, list) else [calls]:
        response = await boards["status"].rig.perform(call)
    return response


def test_no_example_is_left_out():
    assert sorted(map(example, (*OUTCOMES, *TESTED_APART))) == sorted(EXAMPLES)


@pytest.mark.parametrize("word", OUTCOMES)
async def test_example(rig, boards, word):
    name, moments = OUTCOMES[word]
    await run(boards, word)
    began = rig.clock.now()
    for seconds, currents in moments.items():
        await rig.advance(began + seconds - rig.clock.now())
        assert boards[name].ma(len(currents)) == near(currents, 0.2)


async def test_the_response_of_a_program(boards):
    (shown,) = json.loads(re.search(r"```json\n(.*?)```", PAGE, re.S)[1]).values()
    (real,) = (await run(boards, "rise: 0.25")).values()
    assert real == shown


async def test_clearing_the_door(rig, boards):
    await run(boards, "tag: alarm")
    await run(boards, "clear_notification")
    await rig.advance(0.1)
    assert boards["status"].ma() == near(RED)
    await rig.advance(31)
    assert boards["status"].ma() == DARK


async def test_saving_a_look(rig, boards):
    await run(boards, "save_look")
    attributes = rig.attributes(boards["ring"].light)
    assert [attributes[key] for key in ("effect", "speed", "palette")] == [
        "Evening",
        0.5,
        "ocean",
    ]


async def test_reading_and_resetting(rig, boards):
    await rig.call("turn_on", boards["status"].light, effect="breathe")
    response = await run(boards, "read_register")
    assert (response["source"], response["values"]) == ("cache", [30])
    assert response["registers"][0]["fields"]["flash_period"] == "4.096 s"
    await run(boards, "led_driver.reset")
    assert boards["status"].sim.peaks_ma() == DARK


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda page: page.name
)
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    table = (ROOT / "README.md").read_text().partition("## Manual")[2]
    listed = set(re.findall(r"\(docs/(.*?\.md)\)", table))
    assert listed == {page.name for page in ROOT.glob("docs/*.md")}


def test_the_architecture_names_real_files_and_every_part_of_the_tests():
    page = (ROOT / "docs" / "architecture.md").read_text()
    for path in re.findall(r"`([\w./]+(?:/|\.py|\.json|\.yaml))`", page):
        assert (SOURCE / path).exists() or (ROOT / path).exists(), path
    parts = {path.parent.name for path in ROOT.glob("tests/system/*/__init__.py")}
    assert set(re.findall(r"`scripts/test-system (\w+)`", page)) == parts


@pytest.mark.parametrize("name", ["troubleshooting", "esphome", "linux-leds"])
def test_quoted_messages_are_real(name):
    messages = [error["message"] for error in STRINGS["exceptions"].values()]
    messages.append(STRINGS["config"]["step"]["confirm"]["title"])
    quotes = re.findall("“(.*?)”", (ROOT / "docs" / f"{name}.md").read_text())
    assert quotes
    for quote in quotes:
        pattern = ".*".join(map(re.escape, quote.split("…")))
        assert any(re.search(pattern, message) for message in messages), quote
