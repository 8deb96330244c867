"""`core.catalogue` is now `core.connections.catalogue`."""

from collections.abc import Mapping
from typing import Any

from ...connections import catalogue
from ...connections.connection import (
    Connection,
    ConnectionContext,
)

MODELS = catalogue.MODELS
Model = catalogue.Model


def connect(data: Mapping[str, Any], bench: ConnectionContext) -> Connection:
    """Call `catalogue.connect`, where `bench` is called `context`."""
    return catalogue.connect(data, bench)
