"""`core.node_worker` is now `core.scheduling.node_worker`."""

from ...connections.connection import Connection
from ...rendering.driver import Driver
from ...scheduling import node_worker
from ...scheduling.node_worker import FRAMES_IN_FLIGHT
from ...scheduling.worker import Worker, Workers

__all__ = ["FRAMES_IN_FLIGHT", "NodeWorker", "attach"]


class NodeWorker(node_worker.NodeWorker):
    """A node's worker that also has the released names of its methods."""

    def call_node(self) -> None:
        """Call `node_connected`."""
        self.node_connected()


def attach(pool: Workers, connection: Connection, driver: Driver) -> Worker:
    """Attach a driver. If it needs a new node's worker, that has the released names."""
    with pool.lock:
        if connection.remote and connection.wire not in pool.by_wire:
            session = connection.remote.session
            pool.by_wire[connection.wire] = NodeWorker(pool, connection.wire, session)
        return node_worker.attach(pool, connection, driver)
