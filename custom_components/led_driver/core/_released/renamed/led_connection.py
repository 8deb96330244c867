"""`core.led_connection` is now `core.connections.led`."""

from collections.abc import Mapping
from typing import Any

from ...connections import led
from ...connections.connection import (
    Connection,
    ConnectionContext,
)

describe_led = led.describe_led
kind_of = led.kind_of


def connect_led(data: Mapping[str, Any], bench: ConnectionContext) -> Connection:
    """Call `led.connect_led`, where `bench` is called `context`."""
    return led.connect_led(data, bench)
