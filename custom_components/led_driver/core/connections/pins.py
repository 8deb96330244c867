"""Joins the chips without a bus to their GPIO lines, PWM channels and nodes."""

from collections.abc import Callable, Mapping
from typing import Any

from ..chips.base import Chip
from ..chips.sgm3142 import SGM3142
from ..chips.sgm3743 import SGM3743OneWire, SGM3743Pwm
from ..ports.esphome.node import PREFIX
from ..ports.esphome.pulses import ACTION_PREFIX, NodePin
from ..ports.esphome.session import NodePort, Session
from ..ports.pin.gpio import GpioLine
from ..ports.pin.line_pin import LinePin
from ..ports.pin.protocols import KnownCode, Line, Pwm
from ..ports.pin.pwm import SysfsPwm
from ..ports.pin.trains import PulsePin
from ..simulator.pins import SimulatedLine, SimulatedPwm
from ..simulator.sgm3142 import SimulatedSGM3142
from ..simulator.sgm3743 import SimulatedSGM3743
from .connection import SIMULATED, Connection, ConnectionContext

DEFAULT_FREQUENCY_KHZ = 20
"""Above hearing, and slow enough for a coarse PWM clock to make the lowest duty."""


def connect_pulse(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return an SGM3142 on a GPIO line."""
    if "node" in data:
        return _on_node(data, context, SGM3142)
    wire = f"gpio:{data['gpio_chip']}"
    identity = f"{wire}:{data['line']}"
    simulator = None
    line: Line
    if data["gpio_chip"] == SIMULATED:
        simulator = context.simulators.get(identity)
        if not isinstance(simulator, SimulatedSGM3142):
            simulator = context.simulators[identity] = SimulatedSGM3142(context.clock)
        line = SimulatedLine(f"{SIMULATED} line {data['line']}", simulator)
    else:
        line = _gpio_line(data, "line")
    pin = LinePin(line, _memory(context, identity))
    return Connection(SGM3142(pin), wire, identity, line.label, simulator)


def connect_one_wire(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return an SGM3743 with EN on a GPIO line, and perhaps PWM on a second."""
    acknowledge = data.get("acknowledge", False)

    def chip(pin: PulsePin, gate: PulsePin | None = None) -> Chip:
        return SGM3743OneWire(
            pin, data["resistor"], pwm_line=gate, acknowledge=acknowledge
        )

    if "node" in data:
        return _on_node(data, context, chip)
    wire = f"gpio:{data['gpio_chip']}"
    identity = f"{wire}:{data['line']}"
    second = data.get("pwm_line")
    simulator = None
    line: Line
    pwm_line: Line | None = None
    if data["gpio_chip"] == SIMULATED:
        simulator = _sgm3743(context, identity, data, None if second else "PWM")
        line = SimulatedLine(f"{SIMULATED} line {data['line']}", simulator)
        if second:
            label = f"{SIMULATED} line {second}"
            pwm_line = SimulatedLine(label, simulator, simulator.set_pwm_level)
    else:
        line = _gpio_line(data, "line", open_drain=acknowledge)
        if second:
            pwm_line = _gpio_line(data, "pwm_line")
    pin = LinePin(line, _memory(context, identity))
    gate = LinePin(pwm_line, _memory(context, f"{identity} PWM")) if pwm_line else None
    return Connection(chip(pin, gate), wire, identity, line.label, simulator)


def connect_pwm(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return an SGM3743 on a PWM channel, and perhaps with EN on a GPIO line."""
    name, channel = data["pwm_chip"], int(data["pwm_channel"])
    wire = f"pwm:{name}"
    identity = f"{wire}:{channel}"
    second = data.get("line")
    simulator = None
    pwm: Pwm
    enable: Line | None = None
    if name == SIMULATED:
        simulator = _sgm3743(context, identity, data, None if second else "EN")
        pwm = SimulatedPwm(f"{name} channel {channel}", simulator, simulator.set_pwm)
        if second:
            enable = SimulatedLine(f"{name} line {second}", simulator)
    else:
        pwm = SysfsPwm(name, channel, invert=data.get("invert", False))
        if second:
            enable = _gpio_line(data, "line", timed=False)
    frequency_khz = data.get("pwm_frequency", DEFAULT_FREQUENCY_KHZ)
    memory = _memory(context, identity)
    chip = SGM3743Pwm(
        pwm, data["resistor"], frequency_khz, enable=enable, memory=memory
    )
    return Connection(chip, wire, identity, pwm.label, simulator)


def _on_node(
    data: Mapping[str, Any],
    context: ConnectionContext,
    chip: Callable[[PulsePin], Chip],
) -> Connection:
    """Return a chip on a node's pin. Its own worker keeps it out of the others' way."""
    node, line = data["node"], data["line"]
    wire, session = context.session(Session, node, ACTION_PREFIX + line)
    label = f"{data['gpio_chip'].removeprefix(PREFIX)} pin {line}"
    pin = NodePin(session, label, open_drain=data.get("acknowledge", False))
    identity = f"{PREFIX}{node} pin {line}"
    return Connection(chip(pin), wire, identity, label, remote=NodePort(session))


def _memory(context: ConnectionContext, key: str) -> KnownCode:
    """Return what one driver of a chip leaves to the next."""
    memory: KnownCode = context.chip_state.setdefault(key, KnownCode())
    return memory


def _gpio_line(
    data: Mapping[str, Any], key: str, *, open_drain: bool = False, timed: bool = True
) -> GpioLine:
    """Return the real line that is stored under a key."""
    return GpioLine(
        data["gpio_chip"],
        int(data[key]),
        invert=data.get("invert", False),
        open_drain=open_drain,
        timed=timed,
    )


def _sgm3743(
    context: ConnectionContext,
    identity: str,
    data: Mapping[str, Any],
    tied_high: str | None,
) -> SimulatedSGM3743:
    """Return the simulated chip that the context holds, or a new one if it differs."""
    old = context.simulators.get(identity)
    if isinstance(old, SimulatedSGM3743) and old.wiring == (
        data["resistor"],
        tied_high,
    ):
        return old
    new = SimulatedSGM3743(context.clock, data["resistor"], tied_high=tied_high)
    context.simulators[identity] = new
    return new
