"""What the forms for lights, programs and looks have in common."""

from typing import Any

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_NAME

from ..coordinator import async_apply_edits
from ..storage.library import load_library
from .fields import Data
from .notes import Note, async_render_notes


class SubentryFlow(ConfigSubentryFlow):
    """Adds a subentry, or edits one through the same steps."""

    @property
    def editing(self) -> ConfigSubentry | None:
        """Return the subentry that is being edited."""
        if self.source == SOURCE_RECONFIGURE:
            return self._get_reconfigure_subentry()
        return None

    def is_intact(self, subentry: ConfigSubentry) -> bool:
        """Return whether a subentry's data can be read. Lights override this."""
        return subentry.subentry_id in load_library(self.hass)

    @property
    def is_damaged(self) -> bool:
        """Return whether the subentry that is being edited cannot be read."""
        return self.editing is not None and not self.is_intact(self.editing)

    @property
    def stored(self) -> dict[str, Any]:
        """Return the name and the data of the subentry that is being edited.

        Of a damaged one this is only the name, so the user sets it up again.
        """
        if not (subentry := self.editing):
            return {}
        return {CONF_NAME: subentry.title, **({} if self.is_damaged else subentry.data)}

    async def async_damage_note(self) -> str:
        """Return the text that tells the user why a form starts from its defaults."""
        notes = [Note("set_up_again")] if self.is_damaged else []
        return await async_render_notes(self.hass, notes)

    async def async_save(self, title: str, data: Data) -> SubentryFlowResult:
        """End the flow. If this was an edit, the chip has it when this returns."""
        if not (subentry := self.editing):
            return self.async_create_entry(title=title, data=data)
        entry = self._get_entry()
        result = self.async_update_and_abort(entry, subentry, title=title, data=data)
        await async_apply_edits(entry)
        return result
