"""What a port needs from an ESPHome node, and how a form finds a node by name."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from ...errors import InputError, PortError

PREFIX = "esphome:"
"""In a form's field for a bus or a GPIO chip, a node's name begins with this."""
I2C_ACTION = "led_driver_i2c"

type Answer = Mapping[str, Any] | PortError


class Node(Protocol):
    """An ESP board that runs our ESPHome packages."""

    @property
    def label(self) -> str:
        """Return the node's present name, for messages."""

    def send(
        self,
        action: str,
        arguments: Mapping[str, Any],
        on_answer: Callable[[Answer], None],
    ) -> None:
        """Start one of the node's actions, after all earlier ones, without waiting.

        `on_answer` is called once at most, on any thread. A request that has failed,
        or that is never answered, may still reach the node.
        """


@dataclass(frozen=True, slots=True)
class NodeInfo:
    """A node that a form can offer."""

    identity: str
    """The node's MAC address, which stays the same when the node is renamed."""
    name: str
    title: str
    actions: frozenset[str]

    @property
    def option(self) -> str:
        """Return the value that stands for this node in a form."""
        return PREFIX + self.name


def names_node(typed: object) -> bool:
    """Return whether the answer for a bus or a GPIO chip means a node."""
    return str(typed).strip().lower().startswith(PREFIX)


def find_node(nodes: Iterable[NodeInfo], typed: str, field: str) -> NodeInfo:
    """Return the node that was typed by its name, its title or its MAC address."""
    name = typed.strip()[len(PREFIX) :].strip()
    wanted = _normalize(name)
    found = [
        node
        for node in nodes
        if wanted in map(_normalize, (node.name, node.title, node.identity))
    ]
    if len(found) > 1:  # An exact name decides between "led-node" and "led_node".
        found = [node for node in found if node.name == name] or found
    if len(found) != 1:
        raise InputError("unknown_node", field=field, node=name)
    return found[0]


def _normalize(name: str) -> str:
    """Return a name's letters and digits in lower case: "LED node" is "lednode"."""
    return "".join(filter(str.isalnum, name.casefold()))
