"""A Linux host with I2C adapters, faked below smbus2.

    with FakeI2CHost(tmp_path) as host:
        bus = host.add_adapter(1)
        host.attach(bus, 0x30, SimulatedSGM31360(clock))

The product sees ordinary paths such as /dev/i2c-1. Wherever an adapter is expected,
its present number will do too.
"""

from contextlib import ExitStack
import ctypes
from dataclasses import dataclass, field
import errno
import itertools
import os
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

from smbus2 import I2cFunc, smbus2

from custom_components.led_driver.core.ports import i2c_adapters

FULL_I2C = I2cFunc.I2C | I2cFunc.SMBUS_EMUL
SMBUS = I2cFunc.SMBUS_QUICK | I2cFunc.SMBUS_BYTE | I2cFunc.SMBUS_BYTE_DATA
SMBUS_BLOCKS = SMBUS | I2cFunc.SMBUS_I2C_BLOCK


@dataclass(frozen=True)
class Kind:
    """Names may use {unit}, which is fixed, and {plug}, new with every plug-in."""

    name: str
    parent: str = ""
    usb_id: str = ""
    hid: bool = False
    functions: int = FULL_I2C
    address_nack: int = errno.ENXIO
    data_nack: int = errno.ENXIO
    max_write: int = 8192  # Bytes in a message, including the register.
    max_read: int = 8192
    too_long: int = errno.EOPNOTSUPP


REMOTE_IO = {"address_nack": errno.EREMOTEIO, "data_nack": errno.EREMOTEIO}
KINDS = {
    "pi": Kind(
        "bcm2835 (i2c@7e8{unit:02x}000)",
        "platform/soc/fe8{unit:02x}000.i2c",
        **REMOTE_IO,
    ),
    "pi5": Kind(
        "Synopsys DesignWare I2C adapter",
        "platform/axi/1000120000.pcie/1f000{unit:02x}000.i2c",
        functions=FULL_I2C & ~I2cFunc.SMBUS_QUICK,
        **REMOTE_IO,
    ),
    "rockchip": Kind("rk3x-i2c", "platform/fe{unit:02x}0000.i2c"),
    "amlogic": Kind("Meson I2C adapter", "platform/soc/ffd{unit:02x}000.i2c"),
    "gpio": Kind("i2c@{unit:x}", "platform/i2c@{unit:x}", data_nack=errno.EIO),
    "tiny_usb": Kind("i2c-tiny-usb at bus 001 device {plug:03}", usb_id="0403:c631"),
    "mcp2221": Kind(
        "MCP2221 usb-i2c bridge on hidraw{plug}", usb_id="04d8:00dd", hid=True
    ),
    "ft260": Kind(
        "FT260 usb-i2c bridge on hidraw{plug}",
        usb_id="0403:6030",
        hid=True,
        address_nack=errno.EIO,
        data_nack=errno.EIO,
    ),
    "cp2112": Kind(
        "CP2112 SMBus Bridge on hidraw{plug}",
        usb_id="10c4:ea90",
        hid=True,
        address_nack=errno.ETIMEDOUT,
        data_nack=errno.EIO,
        max_write=61,
        max_read=512,
        too_long=errno.EINVAL,
    ),
    "i801": Kind(
        "SMBus I801 adapter at efa0", "pci0000:00/0000:00:1f.4", functions=SMBUS_BLOCKS
    ),
    "piix4": Kind(
        "SMBus PIIX4 adapter port {unit} at 0b00",
        "pci0000:00/0000:00:14.0",
        functions=SMBUS,
    ),
    "stub": Kind(
        "SMBus stub driver",
        functions=SMBUS_BLOCKS,
        address_nack=errno.ENODEV,
        data_nack=errno.ENODEV,
    ),
    "ddc": Kind("i915 gmbus dp{unit}", "pci0000:00/0000:00:02.0"),
}


@dataclass(eq=False)
class FakeAdapter:
    number: int
    kind: Kind
    unit: int
    name: str | None = None
    parent: str | None = None  # Its folder under /sys/devices, if not the kind's.
    serial: str | None = None
    socket: str | None = None
    upstream: FakeAdapter | None = None
    mux_address: int = 0x70
    permitted: bool = True
    kernel_owned: set[int] = field(default_factory=set)
    chips: dict = field(default_factory=dict)
    folder: Path | None = None
    plug: int | None = None  # None while it is unplugged.

    @property
    def path(self):
        return f"/dev/i2c-{self.number}"


class Transfer(NamedTuple):
    number: int
    address: int
    register: int
    data: bytes  # Empty for a read.
    count: int  # 0 for a write.

    @property
    def wire_bytes(self):
        return 3 + self.count if self.count else 2 + len(self.data)


class Memory:
    """Another kind of device, such as an EEPROM or a sensor."""

    def __init__(self, content=None, busy_reads=0):
        self.content, self.busy_reads = content or {}, busy_reads
        self.writes = []
        self.violations = self.writes

    def read(self, register, count):
        if self.busy_reads:
            self.busy_reads -= 1
            return None
        return bytes(self.content.get(register + n, 0xFF) for n in range(count))

    def write(self, register, data):
        self.writes.append((register, data))


def _error(code):
    return OSError(code, os.strerror(code))


class FakeI2CHost:
    def __init__(self, tmp_path):
        self.root = Path(tmp_path).resolve() / "i2c-host"
        self.adapters = {}  # By number, while plugged in.
        self.touched = set()  # Every (number, address) that went on a wire.
        self.opened = set()  # Every path that something tried to open.
        self.hook = None  # Gets each Transfer before the chip. May block or raise.
        self._nodes = {}
        self._descriptors = {}
        self._plugs = itertools.count(2)
        self._patches = ExitStack()
        for folder in ("dev", "sys/devices", "sys/bus/i2c/devices"):
            (self.root / folder).mkdir(parents=True)

    def __enter__(self):
        fake_os = SimpleNamespace(open=self._open, close=self._close, O_RDWR=os.O_RDWR)
        for module, name, value in (
            (i2c_adapters, "ROOT", self.root),
            # Only root can make real device nodes.
            (i2c_adapters, "_adapter_number", self._number_of),
            (smbus2, "os", fake_os),
            (smbus2, "ioctl", self._ioctl),
        ):
            self._patches.enter_context(patch.object(module, name, value))
        return self

    def __exit__(self, *_):
        self._patches.close()
        for descriptor in list(self._descriptors):
            self._close(descriptor)

    @property
    def open_descriptors(self):
        return len(self._descriptors)

    def add_adapter(self, number, name=None, kind="pi", **fields):
        """Plug in an adapter. `kind` is a key of KINDS or a Kind."""
        fields.setdefault("unit", number)
        adapter = FakeAdapter(number, KINDS.get(kind, kind), name=name, **fields)
        return self.replug(adapter)

    def add_mux_channel(self, number, upstream, channel, mux_address=0x70):
        upstream = self._adapter(upstream)
        upstream.kernel_owned.add(mux_address)
        return self.add_adapter(
            number,
            kind=upstream.kind,
            unit=channel,
            upstream=upstream,
            mux_address=mux_address,
        )

    def attach(self, adapter, address, chip):
        self._adapter(adapter).chips[address] = chip
        return chip

    def claim(self, adapter, address):
        """Give an address to a kernel driver."""
        self._adapter(adapter).kernel_owned.add(address)

    def deny(self, adapter):
        """Take away the permission to open an adapter."""
        self._adapter(adapter).permitted = False

    def link(self, name, adapter):
        """Add a udev link to an adapter, and return its path."""
        file = self.root / "dev" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.symlink_to(self.root / f"dev/i2c-{self._adapter(adapter).number}")
        return f"/dev/{name}"

    def add_node(self, name, adapter):
        """Add a device node of any name, as containers do, and return its path."""
        (self.root / "dev" / name).touch()
        self._nodes[self.root / "dev" / name] = self._adapter(adapter).number
        return f"/dev/{name}"

    def add_file(self, name):
        """Add something to /dev that is no adapter, and return its path."""
        (self.root / "dev" / name).touch()
        return f"/dev/{name}"

    def unplug(self, adapter):
        """Remove an adapter with its mux channels. The chips keep their state."""
        adapter = self._adapter(adapter)
        for channel in [a for a in self.adapters.values() if a.upstream is adapter]:
            self.unplug(channel)
        node = f"i2c-{adapter.number}"
        del self.adapters[adapter.number], self._nodes[self.root / "dev" / node]
        (self.root / "dev" / node).unlink(missing_ok=True)
        (self.root / "sys/bus/i2c/devices" / node).unlink()
        # Moved, not deleted: sysfs does not reuse inode numbers.
        adapter.folder.rename(self.root / f"unplugged-{adapter.plug}")
        adapter.plug = None
        return adapter

    def replug(self, adapter, number=None):
        """Plug an adapter in again, perhaps under another number."""
        adapter = self._adapter(adapter)
        if adapter.plug is not None:
            self.unplug(adapter)
        adapter.number = adapter.number if number is None else number
        assert adapter.number not in self.adapters
        adapter.plug = next(self._plugs)
        node = f"i2c-{adapter.number}"
        adapter.folder = self._make_parent(adapter) / node
        adapter.folder.mkdir(parents=True)
        name = adapter.kind.name.format(unit=adapter.unit, plug=adapter.plug)
        if upstream := adapter.upstream:
            name = f"i2c-{upstream.number}-mux (chan_id {adapter.unit})"
            mux = upstream.folder / f"{upstream.number}-{adapter.mux_address:04x}"
            mux.mkdir(exist_ok=True)
            (adapter.folder / "mux_device").symlink_to(mux)
        (adapter.folder / "name").write_text(f"{adapter.name or name}\n")
        (self.root / "sys/bus/i2c/devices" / node).symlink_to(adapter.folder)
        self.adapters[adapter.number] = adapter
        self.add_node(node, adapter)
        return adapter

    def _adapter(self, adapter):
        return self.adapters[adapter] if isinstance(adapter, int) else adapter

    def _make_parent(self, adapter):
        kind, devices = adapter.kind, self.root / "sys/devices"
        if adapter.upstream:
            return adapter.upstream.folder
        if not kind.usb_id:
            return devices / (adapter.parent or kind.parent.format(unit=adapter.unit))
        hub = devices / (adapter.parent or "pci0000:00/0000:01:00.0/usb1")
        socket = f"{hub.name.removeprefix('usb')}-{adapter.socket or adapter.unit}"
        device = hub / socket
        device.mkdir(parents=True, exist_ok=True)
        (device / "idVendor").write_text(f"{kind.usb_id[:4]}\n")
        (device / "idProduct").write_text(f"{kind.usb_id[5:]}\n")
        (device / "serial").unlink(missing_ok=True)
        if adapter.serial:
            (device / "serial").write_text(f"{adapter.serial}\n")
        hid = f"0003:{kind.usb_id.upper()}.{adapter.plug:04X}" if kind.hid else ""
        return device / f"{socket}:1.0" / hid

    # The system calls.

    def _number_of(self, file):
        return self._nodes.get(file.resolve(strict=True))

    def _open(self, path, flags):
        self.opened.add(path)
        file = self.root / path.lstrip("/")
        if (adapter := self.adapters.get(self._number_of(file))) is None:
            raise _error(errno.ENODEV)
        if not adapter.permitted:
            raise _error(errno.EACCES)
        descriptor = os.open(file, flags)
        self._descriptors[descriptor] = SimpleNamespace(
            adapter=adapter, plug=adapter.plug, address=0
        )
        return descriptor

    def _close(self, descriptor):
        del self._descriptors[descriptor]
        os.close(descriptor)

    def _ioctl(self, descriptor, request, argument):
        client = self._descriptors[descriptor]
        adapter = client.adapter
        if client.plug != adapter.plug:
            raise _error(errno.ENODEV)
        match request:
            case smbus2.I2C_RDWR:
                self._rdwr(adapter, argument)
            case smbus2.I2C_SMBUS:
                self._smbus(adapter, client.address, argument)
            case smbus2.I2C_FUNCS:
                argument.value = adapter.kind.functions
            case smbus2.I2C_SLAVE:
                if argument in adapter.kernel_owned:
                    raise _error(errno.EBUSY)
                client.address = argument
            case _:
                raise AssertionError(f"Unexpected ioctl {request:#06x}")

    def _rdwr(self, adapter, call):
        first = call.msgs[0]
        answer = call.msgs[1] if call.nmsgs == 2 else None
        assert call.nmsgs <= 2, "Not every adapter can do more than a write and a read"
        assert not first.flags
        self._need(adapter, I2cFunc.I2C)
        sent = bytes(first)
        if answer is None:
            self._transfer(adapter, first.addr, sent[0], sent[1:], 0)
        else:
            assert (answer.flags, answer.addr, len(sent)) == (1, first.addr, 1)
            data = self._transfer(adapter, first.addr, sent[0], b"", answer.len)
            ctypes.memmove(answer.buf, data, len(data))

    def _smbus(self, adapter, address, call):
        block = call.data.contents.block
        reading = call.read_write == smbus2.I2C_SMBUS_READ
        if call.size == smbus2.I2C_SMBUS_BYTE:
            assert not reading
            start, count, functions = 0, 0, [I2cFunc.SMBUS_WRITE_BYTE]
        elif call.size == smbus2.I2C_SMBUS_BYTE_DATA:
            start, count = 0, 1
            functions = I2cFunc.SMBUS_WRITE_BYTE_DATA, I2cFunc.SMBUS_READ_BYTE_DATA
        else:
            assert call.size == smbus2.I2C_SMBUS_I2C_BLOCK_DATA
            start, count = 1, block[0]
            functions = I2cFunc.SMBUS_WRITE_I2C_BLOCK, I2cFunc.SMBUS_READ_I2C_BLOCK
        self._need(adapter, functions[reading])
        payload = slice(start, start + count)
        if reading:
            block[payload] = self._transfer(adapter, address, call.command, b"", count)
        else:
            self._transfer(adapter, address, call.command, bytes(block[payload]), 0)

    def _need(self, adapter, function):
        if not adapter.kind.functions & function:
            raise _error(errno.EOPNOTSUPP)

    def _transfer(self, adapter, address, register, data, count):
        kind = adapter.kind
        if 1 + len(data) > kind.max_write or count > kind.max_read:
            raise _error(kind.too_long)
        self.touched.add((adapter.number, address))
        if self.hook:
            self.hook(Transfer(adapter.number, address, register, data, count))
        if (chip := adapter.chips.get(address)) is None:
            raise _error(kind.address_nack)
        if count:
            if (answer := chip.read(register, count)) is None:
                raise _error(kind.address_nack)
            return answer
        if (nacked := chip.write(register, data)) is not None:
            raise _error(kind.data_nack if nacked else kind.address_nack)
        return None
