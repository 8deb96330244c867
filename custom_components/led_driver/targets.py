"""Finds the lights that an action's target stands for.

Home Assistant's own helper does not follow light groups, or go from a chip's device to
the chip's lights.
"""

from collections.abc import Iterable
from typing import cast

from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL, Platform
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.helpers import device_registry as dr, group, target
from homeassistant.helpers.entity_platform import async_get_platforms

from .const import DOMAIN
from .core.errors import InputError, PortError
from .light import LedLight
from .permissions import async_denied, async_require_control


def all_lights(hass: HomeAssistant) -> dict[str, LedLight]:
    """Return the lights of all chips, by their entity ID."""
    return {
        entity_id: cast("LedLight", entity)
        for platform in async_get_platforms(hass, DOMAIN)
        if platform.domain == Platform.LIGHT
        for entity_id, entity in platform.entities.items()
    }


async def async_find_lights(call: ServiceCall) -> list[LedLight]:
    """Return the available lights that a call is for. Raise if there is none.

    As in `light.turn_on`, the caller must be allowed to control each light and each
    group, and `entity_id: all` stands for the lights that the caller may control.
    """
    hass, ours = call.hass, all_lights(call.hass)
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        reached = ours.keys() - await async_denied(hass, call.context, ours)
    else:
        reached = _reached(call, ours)
        await async_require_control(hass, call.context, reached)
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
    # A chip's device stands for its lights if it is named or labelled. Its area does
    # not, because each light has an area of its own.
    devices = selection.device_ids | {
        device.id
        for label in selection.label_ids
        for device in dr.async_entries_for_label(dr.async_get(hass), label)
    }
    named.update(key for key, x in ours.items() if x.coordinator.device_id in devices)
    reached = set()
    for entity_id in named:
        if our_members := _with_members(hass, [entity_id], set()) & ours.keys():
            reached |= {entity_id, *our_members}
    return reached


def _with_members(hass: HomeAssistant, ids: Iterable[str], seen: set[str]) -> set[str]:
    """Return some entities and their members, even if groups contain each other."""
    for entity_id in set(ids) - seen:
        seen.add(entity_id)
        if entity_id.startswith(f"{Platform.LIGHT}."):
            members = group.get_entity_ids(hass, entity_id)
            _with_members(hass, group.expand_entity_ids(hass, members), seen)
    return seen
