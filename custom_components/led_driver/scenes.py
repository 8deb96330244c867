"""Finds the speed and the palette that a scene has saved for one of our lights.

A scene restores each entity by itself, in any order, and skips those that look right
already. So the speed and palette entities alone cannot restore an effect: the light's
`turn_on` may come after them, and change the speed or the palette again. To be right in
any order, `turn_on` looks up the scene that is calling it, and takes both from there.

Home Assistant has no public way to read a scene. If the way used here stops working, no
scene is found, and only the entities restore the speed and the palette.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from homeassistant.components.homeassistant.scene import DATA_PLATFORM
from homeassistant.const import EVENT_CALL_SERVICE, Platform
from homeassistant.core import Context, Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.limited_size_dict import LimitedSizeDict

from .const import DOMAIN
from .core.errors import InputError
from .model import color_fields

MAX_APPLIED = 16
APPLIED: HassKey[dict[str, Any]] = HassKey(f"{DOMAIN}_applied_scenes")
"""By context ID, the `entities` of the latest calls of `scene.apply`."""
STYLE = {
    "speed": (Platform.NUMBER, color_fields.speed),
    "palette": (Platform.SELECT, color_fields.palette),
}
"""The platform of each style entity, and the function that checks its value."""

type Scene = Mapping[str, Mapping[str, Any]]
"""By entity ID, the saved attributes together with the saved `state`."""


@callback
def async_watch_applied_scenes(hass: HomeAssistant) -> None:
    """Remember the calls of `scene.apply`, whose scenes are not kept anywhere else."""
    applied = hass.data[APPLIED] = LimitedSizeDict(size_limit=MAX_APPLIED)

    @callback
    def is_apply(data: Mapping[str, Any]) -> bool:
        return bool(data["service"] == "apply" and data["domain"] == Platform.SCENE)

    @callback
    def remember(event: Event) -> None:
        applied[event.context.id] = event.data["service_data"].get("entities")

    hass.bus.async_listen(EVENT_CALL_SERVICE, remember, is_apply)


@callback
def async_saved_style(
    hass: HomeAssistant, context: Context | None, key: str, asked: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the `speed` and `palette` that the calling scene has for a light, if any.

    `asked` is what the call asks of the light, such as its effect and brightness. A
    script has one context for all of its steps, so a scene counts only if it asks the
    same.
    """
    if context is None:
        return {}
    find = er.async_get(hass).async_get_entity_id
    for scene in _scenes_of(hass, context):
        light = scene.get(find(Platform.LIGHT, DOMAIN, key) or "", {})
        if any(
            _differ(light.get(field, value), value) for field, value in asked.items()
        ):
            continue
        style = {}
        for name, (platform, check) in STYLE.items():
            entity = scene.get(find(platform, DOMAIN, f"{key}_{name}") or "", {})
            # The palette's entity says only `custom` for the user's own colours. The
            # light's attribute has the colours themselves.
            for value in light.get(name), entity.get("state"):
                with suppress(InputError):
                    check(value)
                    style[name] = value
        if style:
            return style
    return {}


def _differ(saved: object, asked: object) -> bool:
    if isinstance(saved, list | tuple) and isinstance(asked, list | tuple):
        return list(saved) != list(asked)
    return str(saved) != str(asked) and saved != asked


def _scenes_of(hass: HomeAssistant, context: Context) -> Iterator[Scene]:
    """Yield the scenes that were activated in a context, the latest first."""
    if isinstance(applied := hass.data[APPLIED].get(context.id), Mapping):
        yield {
            entity_id: saved if isinstance(saved, Mapping) else {"state": saved}
            for entity_id, saved in applied.items()
        }
    # A scene's state is the time of its last activation, and has that context.
    activated = [
        state
        for state in hass.states.async_all(Platform.SCENE)
        if state.context.id == context.id
    ]
    for state in sorted(activated, key=lambda state: state.state, reverse=True):
        with suppress(AttributeError, KeyError):
            saved = (
                hass.data[DATA_PLATFORM].entities[state.entity_id].scene_config.states
            )
            yield {key: {**s.attributes, "state": s.state} for key, s in saved.items()}
