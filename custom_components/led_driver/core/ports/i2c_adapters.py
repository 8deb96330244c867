"""Finds the host's I2C adapters in sysfs, and gives each one a stable identity.

The N in /dev/i2c-N can change with a new kernel, or when an adapter is plugged in
again. A stored number could then send writes to another bus. So an adapter is stored by
an identity that is made from its place in the hardware, such as `fe804000.i2c`.
"""

from contextlib import suppress
from dataclasses import dataclass
import os
from pathlib import Path
import re
import stat

from ..errors import InputError, PortMissingError

ROOT = Path("/")
I2C_MAJOR = 89
"""The major device number of /dev/i2c-N. The minor number is N."""

TYPED_NUMBER = re.compile(r"(?:i2c-?)?0*([0-9]+)", re.IGNORECASE)
ADAPTER_FOLDER = re.compile(r"i2c-\d+")
CLIENT_FOLDER = re.compile(r"\d+-([0-9a-f]{4})")
MUX_CHANNEL = re.compile(r"i2c-\d+-mux \(chan_id (\d+)\)")
DEVICE_TREE_CONTROLLER = re.compile(r"[0-9a-f]+\.i2c")
USB_INTERFACE = r"\d+-[\d.]+:(\d+\.\d+)"

# The kernel numbers these folders, and these parts of an adapter's name, in the order
# in which it finds the devices. They can change, so an identity leaves them out.
NUMBERED_FOLDER = re.compile(
    r".*\.auto|(i2c_designware|[eox]hci-hcd|musb-hdrc|ci_hdrc)\.\d+"
    r"|usb\d+|\d+-[\d.]+|drm|card\d+.*"
)
NUMBERED_IN_NAME = re.compile(
    rf"( at)? bus \d+ device \d+| on hidraw\d*|{USB_INTERFACE}|(?<=I801 adapter) at .*"
)

# These are a PC's SMBus and the buses of displays. There, a write to 0x30-0x37 can
# write-protect a memory module's EEPROM, or confuse the display.
RISKY_NAME = re.compile(
    r"^SMBus(?! stub)|DDC|HDMI|\bAUX\b|DPMST|gmbus|i915|AMDGPU|Radeon|NVIDIA|nvkm"
    r"|^(fef0[49]500|107d5082[08]0)\.i2c",  # HDMI on the Raspberry Pi 4 and 5.
    re.IGNORECASE,
)
RISKY_PCI_CLASSES = ("0x03", "0x0c05")  # Display and SMBus controllers.


@dataclass(frozen=True, slots=True)
class Adapter:
    """An I2C bus of the host."""

    path: str
    """The device file at the time when the adapter was found."""
    name: str
    identity: str
    """Names the adapter, and stays the same when its number changes."""
    wire: str
    """The identity of the physical bus. A multiplexer's channels all share one."""
    risky: bool
    """Whether the adapter is a PC's SMBus or a display's bus."""


def list_adapters() -> list[Adapter]:
    """Return every adapter that has a device file, in the order of their numbers."""
    return _adapters_at(_device_files())


def find_adapter(typed: str) -> Adapter:
    """Return the adapter that a user typed, such as "1", "i2c-1" or "/dev/i2c-1"."""
    typed = typed.strip()
    number = TYPED_NUMBER.fullmatch(typed)
    path = Path("/dev", f"i2c-{number[1]}" if number else typed)
    file = _under_root(path)
    if adapters := _adapters_at([file]):
        return adapters[0]
    if file.exists():
        raise InputError("not_i2c", bus=path)
    raise _missing(str(path))


def locate(adapter: Adapter) -> Adapter:
    """Find a stored adapter by its identity, and return it with its present path."""
    # In a container, the device file can have any name.
    present = _adapters_at([*_device_files(), _under_root(adapter.path)])
    matches = [found for found in present if found.identity == adapter.identity]
    if not matches:
        raise _missing(adapter.path)
    if len(matches) > 1:
        raise PortMissingError("bus_ambiguous", bus=adapter.path)
    return matches[0]


def is_in_place(adapter: Adapter) -> bool:
    """Return whether the adapter's path still leads to it."""
    return _adapters_at([_under_root(adapter.path)]) == [adapter]


def sysfs_inode(adapter: Adapter) -> int | None:
    """Return the inode of the adapter at this path. Plugging one in gives a new one."""
    try:
        return _sysfs_link(_adapter_number(_under_root(adapter.path))).stat().st_ino
    except OSError:
        return None


def _missing(bus: str) -> PortMissingError:
    """Return the error for a missing bus. It says so if the host has no I2C at all."""
    if list_adapters():
        return PortMissingError("bus_missing", bus=bus)
    return PortMissingError("no_i2c")


def _under_root(path: Path | str) -> Path:
    return ROOT / str(path).lstrip("/")


def _sysfs_link(number: int | None) -> Path:
    return ROOT / f"sys/bus/i2c/devices/i2c-{number}"


def _device_files() -> list[Path]:
    return sorted(ROOT.glob("dev/i2c-*"))


def _adapters_at(files: list[Path]) -> list[Adapter]:
    """Return the adapters that some files lead to, each once. Skip any other file."""
    adapters: dict[int, Adapter] = {}
    for file in files:
        with suppress(OSError, ValueError):  # No such file, or just unplugged.
            number = _adapter_number(file)
            if number is not None and number not in adapters:
                adapters[number] = _describe(file, number)
    return [adapters[number] for number in sorted(adapters)]


def _adapter_number(file: Path) -> int | None:
    """Return the number of the adapter that a file opens, whatever its name is."""
    status = file.stat()
    if stat.S_ISCHR(status.st_mode) and os.major(status.st_rdev) == I2C_MAJOR:
        return os.minor(status.st_rdev)
    return None


def _describe(file: Path, number: int) -> Adapter:
    folder = _sysfs_link(number).resolve(strict=True)
    chain = _bus_chain(folder)
    return Adapter(
        path=f"/{file.resolve().relative_to(ROOT)}",
        name=_name(folder),
        identity=_identity(folder),
        wire=_identity(chain[-1]),
        risky=any(map(_is_risky, chain)),
    )


def _parents(folder: Path) -> list[Path]:
    """Return the folders of the devices above a device, nearest first."""
    depth = len(folder.relative_to(ROOT / "sys/devices").parts)
    return list(folder.parents[: depth - 1])


def _bus_chain(folder: Path) -> list[Path]:
    """Return an adapter's folder, and then those of the buses that it is behind.

    Only a channel of a multiplexer or a bridge is behind another bus.
    """
    return [folder, *(p for p in _parents(folder) if ADAPTER_FOLDER.fullmatch(p.name))]


def _name(folder: Path) -> str:
    return (folder / "name").read_text(errors="replace").strip()


def _attribute(folder: Path, name: str) -> str:
    """Return a device's sysfs attribute, or an empty text if it has no such file."""
    try:
        return (folder / name).read_text(errors="replace").strip()
    except FileNotFoundError:
        return ""


def _identity(folder: Path) -> str:
    """Return an identity: the device that an adapter is part of, and then its name."""
    name = NUMBERED_IN_NAME.sub("", _name(folder))
    if upstream := _bus_chain(folder)[1:]:
        return f"{_identity(upstream[0])}/{_name_on_bus(folder, name)}"
    for parent in _parents(folder):
        if interface := re.fullmatch(USB_INTERFACE, parent.name):
            return f"{_usb_identity(parent.parent)}/{interface[1]}/{name}"
    controller = _controller(folder)
    if DEVICE_TREE_CONTROLLER.fullmatch(controller):
        # Such a controller has one adapter, whose name differs between kernels.
        return controller
    return f"{controller}/{name}"


def _name_on_bus(folder: Path, name: str) -> str:
    """Return the address of a multiplexer or a bridge on its bus, and the channel."""
    device = folder.parent
    if channel := MUX_CHANNEL.fullmatch(name):
        device, name = (folder / "mux_device").resolve(strict=True), channel[1]
    client = CLIENT_FOLDER.fullmatch(device.name)
    return f"{client[1] if client else device.name}/{name}"


def _usb_identity(device: Path) -> str:
    """Return a USB device's model with its serial number, or else with its socket."""
    model = f"usb-{_attribute(device, 'idVendor')}:{_attribute(device, 'idProduct')}"
    if serial := _attribute(device, "serial"):
        return f"{model}-{serial}"
    _bus, _, socket = device.name.partition("-")
    return f"{model}@{_controller(device)}-{socket}"


def _controller(folder: Path) -> str:
    """Return the name of the nearest device above that has a fixed address.

    The rest of the path is left out, because kernels rearrange it.
    """
    names = (parent.name for parent in _parents(folder))
    return next((n for n in names if not NUMBERED_FOLDER.fullmatch(n)), "virtual")


def _is_risky(folder: Path) -> bool:
    """Return whether an adapter's name, PCI device or use by a display is a risk."""
    classes = (_attribute(parent, "class") for parent in _parents(folder))
    return (
        RISKY_NAME.search(_name(folder)) is not None
        or any(pci_class.startswith(RISKY_PCI_CLASSES) for pci_class in classes)
        or any(ddc.resolve() == folder for ddc in ROOT.glob("sys/class/drm/*/ddc"))
    )
