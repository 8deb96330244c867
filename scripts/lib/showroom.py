"""What the demo shows: a living room, and a bench with a chip of every kind."""

from collections.abc import Mapping, Sequence

from . import living_room
from .api import Api
from .chips import Chip, chip_kinds, need_simulated_chip
from .forms import Answers
from .living_room import Card

DASHBOARD = "led-driver"
TITLE = "LED Driver"
COLUMNS = 3

ANSWERS: Mapping[str, Answers] = {
    "ktd2027": {"layout": "rgbw"},
    "sn3218": {"layout": "piglow_arms"},
    "linux_led": {"name": "Linux LED"},
}
"""Where a chip of the bench differs from the forms' defaults."""
LOOKS: Mapping[str, Mapping[str, object]] = {
    "ktd2026": {"effect": "breathe"},
    "ktd2027": {"hs_color": [35, 70]},
    "sgm31323": {"hs_color": [195, 100]},
    "sn3218": {"effect": "wave"},
    "linux_led": {"hs_color": [120, 100], "effect": "blink_slow"},
}
"""What a chip's lights show, other than steady colours from all round the wheel."""


def furnish(api: Api) -> None:
    """Add the chips and the dashboard. It can go on where it was interrupted."""
    # Its default home is in Amsterdam, and it asks for a repair until it has a country.
    api.command("config/core/update", country="NL")
    room = living_room.furnish(api)
    bench = [_chip_on_bench(api, kind) for kind in chip_kinds(api)]
    columns = [
        [chip_card(chip.device_id) for chip in bench[first::COLUMNS]]
        for first in range(COLUMNS)
    ]
    _show_views(api, {"Living room": room, "Bench": columns})


def show_dashboard(api: Api, *columns: Sequence[Card]) -> None:
    """Put columns of cards on a dashboard, and make that the first page."""
    _show_views(api, {TITLE: columns})


def chip_card(device_id: str) -> Card:
    """Return the configuration of the integration's own card."""
    return {"type": "custom:led-driver-card", "device_id": device_id}


def _chip_on_bench(api: Api, kind: str) -> Chip:
    """Add a chip, and turn its lights on."""
    answers = {"chip": kind, "name": kind.upper(), **ANSWERS.get(kind, {})}
    chip = need_simulated_chip(api, answers)
    for index, light in enumerate(chip.lights):
        hue = (315 + 360 * index / len(chip.lights)) % 360
        look = {"hs_color": [hue, 100], **LOOKS.get(kind, {})}
        api.call("light.turn_on", response=False, entity_id=light, **look)
    return chip


def _show_views(api: Api, views: Mapping[str, Sequence[Sequence[Card]]]) -> None:
    dashboards = api.command("lovelace/dashboards/list")
    if not any(dashboard["url_path"] == DASHBOARD for dashboard in dashboards):
        api.command(
            "lovelace/dashboards/create",
            url_path=DASHBOARD,
            title=TITLE,
            icon="mdi:led-on",
        )
    config = [
        {
            "type": "sections",
            "title": title,
            "max_columns": COLUMNS,
            "sections": [{"type": "grid", "cards": cards} for cards in columns],
        }
        for title, columns in views.items()
    ]
    api.command("lovelace/config/save", url_path=DASHBOARD, config={"views": config})
    api.command(
        "frontend/set_system_data", key="core", value={"default_panel": DASHBOARD}
    )
