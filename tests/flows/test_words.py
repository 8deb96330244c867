"""Every form of every chip is worded, and speaks only of that chip."""

import re

import pytest

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.core.connections.catalogue import MODELS
from homeassistant.data_entry_flow import section
from tests.support.helpers import ANSWERS, BUS_CHIPS, STRINGS, answers_for

from .forms import begin, fields, reconfigure

WAYS = [(chip, way) for chip, model in MODELS.items() for way in model.interfaces]
NAMES = {model.chip.name for model in MODELS.values()}


def labels(strings, schema):
    """Yield each field's label, its description and its choices."""
    for field, picker in schema.schema.items():
        if isinstance(picker, section):
            yield strings["sections"][field]["name"]
            yield from labels(strings["sections"][field], picker.schema)
            # A field with an error is shown outside its section.
            yield from labels(strings, picker.schema)
            continue
        yield from (strings["data"][field], strings["data_description"][field])
        choices = STRINGS["selector"].get(picker.config.get("translation_key"), {})
        if "translation_key" in picker.config and picker.selector_type == "select":
            yield from (choices["options"][key] for key in picker.config["options"])
        for key in picker.config.get("fields", ()):
            yield choices["fields"][key]["name"]


def read(flow, result):
    """Return all the words of a form. A text or a placeholder that lacks raises."""
    step = flow["step"][result["step_id"]]
    texts = [step["title"], step["description"], *labels(step, result["data_schema"])]
    return "\n".join(texts).format_map(result["description_placeholders"])


async def walk(manager, result, flow, answers=None):
    """Go through forms with the defaults, and return their words."""
    words = ""
    while result["type"] == "form":
        assert not result["errors"]
        words += read(flow, result)
        given = answers_for(result["data_schema"], answers or {})
        result = await manager.async_configure(result["flow_id"], given)
    assert result["type"] == "create_entry"
    if "create_entry" in flow:
        flow["create_entry"]["default"].format_map(result["description_placeholders"])
    await manager.hass.async_block_till_done()
    return words


async def all_words(rig, chip, interface=None):
    """Return the words of a chip's set-up, of its layout and of a light's forms."""
    entries = rig.hass.config_entries
    result = await entries.flow.async_init(DOMAIN, context={"source": "user"})
    read(STRINGS["config"], result)
    result = await entries.flow.async_configure(result["flow_id"], {"chip": chip})
    answers = ANSWERS | {"interface": interface}
    words = await walk(entries.flow, result, STRINGS["config"], answers)
    (entry,) = entries.async_entries(DOMAIN)
    if entry.supports_options:
        result = await entries.options.async_init(entry.entry_id)
        words += await walk(entries.options, result, STRINGS["options"])
    for key in list(entry.subentries):
        entries.async_remove_subentry(entry, key)
    handler, flow = (entry.entry_id, "light"), STRINGS["config_subentries"]["light"]
    result = await entries.subentries.async_init(handler, context={"source": "user"})
    return words + await walk(entries.subentries, result, flow)


@pytest.mark.parametrize(("key", "interface"), WAYS)
async def test_forms_speak_only_of_their_chip(rig, key, interface):
    chip, words = MODELS[key].chip, await all_words(rig, key, interface)
    assert {name for name in NAMES if name in words} == {chip.name}
    assert bool(re.search(r"\bmA\b|current", words)) == chip.knows_current
    assert ("share one" in words) == (key == "sgm31360")
    assert ("limit cannot cover" in words) == (key in ("sgm3142", "sgm3743"))
    assert ("only your resistors limit" in words) == (key in ("pca9685", "sn3218"))


def test_no_error_names_one_of_the_chips_that_share_a_form():
    flows = (
        STRINGS["config"],
        STRINGS["options"],
        *STRINGS["config_subentries"].values(),
    )
    errors = [text for flow in flows for text in flow["error"].values()]
    names = [MODELS[key].chip.name for key in BUS_CHIPS]
    assert [text for text in errors if any(name in text for name in names)] == []


def test_each_chip_on_a_bus_says_what_sets_its_address():
    hints = {key[5:] for key in STRINGS["common"] if key.startswith("hint_")}
    assert hints == set(BUS_CHIPS)


@pytest.mark.parametrize(
    ("subentry", "kind", "phrase"),
    [
        ("light", "single", "always light together"),
        ("light", "cct", "order warm, cold."),
        ("light", "rgb", "order red, green, blue."),
        ("light", "rgbw", "order red, green, blue, white."),
        ("light", "rgbww", "order red, green, blue, warm white, cold white."),
        ("light", "strip", "as a range"),
        ("program", "blink", "On time"),
        ("program", "steps", "the light's colour"),
    ],
)
async def test_each_kind_has_its_words(rig, hass, subentry, kind, phrase):
    board = await rig.add("sgm31360", layout="none")
    manager, flow = hass.config_entries.subentries, STRINGS["config_subentries"]
    handler = board.entry.entry_id, subentry
    result = await manager.async_init(handler, context={"source": "user"})
    assert phrase in await walk(manager, result, flow[subentry], {"kind": kind})


async def test_a_users_name_is_never_part_of_a_text_that_is_markdown(rig, hass):
    name = "**[Desk](x)**"
    board = await rig.add("ktd2027", name=name)
    forms = (
        (STRINGS["config"], await reconfigure(board)),
        (
            STRINGS["options"],
            await hass.config_entries.options.async_init(board.entry.entry_id),
        ),
        (STRINGS["config_subentries"]["light"], await begin(board, "light")),
        (STRINGS["config_subentries"]["look"], await board.open("look")),
    )
    for flow, form in forms:
        step = flow["step"][form["step_id"]]
        helps = (step["data_description"].get(key, "") for key in fields(form)[0])
        markdown = "\n".join([step["description"], *helps])
        assert name not in markdown.format_map(form["description_placeholders"])
