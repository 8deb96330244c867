"""Restores the speed and the palette that a scene has saved for one of our lights.

A scene saves both among the light's attributes, but Home Assistant passes on only the
effect, brightness and colour. The speed and palette entities cannot make up for that.
They may be disabled, and a scene restores its entities in any order, so the light's
`turn_on` may come last and change the speed or the palette again.

So this module remembers each scene that is activated, by the context of that call:

- A light or style entity that is called in that context looks its style up here.
- Home Assistant does not call a light whose effect, brightness and colour are right
  already. If it differs in another way, this module calls `turn_on` for it.

Home Assistant has no public way to read a scene. If the way used here stops working, no
scene is found, and only the entities restore the speed and the palette.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from homeassistant.components.homeassistant.scene import DATA_PLATFORM
from homeassistant.components.light import ATTR_EFFECT, ATTR_TRANSITION
from homeassistant.const import ATTR_ENTITY_ID, EVENT_CALL_SERVICE, STATE_ON, Platform
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er, target
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.limited_size_dict import LimitedSizeDict

from .const import DOMAIN
from .coordinator import LedCoordinator
from .core.errors import InputError
from .model import color_fields
from .model.saved import SavedLook

MAX_CONTEXTS = 16
STYLE = {
    "speed": (Platform.NUMBER, color_fields.speed),
    "palette": (Platform.SELECT, color_fields.palette),
}
"""The platform of each style entity, and the function that reads its value."""


@dataclass(frozen=True, slots=True)
class SceneEntry:
    """What a scene that is being activated has for one of our lights."""

    attributes: Mapping[str, Any]
    """The light's own attributes and `state`. Empty if only a style entity is there."""
    style: Mapping[str, Any]
    """The `speed` and the `palette`, as fields for an action."""
    transition: object

    def asks_for(self, fields: Mapping[str, Any]) -> bool:
        """Return whether a call could be this scene's.

        All steps of a script have one context, so a later step may ask for other
        things.
        """
        return all(_same(self.attributes.get(k, v), v) for k, v in fields.items())

    def has_style(self, name: str, value: object) -> bool:
        """Return whether a speed or a palette is this scene's."""
        _, read = STYLE[name]
        return name in self.style and read(self.style[name]) == read(value)


ACTIVATED: HassKey[dict[str, dict[str, SceneEntry]]] = HassKey(f"{DOMAIN}_scenes")
"""By context ID and then by a light's key, what the latest scenes have saved."""


@callback
def async_scene_entry(
    hass: HomeAssistant, context: Context | None, key: str
) -> SceneEntry | None:
    """Return what the scene that was last activated in a context has for a light."""
    return hass.data[ACTIVATED].get(context.id, {}).get(key) if context else None


@callback
def async_watch_scenes(hass: HomeAssistant) -> None:
    """Follow the calls of `scene.turn_on` and `scene.apply`."""
    activated = hass.data[ACTIVATED] = LimitedSizeDict(size_limit=MAX_CONTEXTS)

    @callback
    def is_scene_call(data: Mapping[str, Any]) -> bool:
        is_for_scenes = data["domain"] == Platform.SCENE
        return is_for_scenes and data["service"] in ("turn_on", "apply")

    @callback
    def follow(event: Event) -> None:
        call_data = event.data["service_data"]
        lights: dict[str, SceneEntry] = {}
        for scene in _scenes_in(hass, call_data):
            lights |= _scene_entries(hass, scene, call_data.get(ATTR_TRANSITION))
        if lights:
            activated.setdefault(event.context.id, {}).update(lights)
        for key, saved in lights.items():
            _async_correct_running_effect(hass, key, saved, event.context)

    hass.bus.async_listen(EVENT_CALL_SERVICE, follow, is_scene_call)


type _Scene = Mapping[str, Mapping[str, Any]]
"""By entity ID, the saved attributes together with the saved `state`."""


def _scenes_in(hass: HomeAssistant, call_data: Mapping[str, Any]) -> Iterator[_Scene]:
    """Yield the scene that `scene.apply` was given, or those that a call targets."""
    if isinstance(entities := call_data.get("entities"), Mapping):
        yield {
            entity_id: saved if isinstance(saved, Mapping) else {"state": saved}
            for entity_id, saved in entities.items()
        }
        return
    selection = target.TargetSelection(dict(call_data))
    selected = target.async_extract_referenced_entity_ids(hass, selection)
    for entity_id in selected.referenced | selected.indirectly_referenced:
        with suppress(AttributeError, KeyError):
            states = hass.data[DATA_PLATFORM].entities[entity_id].scene_config.states
            yield {key: {**s.attributes, "state": s.state} for key, s in states.items()}


def _scene_entries(
    hass: HomeAssistant, scene: _Scene, transition: object
) -> dict[str, SceneEntry]:
    """Return what a scene has for our lights, by their keys."""
    registry, lights = er.async_get(hass), {}
    entries = filter(None, map(registry.async_get, scene))
    keys = {e.config_subentry_id for e in entries if e.platform == DOMAIN}

    def saved(platform: str, unique_id: str) -> Mapping[str, Any]:
        entity_id = registry.async_get_entity_id(platform, DOMAIN, unique_id)
        return scene.get(entity_id or "", {})

    for key in filter(None, keys):
        attributes, style = saved(Platform.LIGHT, key), {}
        for name, (platform, read) in STYLE.items():
            # The entity's value wins. But for the user's own colours it is only
            # `custom`, which cannot be read, and the light's attribute has the colours.
            of_entity = saved(platform, f"{key}_{name}").get("state")
            for value in attributes.get(name), of_entity:
                with suppress(InputError):
                    read(value)
                    style[name] = value
        lights[key] = SceneEntry(attributes, style, transition)
    return lights


@callback
def _async_correct_running_effect(
    hass: HomeAssistant, key: str, saved: SceneEntry, context: Context
) -> None:
    """Call `turn_on` for a light that has the scene's effect, but not as saved."""
    registry = er.async_get(hass)
    entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, key) or ""
    state, effect = hass.states.get(entity_id), saved.attributes.get(ATTR_EFFECT)
    if (
        state is None
        or state.state != STATE_ON
        or saved.attributes.get("state") != STATE_ON
    ):
        return
    entry_id = registry.entities[entity_id].config_entry_id or ""
    coordinator: LedCoordinator = hass.config_entries.async_get_known_entry(
        entry_id
    ).runtime_data
    look = coordinator.link.state(key).look
    if look.program is None or state.attributes.get(ATTR_EFFECT) != effect:
        return
    # A saved look has its own style and pixels, even if it has been replaced since.
    is_saved_look = isinstance(
        coordinator.lights[key].effects.get(look.effect or ""), SavedLook
    )
    has_pixels = look.effect and look.pixels
    has_style = all(
        saved.has_style(name, state.attributes[name]) for name in saved.style
    )
    if (look.effect and look.then) or (
        not is_saved_look and (has_pixels or not has_style)
    ):
        data: dict[str, object] = {ATTR_ENTITY_ID: entity_id, ATTR_EFFECT: effect}
        if saved.transition is not None:
            data[ATTR_TRANSITION] = saved.transition
        call = hass.services.async_call(
            Platform.LIGHT, "turn_on", data, context=context
        )
        hass.async_create_task(call)


def _same(saved: object, asked: object) -> bool:
    if isinstance(saved, list | tuple) and isinstance(asked, list | tuple):
        return list(saved) == list(asked)
    return saved == asked or str(saved) == str(asked)
