"""From the form to the LED, through the ESPHome integration and a real node."""

from contextlib import closing
from datetime import datetime
import re
import time

import pytest

from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.simulator import (
    ktd202x,
    pca9685,
    sgm31360,
    sn3218,
)
from scripts.lib.api import ApiError

from .node import until

CHIPS = {
    "ktd2026": (0x30, ktd202x.SimulatedKTD2026),
    "ktd2027": (0x30, ktd202x.SimulatedKTD2027),
    "sgm31323": (0x30, ktd202x.SimulatedSGM31323),
    "sgm31360": (0x31, sgm31360.SimulatedSGM31360),
    "pca9685": (0x40, pca9685.SimulatedPCA9685),
    "sn3218": (0x54, sn3218.SimulatedSN3218),
}
BUS = "esphome:i2c-node"
LIMIT_MA = 5
NODE_IS_UP = "binary_sensor.i2c_node_up"


class Led:
    """The first light of a chip on the node."""

    def __init__(self, home, bus, chip):
        address, twin = CHIPS[chip]
        self.home = home
        self.sim = bus.chips[address] = twin(Clock())
        load = (
            {"channel_current": self.sim.channel_current} if chip == "pca9685" else {}
        )
        self.chip = home.add_chip(
            chip=chip,
            bus=BUS,
            address=hex(address),
            max_current=LIMIT_MA,
            **load,
        )
        self.light = self.chip.lights[0]
        self.most_ma = 0
        self.sim.observers.append(self._note)

    def _note(self):
        self.most_ma = max(self.most_ma, *self.sim.currents_ma())

    def call(self, action, **data):
        self.home.api.call(action, entity_id=self.light, **data)

    def turn_on(self, color, **data):
        self.call("light.turn_on", rgb_color=color, brightness=255, **data)

    def shows(self, *currents_ma):
        return self.sim.currents_ma()[:3] == pytest.approx(currents_ma, abs=0.1)

    def is_(self, state):
        return self.home.state(self.light) == state


def changed(home, entity_id):
    return datetime.fromisoformat(home.api.state(entity_id)["last_changed"])


@pytest.mark.parametrize("chip", CHIPS)
def test_from_the_form_to_the_led(home, node, bus, chip):
    led = Led(home, bus, chip)
    led.turn_on([255, 0, 0])
    assert led.shows(LIMIT_MA, 0, 0)
    led.turn_on([0, 0, 255], transition=0.5)
    until(lambda: led.shows(0, 0, LIMIT_MA))
    home.remove(led.chip.entry_id)
    assert led.shows(0, 0, 0)
    assert led.most_ma <= LIMIT_MA + 1e-6
    assert bus.addressed == {CHIPS[chip][0]}


def test_the_form_names_what_is_wrong(home, node, bus):
    for address, error in (("0x40", "no_answer"), ("0x41", "address_unlisted")):
        with pytest.raises(ApiError, match=error):
            home.add_chip(chip="pca9685", bus=BUS, address=address)


def test_frames_fire_no_event(home, node, bus):
    led = Led(home, bus, "sgm31360")
    with closing(home.api.messages("subscribe_events")) as events:
        next(events)
        led.sim.transfers.clear()
        led.call("light.turn_on", effect="colorloop")
        until(lambda: len(led.sim.transfers) > 100)
        home.api.command("fire_event", event_type="end")
        fired = []
        while (event := next(events)["event"])["event_type"] != "end":
            fired.append(event)
    called = [e["data"]["domain"] for e in fired if e["event_type"] == "call_service"]
    assert called == ["light"]
    ours = re.compile("led_driver|sgm31360|esphome|i2c_node")
    assert len([event for event in fired if ours.search(str(event))]) < 10


@pytest.mark.parametrize("mishap", ["freeze", "kill", "restart"])
def test_a_node_is_lost_in_the_middle_of_a_fade(home, node, bus, mishap):
    blinking, *leds = (Led(home, bus, c) for c in ("ktd2026", "sgm31360", "pca9685"))
    blinking.call("led_driver.run_program", on_time=0.512, period=1.024)
    for led in leds:
        led.turn_on([0, 255, 0], transition=3)
    until(lambda: all(led.sim.currents_ma()[1] > 0 for led in leds))

    node.freeze() if mishap == "freeze" else node.kill()
    lost = time.monotonic()
    if mishap == "restart":  # The chips share its supply, and it is back at once.
        bus.drain()
        for chip in bus.chips.values():
            chip.power_cycle()
    else:
        until(lambda: all(led.is_("unavailable") for led in (blinking, *leds)))
        print(f"Unavailable after {time.monotonic() - lost:.2f} s")
        assert not any(led.shows(0, LIMIT_MA, 0) for led in leds)
        until(lambda: blinking.shows(0, 0, 0))
        until(lambda: not blinking.shows(0, 0, 0))

    node.start()
    until(lambda: all(led.shows(0, LIMIT_MA, 0) and led.is_("on") for led in leds))
    until(lambda: blinking.shows(0, 0, 0))
    until(lambda: not blinking.shows(0, 0, 0))
    if mishap == "kill":
        lag = max(changed(home, led.light) for led in leds) - changed(home, NODE_IS_UP)
        print(f"Right {lag.total_seconds():.2f} s after ESPHome's reconnecting")
    assert max(led.most_ma for led in (blinking, *leds)) <= LIMIT_MA + 1e-6


def test_either_integration_may_go_first(home, node, bus):
    led = Led(home, bus, "sgm31360")
    led.turn_on([255, 0, 0])
    for entry_id in (node.entry_id, led.chip.entry_id):
        home.reload(entry_id)
        until(lambda: led.is_("on"))
        assert led.shows(LIMIT_MA, 0, 0)

    home.remove(node.entry_id)
    until(lambda: led.is_("unavailable"))
    home.reload(led.chip.entry_id)
    led.sim.power_cycle()
    home.add_node(node)
    until(lambda: led.is_("on") and led.shows(LIMIT_MA, 0, 0))

    home.stop()
    led.sim.power_cycle()
    home.start()
    until(lambda: led.shows(LIMIT_MA, 0, 0))
    until(lambda: led.is_("on"))
    issues = home.api.command("repairs/list_issues")["issues"]
    assert not [issue for issue in issues if issue["domain"] == "led_driver"]
    assert not re.search(r'File ".*/custom_components/led_driver/', home.log())
