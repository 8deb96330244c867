"""The core's only source of time, so that tests can replace it."""

from queue import Empty, SimpleQueue
import time


class Clock:
    """Monotonic time in seconds."""

    def now(self) -> float:
        """Return the time."""
        return time.monotonic()

    def cpu(self) -> float:
        """Return the processor time that the calling thread has used."""
        return time.thread_time()

    def sleep(self, seconds: float) -> None:
        """Block for at least this long."""
        time.sleep(seconds)

    def bell(self) -> SimpleQueue[None]:
        """Return something to `wait` on. Putting None into it rings it."""
        return SimpleQueue()

    def wait(self, bell: SimpleQueue[None], until: float | None) -> None:
        """Block until the bell rings or the time comes."""
        try:
            bell.get(timeout=None if until is None else max(0, until - self.now()))
        except Empty:
            return
