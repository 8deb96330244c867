"""The base entities: of a chip, of one of its lights, and of one of its settings."""

from collections.abc import Iterator
from typing import override

from homeassistant.components.light import ATTR_TRANSITION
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
from .model import commands, looks
from .model.color_fields import palette_name
from .model.light_spec import LightSpec
from .scenes import SceneEntry, async_scene_entry
from .storage.restore import LastCustom

NOTICEABLE_WAIT_S = 0.5
"""A command that took longer than this was held up, and not just sent."""
OBJECT_IDS = {
    "color_1_current": "colour_1_current",
    "color_2_current": "colour_2_current",
    "color_3_current": "colour_3_current",
    "spread_cycle": "spread_spectrum_cycle",
    "spread_range": "spread_spectrum_range",
    "total_current": "estimated_led_current",
    "peak_current": "estimated_peak_current",
    "invert_group_1": "invert_channels_1_6",
    "invert_group_2": "invert_channels_7_12",
    "invert_group_3": "invert_channels_13_18",
    "invert_group_4": "invert_channels_19_24",
    "invert_group_5": "invert_channels_25_30",
    "invert_group_6": "invert_channels_31_36",
    "restart_on_check": "restart_at_every_health_check",
    "rewrite_blinks": "rewrite_blinks_at_health_checks",
}
"""The released end of each entity ID, where that is not the entity's key."""


class LedEntity(CoordinatorEntity[LedCoordinator]):
    """An entity on the device of a chip, or on the device of one of its lights."""

    _attr_has_entity_name = True

    def __init__(
        self, coordinator: LedCoordinator, key: str | None, owner: str | None = None
    ) -> None:
        """`key` is the translation key, and `owner` the key of the entity's light."""
        super().__init__(coordinator)
        owner = owner or coordinator.config_entry.entry_id
        self._key = key
        self._attr_unique_id = f"{owner}_{key}" if key else owner
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, owner)})
        if key:
            self._attr_translation_key = key

    @property
    @override
    def suggested_object_id(self) -> str | None:
        """Return the end of a new entity ID, which must not change with a label."""
        return OBJECT_IDS.get(self._key or "", self._key)


class LightPartEntity(LedEntity):
    """A light, or another entity on a light's device.

    It follows edits without a reload.
    """

    key: str | None = None
    spec: LightSpec

    def __init__(self, coordinator: LedCoordinator, light: LightSpec) -> None:
        super().__init__(coordinator, self.key, light.key)
        self._set_spec(light)

    @classmethod
    def suits(cls, light: LightSpec) -> bool:
        """Return whether a light has this entity."""
        return True

    def _set_spec(self, light: LightSpec) -> None:
        """Take the light as it is set up, at the start and after each edit."""
        self.spec, chip = light, self.coordinator.chip
        # Home Assistant reads this again whenever the entity's ID changes.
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
        self.async_on_remove(watch(self.spec.key, self._async_light_changed))
        self._async_follow_edit()

    @callback
    def _async_follow_edit(self) -> None:
        light = self.coordinator.lights.get(self.spec.key, self.spec)
        if light is self.spec:
            return
        is_renamed = light.name != self.spec.name
        self._set_spec(light)
        if is_renamed and self.device_entry:
            devices = dr.async_get(self.hass)
            devices.async_update_device(self.device_entry.id, name=light.name)

    @callback
    def _async_light_changed(self) -> None:
        self.async_write_ha_state()

    @property
    def exists(self) -> bool:
        """Return False between a light's deletion and its entity's removal."""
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
        report = self.coordinator.link.reports.get(self.spec.key)
        return report.playing if report else None

    @property
    def last_custom(self) -> LastCustom:
        """Return the nameless look and palette that the light showed before."""
        return self.coordinator.hub.state_store.last_custom(self.spec.key)

    @property
    def calling_scene(self) -> SceneEntry | None:
        """Return what a scene has saved for the light, if this call is a scene's."""
        return async_scene_entry(self.hass, self._context, self.spec.key)

    @property
    def light_now(self) -> commands.LightNow:
        """Return the light as a command finds it."""
        state, now = self.light_state, self.coordinator.hub.clock.now()
        is_custom = looks.is_custom(self.spec, state.look)
        custom = state.look if is_custom else self.last_custom.look
        return commands.LightNow(self.spec, state, now, self.playing, custom)

    async def async_show(self, state: LightState) -> None:
        """Give the light a new state, and return once the chip has it."""
        key, link, hub = self.spec.key, self.coordinator.link, self.coordinator.hub
        before, asked_at, store = self.light_state, hub.clock.now(), hub.state_store
        look = before.look
        if looks.is_custom(self.spec, look):
            store.async_remember_custom(key, look=look)
        if look.palette and not palette_name(look.palette):
            store.async_remember_custom(key, palette=look.palette)
        await link.async_show({key: state})
        waited_s = hub.clock.now() - asked_at
        if waited_s > NOTICEABLE_WAIT_S and link.is_on_node and self.exists:
            # The command has waited for its node, and a flash may be over unseen.
            latest = link.last_command(key)
            restarted = commands.after_wait(before, state, latest, waited_s)
            if restarted != latest:
                await link.async_show({key: restarted})


@callback
def async_add_for_lights(
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
    entity_class: type[LightPartEntity],
) -> None:
    """Keep one entity of a class for each light that it suits, now and after edits."""
    coordinator = entry.runtime_data
    added: dict[str, LightPartEntity] = {}

    @callback
    def follow_edits() -> None:
        lights = coordinator.lights
        suited = {key: x for key, x in lights.items() if entity_class.suits(x)}
        for key in added.keys() - suited.keys():
            entity = added.pop(key)
            # If the light is deleted, Home Assistant removes its entities by itself.
            if key in lights:
                _async_unregister(entry, entity)
        for key, light in suited.items():
            if key not in added:
                added[key] = entity_class(coordinator, light)
                async_add_entities([added[key]], config_subentry_id=key)

    follow_edits()
    entry.async_on_unload(coordinator.async_watch(EDITS, follow_edits))


@callback
def _async_unregister(entry: LedConfigEntry, entity: LedEntity) -> None:
    """Remove an entity from the registry.

    It is found by its unique ID, because a disabled entity has no entity ID.
    """
    registry = er.async_get(entry.runtime_data.hass)
    for known in er.async_entries_for_config_entry(registry, entry.entry_id):
        if known.unique_id == entity.unique_id:
            registry.async_remove(known.entity_id)


class SettingEntity(LedEntity):
    """One of the settings that a chip declares."""

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: LedCoordinator, setting: Setting) -> None:
        super().__init__(coordinator, setting.key)
        self._attr_entity_registry_enabled_default = not setting.rare
        self._setting_key = setting.key

    @classmethod
    def for_type(
        cls, coordinator: LedCoordinator, value_type: type
    ) -> Iterator[SettingEntity]:
        """Yield an entity for each of a chip's settings whose values have a type."""
        for setting in coordinator.settings.values():
            if type(setting.default) is value_type:
                yield cls(coordinator, setting)

    @property
    def setting(self) -> Setting:
        """Return the setting. An edit of the lights may change the budget's maximum."""
        return self.coordinator.settings[self._setting_key]

    @property
    def setting_value(self) -> SettingValue:
        """Return the setting's value."""
        return self.coordinator.setting(self._setting_key)

    @translate_errors
    async def async_apply(self, value: SettingValue) -> None:
        """Change the setting."""
        if not self.setting.accepts(value):
            most = self.setting.maximum
            raise InputError("bad_number", field="value", value=value, low=0, high=most)
        await self.coordinator.async_set_setting(self._setting_key, value)
        self.async_write_ha_state()


class StyleEntity(LightPartEntity):
    """The speed or the palette of a light's effects.

    These have no entity category, because the scene editor leaves such entities out.
    """

    key: str

    def __init__(self, coordinator: LedCoordinator, light: LightSpec) -> None:
        super().__init__(coordinator, light)
        self._attr_entity_registry_enabled_default = light.strip

    @callback
    @override
    def _async_light_changed(self) -> None:
        """Write the state only if the value is new. Most commands leave it as it is."""
        known = self.hass.states.get(self.entity_id)
        if known is None or not self.available or known.state != str(self.state):
            self.async_write_ha_state()

    @translate_errors
    async def async_apply(self, value: object) -> None:
        """Change the style of the running effect, and of the effects that follow."""
        light, fields, scene = self.light_now, {self.key: value}, self.calling_scene
        if scene and not scene.has_style(self.key, value):
            scene = None  # This is a later step of the script that activated the scene.
        if scene and scene.transition is not None:
            fields[ATTR_TRANSITION] = scene.transition
        try:
            state = commands.restyle(light, fields)
        except InputError as error:
            if error.key != "too_fast" or not (scene and scene.attributes):
                raise
            # The speed is too high for the running program. But it is meant for the
            # scene's effect, which has yet to arrive.
            state = commands.restyle_later_effects(light, fields)
        await self.async_show(state)
