"""Explains in the logbook why a light is lit, whatever its state says."""

from collections.abc import Callable

from homeassistant.components.logbook.const import (
    LOGBOOK_ENTRY_ENTITY_ID,
    LOGBOOK_ENTRY_MESSAGE,
    LOGBOOK_ENTRY_NAME,
)
from homeassistant.const import ATTR_ENTITY_ID, ATTR_NAME
from homeassistant.core import Event, HomeAssistant, callback

from .const import DOMAIN, EVENT_NOTIFICATION

type Describer = Callable[[Event], dict[str, str]]


@callback
def async_describe_events(
    hass: HomeAssistant, async_describe_event: Callable[[str, str, Describer], None]
) -> None:
    """Describe the event that a light fires when its notification changes."""

    @callback
    def describe(event: Event) -> dict[str, str]:
        tag, previous = event.data["tag"], event.data["previous_tag"]
        return {
            LOGBOOK_ENTRY_ENTITY_ID: event.data[ATTR_ENTITY_ID],
            LOGBOOK_ENTRY_NAME: event.data[ATTR_NAME],
            LOGBOOK_ENTRY_MESSAGE: f"shows the notification “{tag}”"
            if tag
            else f"stopped showing the notification “{previous}”",
        }

    async_describe_event(DOMAIN, EVENT_NOTIFICATION, describe)
