"""The manifest, services.yaml, icons and translations agree with the code."""

import ast
import json
import re
from string import Formatter

import yaml

from custom_components.led_driver import services
from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.core.connections.catalogue import MODELS
from custom_components.led_driver.core.lighting.effects import EFFECTS
from homeassistant.helpers import entity_registry as er, selector
from tests.support.helpers import SOURCE, STRINGS

ROOT = SOURCE.parent.parent
ICONS = json.loads((SOURCE / "icons.json").read_text())
MANIFEST = json.loads((SOURCE / "manifest.json").read_text())
SERVICES = yaml.safe_load((SOURCE / "services.yaml").read_text())
TREES = {path: ast.parse(path.read_text()) for path in SOURCE.rglob("*.py")}
ERRORS = {"InputError", "PortError", "TransferError", "PortMissingError"}


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def texts(tree):
    for key, value in tree.items():
        assert re.fullmatch(r"[a-z0-9]([a-z0-9_-]*[a-z0-9])?", key)
        yield from texts(value) if isinstance(value, dict) else [value]


def check_selector(kind, config):
    if not (key := (config or {}).get("translation_key")):
        return
    if kind == "select":
        assert set(config["options"]) <= STRINGS["selector"][key]["options"].keys()
    else:
        assert config["fields"].keys() == STRINGS["selector"][key]["fields"].keys()


def test_manifest():
    keys = list(MANIFEST)
    assert keys == ["domain", "name", *sorted(keys[2:])]
    assert MANIFEST["domain"] == DOMAIN == SOURCE.name
    assert {"version", "codeowners", "documentation", "issue_tracker"} <= set(keys)
    pinned = (ROOT / "requirements.txt").read_text()
    for requirement in MANIFEST["requirements"]:
        assert requirement.split(";")[0].replace(">=", "==") in pinned
    assert json.loads((ROOT / "hacs.json").read_text())["name"] == MANIFEST["name"]


def test_strings_are_well_formed():
    for text in texts(STRINGS):
        assert text == text.strip()
        assert not re.search(r"\[%key|<[a-z/]|'\{|https?://", text)


def test_every_error_has_a_message_and_every_message_an_error():
    raised = set()
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ERRORS:
                key = node.args[0].value
                needed = placeholders(STRINGS["exceptions"][key]["message"])
                assert needed <= {word.arg for word in node.keywords}, (path, key)
                raised.add(key)
    assert raised == STRINGS["exceptions"].keys()


def test_forms_and_actions_word_an_error_alike():
    subentries = STRINGS["config_subentries"].values()
    for flow in (STRINGS["config"], STRINGS["options"], *subentries):
        for key, text in flow["error"].items():
            message = STRINGS["exceptions"][key]["message"]
            # A form shows an error at its field, where the field's key means nothing.
            assert placeholders(text) <= placeholders(message) - {"field"}
            assert text == message or "{field}" in message


async def test_actions(rig, hass):
    await rig.add("ktd2026")
    registered = hass.services.async_services_for_domain(DOMAIN)
    code = services.LIGHT_ACTIONS | services.CHIP_ACTIONS
    assert code.keys() == SERVICES.keys() == registered.keys()
    assert code.keys() == ICONS["services"].keys() == STRINGS["services"].keys()
    for name, (_, schema) in code.items():
        fields, sections = {}, set()
        for key, field in SERVICES[name]["fields"].items():
            fields |= field.get("fields", {key: field})
            sections |= {key} if "fields" in field else set()
        assert sections == STRINGS["services"][name].get("sections", {}).keys()
        assert fields.keys() == STRINGS["services"][name]["fields"].keys()
        assert fields.keys() - {"device_id"} == set(map(str, schema))
        for marker in schema:
            required = type(marker).__name__ == "Required"
            assert fields[marker].get("required", False) == required
        for field in fields.values():
            selector.validate_selector(field["selector"])
            check_selector(*next(iter(field["selector"].items())))


async def test_entities(rig, hass):
    ways = [(chip, way) for chip, model in MODELS.items() for way in model.interfaces]
    for line, (chip, interface) in enumerate(ways):
        await rig.add(chip, interface=interface, line=str(line))
    used = set()
    for entity in er.async_get(hass).entities.values():
        used.add((entity.domain, entity.translation_key))
        if entity.domain == "select":
            names = STRINGS["entity"]["select"][entity.translation_key]["state"]
            assert set(entity.capabilities["options"]) == names.keys() - {"custom"}
    assert used == {(d, key) for d, keys in STRINGS["entity"].items() for key in keys}
    assert used >= {(d, key) for d, keys in ICONS["entity"].items() for key in keys}
    effects = STRINGS["entity"]["light"]["light"]["state_attributes"]["effect"]["state"]
    assert effects.keys() == {"off", "custom", *EFFECTS}
