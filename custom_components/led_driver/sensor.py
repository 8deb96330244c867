"""The estimated current through all of a chip's LEDs."""

from collections import deque
from datetime import datetime
import math
from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorStateClass,
)
from homeassistant.const import EntityCategory, UnitOfElectricCurrent
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_call_later

from .coordinator import CURRENTS, LedConfigEntry, LedCoordinator
from .entity import LedEntity

PARALLEL_UPDATES = 0
MAX_WRITES_PER_S = 10
SENSORS = "total_current", "peak_current"
"""The sensors' keys, in the order of the link's `currents_ma`."""


async def async_setup_entry(
    hass: HomeAssistant,
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's sensors, if its currents are known."""
    if (coordinator := entry.runtime_data).chip.knows_current:
        async_add_entities(CurrentSensor(coordinator, key) for key in SENSORS)


class CurrentSensor(LedEntity, SensorEntity):
    """The mean or the peak of the current that follows from the registers."""

    _attr_device_class = SensorDeviceClass.CURRENT
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_native_unit_of_measurement = UnitOfElectricCurrent.MILLIAMPERE
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_suggested_display_precision = 1

    def __init__(self, coordinator: LedCoordinator, key: str) -> None:
        super().__init__(coordinator, key)
        self._index = SENSORS.index(key)
        self._value = self.native_value
        self._written = deque([-math.inf] * MAX_WRITES_PER_S, MAX_WRITES_PER_S)
        """The times of the last writes, oldest first."""
        self._cancel_wait: CALLBACK_TYPE | None = None

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            self.coordinator.async_watch(CURRENTS, self._async_changed)
        )

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._cancel_wait:
            self._cancel_wait()

    @callback
    def _async_changed(self) -> None:
        """Write the new value at once, or in a second if there were too many writes.

        Otherwise, dragging a slider would flood the recorder.
        """
        if self._cancel_wait or self.native_value == self._value:
            return
        if self.coordinator.hub.clock.now() - self._written[0] < 1:
            self._cancel_wait = async_call_later(self.hass, 1, self._async_write)
        else:
            self._async_write()

    @callback
    def _async_write(self, _: datetime | None = None) -> None:
        self._cancel_wait, self._value = None, self.native_value
        self._written.append(self.coordinator.hub.clock.now())
        self.async_write_ha_state()

    @property
    @override
    def native_value(self) -> float:
        return self.coordinator.link.currents_ma[self._index]
