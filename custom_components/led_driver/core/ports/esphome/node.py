"""What a port needs from a board that is reached over the network."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from ...errors import InputError, PortError

PREFIX = "esphome:"
"""What a node's name begins with where a bus or a GPIO chip is asked for."""
I2C_ACTION = "led_driver_i2c"

type Answer = Mapping[str, Any] | PortError


class Node(Protocol):
    """A board that runs our packages."""

    @property
    def label(self) -> str:
        """Return the node's name today, for people."""

    def send(
        self,
        action: str,
        arguments: Mapping[str, Any],
        on_answer: Callable[[Answer], None],
    ) -> None:
        """Start one of the node's actions, after all earlier ones, without waiting.

        Any thread may call back, once at most. A request that failed, or is never
        answered, may still arrive.
        """


@dataclass(frozen=True, slots=True)
class NodeInfo:
    """A node that could be chosen."""

    identity: str
    """Its MAC address, which no renaming changes."""
    name: str
    title: str
    actions: frozenset[str]

    @property
    def option(self) -> str:
        """Return the node as a form takes it."""
        return PREFIX + self.name


def names_node(typed: object) -> bool:
    """Return whether the answer for a bus or a GPIO chip means a node."""
    return str(typed).strip().lower().startswith(PREFIX)


def find_node(nodes: Iterable[NodeInfo], typed: str, field: str) -> NodeInfo:
    """Return the node that was typed by its name, its title or its MAC address."""
    name = typed.strip()[len(PREFIX) :].strip()
    wanted = _loosely(name)
    found = [n for n in nodes if wanted in map(_loosely, (n.name, n.title, n.identity))]
    if len(found) > 1:
        found = [node for node in found if node.name == name] or found
    if len(found) != 1:
        raise InputError("unknown_node", field=field, node=name)
    return found[0]


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
