"""The settings of a chip that are a number, and the speed of each light's effects."""

from typing import override

from homeassistant.components.number import NumberDeviceClass, NumberEntity, NumberMode
from homeassistant.const import UnitOfElectricCurrent
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import EDITS, LedConfigEntry, LedCoordinator
from .core.chips.base import Setting
from .core.rendering.driver import BUDGET
from .entity import SettingEntity, StyleEntity, async_add_for_lights
from .model.color_fields import SPEEDS

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's numbers, and its lights' speeds."""
    async_add_entities(SettingNumber.for_type(entry.runtime_data, int))
    async_add_for_lights(entry, async_add_entities, SpeedNumber)


class SettingNumber(SettingEntity, NumberEntity):
    """A register's code, or the current budget."""

    _attr_native_min_value = 0
    _attr_native_step = 1

    def __init__(self, coordinator: LedCoordinator, setting: Setting) -> None:
        super().__init__(coordinator, setting)
        if setting.key == BUDGET:
            self._attr_device_class = NumberDeviceClass.CURRENT
            self._attr_native_unit_of_measurement = UnitOfElectricCurrent.MILLIAMPERE
            self._attr_mode = NumberMode.BOX

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self.setting.key == BUDGET:  # Its maximum follows the lights' currents.
            watch = self.coordinator.async_watch
            self.async_on_remove(watch(EDITS, self.async_write_ha_state))

    @property
    @override
    def native_max_value(self) -> float:
        return self.setting.maximum

    @property
    @override
    def native_value(self) -> float:
        return float(self.setting_value)

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.async_apply(value)


class SpeedNumber(StyleEntity, NumberEntity):
    """The speed of a light's effects. 1 is the normal speed, and 2 is twice as fast."""

    key = "speed"
    _attr_native_min_value, _attr_native_max_value = SPEEDS
    _attr_native_step = 0.1
    _attr_native_unit_of_measurement = "×"

    @property
    @override
    def native_value(self) -> float:
        return self.light_state.look.speed

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.async_apply(value)
