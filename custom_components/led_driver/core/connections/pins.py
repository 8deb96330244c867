"""Connects the chips without a bus to their GPIO lines, PWM channels and nodes."""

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
"""This is inaudible, and slow enough for a coarse PWM clock to make the lowest duty."""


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
    pin = LinePin(line, _known_code(context, identity))
    return Connection(SGM3142(pin), wire, identity, line.label, simulator)


def connect_one_wire(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return an SGM3743 with EN on a GPIO line, and perhaps PWM on a second."""
    acknowledge = data.get("acknowledge", False)

    def make_chip(pin: PulsePin, gate: PulsePin | None = None) -> Chip:
        return SGM3743OneWire(
            pin, data["resistor"], pwm_line=gate, acknowledge=acknowledge
        )

    if "node" in data:
        return _on_node(data, context, make_chip)
    wire = f"gpio:{data['gpio_chip']}"
    identity = f"{wire}:{data['line']}"
    has_pwm_line = bool(data.get("pwm_line"))
    simulator = None
    line: Line
    pwm_line: Line | None = None
    if data["gpio_chip"] == SIMULATED:
        tied_high = None if has_pwm_line else "PWM"
        simulator = _simulated_sgm3743(context, identity, data["resistor"], tied_high)
        line = SimulatedLine(f"{SIMULATED} line {data['line']}", simulator)
        if has_pwm_line:
            label = f"{SIMULATED} line {data['pwm_line']}"
            pwm_line = SimulatedLine(label, simulator, simulator.set_pwm_level)
    else:
        line = _gpio_line(data, "line", open_drain=acknowledge)
        if has_pwm_line:
            pwm_line = _gpio_line(data, "pwm_line")
    pin = LinePin(line, _known_code(context, identity))
    gate = None
    if pwm_line:
        gate = LinePin(pwm_line, _known_code(context, f"{identity} PWM"))
    return Connection(make_chip(pin, gate), wire, identity, line.label, simulator)


def connect_pwm(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return an SGM3743 on a PWM channel, and perhaps with EN on a GPIO line."""
    name, channel = data["pwm_chip"], int(data["pwm_channel"])
    wire = f"pwm:{name}"
    identity = f"{wire}:{channel}"
    has_en_line = bool(data.get("line"))
    simulator = None
    pwm: Pwm
    enable: Line | None = None
    if name == SIMULATED:
        tied_high = None if has_en_line else "EN"
        simulator = _simulated_sgm3743(context, identity, data["resistor"], tied_high)
        pwm = SimulatedPwm(f"{name} channel {channel}", simulator, simulator.set_pwm)
        if has_en_line:
            enable = SimulatedLine(f"{name} line {data['line']}", simulator)
    else:
        pwm = SysfsPwm(name, channel, invert=data.get("invert", False))
        if has_en_line:
            enable = _gpio_line(data, "line", timed=False)
    frequency_khz = data.get("pwm_frequency", DEFAULT_FREQUENCY_KHZ)
    known_code = _known_code(context, identity)
    chip = SGM3743Pwm(
        pwm, data["resistor"], frequency_khz, enable=enable, memory=known_code
    )
    return Connection(chip, wire, identity, pwm.label, simulator)


def _on_node(
    data: Mapping[str, Any],
    context: ConnectionContext,
    make_chip: Callable[[PulsePin], Chip],
) -> Connection:
    """Return a chip on a node's pin.

    Each pin has its own session and worker, so waiting for it delays no other chip.
    """
    node, line = data["node"], data["line"]
    wire, session = context.session(Session, node, ACTION_PREFIX + line)
    label = f"{data['gpio_chip'].removeprefix(PREFIX)} pin {line}"
    pin = NodePin(session, label, open_drain=data.get("acknowledge", False))
    identity = f"{PREFIX}{node} pin {line}"
    return Connection(make_chip(pin), wire, identity, label, remote=NodePort(session))


def _known_code(context: ConnectionContext, key: str) -> KnownCode:
    """Return the record that passes a chip's code on to the `Chip` after a reload."""
    known_code: KnownCode = context.chip_state.setdefault(key, KnownCode())
    return known_code


def _gpio_line(
    data: Mapping[str, Any], key: str, *, open_drain: bool = False, timed: bool = True
) -> GpioLine:
    """Return the host's line whose number is `data[key]`."""
    return GpioLine(
        data["gpio_chip"],
        int(data[key]),
        invert=data.get("invert", False),
        open_drain=open_drain,
        timed=timed,
    )


def _simulated_sgm3743(
    context: ConnectionContext,
    identity: str,
    resistor_ohm: float,
    tied_high: str | None,
) -> SimulatedSGM3743:
    """Return the context's simulated chip, or a new one if the wiring has changed."""
    old = context.simulators.get(identity)
    if isinstance(old, SimulatedSGM3743) and old.wiring == (resistor_ohm, tied_high):
        return old
    new = SimulatedSGM3743(context.clock, resistor_ohm, tied_high=tied_high)
    context.simulators[identity] = new
    return new
