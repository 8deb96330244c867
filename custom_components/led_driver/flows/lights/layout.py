"""Works out which lights a layout, such as "RGB lights", gives on a chip."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import batched

from homeassistant.config_entries import ConfigSubentry, ConfigSubentryData
from homeassistant.core import HomeAssistant

from ...const import SUBENTRY_LIGHT
from ...core import parse
from ...core.chips.base import Chip
from ...core.lighting.color import Kind
from ...model.light_options import STRIP, pixel_kind
from ..fields import Data
from ..names import free_light_name
from .kinds import CHANNELS_NEEDED, RGB_PIXEL_CHANNELS, default_options, kinds_of
from .limit import Currents

CONF_COUNT = "count"
NO_LIGHTS = "none"
KIND_LAYOUTS = ("rgb", "rgbw", "rgbww", "cct", "single", STRIP)
"""The layouts that fill a chip with one kind of light, in the order of the form."""


@dataclass(frozen=True, slots=True)
class PlannedLight:
    """One light of a layout."""

    kind: str
    channels: Sequence[int]
    noun: str = "light"
    """The word that follows the chip's name in the light's name."""
    options: Data = field(default_factory=dict)

    @classmethod
    def from_subentry(cls, light: ConfigSubentry) -> PlannedLight:
        """Return the plan that keeps an existing light."""
        kind, channels = light.data["kind"], light.data["channels"]
        return cls(kind, channels, STRIP if kind == STRIP else "light", light.data)

    def matches(self, light: ConfigSubentry) -> bool:
        """Return whether a light has this kind and these channels, in any order."""
        return (
            light.data["kind"] == self.kind
            and set(light.data["channels"]) == set(self.channels)
            and pixel_kind(light.data)
            is pixel_kind({**self.options, "kind": self.kind})
        )


def kind_layouts(chip: Chip) -> list[str]:
    """Return the layouts of one kind of light that a chip has enough channels for."""
    return [kind for kind in KIND_LAYOUTS if kind in kinds_of(chip)]


def layouts(chip: Chip) -> list[str]:
    """Return all the layouts that a chip can have, with those of ready-made boards."""
    return [*kind_layouts(chip), *chip.boards, NO_LIGHTS]


def plan(
    chip: Chip, layout: str, channels: Sequence[int] | None = None
) -> list[PlannedLight]:
    """Return as many lights of a layout as fit on the given channels, or on all."""
    if channels is None:
        channels = range(1, chip.channels + 1)
    if layout in chip.boards:
        return [
            PlannedLight(
                STRIP if light.strip else Kind.SINGLE.value,
                [channel + 1 for channel in light.channels],
                light.name,
                {"pixel": "single"} if light.strip else {},
            )
            for light in chip.boards[layout]
        ]
    if layout == NO_LIGHTS or len(channels) < CHANNELS_NEEDED[layout]:
        return []
    if layout == STRIP:
        pixels = len(channels) // RGB_PIXEL_CHANNELS
        return [PlannedLight(STRIP, channels[: pixels * RGB_PIXEL_CHANNELS], STRIP)]
    needed = CHANNELS_NEEDED[layout]
    groups = batched(channels, needed, strict=False)
    return [PlannedLight(layout, group) for group in groups if len(group) == needed]


def cut_to_count(planned: list[PlannedLight], typed: Data) -> list[PlannedLight]:
    """Return as many lights as the form's `count` asks for, or all if it is empty."""
    if CONF_COUNT not in typed:
        return planned
    return planned[: parse.integer(CONF_COUNT, typed[CONF_COUNT], 0, len(planned))]


def new_lights(
    hass: HomeAssistant,
    chip: Chip,
    planned: Sequence[PlannedLight],
    prefix: str,
    currents: Currents,
    existing: Sequence[ConfigSubentry] = (),
) -> list[ConfigSubentryData]:
    """Return the subentries for the planned lights whose channels are still free.

    Each is named after its place in the layout, such as "Desk light 3".
    """
    used = {channel for light in existing for channel in light.data["channels"]}
    lights: list[ConfigSubentryData] = []
    for light in planned:
        if not used.isdisjoint(light.channels):
            continue
        same_noun = [other for other in planned if other.noun == light.noun]
        number = same_noun.index(light) + 1 if len(same_noun) > 1 else None
        taken = [other["title"] for other in lights]
        name = free_light_name(hass, f"{prefix} {light.noun}", number, taken)
        defaults = default_options(chip, light.kind)
        data = {
            "kind": light.kind,
            "channels": list(light.channels),
            **currents.as_data(),
            **{key: value for key, value in defaults.items() if value is not None},
            **light.options,
        }
        lights.append(
            ConfigSubentryData(
                subentry_type=SUBENTRY_LIGHT, title=name, unique_id=None, data=data
            )
        )
    return lights
