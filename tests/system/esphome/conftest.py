"""A Home Assistant of the oldest and of the newest release, for all tests in turn."""

from pathlib import Path
import shutil
import sys

import pytest

from scripts.lib import configuration
from scripts.lib.instance import NEWEST_PYTHON, free_port
from scripts.lib.project import DOMAIN, ROOT

from .home import Home
from .node import Bus, Node

RELEASES = {"oldest": Path(sys.executable), "newest": NEWEST_PYTHON}


@pytest.fixture(scope="session", params=RELEASES)
def running(request):
    folder = ROOT / "build/system" / f"esphome-{request.param}"
    shutil.rmtree(folder, ignore_errors=True)
    configuration.link_integration(folder)
    home = Home(folder, free_port(), RELEASES[request.param])
    try:
        home.start()
        yield home
    finally:
        home.stop()


@pytest.fixture
def home(running):
    """A Home Assistant with no node and no chip."""
    yield running
    # The nodes go first. Otherwise each chip's deletion would wait for its dead node.
    for domain in ("esphome", DOMAIN):
        for entry in running.entries(domain):
            running.remove(entry["entry_id"])


@pytest.fixture(scope="session")
def built():
    bus = Bus()
    return bus, Node("i2c_node.yaml", "i2c-node", 16053, bus.environment)


@pytest.fixture
def bus(built):
    """An empty I2C bus. No simulator may have objected by the end."""
    bus, _ = built
    bus.chips.clear()
    bus.addressed.clear()
    yield bus
    bus.drain()
    assert not [v for chip in bus.chips.values() for v in chip.violations]


@pytest.fixture
def node(built, bus, home):
    """The running node of that bus. `entry_id` is its entry in Home Assistant."""
    _, node = built
    try:
        node.start()
        node.entry_id = home.add_node(node)
        yield node
    finally:
        node.kill()
