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
from .form import Data


class SubentryFlow(ConfigSubentryFlow):
    """Adds a subentry, or edits one through the same steps."""

    @property
    def editing(self) -> ConfigSubentry | None:
        """Return the subentry that is being edited."""
        if self.source == SOURCE_RECONFIGURE:
            return self._get_reconfigure_subentry()
        return None

    @property
    def stored(self) -> dict[str, Any]:
        """Return the name and data of the subentry that is being edited."""
        subentry = self.editing
        return {CONF_NAME: subentry.title, **subentry.data} if subentry else {}

    async def async_save(self, title: str, data: Data) -> SubentryFlowResult:
        """End the flow. An edit is on the chip by then."""
        if not (subentry := self.editing):
            return self.async_create_entry(title=title, data=data)
        entry = self._get_entry()
        result = self.async_update_and_abort(entry, subentry, title=title, data=data)
        await async_apply_edits(entry)
        return result
