"""Reads the current of each simulated LED, as the card does."""

from contextlib import closing

from scripts.lib.api import Api
from scripts.lib.chips import Chip
from scripts.lib.project import DOMAIN


def currents_ma(api: Api, chip: Chip) -> dict[int, float]:
    with closing(api.messages(f"{DOMAIN}/subscribe", device_id=chip.device_id)) as feed:
        events = (message.get("event", {}) for message in feed)
        currents = next(event["currents"] for event in events if "currents" in event)
    return {int(channel): ma for channel, ma in currents.items()}
