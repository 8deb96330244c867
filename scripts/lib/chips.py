"""Adds chips through the integration's own set-up forms, and finds them again."""

from dataclasses import dataclass

from .api import Api, ApiError
from .forms import ENTRY_FLOWS, SUBENTRY_FLOWS, Answers, fill_in
from .project import DOMAIN

SIMULATED = dict.fromkeys(("bus", "gpio_chip", "pwm_chip", "led"), "simulated")


@dataclass(frozen=True)
class Chip:
    """A chip that is set up."""

    title: str
    entry_id: str
    device_id: str
    lights: list[str]


def add_simulated_chip(api: Api, answers: Answers) -> Chip:
    """Add a chip, with the forms' defaults for all that is not answered."""
    entry = fill_in(api, ENTRY_FLOWS, DOMAIN, {**SIMULATED, **answers})["result"]
    for chip in find_chips(api):
        if chip.entry_id == entry["entry_id"]:
            return chip
    raise ApiError(f"{entry['title']} did not load: {entry['reason']}")


def chip_kinds(api: Api) -> list[str]:
    """Return every chip of the catalogue, as the first form offers them."""
    form = api.post(ENTRY_FLOWS, {"handler": DOMAIN})
    api.delete(f"{ENTRY_FLOWS}/{form['flow_id']}")
    (field,) = (field for field in form["data_schema"] if field["name"] == "chip")
    return list(field["selector"]["select"]["options"])


def need_simulated_chip(api: Api, answers: Answers) -> Chip:
    """Return the chip of the name in the answers, adding it if there is none."""
    found = (chip for chip in find_chips(api) if chip.title == answers["name"])
    return next(found, None) or add_simulated_chip(api, answers)


def add_subentry(api: Api, chip: Chip, kind: str, answers: Answers) -> None:
    """Add a light or a program to a chip."""
    fill_in(api, SUBENTRY_FLOWS, [chip.entry_id, kind], answers)


def find_chips(api: Api) -> list[Chip]:
    """Return the chips that have a device, in the order in which they were added."""
    devices = api.command("config/device_registry/list")
    entities = api.command("config/entity_registry/list")
    return [
        Chip(
            title=entry["title"],
            entry_id=entry["entry_id"],
            device_id=device["id"],
            lights=[
                entity["entity_id"]
                for entity in entities
                if entity["config_entry_id"] == entry["entry_id"]
                and entity["entity_id"].startswith("light.")
            ],
        )
        for entry in api.command("config_entries/get", domain=DOMAIN)
        for device in devices
        if [DOMAIN, entry["entry_id"]] in device["identifiers"]
    ]
