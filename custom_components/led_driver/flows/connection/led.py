"""The form for an LED in /sys/class/leds."""

from collections.abc import Sequence
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector

from ...core import parse
from ...core.chips.linux_led import outputs_of
from ...core.connections.led import SIMULATED_LEDS, describe_led, kind_of
from ...core.errors import InputError, PortMissingError
from ...core.ports.led import led_names
from ..fields import typeable, unanswered
from ..form import ConnectionForm, Data, Note, Site

CLASS_FOLDER = "/sys/class/leds/"
SIMULATED_OPTIONS = {
    "simulated": "Simulated, multicolour (no hardware)",
    "simulated_dimmable": "Simulated, dimmable (no hardware)",
    "simulated_on_off": "Simulated, on/off (no hardware)",
}


def _fields(site: Site) -> dict[vol.Marker, Any]:
    taken = {data.get("led") for data in site.others}
    labels = {name: name for name in led_names()} | SIMULATED_OPTIONS
    free = {name: label for name, label in labels.items() if name not in taken}
    return {
        unanswered("led"): typeable(free),
        vol.Required("invert", default=False): selector.BooleanSelector(),
    }


def _find(typed: str) -> str:
    """Return the name of a listed LED, which may be typed as a path or in any case."""
    name = typed.strip().removeprefix(CLASS_FOLDER).rstrip("/")
    names = [*led_names(), *SIMULATED_LEDS]
    if name in names:
        return name
    match [known for known in names if parse.slug(known) == parse.slug(name)]:
        case [only]:
            return only
    raise PortMissingError("led_missing", field="led", led=typed)


def _parse(site: Site, typed: Data) -> dict[str, Any]:
    data = describe_led(_find(typed["led"])) | {"invert": typed["invert"]}
    if stored := site.stored:
        if len(outputs_of(kind_of(data))) != len(outputs_of(kind_of(stored))):
            raise InputError("led_other_kind", field="led", led=data["led"])
        if data["led"] == stored["led"]:
            # What it does now is our doing.
            data["original"] = stored["original"]
    return data


def _notes(site: Site) -> Sequence[Note]:
    return () if led_names() else (Note("no_leds"),)


LED_FORM = ConnectionForm(
    _fields, _parse, claims=lambda data: {"led": ("led", data["led"])}, notes=_notes
)
