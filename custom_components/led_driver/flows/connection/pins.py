"""The forms for a chip that is wired to GPIO lines or to a PWM channel."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import voluptuous as vol

from homeassistant.helpers.selector import BooleanSelector

from ...core.chips.sgm3743 import F_PWM_MAX_KHZ, F_PWM_MIN_KHZ
from ...core.connections.connection import SIMULATED
from ...core.connections.pins import DEFAULT_FREQUENCY_KHZ
from ...core.errors import InputError
from ...core.ports.esphome.node import find_node, names_node
from ...core.ports.esphome.pulses import pins_of
from ...core.ports.pin.devices import (
    PinDevice,
    find_gpio_chip,
    find_pwm_chip,
    gpio_chips,
    pwm_chips,
)
from ...core.ports.pin.header import is_pi
from ..fields import Data, Fields, combo_box, number_box, required_choice
from ..notes import Note
from . import lines
from .form import SIMULATED_OPTION, ConnectionForm, FormContext

LINE_FIELDS = ("line", "pwm_line")


def _used_lines(data: Data) -> dict[str, tuple[str, str]]:
    """Return the device and the number of each line of a chip, by field."""
    return {
        field: (data.get("node", data["gpio_chip"]), data[field])
        for field in LINE_FIELDS
        if field in data
    }


def _taken_lines(context: FormContext) -> lines.Taken:
    return {line for other in context.others for line in _used_lines(other).values()}


def _labelled(devices: Mapping[str, PinDevice]) -> dict[str, str]:
    return {name: f"{name} ({device.path.name})" for name, device in devices.items()}


def _self_labelled(options: Iterable[str]) -> dict[str, str]:
    return {option: option for option in options}


def _host_lines(context: FormContext) -> dict[str, str]:
    """Return the host's free lines, or simulated ones if it has none."""
    taken = _taken_lines(context)
    return lines.host_lines(taken) or _self_labelled(lines.simulated_numbers(taken))


def _pulse_fields(context: FormContext) -> Fields:
    """Return the fields of a chip on one line."""
    taken, devices = _taken_lines(context), lines.offered_chips()
    nodes = {node.option: node.title for node in context.nodes if pins_of(node.actions)}
    pins = [(n, pin) for n in context.nodes for pin in lines.node_lines(n, taken)]
    offered = _host_lines(context)
    for _, pin in pins:
        titles = ", ".join(node.title for node, other in pins if other == pin)
        label = f"{pin} ({titles})"
        # If the host has GPIO chips too, the value names the node. A bare number would
        # be taken for the host's line if the user forgot to change the GPIO chip.
        offered[label if devices else pin] = label
    # A host's line gets no default, because anything may be wired to it. A node's pin
    # can be the default, because the user has named it in the node's configuration.
    if devices:
        chip, line = next(iter(devices)), required_choice("line")
    elif pins:
        chip, line = pins[0][0].option, vol.Required("line", default=pins[0][1])
    else:
        chip, line = SIMULATED, vol.Required("line", default=next(iter(offered)))
    return {
        vol.Required("gpio_chip", default=chip): combo_box(
            _labelled(devices) | nodes | SIMULATED_OPTION
        ),
        line: combo_box(offered),
        vol.Optional("invert", default=False): BooleanSelector(),
    }


def _one_wire_fields(context: FormContext) -> Fields:
    """Return the fields of the one-wire interface."""
    return _pulse_fields(context) | {
        vol.Optional("acknowledge", default=False): BooleanSelector(),
        vol.Optional("pwm_line"): combo_box(_host_lines(context)),
    }


def _pwm_fields(context: FormContext) -> Fields:
    """Return the fields of the PWM interface."""
    devices = pwm_chips()
    taken = {
        (o["pwm_chip"], o["pwm_channel"]) for o in context.others if "pwm_chip" in o
    }
    free = [
        (name, channel)
        for name, device in devices.items()
        for channel in map(str, range(device.size))
        if (name, channel) not in taken
    ] or [(SIMULATED, channel) for channel in lines.simulated_numbers(taken)]
    return {
        vol.Required("pwm_chip", default=free[0][0]): combo_box(
            _labelled(devices) | SIMULATED_OPTION
        ),
        vol.Required("pwm_channel", default=free[0][1]): combo_box(
            _self_labelled(channel for _, channel in free)
        ),
        vol.Optional("pwm_frequency", default=DEFAULT_FREQUENCY_KHZ): number_box("kHz"),
        vol.Optional("invert", default=False): BooleanSelector(),
        vol.Optional("gpio_chip"): combo_box(
            _labelled(lines.offered_chips()) | SIMULATED_OPTION
        ),
        vol.Optional("line"): combo_box(_host_lines(context)),
    }


def _text(typed: Data, field: str) -> str:
    """Return what was typed into a field, without the space around it."""
    value = typed.get(field)
    return "" if value is None else str(value).strip()


def _gpio_chip(typed: Data) -> str:
    """Return the label of the host's GPIO chip that was chosen."""
    text = _text(typed, "gpio_chip")
    return lines.device_name(text, "gpiochip", gpio_chips(), find_gpio_chip)


def _line(typed: Data, field: str, chip: str) -> str:
    return lines.find_line(_text(typed, field), field, chip)


def _parse_pulse(context: FormContext, typed: Data) -> dict[str, Any]:
    """Return the data to store for a chip on one line."""
    invert = bool(typed.get("invert"))
    if not names_node(text := _text(typed, "gpio_chip")):
        name = _gpio_chip(typed)
        return {"gpio_chip": name, "line": _line(typed, "line", name), "invert": invert}
    node = find_node(context.nodes, text, "gpio_chip")
    pin = lines.find_node_line(_text(typed, "line"), node)
    if invert:
        # This belongs in the node's firmware, or the chip is lit while the node starts.
        raise InputError("node_inverted", field="invert")
    return {
        "gpio_chip": node.option,
        "node": node.identity,
        "line": pin,
        "invert": False,
    }


def _parse_one_wire(context: FormContext, typed: Data) -> dict[str, Any]:
    """Return the data to store for the one-wire interface."""
    data = _parse_pulse(context, typed) | {
        "acknowledge": bool(typed.get("acknowledge"))
    }
    if data["acknowledge"] and data["invert"]:
        raise InputError("acknowledge_inverted", field="acknowledge")
    if _text(typed, "pwm_line"):
        if "node" in data:
            raise InputError("node_second_line", field="pwm_line")
        data["pwm_line"] = _line(typed, "pwm_line", data["gpio_chip"])
        if data["pwm_line"] == data["line"]:
            raise InputError("same_line", field="pwm_line")
    return data


def _parse_pwm(context: FormContext, typed: Data) -> dict[str, Any]:
    """Return the data to store for the PWM interface."""
    for field in "pwm_chip", "gpio_chip":
        if names_node(typed.get(field)):
            raise InputError("node_pwm", field=field)
    text = _text(typed, "pwm_chip")
    name = lines.device_name(text, "pwmchip", pwm_chips(), find_pwm_chip)
    text = _text(typed, "pwm_channel")
    channel = lines.number_in(text, "pwm|channel")
    if channel is None or (name != SIMULATED and channel >= find_pwm_chip(name).size):
        raise InputError(
            "unknown_pwm_channel", channel=text, name=name, field="pwm_channel"
        )
    frequency_khz = float(typed.get("pwm_frequency", DEFAULT_FREQUENCY_KHZ))
    if not F_PWM_MIN_KHZ <= frequency_khz <= F_PWM_MAX_KHZ:
        raise InputError("pwm_frequency_range", field="pwm_frequency")
    data = {
        "pwm_chip": name,
        "pwm_channel": str(channel),
        "pwm_frequency": frequency_khz,
        "invert": bool(typed.get("invert")),
    }
    if _text(typed, "line"):
        if _text(typed, "gpio_chip"):
            gpio_chip = _gpio_chip(typed)
        elif name == SIMULATED:
            gpio_chip = SIMULATED
        else:
            raise InputError("gpio_chip_needed", field="gpio_chip")
        if (gpio_chip == SIMULATED) != (name == SIMULATED):
            raise InputError("half_simulated", field="gpio_chip")
        data |= {"gpio_chip": gpio_chip, "line": _line(typed, "line", gpio_chip)}
    return data


def _shown_values(context: FormContext, data: Data) -> dict[str, Any]:
    """Return the stored connection as the lists name it, with the node's new name."""
    shown = dict(data)
    for field, (device, line) in _used_lines(data).items():
        if "node" not in data and lines.is_on_header(device, line):
            shown[field] = f"GPIO{line}"
    for node in context.nodes:
        if node.identity == data.get("node"):
            shown["gpio_chip"] = node.option
    return shown


def _resources(data: Data) -> dict[str, Hashable]:
    resources: dict[str, Hashable] = {}
    if "pwm_chip" in data:
        resources["pwm_channel"] = "pwm", data["pwm_chip"], data["pwm_channel"]
    return resources | {key: ("gpio", *line) for key, line in _used_lines(data).items()}


def _risks(context: FormContext, data: Data) -> list[Note]:
    """Return a warning for each line of a Pi that is not on its header."""
    if "node" in data or not is_pi(gpio_chips().values()):
        return []
    return [
        Note("risky_line", {"line": line, "name": chip})
        for chip, line in _used_lines(data).values()
        if chip != SIMULATED and not lines.is_on_header(chip, line)
    ]


def _notes(context: FormContext) -> list[Note]:
    """Warn about the lines of an unknown board, and explain how to set up a node."""
    devices, notes = gpio_chips().values(), []
    if devices and not is_pi(devices):
        notes.append(Note("unknown_board"))
    has_pulse_node = any(pins_of(node.actions) for node in context.nodes)
    if not has_pulse_node and (context.nodes or not devices):
        notes.append(Note("no_pulse_node"))
    return notes


PULSE_FORM = ConnectionForm(
    _pulse_fields, _parse_pulse, _shown_values, _resources, _risks, _notes
)
ONE_WIRE_FORM = ConnectionForm(
    _one_wire_fields, _parse_one_wire, _shown_values, _resources, _risks, _notes
)
PWM_FORM = ConnectionForm(_pwm_fields, _parse_pwm, _shown_values, _resources, _risks)
