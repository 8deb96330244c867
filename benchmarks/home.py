"""A Home Assistant that runs the real integration on a modelled I2C bus."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, override
from unittest.mock import patch

from pytest_homeassistant_custom_component.common import async_test_home_assistant
from smbus2 import smbus2

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.connections.catalogue import MODELS
from custom_components.led_driver.core.scheduling.worker import Worker
from custom_components.led_driver.runtime.hub import HUB, Hub
from homeassistant import loader
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_setup_component
from tests.support.fake_i2c import FakeI2CHost
from tests.support.helpers import Rig

from .wire import Wire

VERDICTS = {True: "met", False: "**missed**", None: ""}


class Row(NamedTuple):
    """One line of the results. `met` is None for a figure that has no target."""

    measure: str
    target: str
    result: str
    met: bool | None = None

    def as_markdown(self) -> str:
        """Return the row as a line of a Markdown table."""
        cells = self.measure, self.target, self.result, VERDICTS[self.met]
        return f"| {' | '.join(cells)} |"


class CountingClock(Clock):
    """The real clock, which also counts the workers' wake-ups."""

    wake_ups = 0

    @override
    def wait(self, bell: SimpleQueue[None], until: float | None) -> None:
        super().wait(bell, until)
        self.wake_ups += 1


@dataclass
class Home:
    """A running Home Assistant, and the fake host and bus that its chips are on."""

    hass: HomeAssistant
    rig: Any
    host: Any
    wire: Wire
    clock: CountingClock

    @property
    def worker(self) -> Worker:
        """Return the worker of the only bus."""
        (worker,) = self.hass.data[HUB].workers.by_wire.values()
        return worker

    async def add_bus(
        self, chips: int = 4, chip: str = "sgm31360", **answers: str
    ) -> list[str]:
        """Add a bus with some chips, and return their lights."""
        number = len(self.host.adapters)
        first_address = MODELS[chip].chip.addresses[0]
        self.host.add_adapter(number)
        lights = []
        for address in range(first_address, first_address + chips):
            where = {"bus": str(number), "address": hex(address)}
            lights += (await self.rig.add(chip, **where, **answers)).lights
        return lights

    def hold_health_checks(self) -> None:
        """Cancel the health checks, so that a measurement does not count them."""
        for entry in self.hass.config_entries.async_entries(DOMAIN):
            entry.runtime_data._async_unsub_refresh()


@asynccontextmanager
async def home(clock: CountingClock | None = None) -> AsyncIterator[Home]:
    """Run a Home Assistant that has no chip yet."""
    wire, clock = Wire(), clock or CountingClock()
    with (
        TemporaryDirectory() as folder,
        FakeI2CHost(folder) as host,
        patch.object(smbus2, "ioctl", wire.ioctl),
    ):
        async with async_test_home_assistant(config_dir=folder) as hass:
            del hass.data[loader.DATA_CUSTOM_COMPONENTS]
            hass.data[HUB] = Hub(hass, clock)
            for domain in ("homeassistant", "scene"):
                await async_setup_component(hass, domain, {})
            try:
                yield Home(hass, Rig(hass, clock), host, wire, clock)
            finally:
                for entry in hass.config_entries.async_entries(DOMAIN):
                    await hass.config_entries.async_unload(entry.entry_id)
                await hass.async_stop(force=True)
