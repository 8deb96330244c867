"""The kinds of connection to a chip, and the faults of each."""

import errno
from functools import partial
import math

from custom_components.led_driver.core.connections.catalogue import MODELS
from custom_components.led_driver.runtime.hub import HUB
from tests.support.fake_node import FakeNode
from tests.support.fake_pulses import FakePulses

from .chip_model import FRAME_S, ChipModel, PinChipModel


class Connection:
    """What leads from the host to the chips of one history."""

    FAULTS = ()
    """The methods that start a fault, which lasts at most until `repair`."""
    CALL_FAULTS = ()
    """Those that make the next call fail, perhaps after it has had an effect."""
    VARIANTS = (None,)
    CHIP_MODEL = ChipModel
    IS_BUS = False
    timeout_s = 5
    """How far an entity may be behind while its worker waits for an answer."""
    lag_s = 2 * FRAME_S
    """How old the frame may be that the LEDs show."""

    def __init__(self, home, host, variant):
        self.home, self.host, self.chips = home, host, []

    def add(self, spec, interface, wirings, reading, saved_looks):
        """Set a chip up, on a simulator that reads its datasheet in some way."""
        sim, answers = self._plug(spec)
        for switch, value in reading.items() if sim else ():
            setattr(sim, switch, value)
        options = {"pwm_alignment": "right"} if "right_aligned" in reading else {}
        answers |= {"interface": interface, **spec.answers}
        board = self.home.add(spec.chip, wirings, options, **answers)
        board.sim = sim or board.sim
        for switch, value in reading.items():
            setattr(board.sim, switch, value)
        self.chips.append(self.CHIP_MODEL(self.home, spec, board, wirings, saved_looks))

    def _plug(self, spec):
        """Return a new simulator, and the answers with which the form finds it.

        The simulator is None if the integration makes its own.
        """
        return None, {}

    def power_cycle(self, chip):
        chip.lose_power()

    def repair(self):
        """End every fault, and leave the rest to the integration."""

    def catch_up(self):
        """Let the requests that are under way arrive."""

    def await_recovery(self, faults):
        """Run one health check, or one more set-up. That must be enough."""
        self.home.run_timers()

    def close(self):
        self.home.hass.data[HUB].context.simulators.clear()
        self.home.hass.data[HUB].context.chip_state.clear()


class Bus(Connection):
    """An I2C bus, which two chips may share."""

    FAULTS = "power_cycle", "unplug_chip"
    IS_BUS = True

    def _address(self, spec):
        taken = [chip.entry.data["address"] for chip in self.chips]
        return next(a for a in MODELS[spec.chip].chip.addresses if a not in taken)

    def unplug_chip(self, chip):
        chip.sim.present = False

    def repair(self):
        for chip in self.chips:
            chip.sim.clear_faults()
        super().repair()


class Adapter(Bus):
    """A USB adapter, below the Linux port."""

    FAULTS = *Bus.FAULTS, "unplug_adapter", "renumber", "hang"
    CALL_FAULTS = ("hang",)
    HANG_S = 6
    """This is longer than a call waits."""
    timeout_s = 2 * HANG_S
    VARIANTS = "mcp2221", "cp2112"

    def __init__(self, home, host, variant):
        super().__init__(home, host, variant)
        self.adapter = host.add_adapter(5, kind=variant)
        self._will_hang = False
        self._hangs_until = 0

    def _plug(self, spec):
        address = self._address(spec)
        sim = self.host.attach(self.adapter, address, spec.simulator(self.home.clock))
        sim.write = partial(self._write_unless_hanging, sim.write)
        return sim, {"bus": "5", "address": hex(address)}

    def hang(self, chip):
        """Block the worker in its next write, which then succeeds too late."""
        self._will_hang = True

    def _write_unless_hanging(self, write, register, data):
        if self._will_hang:
            clock, self._will_hang = self.home.clock, False
            self._hangs_until = clock.now() + self.HANG_S
            clock.wait(clock.bell(), self._hangs_until)
        return write(register, data)

    def unplug_adapter(self, chip=None):
        if self.adapter.plug is not None:
            self.host.unplug(self.adapter)

    def renumber(self, chip):
        self.host.replug(self.adapter, 11 - self.adapter.number)

    def repair(self):
        super().repair()
        self._will_hang = False
        if self.adapter.plug is None:
            self.host.replug(self.adapter)

    def await_recovery(self, faults):
        self.home.wait(self._hangs_until - self.home.clock.now())
        super().await_recovery(faults)

    def close(self):
        self.unplug_adapter()
        assert self.host.open_descriptors == 0


class Pins(Connection):
    """The simulated GPIO lines and PWM channels."""

    FAULTS = "power_cycle", "unplug_port", "delay_an_edge", "delay_every_edge"
    CALL_FAULTS = ("unplug_port",)
    CHIP_MODEL = PinChipModel

    def unplug_port(self, chip):
        chip.sim.unplugged = True

    def delay_an_edge(self, chip):
        self._delay(chip, [0] * 4 + [400e-6])

    def delay_every_edge(self, chip):
        self._delay(chip, [400e-6] * 200)

    def _delay(self, chip, seconds):
        chip.sim.stalls += seconds
        chip.mistimed = True

    def repair(self):
        for chip in self.chips:
            chip.sim.unplugged = False
            chip.sim.stalls.clear()
        super().repair()


class LedClass(Connection):
    """A simulated LED of the kernel's."""

    FAULTS = "power_cycle", "unplug_led", "refuse_writes", "change_trigger"
    CALL_FAULTS = ("refuse_writes",)

    def unplug_led(self, chip):
        chip.sim.present = False

    def refuse_writes(self, chip):
        chip.sim.errno = errno.EIO

    def change_trigger(self, chip):
        """Take the LED over, as another program may."""
        if chip.sim.present and not chip.sim.errno:
            chip.sim.write("trigger", "default-on")

    def repair(self):
        for chip in self.chips:
            chip.sim.clear_faults()


class Node(Connection):
    """An ESPHome node. Its variants are round trips that are no fault."""

    OUTAGES = "disconnect", "reboot", "reload_esphome"
    FAULTS = *OUTAGES, "freeze", "lose_request", "lose_answer", "be_late", "be_too_late"
    CALL_FAULTS = "freeze", "lose_all_answers", "be_too_late"
    VARIANTS = 0, 0.04
    timeout_s = 13
    """An outage is hidden for 10 s, and a request in flight takes up to 3 s more."""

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
        if self.IS_BUS:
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

    def lose_all_answers(self, chip):
        self.node.lose_answers = math.inf

    def be_late(self, chip):
        self.node.round_trip_s = 1.4

    def be_too_late(self, chip):
        self.node.round_trip_s = 4.4

    def repair(self):
        super().repair()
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

    def await_recovery(self, faults):
        """Wait a second after a mere outage, or else for the next health check."""
        self.node.round_trip_s = 0
        if faults <= set(self.OUTAGES):
            self.home.wait(1 + FRAME_S + self.round_trip_s)
        else:
            self.home.wait(5, 0.25)
            super().await_recovery(faults)
            self.home.wait(0.6)
        self.node.round_trip_s = self.round_trip_s

    def close(self):
        self.node.remove()
        self.home.node = None
        self.home.hass.data[HUB].context.sessions.clear()


class NodeBus(Node, Bus):
    """The I2C bus of a node."""

    FAULTS = *Node.FAULTS, *Bus.FAULTS, "jam_bus"

    def _plug(self, spec):
        address = self._address(spec)
        sim = self.node.plug(address, spec.simulator(self.home.clock))
        return sim, {"bus": "esphome:porch", "address": hex(address)}

    def jam_bus(self, chip):
        self.node.firmware.stuck = True

    def repair(self):
        self.node.firmware.stuck = False
        super().repair()


class NodePin(Node, Pins):
    """A pin of a node."""

    FAULTS = *Node.FAULTS, "power_cycle", "delay_an_edge", "delay_every_edge"

    def _plug(self, spec):
        pulses = FakePulses(self.node, spec.simulator(self.home.clock))
        return pulses.sim, {"gpio_chip": "esphome:porch", "line": "GPIO4"}


CONNECTIONS = {
    "i2c": (Adapter, NodeBus),
    "pulse": (Pins, NodePin),
    "one_wire": (Pins, NodePin),
    "pwm": (Pins,),
    "led": (LedClass,),
}
"""The connections to try for each interface of the catalogue."""
