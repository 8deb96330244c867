"""Home Assistant for Hypothesis, whose examples and rules cannot await."""

import logging
import math
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from custom_components.led_driver.storage import restore
from homeassistant.helpers.entity import Entity

from .home import Home

UNIX_EPOCH = 1_800_000_000


@pytest.fixture
def home(rig, caplog):
    """A home that is wholly on the fake clock, and has its rare settings enabled."""
    loop, clock, home = rig.hass.loop, rig.clock, Home(rig)
    loop.set_debug(False)
    caplog.set_level(logging.WARNING)
    offset = math.ceil(loop.time() - clock.now())
    wall_clock = SimpleNamespace(time=lambda: UNIX_EPOCH + clock.now())
    with (
        patch.object(loop, "time", lambda: offset + clock.now()),
        # A timer that fired a hair early would be set again for ever.
        patch.object(loop, "_clock_resolution", 0),
        patch.object(loop, "run_in_executor", home.tracking_jobs(loop.run_in_executor)),
        patch.object(restore, "time", wall_clock),
        patch.object(Entity, "entity_registry_enabled_default", True),
    ):
        yield home
