"""The forms that save what a light shows as a look, and that rename a look."""

from contextlib import suppress
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_NAME
from homeassistant.helpers import selector

from ...core.errors import InputError, PortError
from ...storage.library import free_name
from ...targets import all_lights
from ..fields import show_form
from ..names import free_effect_name
from ..subentry import SubentryFlow


class LookFlow(SubentryFlow):
    """Saves a look as the action `save_look` does, but never replaces one."""

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for a light and a name."""
        lights = {
            entity_id: light
            for entity_id, light in all_lights(self.hass).items()
            if light.coordinator.config_entry is self._get_entry()
        }
        if not lights or (user_input and user_input["light"] not in lights):
            return self.async_abort(reason="no_lights")
        error = None
        if user_input:
            try:
                name = free_name(self.hass, user_input[CONF_NAME])
                # The look is stored first, so it is saved even if the chip is away.
                with suppress(PortError):
                    await lights[user_input["light"]].async_save_look(name)
            except InputError as refusal:
                error = refusal
            else:
                return self.async_abort(reason="look_saved")
        lit = (entity_id for entity_id, light in lights.items() if light.is_on)
        default = next(lit, next(iter(lights)))
        fields = {
            vol.Required("light", default=default): selector.EntitySelector(
                selector.EntitySelectorConfig(include_entities=list(lights))
            ),
            vol.Required(
                CONF_NAME, default=free_effect_name(self.hass, "Look")
            ): selector.TextSelector(),
        }
        return show_form(self, "user", fields, user_input, error)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for a new name."""
        if self.is_damaged:
            return self.async_abort(reason="look_damaged")
        look, error = self._get_reconfigure_subentry(), None
        if user_input:
            try:
                name = free_name(self.hass, user_input[CONF_NAME], look.subentry_id)
            except InputError as refusal:
                error = refusal
            else:
                return await self.async_save(name, look.data)
        fields = {vol.Required(CONF_NAME, default=look.title): selector.TextSelector()}
        return show_form(self, "reconfigure", fields, user_input, error)
