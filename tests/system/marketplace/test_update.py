"""The Marketplace updates the first release while it is in use, and nothing changes."""

from pathlib import Path
import subprocess
from zipfile import ZipFile

import pytest

from scripts.lib.api import ApiError
from scripts.lib.chips import add_simulated_chip, add_subentry, find_chips
from scripts.lib.project import DOMAIN, INTEGRATION
from tests.system.currents import currents_ma
from tests.system.installed import files_in
from tests.system.log import complaints
from tests.system.wait import wait_until

from . import panel

PORCH, SHELF, RING = "light.porch", "light.shelf", "light.ring"
STATUS, PULSE, POLICE = "light.status", "light.ktd2026_light_1", "light.ktd2026_light_2"
MOVING = "KTD2026"
"""The chip that runs programs."""
CHANGING = ("sensor", "button")
"""Domains whose states follow a running program, or count from the start."""


def wait_for_light(api, entity_id, *effects):
    def is_there():
        try:
            light = api.state(entity_id)
        except ApiError:
            return False
        offered = set(light["attributes"].get("effect_list", ()))
        return light["state"] != "unavailable" and offered >= set(effects)

    wait_until(is_there)


def move_in(api):
    """Set up and use chips, lights, settings, programs and notifications."""
    big = add_simulated_chip(api, {"chip": "sgm31360", "layout": "none"})
    for entity_id, answers in {
        PORCH: {"kind": "rgb", "channels": "3, 2, 1", "balance_green": 60},
        SHELF: {"kind": "cct", "channels": "4, 5", "max_current": 12},
        RING: {"kind": "strip", "channels": "7-24", "pixel": "grb", "reverse": True},
    }.items():
        name = entity_id.removeprefix("light.").title()
        add_subentry(api, big, "light", answers | {"name": name})
        wait_for_light(api, entity_id)
    for entity_id in PORCH, SHELF:  # The last light has reloaded them too.
        wait_for_light(api, entity_id)
    api.call("light.turn_on", entity_id=PORCH, rgb_color=[255, 128, 9], brightness=200)
    api.call("light.turn_on", entity_id=SHELF, color_temp_kelvin=3000)
    api.call(f"{DOMAIN}.set_pixels", entity_id=RING, start=2, colors=["red", "cyan"])

    small = add_simulated_chip(api, {"chip": "ktd2027", "address": "0x31"})
    rename = {"entity_id": small.lights[0], "new_entity_id": STATUS, "name": "Status"}
    api.command("config/entity_registry/update", **rename)
    wait_for_light(api, STATUS)
    (budget,) = (e for e in entities(api, small.entry_id) if e.endswith("_budget"))
    api.call("number.set_value", entity_id=budget, value=15)
    api.call("light.turn_on", entity_id=STATUS, rgb_color=[0, 255, 0])
    notify = f"{DOMAIN}.notify"
    api.call(notify, entity_id=STATUS, tag="door", rgb_color=[0, 0, 255])
    api.call(notify, entity_id=STATUS, tag="low", effect="beacon", priority=-1)

    answers = {"chip": "ktd2026", "address": "0x32", "layout": "single"}
    timers = add_simulated_chip(api, answers)
    for answers in (
        {"kind": "blink", "name": "Slow pulse", "period": 3.072, "on_time": 1.536},
        {"kind": "steps", "name": "Police"},
    ):
        add_subentry(api, timers, "program", answers)
        for entity_id in PULSE, POLICE:
            wait_for_light(api, entity_id, answers["name"])
    api.call("light.turn_on", entity_id=PULSE, effect="Slow pulse")
    api.call("light.turn_on", entity_id=POLICE, effect="Police")

    for answers in (
        {"chip": "sgm3142", "line": "0"},
        {"chip": "sgm3743", "interface": "one_wire", "line": "1"},
    ):
        dimmer = add_simulated_chip(api, answers)
        api.call("light.turn_on", entity_id=dimmer.lights, brightness=150)


def entities(api, entry_id):
    listed = api.command("config/entity_registry/list")
    return {e["entity_id"]: e for e in listed if e["config_entry_id"] == entry_id}


def everything(api) -> dict:
    """Return all that a user sees, and the LEDs' currents, as a flat table."""
    facts = {}

    def note(subject, values, keys=None):
        facts.update({(subject, key): values[key] for key in keys or values})

    states = {state["entity_id"]: state for state in api.get("/api/states")}
    for chip in find_chips(api):
        note(chip.title, vars(chip))
        parts = api.command("config_entries/subentries/list", entry_id=chip.entry_id)
        note(chip.title, {"subentries": parts})
        if not chip.title.startswith(MOVING):
            note(chip.title, currents_ma(api, chip))
        for entity_id, entity in entities(api, chip.entry_id).items():
            note(entity_id, entity, ["id", "unique_id", "device_id", "disabled_by"])
            if entity_id in states and not entity_id.startswith(CHANGING):
                note(entity_id, states[entity_id], ["state"])
                attributes = states[entity_id]["attributes"]
                # A release may reword a setting's label, and add effects.
                if entity_id not in chip.lights:
                    del attributes["friendly_name"]
                note(entity_id, dict.fromkeys(attributes.pop("effect_list", ()), True))
                note(entity_id, attributes)
    return facts


@pytest.fixture
def archive(github) -> Path:
    """The first release's archive, with the repository at that release."""
    folder = github.repository.folder
    github.repository.check_out_release("0.1.0")
    subprocess.run([folder / "scripts/package"], check=True)
    return folder / "dist" / f"{DOMAIN}.zip"


def check_all_is_as_it_was(hass, before):
    api = hass.api
    installed = hass.folder / "custom_components" / DOMAIN
    assert files_in(installed) == files_in(INTEGRATION)
    assert panel.open_page(api)["status"] == "pending-restart"
    hass.restart()

    assert panel.open_page(api)["status"] == "installed"
    for chip in find_chips(api):
        for entity_id in chip.lights:
            wait_for_light(api, entity_id)
    after = everything(api)
    assert {key: after.get(key, "missing") for key in before} == before
    assert after[PULSE, "program"]["engine"] == "hardware"
    assert after[STATUS, "notification"] == "door"
    api.call(f"{DOMAIN}.clear_notification", entity_id=STATUS, tag="door")
    assert api.state(STATUS)["attributes"]["notification"] == "low"
    assert complaints(hass.log()) == []


def test_from_release_to_release(hass, github, archive):
    github.release("v0.1.0", archive)
    hass.start()
    panel.add_from_link(hass.api)
    panel.install(hass.api)
    move_in(hass.api)
    before = everything(hass.api)

    github.repository.commit_working_tree()
    github.release("v99.0.0")
    panel.update(hass.api)

    assert github.downloads == [
        f"releases/download/v0.1.0/{archive.name}",
        "archive/refs/tags/v99.0.0.zip",
    ]
    check_all_is_as_it_was(hass, before)


def test_from_a_copy_by_hand_to_the_newest_commit(hass, github, archive):
    with ZipFile(archive) as zipped:
        zipped.extractall(hass.folder / "custom_components" / DOMAIN)
    hass.start()
    move_in(hass.api)
    before = everything(hass.api)

    github.repository.commit_working_tree()
    panel.add_from_link(hass.api)
    panel.install(hass.api)

    assert github.downloads == ["archive/refs/heads/main.zip"]
    check_all_is_as_it_was(hass, before)
