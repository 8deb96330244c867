"""`core.led_connection` is now `core.connections.led`."""

from collections.abc import Mapping
from typing import Any

from custom_components.led_driver.core.connections import led
from custom_components.led_driver.core.connections.connection import (
    Connection,
    ConnectionContext,
)

describe_led = led.describe_led
kind_of = led.kind_of


def connect_led(data: Mapping[str, Any], bench: ConnectionContext) -> Connection:
    """Call `led.connect_led`, where `bench` is called `context`."""
    return led.connect_led(data, bench)
