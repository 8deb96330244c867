"""The settings of a chip that are a choice, and the palette of each light."""

from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import EFFECT_CUSTOM, PALETTE_DEFAULT
from .coordinator import LedConfigEntry
from .core.lighting.palettes import PALETTES
from .entity import SettingEntity, StyleEntity, async_add_for_lights
from .model.color_fields import palette_name
from .model.light_spec import LightSpec

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: LedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a chip's choices, and its lights' palettes."""
    async_add_entities(SettingSelect.for_type(entry.runtime_data, str))
    async_add_for_lights(entry, async_add_entities, PaletteSelect)


class SettingSelect(SettingEntity, SelectEntity):
    """A setting that is one of a few options."""

    @property
    @override
    def options(self) -> list[str]:
        return list(self.setting.options)

    @property
    @override
    def current_option(self) -> str:
        return str(self.setting_value)

    @override
    async def async_select_option(self, option: str) -> None:
        await self.async_apply(option)


class PaletteSelect(StyleEntity, SelectEntity):
    """The colours of a light's effects.

    The option `custom` stands for the user's own colours. It is offered once the light
    has had some, and brings back the last ones.
    """

    key = "palette"

    @classmethod
    @override
    def suits(cls, light: LightSpec) -> bool:
        return light.config.kind.has_color

    @property
    @override
    def options(self) -> list[str]:
        named = [PALETTE_DEFAULT, *PALETTES]
        shows_custom = self.exists and self.current_option == EFFECT_CUSTOM
        return (
            [*named, EFFECT_CUSTOM]
            if shows_custom or self.last_custom.palette
            else named
        )

    @property
    @override
    def current_option(self) -> str:
        return palette_name(self.light_state.look.palette) or EFFECT_CUSTOM

    @override
    async def async_select_option(self, option: str) -> None:
        if option != EFFECT_CUSTOM:
            await self.async_apply(option)
        elif (scene := self.calling_scene) and "palette" in scene.style:
            await self.async_apply(scene.style["palette"])
        elif self.current_option != EFFECT_CUSTOM:
            await self.async_apply(self.last_custom.palette)
