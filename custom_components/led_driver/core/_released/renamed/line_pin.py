"""`core.ports.line_pin` is now `core.ports.pin.line_pin`."""

from ...ports.pin import line_pin
from ...ports.pin.line_pin import SLEEP_US, require_speed
from ...ports.pin.protocols import KnownCode, Line

__all__ = ["SLEEP_US", "LinePin", "require_speed"]


class LinePin(line_pin.LinePin):
    """A `LinePin` whose `known_code` is called `memory`."""

    def __init__(self, line: Line, memory: KnownCode | None = None) -> None:
        super().__init__(line, memory)
