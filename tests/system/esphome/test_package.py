"""The I2C package, called directly as any user of Home Assistant could."""

import time

import pytest

from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.simulator.sgm31360 import SimulatedSGM31360

MALFORMED, STALE = 1, 2
WRITE = "30 02 00 4a 11"  # 0x11 to the first module's current.
READ_ID = "30 01 01 5c"


class Caller:
    def __init__(self, home):
        self.home = home
        self.greet()

    def greet(self):
        answer = self.call(0, 0, "")
        self.ticket, self.millis = answer["ticket"], answer["millis"]

    def call(self, ticket, deadline, request):
        return self.home.api.call(
            "esphome.i2c_node_led_driver_i2c",
            response=True,
            ticket=ticket,
            deadline=deadline,
            request=request.replace(" ", ""),
        )

    def send(self, request):
        answer = self.call(self.ticket, self.millis + 9000, request)
        self.ticket += not answer["error"]
        self.millis = answer["millis"]
        return answer


@pytest.fixture
def caller(home, node, bus):
    bus.chips[0x30] = SimulatedSGM31360(Clock())
    return Caller(home)


def test_nothing_of_a_malformed_request_is_done(caller, bus):
    for rest in (
        "3",
        "zz",
        "30",
        "30 01",
        "30 02 00 4a",
        "30 81 00" + "00" * 129,
        "30 01 81 00",
        "30 01 41 00" * 2,
        WRITE * 204,
    ):
        assert caller.send(WRITE + rest)["error"] == MALFORMED, rest
    assert not bus.addressed
    answer = caller.send(WRITE * 204 + READ_ID)  # 1024 bytes.
    assert (answer["protocol"], answer["results"]) == (1, "0" * 205)
    assert answer["data"] == "30"


def test_a_request_out_of_turn_or_out_of_time_is_void(caller, bus):
    ticket, deadline = caller.ticket, caller.millis + 9000
    assert caller.call(ticket + 1, deadline, WRITE)["error"] == STALE
    time.sleep(0.01)
    assert caller.call(ticket, caller.millis, WRITE)["error"] == STALE
    assert not caller.send("")["error"]
    assert caller.call(ticket, deadline, WRITE)["error"] == STALE
    caller.greet()
    assert caller.call(ticket + 1, deadline, WRITE)["error"] == STALE
    assert not bus.addressed


def test_an_address_that_fails_or_is_not_listed_holds_up_no_other(caller, bus):
    absent, unlisted, general_call = "31 02 00 4a 11", "50 02 00 00 00", "00 01 00 06"
    request = absent + unlisted + general_call + absent + WRITE
    assert caller.send(request)["results"] == "2uus0"
    assert bus.addressed == {0x30, 0x31}
    bus.chips[0x31] = SimulatedSGM31360(Clock())
    assert caller.send(absent)["results"] == "s"
    assert caller.send("b1 02 00 4a 22" + absent)["results"] == "00"
    assert bus.chips[0x31].registers[0x4A] == 0x11
