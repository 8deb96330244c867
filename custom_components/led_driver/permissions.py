"""Checks that a user may control the lights that a call changes, even indirectly."""

from collections.abc import Collection, Iterable

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.const import Platform
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import entity_registry as er

from .const import DOMAIN
from .model.saved import SavedLook
from .storage.library import find_look, load_library
from .storage.subentries import load_lights


async def async_denied(
    hass: HomeAssistant, context: Context | None, entity_ids: Iterable[str]
) -> set[str]:
    """Return the entities that a context's user may not control.

    A context without a user, such as an automation's, may control everything.
    """
    if context is None or not context.user_id:
        return set()
    if (user := await hass.auth.async_get_user(context.user_id)) is None:
        raise UnknownUser(context=context)
    if user.is_admin:
        return set()
    return {
        e for e in entity_ids if not user.permissions.check_entity(e, POLICY_CONTROL)
    }


async def async_require_control(
    hass: HomeAssistant, context: Context | None, entity_ids: Iterable[str]
) -> None:
    """Raise unless a context's user may control all of some entities."""
    if denied := await async_denied(hass, context, entity_ids):
        raise Unauthorized(context, entity_id=min(denied), permission=POLICY_CONTROL)


def light_entity_ids(hass: HomeAssistant, keys: Iterable[str]) -> list[str]:
    """Return the entity IDs of some lights, whether or not they are running.

    A light that has no entity yet gets an ID that only a rule for all lights allows.
    """
    find = er.async_get(hass).async_get_entity_id
    return [
        find(Platform.LIGHT, DOMAIN, key) or f"{Platform.LIGHT}.{key.lower()}"
        for key in keys
    ]


def lights_changed_by_saving(
    hass: HomeAssistant, typed_name: object, look: SavedLook
) -> Collection[str]:
    """Return the entity IDs of the lights that saving a look under a name could change.

    A new name changes no light. A name that is taken replaces a look, which changes
    every light that can show the old or the new one: now, or when a scene next asks for
    it.
    """
    if (found := find_look(hass, typed_name)) is None:
        return []
    library = load_library(hass)
    old = library.get(found[1].subentry_id)  # A damaged look is not in the library.
    versions = [look, old.effect] if old else [look]
    keys = (
        key
        for entry in hass.config_entries.async_entries(DOMAIN)
        for key, light in load_lights(entry, library).items()
        if any(map(light.can_show, versions))
    )
    return light_entity_ids(hass, keys)
