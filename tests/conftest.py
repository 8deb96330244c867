"""Fixtures for every test."""

import asyncio
from collections import defaultdict

from hypothesis import HealthCheck, settings
import pytest

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.runtime.hub import HUB, Hub
from tests.support.clock import FakeClock
from tests.support.fake_i2c import FakeI2CHost
from tests.support.fake_node import nodes  # noqa: F401
from tests.support.helpers import Rig

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")

QUICK_TESTS = 5
"""How many tests of each file the quick run has."""


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="run a few tests of each file"
    )


def pytest_configure(config):
    if config.getoption("--quick"):
        settings.load_profile("quick")


def pytest_collection_modifyitems(config, items):
    """With --quick, keep one case of each file's first tests, and no state machine."""
    if config.getoption("--quick"):
        by_file = defaultdict(dict)
        for item in items:
            first_cases = by_file[item.path]
            if item.path.parent.name != "sequences" and len(first_cases) < QUICK_TESTS:
                first_cases.setdefault(item.originalname, item)
        items[:] = [item for cases in by_file.values() for item in cases.values()]


@pytest.fixture(autouse=True)
async def enable_event_loop_debug():
    """Replace Home Assistant's fixture of this name with a faster one.

    The loop still refuses calls from the wrong thread. But futures and callbacks no
    longer record the stack that created them, which took half of the tests' time.
    """
    loop = asyncio.get_running_loop()
    loop.set_debug(True)
    loop.get_debug = lambda: False


@pytest.fixture
def clock():
    return FakeClock()


@pytest.fixture
async def rig(hass, clock, enable_custom_integrations):
    """Home Assistant on the fake clock. No simulator may have objected by the end."""
    hass.data[HUB] = hub = Hub(hass, clock)
    yield Rig(hass, clock)
    for entry in hass.config_entries.async_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)
    for simulator in hub.context.simulators.values():
        assert not simulator.violations


@pytest.fixture
def host(tmp_path):
    """A Linux host with no I2C adapter yet."""
    with FakeI2CHost(tmp_path) as host:
        yield host
