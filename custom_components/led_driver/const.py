"""Names that several parts of the integration share."""

import logging
from typing import Final

DOMAIN: Final = "led_driver"
LOGGER = logging.getLogger(__package__)

CONF_CHANNEL_CURRENT: Final = "channel_current"
CONF_CHIP: Final = "chip"
CONF_INTERFACE: Final = "interface"
CONF_LAYOUT: Final = "layout"
CONF_MAX_CURRENT: Final = "max_current"
CONF_RESISTOR: Final = "resistor"

SUBENTRY_LIGHT: Final = "light"
SUBENTRY_PROGRAM: Final = "program"
SUBENTRY_LOOK: Final = "look"

EFFECT_CUSTOM: Final = "custom"
"""What a light reports while it shows a program or pixels that have no name."""
MAX_NAME_LENGTH: Final = 64
PALETTE_DEFAULT: Final = "default"
"""The palette that leaves the choice of colours to the effect."""
EVENT_NOTIFICATION: Final = f"{DOMAIN}_notification"
