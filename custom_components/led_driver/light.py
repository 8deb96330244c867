"""The lights of a chip."""

from contextlib import suppress
from typing import Any, override

from homeassistant.components.light import (
    EFFECT_OFF,
    ColorMode,
    LightEntity,
    LightEntityFeature,
)
from homeassistant.const import ATTR_ENTITY_ID, ATTR_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.restore_state import RestoredExtraData, RestoreEntity

from .const import EFFECT_CUSTOM, EVENT_NOTIFICATION
from .coordinator import LedConfigEntry, LedCoordinator, async_share_edits
from .core.chips.timers import Reason
from .core.errors import InputError, PortError
from .core.lighting.color import Kind, kelvin_of
from .core.lighting.state import LightState, Look
from .core.rendering.playback import Playing
from .core.rendering.transition import reported_brightness
from .entity import LightPartEntity, async_add_for_lights
from .errors import translate_errors
from .model import color_fields, commands, looks
from .storage.library import SavedLook, store_look
from .storage.restore import dump_state, load_custom
from .storage.subentries import STRIP, LightSpec

COLOR_MODES = {
    Kind.SINGLE: (ColorMode.BRIGHTNESS,),
    Kind.CCT: (ColorMode.COLOR_TEMP,),
    Kind.RGB: (ColorMode.RGB, ColorMode.COLOR_TEMP),
    Kind.RGBW: (ColorMode.RGBW, ColorMode.COLOR_TEMP),
}

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a light for each subentry."""
    async_add_for_lights(entry, async_add_entities, LedLight)


class LedLight(LightPartEntity, LightEntity, RestoreEntity):
    """A light that reports its own target, whatever fades or notifications show."""

    _attr_name = None
    _attr_translation_key = "light"
    _unrecorded_attributes = frozenset({"channels", "program"})

    def __init__(self, coordinator: LedCoordinator, light: LightSpec) -> None:
        super().__init__(coordinator, light)
        self._custom: Look | None = None
        self._tag = self.light_state.tag

    @override
    def _adopt(self, light: LightSpec) -> None:
        super()._adopt(light)
        self._modes = COLOR_MODES[light.config.kind]
        features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
        if light.dimmable:
            features |= LightEntityFeature.TRANSITION
        elif light.config.kind is Kind.SINGLE:
            self._modes = (ColorMode.ONOFF,)
        self._channels = light.channels
        self._attr_supported_features = features
        self._attr_supported_color_modes = set(self._modes)
        # The editors' pickers can filter by this.
        self._attr_device_class = STRIP if light.strip else None
        self._attr_effect_list = [EFFECT_OFF, *light.effects]
        self._attr_min_color_temp_kelvin, self._attr_max_color_temp_kelvin = (
            light.kelvins
        )

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if stored := await self.async_get_last_extra_data():
            self._custom = load_custom(self.spec, stored.as_dict())

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self.exists and self.registry_entry and self.registry_entry.disabled:
            await self.coordinator.async_darken([self.spec.key])

    @callback
    @override
    def _async_follow_edit(self) -> None:
        shape = self.spec.shape
        super()._async_follow_edit()
        if self.spec.shape != shape:
            self._custom = None

    @callback
    @override
    def _async_changed(self) -> None:
        super()._async_changed()
        if (tag := self.light_state.tag) != self._tag:
            state = self.hass.states.get(self.entity_id)
            data = {
                ATTR_ENTITY_ID: self.entity_id,
                ATTR_NAME: state.name if state else self.spec.name,
                "tag": tag,
                "previous_tag": self._tag,
            }
            self._tag = tag
            context = state.context if state else None
            self.hass.bus.async_fire(EVENT_NOTIFICATION, data, context=context)

    @property
    @override
    def is_on(self) -> bool:
        return self.light_state.look.on or self.brightness > 0

    @property
    @override
    def brightness(self) -> int:
        now = self.coordinator.hub.clock.now()
        return reported_brightness(self.spec.mixer, self.light_state.look, now)

    @property
    @override
    def color_mode(self) -> ColorMode:
        return self._modes[-1 if self.light_state.look.kelvin else 0]

    @property
    @override
    def rgb_color(self) -> tuple[int, int, int]:
        red, green, blue = map(round, self.light_state.look.color)
        return red, green, blue

    @property
    @override
    def rgbw_color(self) -> tuple[int, int, int, int]:
        red, green, blue, white = map(round, self.light_state.look.color)
        return red, green, blue, white

    @property
    @override
    def color_temp_kelvin(self) -> int:
        look = self.light_state.look
        return look.kelvin or kelvin_of(look.color, *self.spec.kelvins)

    @property
    @override
    def effect(self) -> str:
        look = self.light_state.look
        return look.effect or (EFFECT_CUSTOM if self._is_custom(look) else EFFECT_OFF)

    @property
    def program(self) -> dict[str, Any] | None:
        """Return which engine runs the light's own program, why, and its timings."""
        state, playing = self.light_state, self.playing
        if state.notifications:
            own = state.look.program
            playing = Playing(own, own, 0, Reason.COVERED) if own else None
        return playing.describe() if playing else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        state = self.light_state
        palette = state.look.palette
        return {
            "channels": self._channels,
            "notification": state.tag,
            "program": self.program,
            "speed": state.look.speed,
            "palette": color_fields.palette_name(palette)
            or [list(c) for c in palette or ()],
        }

    @property
    @override
    def extra_restore_state_data(self) -> RestoredExtraData | None:
        if not self.exists:
            return None
        now = self.coordinator.hub.clock.now()
        return RestoredExtraData(dump_state(self.light_state, now, self._custom))

    @property
    @override
    def subject(self) -> commands.Subject:
        subject = super().subject
        look = subject.state.look
        subject.custom = look if self._is_custom(look) else self._custom
        return subject

    @override
    async def async_show(self, state: LightState) -> None:
        if self._is_custom(look := self.light_state.look):
            self._custom = look
        await super().async_show(state)

    @translate_errors
    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_show(commands.turn_on(self.subject, kwargs))

    @translate_errors
    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_show(commands.turn_off(self.subject, kwargs))

    def _is_custom(self, look: Look) -> bool:
        pixels = look.pixels and (self.spec.strip or len(look.pixels) > 1)
        return look.effect is None and bool(look.program or pixels)

    def look_to_save(self) -> SavedLook:
        """Return what `save_look` would keep."""
        if not (look := self.light_state.look).on:
            raise InputError("nothing_to_save", entity_id=self.entity_id)
        return looks.saved(self.spec, look)

    async def async_save_look(self, typed: object) -> None:
        """Save what the light shows under a name, which it then reports."""
        entry_id = self.coordinator.config_entry.entry_id
        name = store_look(self.hass, entry_id, typed, self.look_to_save())
        async_share_edits(self.hass)
        named = {self.spec.key: commands.name_look(self.subject, {"name": name})}
        with suppress(PortError):  # It is saved, whether or not the chip answers.
            await self.coordinator.link.async_show(named, for_good=True)
