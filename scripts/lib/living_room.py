"""The demo's first view: a doorbell, a sunrise and a sensor, from the blueprints."""

from collections.abc import Mapping

from .api import Api
from .chips import need_simulated_chip
from .project import BLUEPRINTS, DOMAIN

SHELF, WINDOW, HEARTH, RING = "Shelf", "Window", "Hearth", "Ring"
DOORBELL = "timer.doorbell"
SUNRISE = "automation.sunrise"
SENSOR = "input_number.carbon_dioxide"

type Card = Mapping[str, object]


def furnish(api: Api) -> list[list[Card]]:
    """Set up the lights and their automations, and return columns of cards."""
    return [_doorbell(api), _sunrise(api) + _fireplace(api), _sensor(api)]


def _doorbell(api: Api) -> list[Card]:
    shelf = _strip(api, SHELF)
    api.call("light.turn_on", entity_id=shelf, effect="aurora")
    _helper(api, DOORBELL, duration="0:00:06", icon="mdi:bell-ring")
    _automate(
        api,
        "Doorbell",
        "notify_while_state",
        watched=DOORBELL,
        state="active",
        lights=[shelf],
        rgb_color=[255, 140, 0],
        effect="scanner",
        speed=2,
        tag="doorbell",
    )
    return [
        _heading("Doorbell", "mdi:door"),
        _button("Ring the doorbell", "timer.start", DOORBELL, "mdi:bell-ring"),
        _light(shelf, SHELF),
        _text(
            "A notification covers whatever the shelf shows, and then gives it back."
        ),
    ]


def _sunrise(api: Api) -> list[Card]:
    window = _strip(api, WINDOW)
    _automate(api, "Sunrise", "sunrise", lights=[window], minutes=0.5)
    api.call("automation.trigger", entity_id=SUNRISE)
    return [
        _heading("Sunrise", "mdi:weather-sunset-up"),
        _button("Let the sun rise", "automation.trigger", SUNRISE, "mdi:alarm"),
        _light(window, WINDOW, hide_controls=True),
        _text("It rises on weekdays, here in half a minute."),
    ]


def _fireplace(api: Api) -> list[Card]:
    hearth = _strip(api, HEARTH, "pca9685")
    api.call("light.turn_on", entity_id=hearth, effect="fire")
    return [
        _heading("Fireplace", "mdi:fireplace"),
        _light(hearth, HEARTH, hide_controls=True),
    ]


def _sensor(api: Api) -> list[Card]:
    ring = _strip(api, RING)
    scale = {"min": 400, "max": 2000, "step": 10, "unit_of_measurement": "ppm"}
    _helper(api, SENSOR, icon="mdi:molecule-co2", **scale)
    _automate(
        api,
        "Air quality",
        "sensor_on_strip",
        sensor=SENSOR,
        strips=[ring],
        empty=scale["min"],
        full=scale["max"],
        rgb_color=[0, 255, 140],
    )
    api.call("input_number.set_value", entity_id=SENSOR, value=1400)
    slider = {
        "type": "tile",
        "entity": SENSOR,
        "features": [{"type": "numeric-input", "style": "slider"}],
        "features_position": "inline",
        "grid_options": {"columns": "full"},
    }
    return [
        _heading("Air quality", "mdi:air-filter"),
        slider,
        _light(ring, RING, strip_layout="ring", hide_controls=True),
        _text("The ring follows a sensor, for which the slider stands in."),
    ]


def _strip(api: Api, name: str, chip: str = "sgm31360") -> str:
    answers = {"chip": chip, "layout": "strip", "name": name}
    return need_simulated_chip(api, answers).lights[0]


def _helper(api: Api, entity_id: str, **settings: object) -> None:
    domain, key = entity_id.split(".")
    if not any(helper["id"] == key for helper in api.command(f"{domain}/list")):
        name = key.replace("_", " ").capitalize()
        api.command(f"{domain}/create", name=name, **settings)


def _automate(api: Api, name: str, blueprint: str, **inputs: object) -> None:
    path = f"{DOMAIN}/{blueprint}.yaml"
    text = (BLUEPRINTS / f"{blueprint}.yaml").read_text()
    api.command(
        "blueprint/save", domain="automation", path=path, yaml=text, allow_override=True
    )
    automation = {"alias": name, "use_blueprint": {"path": path, "input": inputs}}
    api.post(f"/api/config/automation/config/demo_{blueprint}", automation)
    api.call("automation.reload")  # Saving reloads too, but does not wait for it.


def _heading(text: str, icon: str) -> Card:
    return {"type": "heading", "heading": text, "icon": icon}


def _text(text: str) -> Card:
    return {"type": "markdown", "content": text, "text_only": True}


def _button(name: str, action: str, entity_id: str, icon: str) -> Card:
    tap = {
        "action": "perform-action",
        "perform_action": action,
        "target": {"entity_id": entity_id},
    }
    return {
        "type": "tile",
        "entity": entity_id,
        "name": name,
        "icon": icon,
        "hide_state": True,
        "tap_action": tap,
        "icon_tap_action": tap,
        "grid_options": {"columns": "full"},
    }


def _light(entity_id: str, title: str, **options: object) -> Card:
    hidden = dict.fromkeys(("hide_currents", "hide_plot", "hide_registers"), True)
    card = {"type": "custom:led-driver-card", "entity": entity_id, "title": title}
    return card | hidden | options
