"""The base entities: of a chip, of one of its lights, and of one of its settings."""

from collections.abc import Iterator
from typing import override

from homeassistant.const import EntityCategory
from homeassistant.core import callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import EDITS, LedConfigEntry, LedCoordinator
from .core.chips.base import Setting, SettingValue
from .core.errors import InputError
from .core.lighting.state import LightState
from .core.rendering.playback import Playing
from .errors import translate_errors
from .model.commands import Subject, restyle
from .storage.subentries import LightSpec


class LedEntity(CoordinatorEntity[LedCoordinator]):
    """An entity on the device of a chip, or on that of one of its lights."""

    _attr_has_entity_name = True

    def __init__(
        self, coordinator: LedCoordinator, key: str | None, owner: str | None = None
    ) -> None:
        super().__init__(coordinator)
        owner = owner or coordinator.config_entry.entry_id
        self._attr_unique_id = f"{owner}_{key}" if key else owner
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, owner)})
        if key:
            self._attr_translation_key = key


class LightPartEntity(LedEntity):
    """A light, or another entity on its device. It follows edits in place."""

    key: str | None = None
    spec: LightSpec

    def __init__(self, coordinator: LedCoordinator, light: LightSpec) -> None:
        super().__init__(coordinator, self.key, light.key)
        self._adopt(light)

    @classmethod
    def suits(cls, light: LightSpec) -> bool:
        """Return whether a light has this entity."""
        return True

    def _adopt(self, light: LightSpec) -> None:
        """Take a light as it is set up now."""
        self.spec, chip = light, self.coordinator.chip
        # Home Assistant reads it again whenever the entity's ID changes.
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, light.key)},
            name=light.name,
            manufacturer=chip.manufacturer,
            model=f"{chip.name} light",
            via_device_id=self.coordinator.device_id,
        )

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        watch = self.coordinator.async_watch
        self.async_on_remove(watch(EDITS, self._async_follow_edit))
        self.async_on_remove(watch(self.spec.key, self._async_changed))
        self._async_follow_edit()

    @callback
    def _async_follow_edit(self) -> None:
        light = self.coordinator.lights.get(self.spec.key, self.spec)
        if light is self.spec:
            return
        renamed = light.name != self.spec.name
        self._adopt(light)
        if renamed and self.device_entry:
            devices = dr.async_get(self.hass)
            devices.async_update_device(self.device_entry.id, name=light.name)

    @callback
    def _async_changed(self) -> None:
        self.async_write_ha_state()

    @property
    def exists(self) -> bool:
        """Return False in the moment between a light's deletion and its entity's."""
        return self.spec.key in self.coordinator.lights

    @property
    @override
    def available(self) -> bool:
        return self.exists and super().available

    @property
    def light_state(self) -> LightState:
        """Return the light's state."""
        return self.coordinator.link.state(self.spec.key)

    @property
    def playing(self) -> Playing | None:
        """Return how the program that shows really runs."""
        report = self.coordinator.link.driver.reports.get(self.spec.key)
        return report.playing if report else None

    @property
    def subject(self) -> Subject:
        """Return the light as a command finds it."""
        now = self.coordinator.hub.clock.now()
        return Subject(self.spec, self.light_state, now, self.playing)

    async def async_show(self, state: LightState) -> None:
        """Give the light a new state, and return once the chip has it."""
        await self.coordinator.link.async_show({self.spec.key: state})


@callback
def async_add_for_lights(
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
    kind: type[LightPartEntity],
) -> None:
    """Keep an entity of a kind for each light that it suits, now and after edits."""
    coordinator = entry.runtime_data
    added: dict[str, LightPartEntity] = {}

    @callback
    def follow() -> None:
        suited = {
            k: light for k, light in coordinator.lights.items() if kind.suits(light)
        }
        for key in added.keys() - suited.keys():
            # Home Assistant removes the entities of a light that is deleted.
            gone, registry = added.pop(key), er.async_get(coordinator.hass)
            for known in er.async_entries_for_config_entry(registry, entry.entry_id):
                if known.unique_id == gone.unique_id and key in coordinator.lights:
                    registry.async_remove(known.entity_id)
        for key, light in suited.items():
            if key not in added:
                added[key] = kind(coordinator, light)
                async_add_entities([added[key]], config_subentry_id=key)

    follow()
    entry.async_on_unload(coordinator.async_watch(EDITS, follow))


class SettingEntity(LedEntity):
    """One of the settings that a chip declares."""

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: LedCoordinator, setting: Setting) -> None:
        super().__init__(coordinator, setting.key)
        self._attr_entity_registry_enabled_default = not setting.rare
        self.setting = setting

    @classmethod
    def for_type(
        cls, coordinator: LedCoordinator, kind: type
    ) -> Iterator[SettingEntity]:
        """Yield an entity for each of a chip's settings with values of a type."""
        for setting in coordinator.settings.values():
            if type(setting.default) is kind:
                yield cls(coordinator, setting)

    @property
    def setting_value(self) -> SettingValue:
        """Return the setting's value."""
        return self.coordinator.setting(self.setting.key)

    @translate_errors
    async def async_apply(self, value: SettingValue) -> None:
        """Change the setting."""
        if not self.setting.accepts(value):
            most = self.setting.maximum
            raise InputError("bad_number", field="value", value=value, low=0, high=most)
        await self.coordinator.async_set_setting(self.setting.key, value)
        self.async_write_ha_state()


class StyleEntity(LightPartEntity):
    """The speed or the palette of a light's effects."""

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: LedCoordinator, light: LightSpec) -> None:
        super().__init__(coordinator, light)
        self._attr_entity_registry_enabled_default = light.strip

    @callback
    @override
    def _async_changed(self) -> None:
        """Write only a new value, since most commands leave it as it is."""
        known = self.hass.states.get(self.entity_id)
        if known is None or not self.available or known.state != str(self.state):
            self.async_write_ha_state()

    @translate_errors
    async def async_apply(self, value: object) -> None:
        """Change the style of the running effect, and of those that follow."""
        await self.async_show(restyle(self.subject, {str(self.key): value}))
