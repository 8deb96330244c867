"""The types that all kinds of connection share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..chips.base import Chip
from ..clock import Clock
from ..ports.esphome.node import PREFIX, Node
from ..ports.esphome.session import NodePort, Session

SIMULATED = "simulated"


class Simulator(Protocol):
    """The part of a simulated chip that the card uses to show its LEDs."""

    def currents_ma(self, at: float | None = None) -> list[float]:
        """Return each channel's current, averaged over the PWM, now or later."""


@dataclass(slots=True)
class ConnectionContext:
    """The clock, simulators, node sessions and chip state that survive a reload."""

    clock: Clock
    simulators: dict[str, Any] = field(default_factory=dict)
    """The simulated chips, by the identity of their connection."""
    node: Callable[[str], Node] | None = None
    """Returns the ESPHome node with an identity. It does no I/O, and never fails."""
    sessions: dict[str, Any] = field(default_factory=dict)
    """The sessions with ESPHome nodes, by wire."""
    chip_state: dict[str, Any] = field(default_factory=dict)
    """What is known of each chip and outlasts a reload, by its identity."""

    def session[S: Session](
        self, kind: type[S], node: str, action: str
    ) -> tuple[str, S]:
        """Return the wire and the session for one action of an ESPHome node.

        All chips that are reached through the same action share one session.
        """
        wire = f"{PREFIX}{node} {action}"
        if wire not in self.sessions:
            assert self.node
            self.sessions[wire] = kind(self.node(node), action, self.clock)
        return wire, self.sessions[wire]


@dataclass(frozen=True, slots=True)
class Connection:
    """A `Chip`, and where it is wired. The port opens when it is first used."""

    chip: Chip
    wire: str
    """Names the physical bus. Chips with the same wire share a worker thread."""
    identity: str
    """Names this chip among all others. It is the unique ID of the config entry."""
    label: str
    """Tells the user the chip's bus and its place on that bus.

    Examples are "i2c-1 0x30" and "pinctrl-rp1 line 17". A Linux LED has no bus, so its
    label is its name in /sys/class/leds.
    """
    simulator: Simulator | None = None
    """The simulated chip, if the connection does not lead to hardware."""
    remote: NodePort | None = None
    """The chip's port, if the chip is on an ESPHome node."""


type Connector = Callable[[Mapping[str, Any], ConnectionContext], Connection]
"""A function that builds a connection from stored data, without any I/O."""
