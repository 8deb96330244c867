"""Sets up the demo's living room: its lights, and the automations that drive them.

Each part adds what it needs to Home Assistant, and returns its dashboard cards.
"""

from collections.abc import Mapping

from .api import Api
from .chips import find_or_add_simulated_chip
from .dashboard import (
    Card,
    Column,
    button_card,
    heading_card,
    light_card,
    text_card,
    tile_card,
)
from .project import BLUEPRINTS, DOMAIN

# Each chip has one light, and the dashboard shows it under the name of the chip.
SHELF = "Shelf"
WINDOW = "Window"
FIREPLACE = "Fireplace"
RING = "Ring"
CEILING = "Ceiling"

DOORBELL = "timer.doorbell"
SUNRISE = "automation.sunrise"
SENSOR = "input_number.carbon_dioxide"


def set_up(api: Api) -> list[Column]:
    """Add the lights and their automations, and return the columns of the view."""
    _install_blueprints(api)
    return [
        _doorbell(api),
        _ceiling(api) + _sunrise(api),
        _air_quality(api) + _fireplace(api),
    ]


def _doorbell(api: Api) -> list[Card]:
    """Add a strip that shows a notification while a timer runs, as after a ring."""
    shelf = _add_strip(api, SHELF)
    api.call("light.turn_on", entity_id=shelf, effect="aurora")
    _add_helper(api, DOORBELL, duration="0:00:06", icon="mdi:bell-ring")
    automation = _from_blueprint(
        "notify_while_state",
        watched=DOORBELL,
        state="active",
        lights=[shelf],
        rgb_color=[255, 140, 0],
        effect="scanner",
        speed=2,
        tag="doorbell",
    )
    _add_automation(api, "Doorbell", automation)
    return [
        heading_card("Doorbell", "mdi:door"),
        button_card("Ring the doorbell", "timer.start", DOORBELL, "mdi:bell-ring"),
        light_card(shelf, SHELF),
        text_card(
            "When you ring, the shelf shows a notification for six seconds. "
            "Then it goes back to what it showed before."
        ),
    ]


def _fireplace(api: Api) -> list[Card]:
    """Add a strip that runs the fire effect."""
    fireplace = _add_strip(api, FIREPLACE, chip="pca9685")
    api.call("light.turn_on", entity_id=fireplace, effect="fire")
    return [
        heading_card("Fire effect", "mdi:fireplace"),
        light_card(fireplace, FIREPLACE, hide_controls=True),
    ]


def _ceiling(api: Api) -> list[Card]:
    """Add 24 V RGB+CCT tape, which a PCA9685 switches through five MOSFETs."""
    answers = {
        "chip": "pca9685",
        "name": CEILING,
        "wiring": "n_transistor",
        "channel_current": 800,
        "layout": "rgbww",
        "count": 1,
    }
    (ceiling,) = find_or_add_simulated_chip(api, answers).lights
    api.call("light.turn_on", entity_id=ceiling, color_temp_kelvin=3500)
    sliders = [{"type": "light-brightness"}, {"type": "light-color-temp"}]
    return [
        heading_card("LED tape", "mdi:led-strip-variant"),
        tile_card(ceiling, name=CEILING, icon="mdi:ceiling-light", features=sliders),
        light_card(ceiling, "Its five channels", hide_controls=True),
        text_card(
            "This is 24 V RGB+CCT tape, on a PCA9685 with MOSFETs. "
            "Press “Ceiling” to choose a colour."
        ),
    ]


def _sunrise(api: Api) -> list[Card]:
    """Add a strip that shows a short sunrise."""
    window = _add_strip(api, WINDOW)
    automation = _from_blueprint("sunrise", lights=[window], minutes=0.5)
    _add_automation(api, "Sunrise", automation)
    api.call("automation.trigger", entity_id=SUNRISE)
    return [
        heading_card("Sunrise", "mdi:weather-sunset-up"),
        button_card("Start the sunrise", "automation.trigger", SUNRISE, "mdi:alarm"),
        light_card(window, WINDOW, hide_controls=True),
        text_card("The sunrise takes 30 seconds. It also starts at 06:40 on weekdays."),
    ]


def _air_quality(api: Api) -> list[Card]:
    """Add a ring that runs the manual's recipe, with a slider in place of a sensor."""
    ring = _add_strip(api, RING)
    _add_helper(
        api,
        SENSOR,
        icon="mdi:molecule-co2",
        min=400,
        max=2000,
        step=10,
        unit_of_measurement="ppm",
    )
    _add_automation(api, "Air quality", air_quality_automation(SENSOR, ring))
    api.call("input_number.set_value", entity_id=SENSOR, value=1500)
    slider = {"type": "numeric-input", "style": "slider"}
    return [
        heading_card("Air quality", "mdi:air-filter"),
        tile_card(SENSOR, features=[slider], features_position="inline"),
        light_card(ring, RING, strip_layout="ring", hide_controls=True),
        text_card(
            "Move the slider to simulate a CO₂ sensor. As the value rises, the ring "
            "fills and turns from green to yellow to red."
        ),
    ]


def air_quality_automation(sensor: str, ring: str) -> Mapping[str, object]:
    """Return the recipe "Air quality" from docs/recipes.md. A test compares the two."""
    color = "{{ 'lime' if ppm < 1000 else 'yellow' if ppm < 1400 else 'red' }}"
    show_level = {
        "action": f"{DOMAIN}.show_level",
        "target": {"entity_id": ring},
        "data": {
            "level": "{{ remap(ppm, 400, 2000, 0, 100, edges='clamp') }}",
            "color_name": color,
            "brightness_pct": 100,
            "transition": 1,
        },
    }
    return {
        "mode": "queued",
        "triggers": [{"trigger": "state", "entity_id": sensor, "to": None}],
        "variables": {"ppm": "{{ states('" + sensor + "') | float(0) }}"},
        "actions": [show_level],
    }


def _add_strip(api: Api, name: str, chip: str = "sgm31360") -> str:
    """Add a chip whose channels form one strip, and return the strip's entity ID."""
    answers = {"chip": chip, "layout": "strip", "name": name}
    return find_or_add_simulated_chip(api, answers).lights[0]


def _add_helper(api: Api, entity_id: str, **settings: object) -> None:
    """Create a helper, such as a timer, unless it exists."""
    domain, object_id = entity_id.split(".")
    if not any(helper["id"] == object_id for helper in api.command(f"{domain}/list")):
        # Home Assistant derives the entity ID from this name.
        name = object_id.replace("_", " ").capitalize()
        api.command(f"{domain}/create", name=name, **settings)


def _install_blueprints(api: Api) -> None:
    """Install every blueprint, because the offline demo cannot import any."""
    for file in sorted(BLUEPRINTS.glob("*.yaml")):
        api.command(
            "blueprint/save",
            domain="automation",
            path=f"{DOMAIN}/{file.name}",
            yaml=file.read_text(),
            allow_override=True,
        )


def _from_blueprint(name: str, **inputs: object) -> Mapping[str, object]:
    """Return the configuration of an automation that uses a blueprint."""
    return {"use_blueprint": {"path": f"{DOMAIN}/{name}.yaml", "input": inputs}}


def _add_automation(api: Api, alias: str, config: Mapping[str, object]) -> None:
    """Save an automation, replacing the one that an earlier run gave this alias."""
    automation_id = f"demo_{alias.lower().replace(' ', '_')}"
    path = f"/api/config/automation/config/{automation_id}"
    api.post(path, {**config, "alias": alias})
    # Saving also reloads the automations, but it returns before they are loaded.
    api.call("automation.reload")
