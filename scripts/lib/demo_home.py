"""Sets up the demo's two views: a living room, and one chip of every supported type."""

from collections.abc import Mapping

from . import living_room
from .api import Api
from .chips import Chip, chip_kinds, find_or_add_simulated_chip
from .dashboard import COLUMNS, Column, chip_card, show_views
from .forms import Answers

FORM_ANSWERS: Mapping[str, Answers] = {
    "ktd2027": {"layout": "rgbw"},
    "sn3218": {"layout": "piglow_arms"},
    "linux_led": {"name": "Linux LED"},
}
"""The answers that differ from the forms' defaults, by chip type."""
TURN_ON_DATA: Mapping[str, Mapping[str, object]] = {
    "ktd2026": {"effect": "breathe"},
    "ktd2027": {"hs_color": [35, 70]},
    "sgm31323": {"hs_color": [195, 100]},
    "sn3218": {"effect": "wave"},
    "linux_led": {"hs_color": [120, 100], "effect": "blink_slow"},
}
"""The data for `light.turn_on`, by chip type. Other lights each get their own hue."""
FIRST_HUE = 315


def set_up(api: Api) -> None:
    """Add the chips and the dashboard. After an interruption, it is safe to repeat."""
    # Home Assistant shows a repair until it has a country. Its default location is
    # Amsterdam.
    api.command("config/core/update", country="NL")
    views = {"Living room": living_room.set_up(api), "All chips": _all_chips(api)}
    show_views(api, views)


def _all_chips(api: Api) -> list[Column]:
    """Add one chip of every type, and return their cards in columns."""
    chips = [_add_lit_chip(api, kind) for kind in chip_kinds(api)]
    cards = [chip_card(chip.device_id) for chip in chips]
    return [cards[column::COLUMNS] for column in range(COLUMNS)]


def _add_lit_chip(api: Api, kind: str) -> Chip:
    """Add a chip, and turn its lights on."""
    answers = {"chip": kind, "name": kind.upper(), **FORM_ANSWERS.get(kind, {})}
    chip = find_or_add_simulated_chip(api, answers)
    for index, light in enumerate(chip.lights):
        hue = (FIRST_HUE + 360 * index / len(chip.lights)) % 360
        data = {"hs_color": [hue, 100], **TURN_ON_DATA.get(kind, {})}
        api.call("light.turn_on", response=False, entity_id=light, **data)
    return chip
