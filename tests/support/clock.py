"""A clock that moves only when a test moves it."""

import math
from queue import SimpleQueue
import threading
import time

from custom_components.led_driver.core.clock import Clock


class Bell(SimpleQueue):
    """Counts its rings. A queue hands one to a sleeper without ever holding it."""

    def __init__(self, lock):
        self.unheard = 0
        self._lock = lock

    def put(self, ring):
        with self._lock:
            self.unheard += 1
        super().put(ring)


class FakeClock(Clock):
    def __init__(self):
        self.time = 1000.0
        self._waiting = {}  # thread: (bell, until)
        self._threads = set()
        self._lock = threading.Lock()

    def now(self):
        return self.time

    def cpu(self):
        return 0.0

    def sleep(self, seconds):
        self.time += seconds

    def bell(self):
        return Bell(self._lock)

    def wait(self, bell, until):
        if until is not None and until <= self.time:
            return
        thread = threading.current_thread()
        with self._lock:
            self._threads.add(thread)
            self._waiting[thread] = bell, math.inf if until is None else until
        bell.get()
        with self._lock:
            del self._waiting[thread]
            bell.unheard -= 1

    def settle(self):
        """Return the workers' bells and deadlines, once all are asleep."""
        for _ in range(200_000):
            if (waiting := self._asleep()) is not None:
                return waiting
            time.sleep(0.00002)
        raise TimeoutError("A worker never went to sleep")

    def _asleep(self):
        with self._lock:
            self._threads = {t for t in self._threads if t.is_alive()}
            waiting = list(self._waiting.values())
            if len(waiting) == len(self._threads) and not any(
                bell.unheard for bell, _ in waiting
            ):
                return waiting
        return None

    def advance(self, seconds):
        """Move on, and let every worker run each frame that falls due on the way."""
        end = self.time + seconds
        while True:
            waiting = self.settle()
            due = min((until for _, until in waiting), default=math.inf)
            if due > max(end, self.time):
                break
            self.time = max(self.time, due)
            for bell, until in waiting:
                if until <= self.time:
                    bell.put(None)
        self.time = max(self.time, end)
