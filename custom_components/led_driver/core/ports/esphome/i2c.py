"""A node's I2C bus. Writes are held back, so that one request carries a whole frame.

The request's format is described in the package, esphome/i2c.yaml.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import batched
from typing import override

from ...clock import Clock
from ...errors import PortError, TransferError
from ..i2c import BATCHED_COST
from ..traffic import Traffic
from .node import Answer, Node
from .session import NodePort, Outcome, Session

MAX_REQUEST_BYTES = 1024
MAX_ANSWER_BYTES = 128
MAX_BURST = 127  # An ESP8266's buffer, less the register.
RESUME = 0x80
DONE, NACK, UNLISTED = "0", "2", "u"
BYTE_S = 9 / 400_000
"""The time of a byte on the bus, until the node has told better."""


@dataclass(slots=True, kw_only=True)
class _Transfer(Outcome):
    port: NodeI2CPort
    register: int
    data: bytes
    count: int
    """How many bytes to read."""
    encoded: bytes
    failures: int
    """How many of the port's failures were known when this was queued."""
    awaited: bool = False


class NodeBus(Session):
    """Gathers the transfers of all chips on a node's bus."""

    def __init__(self, node: Node, action: str, clock: Clock) -> None:
        super().__init__(node, action, clock)
        self._batch: list[_Transfer] = []
        self._size = self._answer_size = 0
        self._byte_s = BYTE_S
        self._sent_s = 0.0

    def queue(self, transfer: _Transfer) -> None:
        """Add a transfer to the batch of an open session."""
        if (
            self._size + len(transfer.encoded) > MAX_REQUEST_BYTES
            or self._answer_size + transfer.count > MAX_ANSWER_BYTES
        ):
            overflow_s = self._queued_s
            self.flush()
            self._sent_s = overflow_s
        self._batch.append(transfer)
        self._size += len(transfer.encoded)
        self._answer_size += transfer.count

    @property
    def _queued_s(self) -> float:
        return self._sent_s + self._size * self._byte_s

    @override
    def busy_s(self, waited_s: float) -> float:
        return self._queued_s  # The bus is free for others during a wait.

    @override
    def flush(self) -> None:
        if batch := self._take_batch():
            request = b"".join(transfer.encoded for transfer in batch)
            self.post(request.hex(), partial(self._settle, batch))

    def _take_batch(self) -> list[_Transfer]:
        batch, self._batch = self._batch, []
        self._sent_s = self._size = self._answer_size = 0
        return batch

    @override
    def _break(self, error: PortError) -> None:
        super()._break(error)
        self._settle(self._take_batch(), error)

    def _settle(self, batch: list[_Transfer], answer: Answer) -> None:
        if isinstance(answer, PortError):
            for transfer in batch:
                transfer.port.settle(transfer, answer)
            return
        data = bytes.fromhex(answer["data"])
        for transfer, result in zip(batch, answer["results"], strict=True):
            if transfer.count and result == DONE:
                transfer.data, data = data[: transfer.count], data[transfer.count :]
            transfer.port.settle(transfer, transfer.port.error_of(result))
        if set(answer["results"]) == {DONE}:
            size = sum(len(transfer.encoded) + transfer.count for transfer in batch)
            # A quarter at a time, since Wi-Fi may interrupt the node at any point.
            self._byte_s += (answer["busy_us"] / 1e6 / size - self._byte_s) / 4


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
        self._resume = True
        self._last: _Transfer | None = None

    def write(self, register: int, data: bytes) -> None:
        """Write consecutive registers with the next batch, or now if it is awaited."""
        for start in range(0, len(data) or 1, MAX_BURST):
            part = bytes(data[start : start + MAX_BURST])
            self.last_write = self._queue(register + start, part, 0)
            if self.writes_to_await:
                self.drain(awaited=True)

    def read(self, register: int, count: int) -> bytes:
        """Read consecutive registers, after every write that came before."""
        parts = batched(range(register, register + count), MAX_BURST, strict=False)
        return b"".join(self._read([part[0]], len(part)) for part in parts)

    def read_each(self, registers: Sequence[int]) -> bytes:
        """Read registers with a transfer each, and none after one has failed."""
        parts = batched(registers, MAX_BURST, strict=False)
        return b"".join(self._read(part, 1) for part in parts)

    def _read(self, starts: Sequence[int], count: int) -> bytes:
        """Read so many bytes from each of some registers, in one round trip."""
        transfers = [self._queue(start, b"", count) for start in starts]
        for transfer in transfers:
            transfer.awaited = True
        try:
            self.drain(awaited=True)
        except PortError as error:  # The first tells why the rest were skipped.
            raise next((t.error for t in transfers if t.error), error) from None
        return b"".join(transfer.data for transfer in transfers)

    def drain(self, *, awaited: bool = False) -> None:
        """Wait until the chip has all that was written, or raise."""
        last, self._last, self.last_write = self._last, None, None
        if last is None:
            return
        last.awaited = awaited
        self.session.wait(lambda: last.done)
        if last.error:
            self.writes_to_await = max(self.writes_to_await, 1)
            raise last.error
        self.writes_to_await = max(self.writes_to_await - 1, 0)

    def close(self) -> None:
        """Let the last writes arrive, if they can."""
        if last := self._last:
            self.session.wait(lambda: last.done)

    def diagnostics(self) -> dict[str, object]:
        """Return the node's state, the counters and the last transfers."""
        adapter = {"name": "ESPHome", "max_burst": MAX_BURST}
        return {
            "adapter": adapter | self.session.diagnostics(),
            **self._traffic.diagnostics(),
        }

    def _queue(self, register: int, data: bytes, count: int) -> _Transfer:
        self.session.open()
        address = self._address | RESUME * self._resume
        self._resume = False
        self._last = _Transfer(
            port=self,
            register=register,
            data=data,
            count=count,
            encoded=bytes((address, 1 + len(data), count, register)) + data,
            failures=self._failures,
        )
        self.session.queue(self._last)
        return self._last

    def error_of(self, result: str) -> PortError | None:
        """Return what the node's verdict on a transfer means."""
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
        """Take the end of a transfer."""
        transfer.done, transfer.error = True, error
        key = error.key if error else None
        if transfer.count:
            self._traffic.read(transfer.register, transfer.count, transfer.data, key)
        else:
            self._traffic.wrote(transfer.register, transfer.data, key)
        if error is None:
            if transfer is self._last:
                self._last = self.last_write = None
        elif transfer.failures == self._failures:
            # The node skips all that was queued behind this, until we resume.
            self._failures += 1
            self._resume = True
            behind, self._last = self._last, None
            if behind or not transfer.awaited:
                self.on_doubt()


class PortClock(Clock):
    """A chip's clock, whose pauses begin once its writes have arrived."""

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
