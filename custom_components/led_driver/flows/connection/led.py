"""The form for an LED in /sys/class/leds."""

from collections.abc import Hashable
from typing import Any

import voluptuous as vol

from homeassistant.helpers import selector

from ...core import parse
from ...core.chips.linux_led import outputs_of
from ...core.connections.led import (
    describe_led,
    free_simulated_led,
    kind_of,
    simulated_kind,
)
from ...core.errors import InputError, PortMissingError
from ...core.ports.led import is_home_assistant_green, is_inverted_by_default, led_names
from ..fields import Data, Fields, combo_box, required_choice
from ..notes import Note
from .form import ConnectionForm, FormContext

CLASS_FOLDER = "/sys/class/leds/"
SIMULATED_OPTIONS = {
    "simulated": "Simulated, multicolour (no hardware)",
    "simulated_dimmable": "Simulated, dimmable (no hardware)",
    "simulated_on_off": "Simulated, on/off (no hardware)",
}


def _offers_inverted_led(context: FormContext) -> bool:
    """Return whether this is a new set-up on a host that has an inverted LED."""
    return not context.stored and any(map(is_inverted_by_default, led_names()))


def _fields(context: FormContext) -> Fields:
    taken = {data.get("led") for data in context.others}
    labels = {name: name for name in led_names() if name not in taken}
    for first_name, label in SIMULATED_OPTIONS.items():
        labels[free_simulated_led(first_name, taken)] = label
    invert: vol.Marker
    if _offers_inverted_led(context):
        # The default depends on the LED, so `_parse` fills it in.
        invert = vol.Optional("invert")
    else:
        invert = vol.Required("invert", default=context.stored.get("invert", False))
    return {
        required_choice("led"): combo_box(labels),
        invert: selector.BooleanSelector(),
    }


def _find(typed: str) -> str:
    """Return the name of an LED, which may be typed as a path or in any case."""
    name = typed.strip().removeprefix(CLASS_FOLDER).rstrip("/")
    names, slug = led_names(), parse.slug(name)
    if name in names:
        return name
    if simulated_kind(slug):
        return slug
    match [known for known in names if parse.slug(known) == slug]:
        case [only]:
            return only
    raise PortMissingError("led_missing", field="led", led=typed)


def _parse(context: FormContext, typed: Data) -> dict[str, Any]:
    name = _find(typed["led"])
    data = describe_led(name)
    data["invert"] = typed.get("invert", is_inverted_by_default(name))
    if stored := context.stored:
        if len(outputs_of(kind_of(data))) != len(outputs_of(kind_of(stored))):
            raise InputError("led_other_kind", field="led", led=name)
        if name == stored["led"]:
            # The LED shows our own light now. Keep what it showed before we took it.
            data["original"] = stored["original"]
    return data


def _resources(data: Data) -> dict[str, Hashable]:
    return {"led": ("led", data["led"])}


def _notes(context: FormContext) -> list[Note]:
    if not led_names():
        return [Note("no_leds")]
    if is_home_assistant_green():
        return [Note("green_leds")]
    return [Note("pi_5_act")] if _offers_inverted_led(context) else []


LED_FORM = ConnectionForm(_fields, _parse, resources=_resources, notes=_notes)
