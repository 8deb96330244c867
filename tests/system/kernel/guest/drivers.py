"""The product's drivers, connected as the integration connects them."""

from contextlib import closing, contextmanager

import pytest

from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.connections.catalogue import connect
from custom_components.led_driver.core.connections.connection import ConnectionContext
from custom_components.led_driver.core.errors import DriverError


def driver(**data):
    """Return a context with the driver of the chip that an entry's data describes."""
    return closing(connect(data, ConnectionContext(Clock())).chip)


def show(chip, currents_ma):
    chip.stage(currents_ma)
    chip.sync()


@contextmanager
def raises(key, **placeholders):
    with pytest.raises(DriverError) as caught:
        yield
    assert caught.value.key == key
    assert caught.value.placeholders.items() >= placeholders.items()
