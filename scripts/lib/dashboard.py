"""Builds dashboard cards, and saves the dashboard that opens after login."""

from collections.abc import Mapping, Sequence

from .api import Api

DASHBOARD = "led-driver"
"""The dashboard's path in the browser's address."""
TITLE = "LED Driver"
COLUMNS = 3
CARD_TYPE = "custom:led-driver-card"

type Card = Mapping[str, object]
type Column = Sequence[Card]


def show_dashboard(api: Api, *columns: Column) -> None:
    """Save the dashboard with a single view."""
    show_views(api, {TITLE: columns})


def show_views(api: Api, views: Mapping[str, Sequence[Column]]) -> None:
    """Save the dashboard with one view for each title, and make it the first page."""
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


def chip_card(device_id: str) -> Card:
    """Return the integration's card for a whole chip."""
    return {"type": CARD_TYPE, "device_id": device_id}


def light_card(entity_id: str, title: str, **options: object) -> Card:
    """Return the integration's card for one light, without its technical parts."""
    return {
        "type": CARD_TYPE,
        "entity": entity_id,
        "title": title,
        "hide_currents": True,
        "hide_plot": True,
        "hide_registers": True,
        **options,
    }


def heading_card(text: str, icon: str) -> Card:
    """Return a heading."""
    return {"type": "heading", "heading": text, "icon": icon}


def text_card(text: str) -> Card:
    """Return a paragraph without a frame."""
    return {"type": "markdown", "content": text, "text_only": True}


def tile_card(entity_id: str, **options: object) -> Card:
    """Return Home Assistant's tile card, as wide as its column."""
    full_width = {"columns": "full"}
    return {"type": "tile", "entity": entity_id, "grid_options": full_width, **options}


def button_card(name: str, action: str, entity_id: str, icon: str) -> Card:
    """Return a tile that runs an action on an entity when it is pressed."""
    tap = {
        "action": "perform-action",
        "perform_action": action,
        "target": {"entity_id": entity_id},
    }
    return tile_card(
        entity_id,
        name=name,
        icon=icon,
        hide_state=True,
        tap_action=tap,
        icon_tap_action=tap,
    )
