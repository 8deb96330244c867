"""Connects a Linux LED to its folder in /sys/class/leds, or to its simulator."""

from collections.abc import Collection, Mapping
from itertools import chain, count
import re
from typing import Any

from ..chips.linux_led import LinuxLed, original_of
from ..clock import Clock
from ..ports.led import LedKind, LedPort, SysfsFolder
from ..simulator.linux_led import SimulatedLed
from .connection import SIMULATED, Connection, ConnectionContext

WIRE = "leds"
"""All of the host's LEDs share this wire, and so one worker thread."""
SIMULATED_LEDS = {
    SIMULATED: LedKind(255, ("green", "red", "blue")),
    f"{SIMULATED}_dimmable": LedKind(255),
    f"{SIMULATED}_on_off": LedKind(1),
}
"""The first simulated LED of each kind. Further ones add "_2", "_3" and so on."""
NUMBER_SUFFIX = re.compile(r"_([2-9]|[1-9][0-9]+)\Z")


def simulated_kind(name: str) -> LedKind | None:
    """Return the kind of a simulated LED, or None if the name is not that of one."""
    return SIMULATED_LEDS.get(NUMBER_SUFFIX.sub("", name))


def free_simulated_led(first_name: str, taken: Collection[object]) -> str:
    """Return the first free name for one of the kinds in `SIMULATED_LEDS`."""
    numbered = (f"{first_name}_{number}" for number in count(2))
    return next(name for name in chain([first_name], numbered) if name not in taken)


def describe_led(name: str) -> dict[str, Any]:
    """Read an LED, and return the data to store: its kind, and what it shows now."""
    if simulated := simulated_kind(name):
        port = LedPort(name, _new_simulator(simulated, Clock()))
    else:
        port = LedPort(name, SysfsFolder(name))
    kind = port.kind()
    data = {
        "led": name,
        "max_brightness": kind.max_brightness,
        "colors": list(kind.colors),
        "original": original_of(port),
    }
    if kind.max_intensities:
        data["max_intensities"] = list(kind.max_intensities)
    return data


def kind_of(data: Mapping[str, Any]) -> LedKind:
    """Return the kind of LED that stored data describes."""
    return LedKind(
        data["max_brightness"],
        tuple(data["colors"]),
        tuple(data.get("max_intensities", ())),
    )


def connect_led(data: Mapping[str, Any], context: ConnectionContext) -> Connection:
    """Return the connection to one of the host's LEDs, or to a simulated LED."""
    name, invert = data["led"], data.get("invert", False)
    identity = f"led:{name}"
    simulator = None
    if simulated := simulated_kind(name):
        if identity not in context.simulators:
            context.simulators[identity] = _new_simulator(simulated, context.clock)
        simulator = context.simulators[identity]
        simulator.inverted = invert
    port = LedPort(name, simulator or SysfsFolder(name))
    chip = LinuxLed(port, context.clock, kind_of(data), data["original"], invert=invert)
    return Connection(chip, SIMULATED if simulator else WIRE, identity, name, simulator)


def _new_simulator(kind: LedKind, clock: Clock) -> SimulatedLed:
    return SimulatedLed(clock, kind.max_brightness, kind.colors)
