"""What leads to the chips, and how each such thing fails."""

import errno

from custom_components.led_driver.core.connections.catalogue import MODELS
from custom_components.led_driver.runtime.hub import HUB
from tests.support.fake_node import FakeNode
from tests.support.fake_pulses import FakePulses

from .chips import Chip, PinChip

FRAME_S = 0.02


class Wire:
    """Each of its `FAULTS` is a method, and lasts at most until `mend`."""

    FAULTS = ()
    VARIANTS = (None,)
    CHIP = Chip
    SHARED = False
    """Whether it is a bus."""
    lag_s = 2 * FRAME_S
    """How old the frame may be that the LEDs show."""

    def __init__(self, home, host, variant):
        self.home, self.host, self.chips = home, host, []

    def add(self, sheet, interface, wirings, reading):
        """Set a chip up, on a simulator that reads its datasheet in some way."""
        sim, answers = self._plug(sheet)
        for switch, value in reading.items() if sim else ():
            setattr(sim, switch, value)
        options = {"pwm_alignment": "right"} if "right_aligned" in reading else {}
        answers |= {"interface": interface, **sheet.answers}
        board = self.home.add(sheet.chip, wirings, options, **answers)
        board.sim = sim or board.sim
        for switch, value in reading.items():
            setattr(board.sim, switch, value)
        self.chips.append(self.CHIP(self.home, sheet, board, wirings))

    def _plug(self, sheet):
        """Return a simulator unless the integration brings it, and how to reach it."""
        return None, {}

    def power_cycle(self, chip):
        chip.lose_power()

    def mend(self):
        """End every fault, and leave the rest to the integration."""

    def catch_up(self):
        """Let what is on its way arrive."""

    def recover(self, faults):
        """One health check, or one more set-up, must be enough."""
        self.home.run_timers()

    def close(self):
        self.home.hass.data[HUB].context.simulators.clear()
        self.home.hass.data[HUB].context.chip_state.clear()


class Bus(Wire):
    FAULTS = "power_cycle", "unplug_chip"
    SHARED = True

    def _address(self, sheet):
        taken = [chip.entry.data["address"] for chip in self.chips]
        return next(a for a in MODELS[sheet.chip].chip.addresses if a not in taken)

    def unplug_chip(self, chip):
        chip.sim.present = False

    def mend(self):
        for chip in self.chips:
            chip.sim.clear_faults()
        super().mend()


class Adapter(Bus):
    """A USB adapter, below the Linux port."""

    FAULTS = *Bus.FAULTS, "unplug_adapter", "renumber"
    VARIANTS = "mcp2221", "cp2112"

    def __init__(self, home, host, variant):
        super().__init__(home, host, variant)
        self.adapter = host.add_adapter(5, kind=variant)

    def _plug(self, sheet):
        address = self._address(sheet)
        sim = self.host.attach(self.adapter, address, sheet.simulator(self.home.clock))
        return sim, {"bus": "5", "address": hex(address)}

    def unplug_adapter(self, chip=None):
        if self.adapter.plug is not None:
            self.host.unplug(self.adapter)

    def renumber(self, chip):
        self.host.replug(self.adapter, 11 - self.adapter.number)

    def mend(self):
        super().mend()
        if self.adapter.plug is None:
            self.host.replug(self.adapter)

    def close(self):
        self.unplug_adapter()
        assert self.host.open_descriptors == 0


class Pins(Wire):
    """The simulated GPIO lines and PWM channels."""

    FAULTS = "power_cycle", "unplug_port", "delay_an_edge", "delay_every_edge"
    CHIP = PinChip

    def unplug_port(self, chip):
        chip.sim.unplugged = True

    def delay_an_edge(self, chip):
        self._delay(chip, [0] * 4 + [400e-6])

    def delay_every_edge(self, chip):
        self._delay(chip, [400e-6] * 200)

    def _delay(self, chip, seconds):
        chip.sim.stalls += seconds
        chip.mistimed = True

    def mend(self):
        for chip in self.chips:
            chip.sim.unplugged = False
            chip.sim.stalls.clear()
        super().mend()


class LedClass(Wire):
    """A simulated LED of the kernel's."""

    FAULTS = "power_cycle", "unplug_led", "refuse_writes", "steal"

    def unplug_led(self, chip):
        chip.sim.present = False

    def refuse_writes(self, chip):
        chip.sim.errno = errno.EIO

    def steal(self, chip):
        if chip.sim.present and not chip.sim.errno:
            chip.sim.write("trigger", "default-on")

    def mend(self):
        for chip in self.chips:
            chip.sim.clear_faults()


class Node(Wire):
    """An ESPHome node. Its variants are round trips that are no fault."""

    OUTAGES = "disconnect", "reboot", "reload_esphome"
    FAULTS = *OUTAGES, "freeze", "lose_request", "lose_answer", "be_late", "be_too_late"
    VARIANTS = 0, 0.04

    def __init__(self, home, host, variant):
        super().__init__(home, host, variant)
        self.node = home.node = home.run(self._new_node())
        self.node.round_trip_s = self.round_trip_s = variant
        # A worker rests after a slow frame, for half a second at most.
        self.lag_s = 0.6 if variant else self.lag_s

    async def _new_node(self):
        return FakeNode(self.home.hass, self.home.clock)

    def disconnect(self, chip):
        self.node.disconnect()

    def reboot(self, chip):
        self.node.reboot()
        if self.SHARED:
            for each in self.chips:
                each.lose_power()

    def reload_esphome(self, chip):
        self.node.unload()
        self.home.wait(0.3, 0.1)
        self.node.load()

    def freeze(self, chip):
        self.node.frozen = True

    def lose_request(self, chip):
        self.node.lose_requests += 1

    def lose_answer(self, chip):
        self.node.lose_answers += 1

    def be_late(self, chip):
        self.node.round_trip_s = 1.4

    def be_too_late(self, chip):
        self.node.round_trip_s = 4.4

    def mend(self):
        super().mend()
        node = self.node
        node.frozen, node.round_trip_s = False, self.round_trip_s
        node.lose_requests = node.lose_answers = 0
        if not node.entry.runtime_data.available:
            node.connect()

    def catch_up(self):
        if self.round_trip_s:
            self.node.round_trip_s = 0
            self.home.wait(self.round_trip_s + FRAME_S)
            self.node.round_trip_s = self.round_trip_s

    def recover(self, faults):
        """After an outage alone, the lights are right within a second."""
        self.node.round_trip_s = 0
        if faults <= set(self.OUTAGES):
            self.home.wait(1 + FRAME_S + self.round_trip_s)
        else:
            self.home.wait(5, 0.25)
            super().recover(faults)
            self.home.wait(0.6)
        self.node.round_trip_s = self.round_trip_s

    def close(self):
        self.node.remove()
        self.home.node = None
        self.home.hass.data[HUB].context.sessions.clear()


class NodeBus(Node, Bus):
    FAULTS = *Node.FAULTS, *Bus.FAULTS, "jam_bus"

    def _plug(self, sheet):
        address = self._address(sheet)
        sim = self.node.plug(address, sheet.simulator(self.home.clock))
        return sim, {"bus": "esphome:porch", "address": hex(address)}

    def jam_bus(self, chip):
        self.node.firmware.stuck = True

    def mend(self):
        self.node.firmware.stuck = False
        super().mend()


class NodePin(Node, Pins):
    FAULTS = *Node.FAULTS, "power_cycle", "delay_an_edge", "delay_every_edge"

    def _plug(self, sheet):
        pulses = FakePulses(self.node, sheet.simulator(self.home.clock))
        return pulses.sim, {"gpio_chip": "esphome:porch", "line": "GPIO4"}


WIRES = {
    "i2c": (Adapter, NodeBus),
    "pulse": (Pins, NodePin),
    "one_wire": (Pins, NodePin),
    "pwm": (Pins,),
    "led": (LedClass,),
}
"""What can lead to each interface of the catalogue."""
