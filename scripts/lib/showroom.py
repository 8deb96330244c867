"""What the demo shows: its simulated chips, lit, and their dashboard."""

from collections.abc import Callable, Mapping, Sequence

from .api import Api
from .chips import Chip, add_simulated_chip, find_chips

DASHBOARD = "led-driver"
TITLE = "LED Driver"
COLUMNS = 3

type Fields = Mapping[str, object]

CHIPS: Sequence[tuple[Fields, Sequence[Fields]]] = (
    (
        {"chip": "ktd2026", "layout": "rgb"},
        [{"rgb_color": [255, 0, 190], "effect": "breathe"}],
    ),
    (
        {"chip": "sgm31360", "address": "0x31", "layout": "strip"},
        [{"rgb_color": [120, 80, 255], "effect": "rainbow"}],
    ),
    (
        {"chip": "sgm31360", "layout": "rgb"},
        [{"hs_color": [hue, 100]} for hue in range(0, 360, 30)],
    ),
    ({"chip": "ktd2027", "layout": "rgbw"}, [{"rgbw_color": [255, 140, 0, 120]}]),
    ({"chip": "sgm31323", "layout": "rgb"}, [{"rgb_color": [0, 200, 255]}]),
    ({"chip": "sgm3142", "line": "0"}, [{"brightness": 200}]),
    ({"chip": "sgm3743", "interface": "one_wire", "line": "1"}, [{"brightness": 150}]),
)
"""Each chip's answers to the set-up forms, and how its lights are first turned on."""


def furnish(api: Api, progress: Callable[[str], None] = lambda message: None) -> None:
    """Add the chips and the dashboard. It can go on where it was interrupted."""
    for answers, looks in CHIPS[len(find_chips(api)) :]:
        chip = add_simulated_chip(api, answers)
        for light, look in zip(chip.lights, looks, strict=True):
            api.call("light.turn_on", response=False, entity_id=light, **look)
        progress(f"Added {chip.title}")
    # Its default home is in Amsterdam, and it asks for a repair until it has a country.
    api.command("config/core/update", country="NL")
    chips = find_chips(api)
    columns = [
        [card for chip in chips[first::COLUMNS] for card in _cards(chip)]
        for first in range(COLUMNS)
    ]
    show_dashboard(api, *columns)


def show_dashboard(api: Api, *columns: Sequence[Fields]) -> None:
    """Put columns of cards on a dashboard, and make that the first page."""
    dashboards = api.command("lovelace/dashboards/list")
    if not any(dashboard["url_path"] == DASHBOARD for dashboard in dashboards):
        api.command(
            "lovelace/dashboards/create",
            url_path=DASHBOARD,
            title=TITLE,
            icon="mdi:led-on",
        )
    view = {
        "type": "sections",
        "title": TITLE,
        "max_columns": COLUMNS,
        "sections": [{"type": "grid", "cards": cards} for cards in columns],
    }
    api.command("lovelace/config/save", url_path=DASHBOARD, config={"views": [view]})
    api.command(
        "frontend/set_system_data", key="core", value={"default_panel": DASHBOARD}
    )


def chip_card(device_id: str) -> Fields:
    """Return the configuration of the integration's own card."""
    return {"type": "custom:led-driver-card", "device_id": device_id}


def _cards(chip: Chip) -> list[Fields]:
    """Return a chip's card, and a tile for each of its lights."""
    tiles: list[dict[str, object]] = [
        {"type": "tile", "entity": light} for light in chip.lights
    ]
    if len(tiles) == 1:
        tiles[0] |= {
            "features": [{"type": "light-brightness"}],
            "features_position": "inline",
            "grid_options": {"columns": "full"},
        }
    else:  # Their own names do not fit two abreast.
        for number, tile in enumerate(tiles, 1):
            tile["name"] = f"Light {number}"
    return [chip_card(chip.device_id), *tiles]
