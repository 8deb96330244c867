"""Reads a chip's settings from its entry's options."""

from collections.abc import Iterable
from dataclasses import replace
import math

from homeassistant.config_entries import ConfigEntry

from ..const import CONF_RESISTOR
from ..core.chips.base import Chip, Setting, SettingValue
from ..core.rendering.driver import BUDGET, settings_of
from ..model.light_spec import LightSpec


def load_settings(
    chip: Chip, entry: ConfigEntry, lights: Iterable[LightSpec] = ()
) -> dict[str, Setting]:
    """Return the settings that a chip has, by their key.

    The budget can be as high as if every channel drew what the strongest light's do.
    """
    _, full_ma = chip.limit_range_ma(entry.data)
    full_ma *= max([1, *(light.config.current_factor for light in lights)])
    settings = settings_of(chip, entry.data.get(CONF_RESISTOR), round(full_ma, 6))
    return {setting.key: _with_room_for_stored(setting, entry) for setting in settings}


def _with_room_for_stored(setting: Setting, entry: ConfigEntry) -> Setting:
    """Keep a stored budget valid, even if the lights that needed it are gone."""
    stored = entry.options.get(setting.key)
    if setting.key == BUDGET and isinstance(stored, int | float) and stored < math.inf:
        return replace(setting, maximum=max(setting.maximum, stored))
    return setting


def stored_value(setting: Setting, entry: ConfigEntry) -> SettingValue:
    """Return the value that the user chose, or the default if there is no valid one."""
    value: SettingValue = entry.options.get(setting.key, setting.default)
    return value if setting.accepts(value) else setting.default
