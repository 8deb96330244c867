"""LED driver chips as Home Assistant lights.

This module sets up and unloads the entries. It may import any part of the integration.
"""

from contextlib import suppress

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.typing import ConfigType

from .card.registration import async_setup_card
from .const import DOMAIN
from .coordinator import LedConfigEntry, LedCoordinator, async_share_edits
from .core.connections.catalogue import connect
from .core.errors import DriverError
from .runtime.hub import async_get_hub
from .runtime.missing_bus import async_clear_repair
from .runtime.nodes import async_watch_nodes
from .runtime.removal import async_darken_deleted_chip
from .scenes import async_watch_scenes
from .services import async_setup_services
from .storage.damage import async_report_damage
from .storage.library import move_to_another_chip
from .storage.limits import async_keep_limit
from .storage.pulse_codes import async_keep_pulse_codes

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BUTTON,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what all chips share."""
    async_setup_services(hass)
    async_watch_nodes(hass)
    _async_follow_entries(hass)
    async_watch_scenes(hass)
    hub = async_get_hub(hass)
    await hub.state_store.async_load()
    await async_keep_pulse_codes(hass, hub.context)
    await async_setup_card(hass)
    return True


@callback
def _async_follow_entries(hass: HomeAssistant) -> None:
    """Follow the changes of all entries. One that is not running has effects too."""

    async def share_edits() -> None:
        async_share_edits(hass)

    @callback
    def follow(_: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain != DOMAIN:
            return
        if entry.disabled_by:
            async_clear_repair(async_get_hub(hass), entry)
        # The task starts later, because a form may change several subentries in a row.
        hass.async_create_task(share_edits(), eager_start=False)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, follow)


async def async_setup_entry(hass: HomeAssistant, entry: LedConfigEntry) -> bool:
    """Set up a chip and its lights."""
    async_keep_limit(hass, entry)
    data_at_setup = entry.data
    coordinator = entry.runtime_data = LedCoordinator(hass, entry)
    await coordinator.async_config_entry_first_refresh()

    devices = dr.async_get(hass)
    coordinator.device_id = devices.async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        manufacturer=coordinator.chip.manufacturer,
        model=coordinator.chip.name,
        name=entry.title,
        # The device page has no field for an address, and shows this as the hardware.
        hw_version=coordinator.link.label,
    ).id
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)

    async def follow_entry(hass: HomeAssistant, entry: LedConfigEntry) -> None:
        """Follow a new title, and reload if the connection has changed."""
        devices.async_update_device(coordinator.device_id, name=entry.title)
        if entry.data != data_at_setup:
            hass.config_entries.async_schedule_reload(entry.entry_id)

    async def stop(_: Event) -> None:
        await coordinator.async_shutdown()

    entry.async_on_unload(entry.add_update_listener(follow_entry))
    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, stop))
    # A coordinator without listeners runs no health checks, and the user may have
    # disabled every entity.
    entry.async_on_unload(coordinator.async_add_listener(lambda: None))
    await follow_entry(hass, entry)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: LedConfigEntry) -> bool:
    """Unload a chip. Its LEDs stay lit, unless it was disabled or has been moved."""
    async_clear_repair(async_get_hub(hass), entry)
    if unloaded := await hass.config_entries.async_unload_platforms(entry, PLATFORMS):
        coordinator = entry.runtime_data
        new_identity = connect(entry.data, coordinator.hub.context).identity
        if entry.disabled_by or new_identity != coordinator.link.identity:
            await coordinator.async_darken(coordinator.lights)
            with suppress(DriverError):
                await coordinator.link.async_hand_back()
        await coordinator.async_shutdown()
    return unloaded


async def async_remove_entry(hass: HomeAssistant, entry: LedConfigEntry) -> None:
    """Keep a deleted chip's saved effects, drop its repairs, and turn its LEDs off."""
    hub = async_get_hub(hass)
    move_to_another_chip(hass, entry)
    async_clear_repair(hub, entry)
    async_report_damage(hass, entry.entry_id, [])
    hub.state_store.async_note_change()
    await async_darken_deleted_chip(hub, entry)
