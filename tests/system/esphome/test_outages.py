"""A real node behind a link that stalls and is cut."""

from concurrent.futures import ThreadPoolExecutor
import time

import pytest

from scripts.lib.api import ApiError
from tests.system.log import complaints

from .node import until
from .proxy import Proxy
from .test_i2c import LIMIT_MA, Led, changed


@pytest.fixture
def node(built, bus, home):
    """A running node, which Home Assistant reaches through `node.proxy`."""
    _, node = built
    node.proxy = Proxy(node.port)
    try:
        node.start()
        node.entry_id = home.add_node(node, node.proxy.port)
        yield node
    finally:
        node.proxy.close()
        node.kill()


def test_short_outages_do_not_show(home, node, bus):
    switched, untouched = Led(home, bus, "sgm31360"), Led(home, bus, "pca9685")
    untouched.turn_on([0, 255, 0])
    lit_since, log_start = changed(home, untouched.light), len(home.log())

    def reboot():
        node.proxy.hold_new_connections()
        node.kill()
        bus.drain()
        for chip in bus.chips.values():
            chip.power_cycle()
        node.start()

    def reload():
        node.proxy.hold_new_connections()
        home.reload(node.entry_id)

    # The stall is longer than a request's timeout.
    outages = (node.proxy.stall, 4), (node.proxy.cut, 1), (reboot, 1), (reload, 1)
    for begin, seconds in outages:
        switched.turn_on([255, 0, 0])
        begin()
        with ThreadPoolExecutor() as pool:
            command = pool.submit(switched.call, "light.turn_off")
            time.sleep(seconds)
            assert not command.done(), begin.__name__
            node.proxy.restore()
            restored_at = time.monotonic()
            command.result()
        print(f"{begin.__name__}: off {time.monotonic() - restored_at:.2f} s after it")
        assert switched.shows(0, 0, 0)
        assert switched.is_("off")
        until(lambda: untouched.shows(0, LIMIT_MA, 0))

    assert changed(home, untouched.light) == lit_since
    assert not complaints(home.log()[log_start:])
    assert max(switched.most_ma, untouched.most_ma) <= LIMIT_MA + 1e-6


@pytest.mark.parametrize("outage", ["stall", "cut"])
def test_a_chip_that_is_deleted_in_a_short_outage_goes_dark(home, node, bus, outage):
    led = Led(home, bus, "sgm31360")
    led.turn_on([255, 0, 0])
    log_start = len(home.log())
    getattr(node.proxy, outage)()
    with ThreadPoolExecutor() as pool:
        deletion = pool.submit(home.remove, led.chip.entry_id)
        time.sleep(2)
        assert led.shows(LIMIT_MA, 0, 0)
        node.proxy.restore()
        deletion.result()
    assert led.shows(0, 0, 0)
    assert not complaints(home.log()[log_start:])


@pytest.mark.parametrize("outage", ["stall", "cut"])
def test_a_long_outage_fails_the_command_for_good(home, node, bus, outage):
    leds = [Led(home, bus, "sgm31360"), Led(home, bus, "pca9685")]
    log_start = len(home.log())
    getattr(node.proxy, outage)()
    began_at = time.monotonic()
    with pytest.raises(ApiError, match="The node i2c-node"):
        leds[0].turn_on([255, 0, 0])
    print(f"{outage}: the command failed after {time.monotonic() - began_at:.2f} s")
    until(lambda: all(led.is_("unavailable") for led in leds))
    node.proxy.restore()
    until(lambda: all(led.is_("off") for led in leds))
    assert leds[0].most_ma == 0
    (logged,) = (
        record
        for record in complaints(home.log()[log_start:])
        if "[custom_components.led_driver" in record  # The failed call is logged too.
    )
    assert "i2c-node" in logged
