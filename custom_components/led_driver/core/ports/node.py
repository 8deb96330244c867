"""What a port needs from a board that is reached over the network."""

from collections.abc import Mapping
from typing import Any, Protocol


class Node(Protocol):
    """A board that runs our packages."""

    @property
    def label(self) -> str:
        """Return the node's name today, for people."""

    def call(self, action: str, arguments: Mapping[str, Any]) -> Mapping[str, Any]:
        """Run one of the node's actions, and return its answer.

        It blocks the bus worker, and raises a PortError if there is no answer. The
        request may then still arrive later.
        """
