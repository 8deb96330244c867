"""The port to one address on one of the host's I2C adapters.

Adapters differ in the transfers that they can make, and do not report their size
limits. So the port tries the best method first, and falls back when the kernel refuses.
"""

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
# The adapter cannot make such a transfer, and sent nothing. A NACK never gives these.
UNSUPPORTED = (errno.EOPNOTSUPP, errno.EINVAL)
# The adapter lost arbitration, or the bus never came free. The chip may be fine.
BUS_TAKEN = (errno.EAGAIN, errno.EBUSY)


class _Method(NamedTuple):
    """A kind of transfer, and how many registers one transfer may carry."""

    function: I2cFunc
    size: int


def _methods(block: I2cFunc, byte: I2cFunc) -> list[_Method]:
    """Return the methods to try, best first, given the two SMBus functions."""
    return [
        _Method(I2cFunc.I2C, MAX_BURST),
        _Method(I2cFunc.I2C, 60),  # A CP2112 takes 61 bytes, with the register.
        _Method(block, 32),
        *(_Method(I2cFunc.I2C, size) for size in (31, 15, 7, 3)),
        _Method(byte, 1),
        _Method(I2cFunc.I2C, 1),
    ]


WRITE_METHODS = _methods(I2cFunc.SMBUS_WRITE_I2C_BLOCK, I2cFunc.SMBUS_WRITE_BYTE_DATA)
READ_METHODS = _methods(I2cFunc.SMBUS_READ_I2C_BLOCK, I2cFunc.SMBUS_READ_BYTE_DATA)


class LinuxI2CPort:
    """An I2C port on /dev/i2c-N, for one thread at a time.

    Any error closes the port, for two reasons. The next transfer then notices if the
    adapter has another number. And the kernel can remove an unplugged adapter only once
    its last descriptor is closed.
    """

    def __init__(self, adapter: Adapter, address: int) -> None:
        self._adapter = adapter
        self._address = address
        self._bus: SMBus | None = None
        self._inode: int | None = None
        """The adapter's sysfs inode when the port was last opened."""
        self._functions = I2cFunc(0)
        self._write_methods = WRITE_METHODS
        self._read_methods = READ_METHODS
        self._traffic = Traffic()
        # All writes reuse these structures, because ctypes is slow to build them.
        self._buffer = bytearray(1 + MAX_BURST)
        shared = (c_char * len(self._buffer)).from_buffer(self._buffer)
        self._message = i2c_msg(addr=address, buf=shared)
        self._ioctl_data = smbus2.i2c_rdwr_ioctl_data(pointer(self._message), 1)

    @property
    def max_burst(self) -> int:
        """Return how many registers one write can carry, as far as is known."""
        return self._write_methods[0].size

    @property
    def transfer_cost(self) -> int:
        """Return how many bytes could be sent in the time it takes to start a write."""
        return USB_COST if self._adapter.wire.startswith("usb-") else ON_BOARD_COST

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers in order, in as few transfers as possible."""
        bus = self._bus or self._open()
        methods = self._write_methods
        while True:
            function, size = methods[0]
            chunk = data[:size]
            try:
                self._send(bus, function, register, chunk)
            except OSError as error:
                if error.errno not in UNSUPPORTED:
                    self._traffic.wrote(register, chunk, error.strerror or "")
                    raise self._close_after(error) from error
                methods = self._fall_back(methods, len(chunk))
            else:
                self._traffic.wrote(register, chunk)
                # Keep a fallback only after it has worked.
                self._write_methods = methods
                register, data = register + size, data[size:]
                if not data:
                    return

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers."""
        bus = self._bus or self._open()
        methods = self._offered(self._read_methods)
        data = b""
        while len(data) < count:
            function, size = methods[0]
            start, size = register + len(data), min(size, count - len(data))
            try:
                chunk = self._receive(bus, function, start, size)
            except OSError as error:
                if error.errno not in UNSUPPORTED:
                    self._traffic.read(start, size, b"", error.strerror or "")
                    raise self._close_after(error) from error
                methods = self._fall_back(methods, size)
            else:
                self._traffic.read(start, size, chunk)
                self._read_methods = methods
                data += chunk
        return data

    def close(self) -> None:
        """Release the bus."""
        bus, self._bus = self._bus, None
        if bus is not None:
            with suppress(OSError):  # The descriptor is closed even after an error.
                bus.close()

    def diagnostics(self) -> dict[str, object]:
        """Return the adapter's abilities, the counters and the last transfers."""
        adapter = {
            "name": self._adapter.name,
            "path": self._adapter.path,
            "open": self._bus is not None,
            "functions": [function.name for function in self._functions],
            "max_burst": self.max_burst,
            "max_read": self._read_methods[0].size,
        }
        return {"adapter": adapter, **self._traffic.diagnostics()}

    def _open(self) -> SMBus:
        """Open the adapter, and make sure that it is the one that was set up."""
        # A search takes milliseconds. So after a NACK, skip it if nothing has changed.
        if self._inode is None or sysfs_inode(self._adapter) != self._inode:
            self._adapter = locate(self._adapter)
        adapter = self._adapter
        self._bus = bus = SMBus()
        try:
            bus.open(adapter.path)
            # The number cannot change while the file is open. But another adapter can
            # have taken it just before.
            inode = sysfs_inode(adapter)
            if inode is None or (inode != self._inode and not is_in_place(adapter)):
                raise PortMissingError("bus_missing", bus=adapter.path)
            self._inode = inode
            # I2C_SLAVE fails if a kernel driver owns the address. I2C_RDWR would not.
            smbus2.ioctl(bus.fd, I2C_SLAVE, self._address)  # type: ignore[attr-defined]
            self._functions = I2cFunc(bus.funcs)
            self._write_methods = self._offered(self._write_methods)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise self._open_error(error) from error
            raise
        return bus

    def _send(self, bus: SMBus, function: I2cFunc, register: int, data: bytes) -> None:
        """Make one write transfer."""
        if function is I2cFunc.I2C:
            self._message.len = length = 1 + len(data)
            self._buffer[0] = register
            self._buffer[1:length] = data
            smbus2.ioctl(bus.fd, smbus2.I2C_RDWR, self._ioctl_data)  # type: ignore[attr-defined]
        elif not data:
            bus.write_byte(self._address, register)
        elif function is I2cFunc.SMBUS_WRITE_I2C_BLOCK:
            bus.write_i2c_block_data(self._address, register, data)
        else:
            bus.write_byte_data(self._address, register, data[0])

    def _receive(
        self, bus: SMBus, function: I2cFunc, register: int, count: int
    ) -> bytes:
        """Make one read transfer."""
        if function is I2cFunc.I2C:
            answer = i2c_msg.read(self._address, count)
            bus.i2c_rdwr(i2c_msg.write(self._address, [register]), answer)
            return bytes(answer.buf[:count])
        if function is I2cFunc.SMBUS_READ_I2C_BLOCK:
            return bytes(bus.read_i2c_block_data(self._address, register, count))
        return bytes([bus.read_byte_data(self._address, register)])

    def _fall_back(self, methods: list[_Method], refused_size: int) -> list[_Method]:
        """Return the methods that are left to try after the first one was refused."""
        refused = methods[0].function
        return self._offered(
            [
                method
                for method in methods
                if method.function is not refused or method.size < refused_size
            ]
        )

    def _offered(self, methods: list[_Method]) -> list[_Method]:
        """Return the methods that the adapter offers, or raise if it offers none."""
        if offered := [
            method for method in methods if method.function in self._functions
        ]:
            return offered
        self.close()
        raise PortError("adapter_unsupported", bus=self._adapter.path)

    def _close_after(self, error: OSError) -> TransferError:
        """Close the port after a failure, and return the error for it."""
        self.close()
        if error.errno in BUS_TAKEN:
            return TransferError("bus_taken", bus=self._adapter.path)
        return TransferError(
            "no_answer", address=f"0x{self._address:02X}", bus=self._adapter.path
        )

    def _open_error(self, error: OSError) -> PortError:
        """Return the error to raise when the adapter cannot be opened."""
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
        return self._close_after(error)
