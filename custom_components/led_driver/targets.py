"""Which of our lights an action's target stands for."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL, Platform
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import device_registry as dr, group, target
from homeassistant.helpers.entity_platform import async_get_platforms

from .const import DOMAIN
from .core.errors import InputError, PortError

if TYPE_CHECKING:
    from .light import LedLight


def all_lights(hass: HomeAssistant) -> dict[str, LedLight]:
    """Return the lights of all chips, by their entity ID."""
    return {
        entity_id: cast("LedLight", entity)
        for platform in async_get_platforms(hass, DOMAIN)
        if platform.domain == Platform.LIGHT
        for entity_id, entity in platform.entities.items()
    }


async def async_find_lights(call: ServiceCall) -> list[LedLight]:
    """Return the available lights that a call is for, which are at least one.

    As in `light.turn_on`, the caller must be allowed each light and each group.
    """
    ours, context = all_lights(call.hass), call.context
    everything = call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL
    reached = set(ours) if everything else _reached(call, ours)
    if context.user_id:
        if (user := await call.hass.auth.async_get_user(context.user_id)) is None:
            raise UnknownUser(context=context)
        allowed = user.permissions.check_entity
        denied = {
            e for e in reached if not (user.is_admin or allowed(e, POLICY_CONTROL))
        }
        if denied and not everything:
            raise Unauthorized(
                context, entity_id=min(denied), permission=POLICY_CONTROL
            )
        reached -= denied
    if not (lights := [light for key, light in ours.items() if key in reached]):
        raise InputError("no_lights")
    if not (available := [light for light in lights if light.available]):
        raise PortError("lights_unavailable", entity_id=lights[0].entity_id)
    return available


def _reached(call: ServiceCall, ours: dict[str, LedLight]) -> set[str]:
    """Return our lights in a target, and the light groups that lead to them."""
    hass, selection = call.hass, target.TargetSelection(call.data)
    selected = target.async_extract_referenced_entity_ids(hass, selection)
    named = selected.referenced | selected.indirectly_referenced
    # A chip stands for its lights, but not by its area: they have areas of their own.
    devices = selection.device_ids | {
        device.id
        for label in selection.label_ids
        for device in dr.async_entries_for_label(dr.async_get(hass), label)
    }
    named.update(key for key, x in ours.items() if x.coordinator.device_id in devices)
    return {
        entity_id
        for first in named
        if not (members := _with_members(hass, [first], set())).isdisjoint(ours)
        for entity_id in members
        if entity_id in ours or entity_id == first
    }


def _with_members(hass: HomeAssistant, ids: Iterable[str], seen: set[str]) -> set[str]:
    """Return some entities and all that are in them, even if groups form a circle."""
    for entity_id in set(ids) - seen:
        seen.add(entity_id)
        if entity_id.startswith(f"{Platform.LIGHT}."):
            members = group.get_entity_ids(hass, entity_id)
            _with_members(hass, group.expand_entity_ids(hass, members), seen)
    return seen
