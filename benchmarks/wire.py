"""The kernel's side of /dev/i2c-N: an ioctl that takes the time the wire would."""

from collections import Counter
import ctypes
import time
from typing import Any

from smbus2 import I2cFunc, smbus2

BITS_PER_BYTE = 9
LATCH, DEVICE_ID = 0x49, 0x5C
FIRST_PCA9685, MODE1, ALLCALLADR, PRE_SCALE = 0x40, 0x00, 0x05, 0xFE


def _at_power_up(address: int) -> bytearray:
    """Return as much of a chip's registers as its driver knows it by."""
    if address < FIRST_PCA9685:
        return bytearray(DEVICE_ID) + b"\x30\x00"
    registers = bytearray(256)
    registers[MODE1], registers[ALLCALLADR], registers[PRE_SCALE] = 0x11, 0xE0, 0x1E
    return registers


class Wire:
    """Counts what passes, and keeps each address's registers so that reads work."""

    def __init__(self) -> None:
        self.hertz: float | None = None
        """None for a wire that takes no time."""
        self.transfers = 0
        self.bytes = 0
        self.latches: Counter[int] = Counter()
        """By descriptor, of which each chip has its own."""
        self._registers: dict[int, bytearray] = {}

    def clear(self) -> None:
        """Start counting anew."""
        self.transfers = self.bytes = 0
        self.latches.clear()

    def pwm(self) -> list[bytes]:
        """Return each chip's PWM registers."""
        return [bytes(chip[1:LATCH]) for chip in self._registers.values()]

    def ioctl(self, descriptor: int, request: int, argument: Any) -> None:
        """Stand in for `fcntl.ioctl`."""
        if request == smbus2.I2C_RDWR:
            self._pass(self._transfer(descriptor, argument))
        elif request == smbus2.I2C_SMBUS:
            self._pass(3)
        elif request == smbus2.I2C_FUNCS:
            argument.value = I2cFunc.I2C | I2cFunc.SMBUS_BYTE_DATA

    def _transfer(self, descriptor: int, call: Any) -> int:
        first = call.msgs[0]
        data = first.buf[: first.len]
        if descriptor not in self._registers:
            self._registers[descriptor] = _at_power_up(first.addr)
        start, registers = data[0], self._registers[descriptor]
        if call.nmsgs == 2:
            answer = call.msgs[1]
            ctypes.memmove(answer.buf, bytes(registers[start:]), answer.len)
            return 3 + int(answer.len)
        stop = start + len(data) - 1
        registers[start:stop] = data[1:]
        if start <= LATCH < stop:
            self.latches[descriptor] += 1
        return 1 + len(data)

    def _pass(self, count: int) -> None:
        self.transfers += 1
        self.bytes += count
        if self.hertz:
            time.sleep(count * BITS_PER_BYTE / self.hertz)
