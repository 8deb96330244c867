"""The forms behind a chip's Configure button, which change all its lights at once."""

from types import MappingProxyType
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigFlowResult, ConfigSubentry, OptionsFlow

from ... import markdown
from ...const import CONF_LAYOUT, SUBENTRY_LIGHT
from ...coordinator import async_apply_edits
from ...core.chips.base import Chip
from ...core.errors import InputError
from ...storage.limits import async_remember_limit
from ...storage.subentries import damaged_lights, intact_lights
from ..chip import unopened_connection
from ..fields import Data, dropdown, flattened, number_box, show_form
from ..names import prefix_of
from ..notes import Note, async_render_notes
from .kinds import CHANNELS_NEEDED
from .layout import (
    CONF_COUNT,
    NO_LIGHTS,
    PlannedLight,
    cut_to_count,
    kind_layouts,
    layouts,
    new_lights,
    plan,
)
from .limit import Currents, limit_form_of
from .usage import async_names_of_users

KEEP = "keep"


class LayoutFlow(OptionsFlow):
    """Asks for a new layout, and asks again before it deletes any light.

    A damaged light stays, and its channels count as free.
    """

    _planned: list[PlannedLight]
    _currents: Currents
    """The currents of the lights that will be added."""
    _planned_for: Data
    """The chip's data when the plan was made. The currents depend on it."""
    _ids_shown_for_deletion: frozenset[str] = frozenset()

    @property
    def _chip(self) -> Chip:
        return unopened_connection(self.hass, self.config_entry.data).chip

    @property
    def _lights(self) -> list[ConfigSubentry]:
        """Return the chip's intact lights, in the order of their channels."""
        lights = intact_lights(self.config_entry, self._chip)
        return sorted(lights, key=lambda light: min(light.data["channels"]))

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the layout, the number of lights and the use of other channels."""
        entry, chip = self.config_entry, self._chip
        limit = limit_form_of(entry)
        typed, error = flattened(user_input or {}), None
        if user_input is not None:
            try:
                self._currents = limit.parse(limit.suggested, typed)
                self._planned, self._planned_for = self._plan(typed), entry.data
            except InputError as refusal:
                error = refusal
            else:
                return await self.async_step_delete()
        fields = {
            vol.Required(CONF_LAYOUT, default=KEEP): dropdown(
                CONF_LAYOUT, [KEEP, *layouts(chip)]
            ),
            vol.Optional(CONF_COUNT): number_box(),
            vol.Required("rest", default=NO_LIGHTS): dropdown(
                CONF_LAYOUT, [NO_LIGHTS, *kind_layouts(chip)]
            ),
            **limit.limit_fields(limit.suggested),
        }
        notes = [Note("damaged_lights_stay")] if damaged_lights(entry, chip) else []
        if chip.first_output == 0:
            notes.append(Note("channel_one"))
        return show_form(
            self,
            "init",
            fields,
            typed,
            error,
            sections=limit.sections(limit.suggested),
            placeholders={
                "chip": entry.title,
                "lights": str(len(self._lights)),
                "limit": await limit.async_describe(self.hass, limit.suggested),
                "notes": await async_render_notes(self.hass, notes),
            },
        )

    def _plan(self, typed: Data) -> list[PlannedLight]:
        chip = self._chip
        if typed[CONF_LAYOUT] == KEEP:
            first = [PlannedLight.from_subentry(light) for light in self._lights]
        else:
            first = plan(chip, typed[CONF_LAYOUT])
        first = cut_to_count(first, typed)
        used = {channel for light in first for channel in light.channels}
        free = [c for c in range(1, chip.channels + 1) if c not in used]
        rest = plan(chip, typed["rest"], free)
        if not rest and typed["rest"] != NO_LIGHTS:
            needed = CHANNELS_NEEDED[typed["rest"]]
            raise InputError("no_room", field="rest", needed=needed, free=len(free))
        return [*first, *rest]

    def _lights_to_delete(self) -> list[ConfigSubentry]:
        """Return the lights that the plan has no place for.

        A light that is damaged only because it shares a channel with one of them would
        become usable, and take channels from the plan. So it is checked too.
        """
        entry, chip = self.config_entry, self._chip
        found: dict[str, ConfigSubentry] = {}
        while unplanned := {
            light.subentry_id: light
            for light in intact_lights(entry, chip, without=found)
            if not any(planned.matches(light) for planned in self._planned)
        }:
            found |= unplanned
        return sorted(found.values(), key=lambda light: min(light.data["channels"]))

    async def async_step_delete(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Name the lights that would be deleted. Apply the layout once that is agreed.

        If somebody has added a light while the question was open, it is asked again.
        If somebody has reconfigured the chip, the first form is shown again.
        """
        entry = self.config_entry
        if entry.data != self._planned_for:
            return await self.async_step_init()
        to_delete = self._lights_to_delete()
        ids = frozenset(light.subentry_id for light in to_delete)
        is_agreed = user_input is not None and ids <= self._ids_shown_for_deletion
        if to_delete and not is_agreed:
            self._ids_shown_for_deletion = ids
            return await self._async_show_question(to_delete)

        async_remember_limit(self.hass, entry, self._currents.max_ma)
        for light in to_delete:
            self.hass.config_entries.async_remove_subentry(entry, light.subentry_id)
        self._add_planned_lights()
        await async_apply_edits(entry)
        return self.async_create_entry(data=entry.options)

    async def _async_show_question(
        self, to_delete: list[ConfigSubentry]
    ) -> ConfigFlowResult:
        ids = self._ids_shown_for_deletion
        users = markdown.bullet_list(
            async_names_of_users(self.hass, self.config_entry, ids)
        )
        notes = [Note("used_by")] if users else []
        placeholders = {
            "lights": markdown.bullet_list(light.title for light in to_delete),
            "notes": await async_render_notes(self.hass, notes),
            "users": users,
        }
        return show_form(self, "delete", {}, placeholders=placeholders)

    def _add_planned_lights(self) -> None:
        hass, entry = self.hass, self.config_entry
        prefix = prefix_of(hass, entry)
        for light in new_lights(
            hass, self._chip, self._planned, prefix, self._currents, self._lights
        ):
            subentry = ConfigSubentry(
                data=MappingProxyType(dict(light["data"])),
                subentry_type=SUBENTRY_LIGHT,
                title=light["title"],
                unique_id=None,
            )
            hass.config_entries.async_add_subentry(entry, subentry)
