"""The Marketplace updates each earlier release while in use, and nothing changes."""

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
DESK, TAPE, BAR, COMET = "light.desk", "light.tape", "light.bar", "light.comet"
MOVING = ("KTD2026", "Moving")
"""The chips that run programs or effects, whose currents keep changing."""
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


def add_light(api, chip, entity_id, **answers):
    name = entity_id.removeprefix("light.").title()
    add_subentry(api, chip, "light", answers | {"name": name})
    wait_for_light(api, entity_id)


def entity_with(api, chip, unique_id_ending):
    (found,) = (
        entity
        for entity in entities(api, chip.entry_id).values()
        if entity["unique_id"].endswith(unique_id_ending)
    )
    return found


def use_what_0_1_0_has(api):
    """Set up and use chips, lights, settings, programs and notifications."""
    big = add_simulated_chip(api, {"chip": "sgm31360", "layout": "none"})
    for entity_id, answers in {
        PORCH: {"kind": "rgb", "channels": "3, 2, 1", "balance_green": 60},
        SHELF: {"kind": "cct", "channels": "4, 5", "max_current": 12},
        RING: {"kind": "strip", "channels": "7-24", "pixel": "grb", "reverse": True},
    }.items():
        add_light(api, big, entity_id, **answers)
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


def use_what_0_2_0_added(api):
    """Set up and use the new chips, saved looks, speeds and palettes."""
    answers = {"chip": "pca9685", "layout": "none", "wiring": "to_supply"}
    pwm = add_simulated_chip(api, answers | {"channel_current": 15})
    add_light(api, pwm, DESK, kind="rgbw", channels="1-4", max_current=10)
    add_light(api, pwm, TAPE, kind="cct", channels="5, 6", constant_brightness=True)
    add_light(api, pwm, BAR, kind="strip", channels="7-15")
    api.call("light.turn_on", entity_id=DESK, color_temp_kelvin=3000, brightness=180)
    api.call("light.turn_on", entity_id=TAPE, color_temp_kelvin=4000, brightness=90)
    api.call("light.turn_off", entity_id=TAPE)
    api.call(f"{DOMAIN}.set_pixels", entity_id=BAR, colors=["red", "lime", "blue"])
    api.call(f"{DOMAIN}.save_look", entity_id=BAR, name="Dots")
    api.call(f"{DOMAIN}.show_level", entity_id=BAR, level=50, color_name="red")

    for answers in ({"chip": "sn3218", "layout": "piglow_arms"}, {"chip": "linux_led"}):
        chip = add_simulated_chip(api, answers)
        api.call("light.turn_on", entity_id=chip.lights, brightness=150)

    answers = {"chip": "sgm31360", "layout": "none", "name": "Moving"}
    add_light(
        api, add_simulated_chip(api, answers), COMET, kind="strip", channels="1-18"
    )
    run = f"{DOMAIN}.run_program"
    api.call(run, entity_id=COMET, effect="comet", speed=2, palette="ocean")
    api.call(f"{DOMAIN}.save_look", entity_id=COMET, name="Evening")
    api.call(run, entity_id=COMET, effect="aurora", speed=0.5, palette="lava")


def check_what_0_2_0_added(api):
    """Check what the states do not show: saved looks, and an unlit light's colour."""
    chips = {chip.title.split()[0]: chip for chip in find_chips(api)}
    api.call("light.turn_on", entity_id=BAR, effect="Dots")
    currents = currents_ma(api, chips["PCA9685"])
    assert [channel for channel in range(7, 16) if currents[channel]] == [7, 11, 15]

    api.call("light.turn_on", entity_id=COMET, effect="Evening")
    comet = api.state(COMET)["attributes"]
    assert (comet["speed"], comet["palette"]) == (2, "ocean")

    api.call("light.turn_on", entity_id=TAPE)
    tape = api.state(TAPE)["attributes"]
    assert (tape["color_temp_kelvin"], tape["brightness"]) == (4000, 90)

    # The scene editor leaves out entities that have a category.
    for control in ("speed", "palette"):
        assert entity_with(api, chips["Moving"], control)["entity_category"] is None
    # These are disabled only on a chip that is added after the update.
    for switch in ("invert", "open_drain"):
        assert entity_with(api, chips["PCA9685"], switch)["disabled_by"] is None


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
                state = states[entity_id]["state"]
                # A speed of "1" is read back from storage as "1.0".
                is_number = entity_id.startswith("number.") and state[0].isdigit()
                note(entity_id, {"state": float(state) if is_number else state})
                attributes = states[entity_id]["attributes"]
                # A release may reword a setting's label, and add effects.
                if entity_id not in chip.lights:
                    del attributes["friendly_name"]
                note(entity_id, dict.fromkeys(attributes.pop("effect_list", ()), True))
                note(entity_id, attributes)
    return facts


def build_release(github, version) -> Path:
    """Put the repository at a release, and return that release's archive."""
    folder = github.repository.folder
    github.repository.check_out_release(version)
    subprocess.run([folder / "scripts/package"], check=True)
    return folder / "dist" / f"{DOMAIN}.zip"


def check_nothing_changed(api, before):
    for chip in find_chips(api):
        for entity_id in chip.lights:
            wait_for_light(api, entity_id)
    after = everything(api)
    changes = [
        f"{key} was {value!r}, and is {after.get(key, 'missing')!r}"
        for key, value in before.items()
        if after.get(key, "missing") != value
    ]
    assert not changes, "\n".join(changes)
    return after


def check_all_is_as_it_was(hass, before):
    api = hass.api
    installed = hass.folder / "custom_components" / DOMAIN
    assert files_in(installed) == files_in(INTEGRATION)
    assert panel.open_page(api)["status"] == "pending-restart"
    hass.restart()

    assert panel.open_page(api)["status"] == "installed"
    check_nothing_changed(api, before)
    # The first start read what the old version stored. This one reads the new format.
    hass.restart()
    after = check_nothing_changed(api, before)
    assert after[PULSE, "program"]["engine"] == "hardware"
    assert after[STATUS, "notification"] == "door"
    api.call(f"{DOMAIN}.clear_notification", entity_id=STATUS, tag="door")
    assert api.state(STATUS)["attributes"]["notification"] == "low"
    assert complaints(hass.log()) == []


@pytest.mark.parametrize(
    ("version", "download"),
    [
        ("0.1.0", f"releases/download/v0.1.0/{DOMAIN}.zip"),
        ("0.2.0", "archive/refs/tags/v0.2.0.zip"),
    ],
    ids=["0.1.0", "0.2.0"],
)
def test_from_release_to_release(hass, github, version, download):
    github.release(f"v{version}", build_release(github, version))
    hass.start()
    panel.add_from_link(hass.api)
    panel.install(hass.api)
    use_what_0_1_0_has(hass.api)
    if version == "0.2.0":
        use_what_0_2_0_added(hass.api)
    before = everything(hass.api)

    github.repository.commit_working_tree()
    github.release("v99.0.0")
    panel.update(hass.api)

    assert github.downloads == [download, "archive/refs/tags/v99.0.0.zip"]
    check_all_is_as_it_was(hass, before)
    if version == "0.2.0":
        check_what_0_2_0_added(hass.api)


def test_from_a_copy_by_hand_to_the_newest_commit(hass, github):
    with ZipFile(build_release(github, "0.1.0")) as zipped:
        zipped.extractall(hass.folder / "custom_components" / DOMAIN)
    hass.start()
    use_what_0_1_0_has(hass.api)
    before = everything(hass.api)

    github.repository.commit_working_tree()
    panel.add_from_link(hass.api)
    panel.install(hass.api)

    assert github.downloads == ["archive/refs/heads/main.zip"]
    check_all_is_as_it_was(hass, before)
