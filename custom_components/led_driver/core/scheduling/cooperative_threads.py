"""Blocking calls that wait side by side, though only one of them ever runs."""

from collections.abc import Callable
from threading import Event, Semaphore, Thread


class Strands:
    """Each has a thread for its stack, and runs only while their owner stands still."""

    def __init__(self, name: str) -> None:
        self.running = False
        """Whether the caller is a strand, and not the owner."""
        self._name = name
        self._paused: dict[Event, Callable[[], object]] = {}
        self._back = Semaphore(0)

    def start(self, work: Callable[[], object]) -> bool:
        """Run a call until it ends or pauses, and return whether it has paused."""

        def run() -> None:
            try:
                work()
            finally:
                self._back.release()

        before = len(self._paused)
        self._hand_over(Thread(target=run, name=self._name, daemon=True).start)
        return len(self._paused) > before

    def pause(self, is_done: Callable[[], object]) -> None:
        """Return to the owner, until it finds that something is true."""
        self._paused[go_on := Event()] = is_done
        self._back.release()
        go_on.wait()

    def resume(self) -> None:
        """Let each strand whose wait is over run until it ends or pauses again."""
        for go_on, is_done in list(self._paused.items()):
            if is_done():
                del self._paused[go_on]
                self._hand_over(go_on.set)

    def _hand_over(self, wake: Callable[[], None]) -> None:
        self.running = True
        wake()
        self._back.acquire()
        self.running = False
