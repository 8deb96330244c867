"""Adds simulated chips through the integration's forms, and lists existing chips."""

from dataclasses import dataclass

from .api import Api, ApiError
from .forms import ENTRY_FLOWS, SUBENTRY_FLOWS, Answers, fill_in
from .project import DOMAIN

SIMULATED = dict.fromkeys(("bus", "gpio_chip", "pwm_chip", "led"), "simulated")
"""The answer "Simulated" for each field that asks how a chip is connected."""


@dataclass(frozen=True)
class Chip:
    """A chip's config entry, with its device and the entity IDs of its lights."""

    title: str
    entry_id: str
    device_id: str
    lights: list[str]


def add_simulated_chip(api: Api, answers: Answers) -> Chip:
    """Add a chip. A field that is not in `answers` keeps the form's default."""
    entry = fill_in(api, ENTRY_FLOWS, DOMAIN, {**SIMULATED, **answers})["result"]
    for chip in find_chips(api):
        if chip.entry_id == entry["entry_id"]:
            return chip
    raise ApiError(f"{entry['title']} did not load: {entry['reason']}")


def chip_kinds(api: Api) -> list[str]:
    """Return the chip types that the first form offers, such as `ktd2026`."""
    form = api.post(ENTRY_FLOWS, {"handler": DOMAIN})
    api.delete(f"{ENTRY_FLOWS}/{form['flow_id']}")
    (field,) = (field for field in form["data_schema"] if field["name"] == "chip")
    return list(field["selector"]["select"]["options"])


def find_or_add_simulated_chip(api: Api, answers: Answers) -> Chip:
    """Return the chip that is named `answers["name"]`, and add it if it is missing."""
    found = (chip for chip in find_chips(api) if chip.title == answers["name"])
    return next(found, None) or add_simulated_chip(api, answers)


def add_subentry(api: Api, chip: Chip, kind: str, answers: Answers) -> None:
    """Add a light or a program to a chip."""
    fill_in(api, SUBENTRY_FLOWS, [chip.entry_id, kind], answers)


def find_chips(api: Api) -> list[Chip]:
    """Return the chips that have a device, in the order in which they were added."""
    devices = api.command("config/device_registry/list")
    entities = api.command("config/entity_registry/list")
    chips = []
    for entry in api.command("config_entries/get", domain=DOMAIN):
        entry_id = entry["entry_id"]
        lights = [
            entity["entity_id"]
            for entity in entities
            if entity["config_entry_id"] == entry_id
            and entity["entity_id"].startswith("light.")
        ]
        for device in devices:
            if [DOMAIN, entry_id] in device["identifiers"]:
                chips.append(Chip(entry["title"], entry_id, device["id"], lights))
    return chips
