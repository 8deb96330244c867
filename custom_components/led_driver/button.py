"""Buttons that show how a light is wired, and that dismiss a chip's notifications."""

from typing import override

from homeassistant.components.button import ButtonDeviceClass, ButtonEntity
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import LedConfigEntry
from .entity import LedEntity, LightPartEntity, async_add_for_lights
from .errors import translate_errors
from .model import commands
from .permissions import async_require_control, light_entity_ids
from .targets import all_lights

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the buttons of a chip and of each of its lights."""
    async_add_entities([DismissButton(entry.runtime_data, "dismiss_notifications")])
    async_add_for_lights(entry, async_add_entities, IdentifyButton)


class IdentifyButton(LightPartEntity, ButtonEntity):
    """Lights each LED of a light in turn."""

    key = "identify"
    _attr_device_class = ButtonDeviceClass.IDENTIFY
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    @callback
    @override
    def _async_light_changed(self) -> None:
        """Write nothing, since the button's state does not depend on the light's."""

    @translate_errors
    @override
    async def async_press(self) -> None:
        await self.async_show(commands.identify(self.light_now, {}))


class DismissButton(LedEntity, ButtonEntity):
    """Clears the notifications of all of a chip's lights."""

    @translate_errors
    @override
    async def async_press(self) -> None:
        link = self.coordinator.link
        notifying = [
            key for key in self.coordinator.lights if link.state(key).notifications
        ]
        entity_ids = light_entity_ids(self.hass, notifying)
        await async_require_control(self.hass, self._context, entity_ids)
        for light in all_lights(self.hass).values():
            if light.spec.key in notifying and self._context:
                light.async_set_context(self._context)  # For the logbook.
        await link.async_show({key: link.state(key).cleared(None) for key in notifying})
