"""A chip's settings, as its entry's options store them."""

from homeassistant.config_entries import ConfigEntry

from ..const import CONF_RESISTOR
from ..core.chips.base import Chip, Setting, SettingValue
from ..core.rendering.driver import settings_of


def load_settings(chip: Chip, entry: ConfigEntry) -> dict[str, Setting]:
    """Return the settings that a chip has, by their key."""
    _, full_ma = chip.limit_range_ma(entry.data)
    settings = settings_of(chip, entry.data.get(CONF_RESISTOR), full_ma)
    return {setting.key: setting for setting in settings}


def stored_value(setting: Setting, entry: ConfigEntry) -> SettingValue:
    """Return what the user chose, or else the default."""
    value: SettingValue = entry.options.get(setting.key, setting.default)
    return value if setting.accepts(value) else setting.default
