"""The core's only source of time, so that tests can replace it."""

from queue import Empty, SimpleQueue
import time


class Clock:
    """Tells monotonic time in seconds, and lets a thread wait."""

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
        """Return a queue to `wait` on. Putting None into it ends a wait."""
        return SimpleQueue()

    def wait(self, bell: SimpleQueue[None], until: float | None) -> None:
        """Block until something is put into the queue, or until the given time."""
        timeout_s = None if until is None else max(0, until - self.now())
        try:
            bell.get(timeout=timeout_s)
        except Empty:
            return
