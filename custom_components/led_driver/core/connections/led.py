"""Joins a Linux LED to its folder in /sys/class/leds, or to its simulator."""

from collections.abc import Mapping
from typing import Any

from ..chips.linux_led import LinuxLed, original_of
from ..clock import Clock
from ..ports.led import LedKind, LedPort, SysfsFolder
from ..simulator.linux_led import SimulatedLed
from .connection import SIMULATED, Connection, ConnectionContext

WIRE = "leds"
SIMULATED_LEDS = {
    SIMULATED: LedKind(255, ("green", "red", "blue")),
    f"{SIMULATED}_dimmable": LedKind(255),
    f"{SIMULATED}_on_off": LedKind(1),
}


def _new_simulator(name: str, clock: Clock) -> SimulatedLed:
    kind = SIMULATED_LEDS[name]
    return SimulatedLed(clock, kind.max_brightness, kind.colors)


def describe_led(name: str) -> dict[str, Any]:
    """Return the data to store about an LED: what it can show, and what it does now."""
    simulated = name in SIMULATED_LEDS
    port = LedPort(
        name, _new_simulator(name, Clock()) if simulated else SysfsFolder(name)
    )
    kind = port.kind()
    return {
        "led": name,
        "max_brightness": kind.max_brightness,
        "colors": list(kind.colors),
        "original": original_of(port),
    }


def kind_of(data: Mapping[str, Any]) -> LedKind:
    """Return what the LED of some stored data can show."""
    return LedKind(data["max_brightness"], tuple(data["colors"]))


def connect_led(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return an LED of the host's, or a simulated one."""
    name, invert = data["led"], data.get("invert", False)
    identity = f"led:{name}"
    simulator = None
    if name in SIMULATED_LEDS:
        if identity not in context.simulators:
            context.simulators[identity] = _new_simulator(name, context.clock)
        simulator = context.simulators[identity]
        simulator.inverted = invert
    port = LedPort(name, simulator or SysfsFolder(name))
    chip = LinuxLed(port, context.clock, kind_of(data), data["original"], invert=invert)
    return Connection(chip, SIMULATED if simulator else WIRE, identity, name, simulator)
