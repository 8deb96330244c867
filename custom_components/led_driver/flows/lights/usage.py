"""Finds the automations, scripts and scenes that use a light."""

from collections.abc import Collection

from homeassistant.components.automation import automations_with_entity
from homeassistant.components.homeassistant.scene import scenes_with_entity
from homeassistant.components.script import scripts_with_entity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er


@callback
def async_names_of_users(
    hass: HomeAssistant, entry: ConfigEntry, subentry_ids: Collection[str]
) -> list[str]:
    """Return the names of whatever refers to an entity of some lights.

    Home Assistant does not find an entity that is named only in a template.
    """
    users = {
        user
        for entity in er.async_entries_for_config_entry(
            er.async_get(hass), entry.entry_id
        )
        if entity.config_subentry_id in subentry_ids
        for find in (automations_with_entity, scripts_with_entity, scenes_with_entity)
        for user in find(hass, entity.entity_id)
    }
    return sorted(state.name for state in map(hass.states.get, users) if state)
