"""The SGM3142 and SGM3743 on the pins of a real node, from the form to the LED."""

from contextlib import suppress
import math
import socket
import struct
import threading
import time
from types import SimpleNamespace

import pytest

from custom_components.led_driver.core.simulator.sgm3142 import SimulatedSGM3142
from custom_components.led_driver.core.simulator.sgm3743 import SimulatedSGM3743
from scripts.lib.project import ROOT

from .node import Node, esphome, until
from .released import released_packages

PLAIN, INVERTED, RELEASED = 4, 5, 6
EDGES_OF_A_FRAME = 50
STOPPED = SimpleNamespace(now=lambda: 0.0)
"""The simulators take their time from the node's edges alone."""
WIRINGS = {
    "pulse": {"chip": "sgm3142", "line": "GPIO4"},
    "inverted": {"chip": "sgm3142", "line": "5"},
    "one_wire": {"chip": "sgm3743", "line": "4"},
    "acknowledged": {"chip": "sgm3743", "line": "4", "acknowledge": True},
    "released_pulse": {"chip": "sgm3142", "line": "6"},
    "released_acknowledged": {"chip": "sgm3743", "line": "6", "acknowledge": True},
}


class Pins:
    """The simulated chips, by pin, that a node reaches through its wired pins."""

    def __init__(self):
        self.chips, self.open_drain, self.time = {}, {}, 0.0
        self.cold_cache_us = 0  # What the next write loses, be it an edge or not.
        self._server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._server.bind("\0led-driver-pins")
        self._server.listen()
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        while True:
            connection, last_us = self._server.accept()[0], None
            with connection, suppress(ConnectionError):
                while request := connection.recv(16):
                    *access, now_us = struct.unpack("4I", request)
                    self.time += (now_us - (last_us or now_us)) % 2**32 * 1e-6
                    last_us = now_us
                    connection.send(struct.pack("I", self._access(*access)))
            for chip in list(self.chips.values()):  # The pull-down takes over.
                chip.set_en(False, self.time)
            self.time += 1

    def _access(self, pin, kind, value):
        if chr(kind) == "m":
            self.open_drain[pin] = bool(value)
        elif chip := self.chips.get(pin):
            if chr(kind) == "r":
                return chip.read_en(self.time)
            lost_us, self.cold_cache_us = self.cold_cache_us, 0
            edges = chip.edges
            chip.set_en(bool(value) != (pin == INVERTED), self.time)
            if chip.stalls and chip.edges > edges:
                lost_us += round(chip.stalls.popleft() * 1e6)
            return lost_us
        return 0


@pytest.fixture(scope="session")
def pins():
    return Pins()


@pytest.fixture(scope="session")
def program():
    released_packages()
    return Node("pulse_node.yaml", "pulse-node", 16054)


@pytest.fixture
def node(program, pins, home):
    pins.chips.clear()
    pins.open_drain.clear()
    try:
        program.start()
        home.add_node(program)
        yield program
    finally:
        program.kill()


def settled_ma(chip):
    return chip.currents_ma(chip.time + 0.01)[0]


def reaches(chip, current_ma):
    """Wait for a current. Amid a health check's train, a low looks like a shutdown."""
    until(lambda: settled_ma(chip) == pytest.approx(current_ma, abs=0.04))


@pytest.mark.parametrize("wiring", WIRINGS)
def test_from_the_form_to_the_led_through_every_mishap(home, pins, node, wiring):
    answers = WIRINGS[wiring]
    pin = int(answers["line"][-1])
    led = pins.chips[pin] = (
        SimulatedSGM3142(STOPPED)
        if answers["chip"] == "sgm3142"
        else SimulatedSGM3743(STOPPED, 63_400, tied_high="PWM")
    )
    chip = home.add_chip(gpio_chip="esphome:pulse-node", max_current=10, **answers)
    (light,) = chip.lights

    def turn_on(**data):
        home.api.call("light.turn_on", entity_id=light, **data)

    turn_on(brightness=255)
    reaches(led, 10)
    assert pins.open_drain.get(pin, False) == ("acknowledge" in answers)
    turn_on(brightness=1, transition=0.5)
    reaches(led, 1.25 if answers["chip"] == "sgm3142" else 0.04)
    turn_on(brightness=255)
    assert led.violations == []

    history = list(led.history)
    home.reload(chip.entry_id)
    until(lambda: home.state(light) == "on")
    assert list(led.history) == history

    for stall_s in 200e-6, 2e-3:
        turn_on(brightness=200)
        led.stalls.extend([stall_s] * 2)
        turn_on(brightness=255)
        assert not led.stalls
        reaches(led, 10)

    for mishap in node.freeze, node.kill:
        turn_on(brightness=100)
        turn_on(brightness=255, transition=2)
        mishap()
        if wiring == "pulse":  # That takes 10 s, so one wiring has to do.
            until(lambda: home.state(light) == "unavailable")
        elif mishap == node.kill:
            reaches(led, 0)
        else:
            time.sleep(3.5)  # A request times out after 3 s.
        node.start()
        reaches(led, 10)
        until(lambda: home.state(light) == "on")

    if "acknowledge" in answers:
        led.power_cycle()
        reaches(led, 10)
    home.api.call("light.turn_off", entity_id=light)
    assert settled_ma(led) == 0


@pytest.mark.parametrize(
    ("pin", "cold_cache_us", "trains"),
    [(RELEASED, 38, 1), (RELEASED, 100, 2), (PLAIN, 100, 1)],
)
def test_a_cold_cache(home, pins, node, pin, cold_cache_us, trains):
    """The wide window helps any firmware. The present one also warms the cache."""
    led = pins.chips[pin] = SimulatedSGM3743(STOPPED, 63_400, tied_high="PWM")
    chip = home.add_chip(chip="sgm3743", gpio_chip="esphome:pulse-node", line=str(pin))
    (light,) = chip.lights
    home.api.call("light.turn_on", entity_id=light, brightness=255)
    edges, pins.cold_cache_us = led.edges, cold_cache_us
    # The lowest code begins with a 1 bit, whose short low has the tightest window.
    home.api.call("light.turn_on", entity_id=light, brightness=1)
    assert (led.code, pins.cold_cache_us) == (1, 0)
    assert math.ceil((led.edges - edges) / EDGES_OF_A_FRAME) == trains


HEAD, HIGH = "0000070000", "010000ffff"
MALFORMED = [
    HEAD,
    HEAD + HIGH[:-1],
    HEAD + HIGH + "01",
    HEAD + "01zz00ffff",
    HEAD + HIGH * 65,
    HEAD + "012711ffff",  # A first phase of 10,001 µs.
    HEAD + HIGH + "0007d0ffff" + "0107d1ffff",  # 4,001 µs after it.
    HEAD + HIGH + "0000090008" + HIGH,  # At least 9 µs, and at most 8.
    HEAD + "090000ffff",
    "0200070000" + HIGH,
]


def test_the_node_checks_every_request(home, pins, node):
    led = pins.chips[PLAIN] = SimulatedSGM3142(STOPPED)

    def ask(request, pin=PLAIN, skipped=0, valid_ms=9000):
        action = f"esphome.pulse_node_led_driver_pulses_{pin}"
        first = home.api.call(action, response=True, ticket=0, deadline=0, request="")
        return home.api.call(
            action,
            response=True,
            ticket=first["ticket"] + skipped,
            deadline=(first["millis"] + valid_ms + 2**31) % 2**32 - 2**31,
            request=request,
        )

    for request in MALFORMED:
        assert ask(request)["error"] == 1, request
    assert ask("0100070000" + HIGH, INVERTED)["error"] == 1
    assert ask(HEAD + HIGH, skipped=1)["error"] == 2
    assert ask(HEAD + HIGH, valid_ms=-1)["error"] == 2
    assert (led.edges, ask("")["code"]) == (0, 0)

    pulse = HEAD + "010064ffff" + "000001004b" + HIGH
    assert (ask(pulse)["missed"], ask("")["code"], led.level) == (-1, 7, 15)
    led.stalls.append(100e-6)
    answer = ask(pulse)
    assert [answer[key] for key in ("missed", "late", "level", "code")] == [1, 1, 0, 0]
    assert settled_ma(led) == 0


@pytest.mark.parametrize("inverted", [False, True])
def test_the_package_takes_substitutions_as_the_form_gives_them(tmp_path, inverted):
    (file := tmp_path / "node.yaml").write_text(
        f"substitutions: {{led_pin: D5{', led_inverted: true' * inverted}}}\n"
        f"packages: {{pulses: !include {ROOT / 'esphome/pulses.yaml'} }}\n"
        "esphome: {name: node}\nesp8266: {board: d1_mini}\nwifi: {ssid: home}\n"
    )
    config = esphome("config", file)
    assert "action: led_driver_pulses_d5" in config
    assert f"inverted: {str(inverted).lower()}" in config
