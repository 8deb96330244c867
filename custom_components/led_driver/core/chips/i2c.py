"""What the I2C chips have in common: a port and a shadow copy."""

from typing import override

from ..clock import Clock
from ..errors import InputError
from ..ports.i2c import I2CPort
from .base import Chip

RESET_TIME_S = 200e-6
ROUNDING_MA = 1e-6


class I2CChip(Chip):
    """A chip with an image of what it should hold, and a shadow of what it does."""

    def __init__(
        self, port: I2CPort, clock: Clock, resistor_ohm: float | None = None
    ) -> None:
        super().__init__()
        self._port = port
        self._clock = clock
        self._image = self._reset_values()
        self._shadow: bytearray | None = None

    @classmethod
    def _reset_values(cls) -> bytearray:
        return bytearray(register.reset for register in cls.registers)

    def _send(self, start: int, data: bytes) -> None:
        """Write registers. The shadow survives only if the write does."""
        shadow, self._shadow = self._shadow, None
        self._port.write(start, data)
        if shadow is not None:
            shadow[start : start + len(data)] = data
            self._shadow = shadow

    def _send_command(self, address: int, value: int) -> None:
        """Write what may reset the chip, and give it the time for that."""
        try:
            self._send(address, bytes((value,)))
        finally:  # A write that failed may still have arrived.
            self._clock.sleep(RESET_TIME_S)

    @override
    def forget(self) -> None:
        self._shadow = None

    @override
    def cached(self) -> list[int]:
        return list(self._image)

    @override
    def close(self) -> None:
        self._port.close()

    @override
    def diagnostics(self) -> dict[str, object]:
        return {**self._port.diagnostics(), "shadow_trusted": self._shadow is not None}


def over_limit(channel: int, current_ma: float, limit_ma: float) -> InputError:
    """Return the refusal of a raw write."""
    return InputError(
        "over_limit", channel=channel + 1, current=round(current_ma, 3), limit=limit_ma
    )
