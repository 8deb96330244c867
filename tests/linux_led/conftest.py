"""Fixtures for the tests of the host's own LEDs."""

import pytest

from tests.support.fake_leds import FakeLedHost


@pytest.fixture
def leds(tmp_path, clock, monkeypatch):
    """A host with no LED yet. The kernel may have refused no write by the end."""
    host = FakeLedHost(tmp_path, clock, monkeypatch)
    yield host
    assert not [text for sim in host.leds.values() for text in sim.violations]


@pytest.fixture
def add(leds, rig):
    """Plug an LED in and set it up. Its board's `sim` is what stands behind sysfs."""

    async def add(*kind, name="ACT", invert=False, **kernel):
        sim = leds.plug_in(name, *kind, **kernel)
        sim.inverted = invert
        board = await rig.add("linux_led", led=name, invert=invert)
        board.sim = sim
        return board

    return add
