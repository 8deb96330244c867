"""A modelled I2C bus: a transfer takes as long as its bits would on a real one."""

from collections import Counter
import ctypes
import time
from typing import Any

from smbus2 import I2cFunc, smbus2

BITS_PER_BYTE = 9
"""Eight bits of data, and the acknowledge."""
STANDARD_HZ, FAST_HZ = 100_000, 400_000

# The SGM31360's registers.
LATCH, DEVICE_ID = 0x49, 0x5C
# The PCA9685's first address, and its registers.
FIRST_PCA9685 = 0x40
MODE1, ALLCALLADR, PRE_SCALE = 0x00, 0x05, 0xFE


def _registers_at_power_up(address: int) -> bytearray:
    """Return a chip's registers, with the values by which its driver recognises it."""
    if address < FIRST_PCA9685:
        return bytearray(DEVICE_ID) + b"\x30\x00"
    registers = bytearray(256)
    registers[MODE1], registers[ALLCALLADR], registers[PRE_SCALE] = 0x11, 0xE0, 0x1E
    return registers


class Wire:
    """Takes the kernel's place below /dev/i2c-N, and counts transfers and bytes.

    Chips are told apart by their file descriptors, because the same address can be
    in use on several buses.
    """

    def __init__(self) -> None:
        self.hertz: float | None = None
        """The bus's clock. With None, a transfer takes no time."""
        self.transfers = 0
        self.bytes = 0
        self.latches: Counter[int] = Counter()
        """How often each SGM31360 was told to show its new PWM values."""
        self.registers: dict[int, bytearray] = {}
        """What each chip's registers hold."""

    def clear(self) -> None:
        """Set the counters to zero."""
        self.transfers = self.bytes = 0
        self.latches.clear()

    def ioctl(self, descriptor: int, request: int, argument: Any) -> None:
        """Answer a call of `fcntl.ioctl` from smbus2."""
        if request == smbus2.I2C_RDWR:
            message = argument.msgs[0]
            data = message.buf[: message.len]
            if argument.nmsgs == 1:
                self.write(descriptor, message.addr, data)
            else:
                answer = argument.msgs[1]
                values = self.read(descriptor, message.addr, data[0], answer.len)
                ctypes.memmove(answer.buf, values, len(values))
        elif request == smbus2.I2C_SMBUS:
            self._transfer(3)  # The address, the register and one value.
        elif request == smbus2.I2C_FUNCS:
            argument.value = I2cFunc.I2C | I2cFunc.SMBUS_BYTE_DATA

    def write(self, descriptor: int, address: int, data: bytes) -> None:
        """Write registers. The first byte of `data` names the first of them."""
        start = data[0]
        stop = start + len(data) - 1
        self._registers_of(descriptor, address)[start:stop] = data[1:]
        if start <= LATCH < stop:
            self.latches[descriptor] += 1
        self._transfer(1 + len(data))

    def read(self, descriptor: int, address: int, start: int, count: int) -> bytes:
        """Read `count` registers."""
        self._transfer(3 + count)  # The address, the register and the address again.
        return bytes(self._registers_of(descriptor, address)[start : start + count])

    def _registers_of(self, descriptor: int, address: int) -> bytearray:
        if descriptor not in self.registers:
            self.registers[descriptor] = _registers_at_power_up(address)
        return self.registers[descriptor]

    def _transfer(self, byte_count: int) -> None:
        """Count a transfer, and wait for as long as it takes."""
        self.transfers += 1
        self.bytes += byte_count
        if self.hertz:
            time.sleep(byte_count * BITS_PER_BYTE / self.hertz)
