"""`core.pin_connection` is now `core.connections.pins`."""

from collections.abc import Mapping
from typing import Any

from ...connections import pins
from ...connections.connection import (
    Connection,
    ConnectionContext,
)


def connect_pulse(data: Mapping[str, Any], bench: ConnectionContext) -> Connection:
    """Call `pins.connect_pulse`, where `bench` is called `context`."""
    return pins.connect_pulse(data, bench)


def connect_one_wire(data: Mapping[str, Any], bench: ConnectionContext) -> Connection:
    """Call `pins.connect_one_wire`, where `bench` is called `context`."""
    return pins.connect_one_wire(data, bench)


def connect_pwm(data: Mapping[str, Any], bench: ConnectionContext) -> Connection:
    """Call `pins.connect_pwm`, where `bench` is called `context`."""
    return pins.connect_pwm(data, bench)
