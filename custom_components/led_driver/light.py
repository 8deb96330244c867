"""The light entities. Each reads its state from the link, and sends commands to it."""

from typing import Any, override

from homeassistant.components.light import (
    ATTR_EFFECT,
    EFFECT_OFF,
    ColorMode,
    LightEntity,
    LightEntityFeature,
)
from homeassistant.const import ATTR_ENTITY_ID, ATTR_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import EFFECT_CUSTOM, EVENT_NOTIFICATION
from .coordinator import LedConfigEntry, LedCoordinator, async_share_edits
from .core.chips.timers import Reason
from .core.errors import InputError
from .core.lighting.color import Kind, kelvin_of
from .core.rendering.playback import Playing
from .core.rendering.transition import reported_brightness
from .entity import LightPartEntity, async_add_for_lights
from .errors import translate_errors
from .model import color_fields, commands, looks
from .model.light_options import STRIP
from .model.light_spec import LightSpec
from .model.saved import SavedLook
from .storage.library import store_look

COLOR_MODES = {
    Kind.SINGLE: (ColorMode.BRIGHTNESS,),
    Kind.CCT: (ColorMode.COLOR_TEMP,),
    Kind.RGB: (ColorMode.RGB, ColorMode.COLOR_TEMP),
    Kind.RGBW: (ColorMode.RGBW, ColorMode.COLOR_TEMP),
    Kind.RGBWW: (ColorMode.RGBWW, ColorMode.COLOR_TEMP),
}
"""Each kind's modes.

The first is for a colour, and the last for a colour temperature.
"""

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a light for each subentry."""
    async_add_for_lights(entry, async_add_entities, LedLight)


class LedLight(LightPartEntity, LightEntity):
    """A light. It reports its target, even while a fade or a notification shows."""

    _attr_name = None
    _attr_translation_key = "light"
    _unrecorded_attributes = frozenset({"channels", "program"})

    def __init__(self, coordinator: LedCoordinator, light: LightSpec) -> None:
        super().__init__(coordinator, light)
        self._tag = self.light_state.tag
        """The notification that the last event named."""

    @override
    def _set_spec(self, light: LightSpec) -> None:
        super()._set_spec(light)
        self._modes = COLOR_MODES[light.config.kind]
        features = LightEntityFeature.EFFECT | LightEntityFeature.FLASH
        if light.dimmable:
            features |= LightEntityFeature.TRANSITION
        elif light.config.kind is Kind.SINGLE:
            self._modes = (ColorMode.ONOFF,)
        self._channels = light.channels
        self._attr_supported_features = features
        self._attr_supported_color_modes = set(self._modes)
        # The entity pickers of actions and blueprints use this to offer only strips.
        self._attr_device_class = STRIP if light.strip else None
        self._attr_effect_list = [EFFECT_OFF, *light.effects]
        self._attr_min_color_temp_kelvin, self._attr_max_color_temp_kelvin = (
            light.kelvins
        )

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self.exists and self.registry_entry and self.registry_entry.disabled:
            await self.coordinator.async_darken([self.spec.key])

    @callback
    @override
    def _async_light_changed(self) -> None:
        """Write the state, and fire an event if another notification shows now."""
        super()._async_light_changed()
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
    def rgbww_color(self) -> tuple[int, int, int, int, int]:
        red, green, blue, warm, cold = map(round, self.light_state.look.color)
        return red, green, blue, cold, warm

    @property
    @override
    def color_temp_kelvin(self) -> int:
        look = self.light_state.look
        return look.kelvin or kelvin_of(look.color, *self.spec.kelvins)

    @property
    @override
    def effect(self) -> str:
        look = self.light_state.look
        if look.effect:
            return look.effect
        return EFFECT_CUSTOM if looks.is_custom(self.spec, look) else EFFECT_OFF

    @property
    def program(self) -> dict[str, Any] | None:
        """Return where the light's own program runs, why, and with what times."""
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
            or [list(color) for color in palette or ()],
        }

    @translate_errors
    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        effect, scene = kwargs.get(ATTR_EFFECT, EFFECT_OFF), self.calling_scene
        # A steady light has no style, and a saved look brings its own.
        is_saved_look = isinstance(self.spec.effects.get(effect), SavedLook)
        if (
            scene
            and scene.asks_for(kwargs)
            and effect != EFFECT_OFF
            and not is_saved_look
        ):
            kwargs |= scene.style
        await self.async_show(commands.turn_on(self.light_now, kwargs))

    @translate_errors
    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_show(commands.turn_off(self.light_now, kwargs))

    def look_to_save(self) -> SavedLook:
        """Return what `save_look` would keep."""
        if not (look := self.light_state.look).on:
            raise InputError("nothing_to_save", entity_id=self.entity_id)
        return looks.to_save(self.spec, look)

    async def async_save_look(self, typed: object) -> None:
        """Save what the light shows under a name, which the light then reports."""
        entry_id = self.coordinator.config_entry.entry_id
        name = store_look(self.hass, entry_id, typed, self.look_to_save())
        async_share_edits(self.hass)
        await self.coordinator.async_name_look(self.spec.key, name)
