"""One address on one of Linux's I2C adapters."""

from contextlib import suppress
from ctypes import c_char, pointer
import errno
from typing import NamedTuple

from smbus2 import I2cFunc, SMBus, i2c_msg, smbus2

from ..errors import PortError, PortMissingError, TransferError
from .i2c import ON_BOARD_COST, USB_COST, Traffic
from .i2c_adapters import Adapter, is_in_place, locate, sysfs_inode

MAX_BURST = 256
I2C_SLAVE = 0x0703
# How an adapter turns down a transfer before it starts. No NACK is reported so.
REFUSALS = (errno.EOPNOTSUPP, errno.EINVAL)
# Lost arbitration, and a bus that never came free. They say nothing of the chip.
BUS_TAKEN = (errno.EAGAIN, errno.EBUSY)


class _Way(NamedTuple):
    """A kind of transfer, and the most registers to move with one."""

    function: I2cFunc
    size: int


def _ways(block: I2cFunc, byte: I2cFunc) -> list[_Way]:
    """Return what to try, best first. Adapters do not tell their limits."""
    return [
        _Way(I2cFunc.I2C, MAX_BURST),
        _Way(I2cFunc.I2C, 60),  # With the register, the CP2112's 61 bytes.
        _Way(block, 32),
        *(_Way(I2cFunc.I2C, size) for size in (31, 15, 7, 3)),
        _Way(byte, 1),
        _Way(I2cFunc.I2C, 1),
    ]


WRITE_WAYS = _ways(I2cFunc.SMBUS_WRITE_I2C_BLOCK, I2cFunc.SMBUS_WRITE_BYTE_DATA)
READ_WAYS = _ways(I2cFunc.SMBUS_READ_I2C_BLOCK, I2cFunc.SMBUS_READ_BYTE_DATA)


class LinuxI2CPort:
    """An I2C port on /dev/i2c-N, for one thread at a time.

    Any error closes it. The next transfer then notices if the adapter has moved,
    and the kernel, which waits for the last descriptor, can drop an unplugged one.
    """

    def __init__(self, adapter: Adapter, address: int) -> None:
        self._adapter = adapter
        self._address = address
        self._bus: SMBus | None = None
        self._inode: int | None = None
        self._functions = I2cFunc(0)
        self._write_ways = WRITE_WAYS
        self._read_ways = READ_WAYS
        self._traffic = Traffic()
        # All bursts share one call, because ctypes is slow to build them.
        self._buffer = bytearray(1 + MAX_BURST)
        shared = (c_char * len(self._buffer)).from_buffer(self._buffer)
        self._message = i2c_msg(addr=address, buf=shared)
        self._call = smbus2.i2c_rdwr_ioctl_data(pointer(self._message), 1)

    @property
    def max_burst(self) -> int:
        """Return how many registers one write can carry, as far as is known."""
        return self._write_ways[0].size

    @property
    def transfer_cost(self) -> int:
        """Return how many bytes could be sent in the time that a transfer adds."""
        return USB_COST if self._adapter.wire.startswith("usb-") else ON_BOARD_COST

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers in order, in as few transfers as possible."""
        bus = self._bus or self._open()
        ways = self._write_ways
        while True:
            function, size = ways[0]
            chunk = data[:size]
            try:
                self._send(bus, function, register, chunk)
            except OSError as error:
                if error.errno not in REFUSALS:
                    self._traffic.wrote(register, chunk, error.strerror or "")
                    raise self._lost(error) from error
                ways = self._fall_back(ways, len(chunk))
            else:
                self._traffic.wrote(register, chunk)
                self._write_ways = ways  # A limit counts once the fallback has worked.
                register, data = register + size, data[size:]
                if not data:
                    return

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        bus = self._bus or self._open()
        ways = self._possible(self._read_ways)
        data = b""
        while len(data) < count:
            function, size = ways[0]
            start, size = register + len(data), min(size, count - len(data))
            try:
                chunk = self._receive(bus, function, start, size)
            except OSError as error:
                if error.errno not in REFUSALS:
                    self._traffic.read(start, size, b"", error.strerror or "")
                    raise self._lost(error) from error
                ways = self._fall_back(ways, size)
            else:
                self._traffic.read(start, size, chunk)
                self._read_ways = ways
                data += chunk
        return data

    def close(self) -> None:
        """Let go of the bus."""
        bus, self._bus = self._bus, None
        if bus is not None:
            with suppress(OSError):  # The descriptor is gone all the same.
                bus.close()

    def diagnostics(self) -> dict[str, object]:
        """Return the adapter's abilities, the counters and the last transfers."""
        adapter = {
            "name": self._adapter.name,
            "path": self._adapter.path,
            "open": self._bus is not None,
            "functions": [function.name for function in self._functions],
            "max_burst": self.max_burst,
            "max_read": self._read_ways[0].size,
        }
        return {"adapter": adapter, **self._traffic.diagnostics()}

    def _open(self) -> SMBus:
        # A search takes milliseconds, which a mere NACK must not cost the bus.
        if self._inode is None or sysfs_inode(self._adapter) != self._inode:
            self._adapter = locate(self._adapter)
        adapter = self._adapter
        self._bus = bus = SMBus()
        try:
            bus.open(adapter.path)
            # The descriptor pins the number, but until now it could have moved.
            inode = sysfs_inode(adapter)
            if inode is None or (inode != self._inode and not is_in_place(adapter)):
                raise PortMissingError("bus_missing", bus=adapter.path)
            self._inode = inode
            # I2C_SLAVE fails if a kernel driver owns the address. I2C_RDWR would not.
            smbus2.ioctl(bus.fd, I2C_SLAVE, self._address)  # type: ignore[attr-defined]
            self._functions = I2cFunc(bus.funcs)
            self._write_ways = self._possible(self._write_ways)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise self._why_not_opened(error) from error
            raise
        return bus

    def _send(self, bus: SMBus, function: I2cFunc, register: int, data: bytes) -> None:
        if function is I2cFunc.I2C:
            self._message.len = length = 1 + len(data)
            self._buffer[0] = register
            self._buffer[1:length] = data
            smbus2.ioctl(bus.fd, smbus2.I2C_RDWR, self._call)  # type: ignore[attr-defined]
        elif not data:
            bus.write_byte(self._address, register)
        elif function is I2cFunc.SMBUS_WRITE_I2C_BLOCK:
            bus.write_i2c_block_data(self._address, register, data)
        else:
            bus.write_byte_data(self._address, register, data[0])

    def _receive(
        self, bus: SMBus, function: I2cFunc, register: int, count: int
    ) -> bytes:
        if function is I2cFunc.I2C:
            answer = i2c_msg.read(self._address, count)
            bus.i2c_rdwr(i2c_msg.write(self._address, [register]), answer)
            return bytes(answer.buf[:count])
        if function is I2cFunc.SMBUS_READ_I2C_BLOCK:
            return bytes(bus.read_i2c_block_data(self._address, register, count))
        return bytes([bus.read_byte_data(self._address, register)])

    def _fall_back(self, ways: list[_Way], refused_size: int) -> list[_Way]:
        """Return what is still worth trying after the first way was refused."""
        refused = ways[0].function
        return self._possible(
            [w for w in ways if w.function is not refused or w.size < refused_size]
        )

    def _possible(self, ways: list[_Way]) -> list[_Way]:
        """Return the ways that the adapter offers, which must be at least one."""
        if offered := [way for way in ways if way.function in self._functions]:
            return offered
        self.close()
        raise PortError("adapter_unsupported", bus=self._adapter.path)

    def _lost(self, error: OSError) -> TransferError:
        """Close the port after a failure, and return the error for it."""
        self.close()
        if error.errno in BUS_TAKEN:
            return TransferError("bus_taken", bus=self._adapter.path)
        return TransferError(
            "no_answer", address=f"0x{self._address:02X}", bus=self._adapter.path
        )

    def _why_not_opened(self, error: OSError) -> PortError:
        path = self._adapter.path
        match error.errno:
            case errno.EACCES | errno.EPERM:
                return PortError("no_permission", path=path)
            case errno.EBUSY:
                address = f"0x{self._address:02X}"
                return PortError("address_busy", address=address, bus=path)
            case errno.ENOENT | errno.ENODEV | errno.ENXIO:
                return PortMissingError("bus_missing", bus=path)
            case errno.ENOTTY | errno.EOPNOTSUPP:
                return PortError("adapter_unsupported", bus=path)
        return self._lost(error)
