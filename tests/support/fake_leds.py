"""A /sys/class/leds of real files and links, with a simulated kernel behind them."""

import shutil

from custom_components.led_driver.core.ports import led
from custom_components.led_driver.core.simulator.linux_led import SimulatedLed


class FakeLedHost:
    """Keeps each LED's files as its simulator has them, whenever one is opened."""

    def __init__(self, root, clock, monkeypatch):
        self.leds = {}
        self.folder = root / "class" / "leds"
        self.folder.mkdir(parents=True)
        self._devices = root / "devices"
        self._clock = clock
        self.compatible, self.cpu_info = root / "compatible", root / "cpuinfo"
        monkeypatch.setattr(led, "SYS_LEDS", self.folder)
        monkeypatch.setattr(led, "DEVICE_TREE_COMPATIBLE", self.compatible)
        monkeypatch.setattr(led, "CPU_INFO", self.cpu_info)
        for method in ("read", "write", "try_open"):
            real = getattr(led.SysfsFolder, method)
            monkeypatch.setattr(led.SysfsFolder, method, self._through(real))

    def be_board(self, *compatible):
        """Give the host a device tree, such as that of "raspberrypi,5-model-b"."""
        self.compatible.write_text("".join(f"{name}\0" for name in compatible))

    def plug_in(
        self, name, max_brightness=1, colors="", triggers=None, max_intensities=()
    ):
        self.leds[name] = sim = SimulatedLed(
            self._clock, max_brightness, colors.split(), max_intensities
        )
        if triggers is not None:
            sim.triggers = ["none", "heartbeat", *triggers.split()]
        (self._devices / name).mkdir(parents=True)
        (self.folder / name).symlink_to(self._devices / name)
        self._publish(name)
        return sim

    def unplug(self, name):
        del self.leds[name]
        (self.folder / name).unlink()
        shutil.rmtree(self._devices / name)

    def _publish(self, name):
        files, folder = self.leds[name].files(), self._devices / name
        for path in folder.iterdir():
            if path.name not in files:
                path.unlink()
        for file, text in files.items():
            (folder / file).write_text(text)

    def _through(self, real):
        def method(folder, file, *text):
            if (sim := self.leds.get(name := folder._name)) is None:
                return real(folder, file, *text)
            self._publish(name)
            result = real(folder, file, *text)
            if text:
                written = (self._devices / name / file).read_text()
                sim.write(file, written.removesuffix("\n"))
            elif result is None:
                sim.try_open(file)
            return result

        return method
