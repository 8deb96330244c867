"""USB gadgets with LEDs, played to the kernel's own drivers through /dev/uhid.

What a driver sends them is what a real LED would show.
"""

from abc import ABC, abstractmethod
import os
from pathlib import Path
import struct
from threading import Thread
import time

from .hardware import busybox

LEDS = Path("/sys/class/leds")
DESTROY, STOP, OUTPUT, GET_REPORT, GET_REPORT_REPLY, CREATE2 = 1, 3, 6, 9, 10, 11
BUS_USB = 3
EVENT_SIZE = 4380
VENDOR_DESCRIPTOR = bytes.fromhex("0600ff 0901 a101 0901 7508 9508 9102 c0")


def until(condition):
    """Return what a function returns, once it is true."""
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def settle() -> None:
    """Let the kernel deliver. One long sleep could pass while the host stalls QEMU."""
    for _ in range(15):
        time.sleep(0.02)


class Gadget(ABC):
    """One of a gadget's LEDs, with everything that it has shown."""

    driver: str
    ids: tuple[int, int]
    led_glob: str
    last_led_glob: str

    def plug_in(self) -> None:
        busybox("modprobe", "-a", "uhid", self.driver)
        self.shown = [0]
        self._uhid = os.open("/dev/uhid", os.O_RDWR)
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()
        size = len(VENDOR_DESCRIPTOR)
        create = struct.pack("<I256xHHII8x", CREATE2, size, BUS_USB, *self.ids)
        os.write(self._uhid, create + VENDOR_DESCRIPTOR)
        until(lambda: list(LEDS.glob(f"{self.last_led_glob}/trigger")))
        (self.folder,) = LEDS.glob(self.led_glob)

    def unplug(self) -> None:
        if self._thread.is_alive():
            os.write(self._uhid, struct.pack("<I", DESTROY))
            self._thread.join()
            os.close(self._uhid)

    def read(self, file: str) -> str:
        return (self.folder / file).read_text().strip()

    def write(self, file: str, text: str) -> None:
        (self.folder / file).write_text(text)

    def shows(self, value: object) -> None:
        """Wait until the LED shows a value."""
        until(lambda: self.shown[-1] == value)

    def _serve(self) -> None:
        while True:
            event = os.read(self._uhid, EVENT_SIZE)
            kind, request, number = struct.unpack_from("<IIB", event)
            if kind == STOP:
                return
            if kind == GET_REPORT:
                report = bytes([number]).ljust(self.feature_size(number), b"\x01")
                reply = struct.pack("<IIHH", GET_REPORT_REPLY, request, 0, len(report))
                os.write(self._uhid, reply + report)
            elif kind == OUTPUT:
                value = self.decode(event[4:])
                if value not in (None, self.shown[-1]):
                    self.shown.append(value)

    def feature_size(self, number: int) -> int:
        return {0x05: 41, 0x09: 20, 0x20: 64}[number]

    @abstractmethod
    def decode(self, report: bytes) -> object:
        """Return what an output report shows on the LED, if it is about it."""


class Dimmable(Gadget):
    """The first red LED of a Luxafor flag."""

    driver, ids = "hid-led", (0x04D8, 0xF372)
    led_glob, last_led_glob = "luxafor*:red:led0", "luxafor*:blue:led5"

    def decode(self, report):
        return report[3] if report[2] == 1 else None


class Multicolour(Gadget):
    """The light bar of a DualSense controller. It shows 0xRRGGBB."""

    driver, ids = "hid-playstation", (0x054C, 0x0CE6)
    led_glob, last_led_glob = "*:rgb:indicator", "*:player-5"

    def decode(self, report):
        return int.from_bytes(report[45:48]) if report[2] & 0x04 else None


class OnOff(Multicolour):
    """The first player LED of the same controller."""

    led_glob = "*:player-1"

    def decode(self, report):
        return report[44] & 1 if report[2] & 0x10 else None
