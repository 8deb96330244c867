"""Layouts: the lights that a new chip starts with, and the form that changes them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import batched
from types import MappingProxyType
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import (
    ConfigFlowResult,
    ConfigSubentry,
    ConfigSubentryData,
    OptionsFlow,
)
from homeassistant.core import HomeAssistant

from ...const import CONF_LAYOUT, CONF_MAX_CURRENT, SUBENTRY_LIGHT
from ...coordinator import async_apply_edits
from ...core import parse
from ...core.chips.base import Chip
from ...core.errors import InputError
from ...core.lighting.color import Kind
from ...model.light_options import STRIP, pixel_kind
from ..connection.board import preview
from ..fields import box, dropdown, show_form
from ..form import Data
from ..names import free_light_name, stem_of
from .limit import CurrentLimit, async_allow
from .options import WIDTHS, default_options, kinds_of

KEEP = "keep"
NO_LIGHTS = "none"


@dataclass(frozen=True, slots=True)
class Planned:
    """One light of a layout."""

    kind: str
    channels: Sequence[int]
    noun: str = "light"
    """What its name adds to the chip's."""
    options: Data = field(default_factory=dict)

    @classmethod
    def of(cls, light: ConfigSubentry) -> Planned:
        """Return the plan to keep a light."""
        kind, channels = light.data["kind"], light.data["channels"]
        return cls(kind, channels, STRIP if kind == STRIP else "light", light.data)

    def is_like(self, light: ConfigSubentry) -> bool:
        """Return whether a light is this one, in whatever order it is wired."""
        return (
            light.data["kind"] == self.kind
            and set(light.data["channels"]) == set(self.channels)
            and pixel_kind(light.data)
            is pixel_kind({**self.options, "kind": self.kind})
        )


def _plain_layouts(chip: Chip) -> list[str]:
    return [kind for kind in ("rgb", "rgbw", "single", STRIP) if kind in kinds_of(chip)]


def layouts(chip: Chip) -> list[str]:
    """Return the layouts that a chip can have."""
    return [*_plain_layouts(chip), *chip.boards, NO_LIGHTS]


def plan(
    chip: Chip, layout: str, channels: Sequence[int] | None = None
) -> list[Planned]:
    """Return as many lights of a layout as fit on some channels, or on all."""
    if channels is None:
        channels = range(1, chip.channels + 1)
    if layout in chip.boards:
        return [
            Planned(
                STRIP if light.strip else Kind.SINGLE.value,
                [channel + 1 for channel in light.channels],
                light.name,
                {"pixel": "single"} if light.strip else {},
            )
            for light in chip.boards[layout]
        ]
    if layout == NO_LIGHTS or len(channels) < WIDTHS[layout]:
        return []
    if layout == STRIP:
        return [Planned(STRIP, channels[: len(channels) // 3 * 3], STRIP)]
    groups = batched(channels, WIDTHS[layout], strict=False)
    return [Planned(layout, group) for group in groups if len(group) == WIDTHS[layout]]


def new_lights(
    hass: HomeAssistant,
    chip: Chip,
    planned: Sequence[Planned],
    stem: str,
    max_ma: float,
    existing: Sequence[ConfigSubentry] = (),
) -> list[ConfigSubentryData]:
    """Return the planned lights that do not exist, named after their chip and place."""
    lights: list[ConfigSubentryData] = []
    for light in planned:
        if any(map(light.is_like, existing)):
            continue
        namesakes = [other for other in planned if other.noun == light.noun]
        number = namesakes.index(light) + 1 if len(namesakes) > 1 else None
        taken = [other["title"] for other in lights]
        name = free_light_name(hass, f"{stem} {light.noun}", number, taken)
        data = {
            "kind": light.kind,
            "channels": list(light.channels),
            CONF_MAX_CURRENT: max_ma,
            **default_options(chip, light.kind),
            **light.options,
        }
        lights.append(
            ConfigSubentryData(
                subentry_type=SUBENTRY_LIGHT, title=name, unique_id=None, data=data
            )
        )
    return lights


class LayoutFlow(OptionsFlow):
    """Changes all of a chip's lights in one form."""

    @property
    def _lights(self) -> list[ConfigSubentry]:
        """Return the chip's lights, from channel 1 on."""
        lights = self.config_entry.get_subentries_of_type(SUBENTRY_LIGHT)
        return sorted(lights, key=lambda light: min(light.data["channels"]))

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the first lights, how many, and what the other channels become."""
        entry = self.config_entry
        chip, limit = preview(self.hass, entry.data).chip, CurrentLimit.of(entry)
        error = None
        if user_input is not None:
            try:
                max_ma = limit.parse(user_input)
                planned = self._plan(chip, user_input)
            except InputError as refusal:
                error = refusal
            else:
                async_allow(self.hass, entry, max_ma)
                self._rearrange(chip, planned, max_ma)
                await async_apply_edits(entry)
                return self.async_create_entry(data=entry.options)
        rest = [NO_LIGHTS, *_plain_layouts(chip)]
        fields = {
            vol.Required(CONF_LAYOUT, default=KEEP): dropdown(
                CONF_LAYOUT, [KEEP, *layouts(chip)]
            ),
            vol.Optional("count"): box(),
            vol.Required("rest", default=NO_LIGHTS): dropdown(CONF_LAYOUT, rest),
            **limit.field(),
        }
        placeholders = {
            "chip": entry.title,
            "lights": str(len(self._lights)),
            "limit": await limit.async_describe(self.hass),
        }
        return show_form(
            self, "init", fields, user_input, error, placeholders=placeholders
        )

    def _plan(self, chip: Chip, typed: Data) -> list[Planned]:
        if typed[CONF_LAYOUT] == KEEP:
            first = [Planned.of(light) for light in self._lights]
        else:
            first = plan(chip, typed[CONF_LAYOUT])
        if "count" in typed:
            first = first[: parse.integer("count", typed["count"], 0, len(first))]
        used = {channel for light in first for channel in light.channels}
        free = [c for c in range(1, chip.channels + 1) if c not in used]
        rest = plan(chip, typed["rest"], free)
        if not rest and typed["rest"] != NO_LIGHTS:
            needed = WIDTHS[typed["rest"]]
            raise InputError("no_room", field="rest", needed=needed, free=len(free))
        return [*first, *rest]

    def _rearrange(self, chip: Chip, planned: list[Planned], max_ma: float) -> None:
        """Delete the lights that are not planned, and then add those that lack."""
        entry, entries = self.config_entry, self.hass.config_entries
        for light in self._lights:
            if not any(wanted.is_like(light) for wanted in planned):
                entries.async_remove_subentry(entry, light.subentry_id)
        stem = stem_of(self.hass, entry)
        for new in new_lights(self.hass, chip, planned, stem, max_ma, self._lights):
            subentry = ConfigSubentry(
                data=MappingProxyType(dict(new["data"])),
                subentry_type=SUBENTRY_LIGHT,
                title=new["title"],
                unique_id=None,
            )
            entries.async_add_subentry(entry, subentry)
