"""A node's I2C bus. Writes are held back, so that one request carries a whole frame.

The format of a request is described in the node's package, esphome/i2c.yaml.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import batched
from typing import override

from ...clock import Clock
from ...errors import PortError, TransferError
from ..i2c import BATCHED_COST, Traffic
from .node import Answer, Node
from .session import Delivery, NodePort, Session

MAX_REQUEST_BYTES = 1024
MAX_ANSWER_BYTES = 128
MAX_BURST = 127  # An ESP8266's buffer has 128 bytes, and one is the register's address.
RESUME = 0x80
"""A flag in a transfer's address byte.

After a failed transfer, the node skips that address until a transfer has this flag.
"""
DONE, NACK, UNLISTED = "0", "2", "u"
BYTE_S = 9 / 400_000
"""The time of one byte on the bus, until the node has measured it."""
BYTE_S_WEIGHT = 0.25
"""How much one measurement counts. Wi-Fi may interrupt the node during any of them."""


@dataclass(slots=True, kw_only=True)
class _Transfer(Delivery):
    """One write or read."""

    port: NodeI2CPort
    register: int
    data: bytes
    """The bytes to write, or those that have been read."""
    read_count: int
    encoded: bytes
    failures_before: int
    """How many of the port's failures were known when this transfer was queued."""
    is_awaited: bool = False
    """Whether its error is raised in the very call of the driver that queued it."""


class NodeBus(Session):
    """Gathers the transfers of all chips on a node's bus into batches."""

    def __init__(self, node: Node, action: str, clock: Clock) -> None:
        super().__init__(node, action, clock)
        self._batch: list[_Transfer] = []
        self._request_bytes = self._answer_bytes = 0
        self._byte_s = BYTE_S
        self._overflow_s = 0.0
        """The bus time of this turn's earlier batches, which were full."""

    def queue(self, transfer: _Transfer) -> None:
        """Add a transfer to the batch. The session must be open."""
        if (
            self._request_bytes + len(transfer.encoded) > MAX_REQUEST_BYTES
            or self._answer_bytes + transfer.read_count > MAX_ANSWER_BYTES
        ):
            overflow_s = self._queued_s
            self.flush()
            self._overflow_s = overflow_s
        self._batch.append(transfer)
        self._request_bytes += len(transfer.encoded)
        self._answer_bytes += transfer.read_count

    @property
    def _queued_s(self) -> float:
        """Return how long the bus will take for all transfers of this turn."""
        return self._overflow_s + self._request_bytes * self._byte_s

    @override
    def busy_s(self, waited_s: float) -> float:
        return self._queued_s  # While one driver waits, the bus is free for others.

    @override
    def flush(self) -> None:
        if batch := self._take_batch():
            request = b"".join(transfer.encoded for transfer in batch)
            self.post(request.hex(), partial(self._take_results, batch))
        super().flush()

    def _take_batch(self) -> list[_Transfer]:
        batch, self._batch = self._batch, []
        self._overflow_s = self._request_bytes = self._answer_bytes = 0
        return batch

    @override
    def _fail_requests(self, error: PortError) -> None:
        super()._fail_requests(error)
        self._take_results(self._take_batch(), error)

    def _take_results(self, batch: list[_Transfer], answer: Answer) -> None:
        """Give each transfer of a batch its result."""
        if isinstance(answer, PortError):
            for transfer in batch:
                transfer.port.settle(transfer, answer)
            return
        data = bytes.fromhex(answer["data"])
        for transfer, result in zip(batch, answer["results"], strict=True):
            if (count := transfer.read_count) and result == DONE:
                transfer.data, data = data[:count], data[count:]
            transfer.port.settle(transfer, transfer.port.error_of(result))
        if set(answer["results"]) == {DONE}:
            size = sum(len(t.encoded) + t.read_count for t in batch)
            measured_s = answer["busy_us"] / 1e6 / size
            self._byte_s += (measured_s - self._byte_s) * BYTE_S_WEIGHT


class NodeI2CPort(NodePort):
    """One address on a node's bus."""

    session: NodeBus
    max_burst = MAX_BURST
    transfer_cost = BATCHED_COST

    def __init__(self, bus: NodeBus, address: int) -> None:
        super().__init__(bus)
        self._address = address
        self._traffic = Traffic()
        self._failures = 0
        self._must_resume = True
        self._last_pending: _Transfer | None = None
        """The newest transfer that is neither answered nor being waited for."""

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers with the next batch.

        The call waits for the answer only if the worker has asked for that, or if it
        has no data. An empty write is a question: is the chip there?
        """
        for start in range(0, len(data) or 1, MAX_BURST):
            part = bytes(data[start : start + MAX_BURST])
            self.last_write = self._queue(register + start, part, 0)
            if self.writes_to_await or not data:
                self.drain(awaited=True)

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers, after every write that came before."""
        parts = batched(range(register, register + count), MAX_BURST, strict=False)
        return b"".join(self._read([part[0]], len(part)) for part in parts)

    def read_each(self, registers: Sequence[int]) -> bytes:
        """Read registers with one transfer each, and none after one has failed."""
        parts = batched(registers, MAX_BURST, strict=False)
        return b"".join(self._read(part, 1) for part in parts)

    def _read(self, registers: Sequence[int], count: int) -> bytes:
        """Read `count` bytes from each of some registers, in one round trip."""
        transfers = [self._queue(register, b"", count) for register in registers]
        for transfer in transfers:
            transfer.is_awaited = True
        try:
            self.drain(awaited=True)
        except PortError as error:
            # The first error is the cause. The node has skipped the later transfers.
            raise next((t.error for t in transfers if t.error), error) from None
        return b"".join(transfer.data for transfer in transfers)

    def drain(self, *, awaited: bool = False) -> None:
        """Wait until all transfers are answered, and raise if the last has failed.

        `awaited` says that the caller has queued that transfer itself. Its failure then
        raises there, and is not a lost write.
        """
        last, self._last_pending, self.last_write = self._last_pending, None, None
        if last is None:
            return
        last.is_awaited = awaited
        self.session.wait(lambda: last.done)
        if last.error:
            # The retry of a write must wait too, to learn of its failure. A refused
            # read says nothing about writes: an SN3218 refuses every read.
            if not last.read_count:
                self.writes_to_await = max(self.writes_to_await, 1)
            raise last.error.with_traceback(None)
        if not last.read_count:
            self.writes_to_await = max(self.writes_to_await - 1, 0)

    def close(self) -> None:
        """Wait until the last writes have arrived or failed."""
        if last := self._last_pending:
            self.session.wait(lambda: last.done)

    def diagnostics(self) -> dict[str, object]:
        """Return the node's state, the counters and the last transfers."""
        adapter = {"name": "ESPHome", "max_burst": MAX_BURST}
        return {
            "adapter": adapter | self.session.diagnostics(),
            **self._traffic.diagnostics(),
        }

    def _queue(self, register: int, data: bytes, read_count: int) -> _Transfer:
        self.session.open()
        address = self._address | RESUME if self._must_resume else self._address
        self._must_resume = False
        transfer = self._last_pending = _Transfer(
            port=self,
            register=register,
            data=data,
            read_count=read_count,
            # The address, the bytes to write with the register, and the bytes to read.
            encoded=bytes((address, 1 + len(data), read_count, register)) + data,
            failures_before=self._failures,
        )
        self.session.queue(transfer)
        return transfer

    def error_of(self, result: str) -> PortError | None:
        """Return the error for the character with which the node reports a transfer."""
        if result == DONE:
            return None
        address, node = f"0x{self._address:02X}", self.session.node.label
        if result == NACK:
            return TransferError("no_answer", address=address, bus=node)
        if result == UNLISTED:
            return PortError(
                "address_unlisted", field="address", address=address, node=node
            )
        return TransferError("node_bus_failed", address=address, node=node)

    def settle(self, transfer: _Transfer, error: PortError | None) -> None:
        """Record the result of a transfer, and tell the worker if a write was lost."""
        transfer.done, transfer.error = True, error
        register, key = transfer.register, error.key if error else None
        if transfer.read_count:
            self._traffic.read(register, transfer.read_count, transfer.data, key)
        else:
            self._traffic.wrote(register, transfer.data, key)
        if error is None:
            if transfer is self._last_pending:
                self._last_pending = self.last_write = None
        elif transfer.failures_before == self._failures:
            # This is a new failure. The node skips all that was queued behind it.
            self._failures += 1
            self._must_resume = True
            skipped, self._last_pending = self._last_pending, None
            if skipped or not transfer.is_awaited:
                self.on_write_lost()


class PortClock(Clock):
    """The clock of a chip on a node. A pause begins once the writes have arrived."""

    def __init__(self, port: NodeI2CPort) -> None:
        self._port = port
        self._clock = port.session.clock

    @override
    def now(self) -> float:
        return self._clock.now()

    @override
    def sleep(self, seconds: float) -> None:
        try:
            self._port.drain()
        finally:
            self._clock.sleep(seconds)
