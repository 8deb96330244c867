"""Coroutines built on threads, so that blocking driver code can be suspended.

A chip's driver is ordinary blocking code: `port.read()` returns the bytes. On a node
that takes a round trip, during which the node's other chips must go on. So the driver
runs on one of these threads, which pauses until the answer has come.

Only one thread runs at a time: either the owner, or one of these while the owner
waits. The code on them therefore needs no locks.
"""

from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread

from ..bugs import BugLog

type Condition = Callable[[], object]


class _Runner:
    """One thread, which runs one function after another until it is closed."""

    def __init__(self, name: str, serve: Callable[[_Runner], None]) -> None:
        self.work: Callable[[], object] | None = None
        self.may_run: SimpleQueue[None] = SimpleQueue()
        self.thread = Thread(target=serve, args=[self], name=name, daemon=True)
        self.thread.start()


class CooperativeThreads:
    """Runs functions that can pause. A thread whose function has ended is reused.

    The functions call `pause`. Only the owner calls the other methods.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._bugs = BugLog(name)
        self._idle: list[_Runner] = []
        self._paused: dict[_Runner, Condition] = {}
        self._current: _Runner | None = None
        self._owner_may_run: SimpleQueue[None] = SimpleQueue()

    @property
    def running(self) -> bool:
        """Return whether the caller is on one of the threads, and is not the owner."""
        return self._current is not None

    @property
    def has_paused(self) -> bool:
        """Return whether any function is paused."""
        return bool(self._paused)

    def start(self, work: Callable[[], object]) -> bool:
        """Run a function until it ends or pauses, and return whether it has paused."""
        runner = self._idle.pop() if self._idle else _Runner(self._name, self._serve)
        runner.work = work
        self._switch_to(runner)
        return runner in self._paused

    def pause(self, is_done: Condition) -> None:
        """Suspend the calling function until a condition is true."""
        if is_done():
            return
        runner = self._current
        assert runner, "Only a function that was given to `start` can pause"
        self._paused[runner] = is_done
        self._owner_may_run.put(None)
        runner.may_run.get()

    def resume(self) -> None:
        """Run each function whose condition is true to its end or its next pause."""
        has_resumed = True
        while has_resumed:  # One function may make another one's condition true.
            has_resumed = False
            for runner, is_done in list(self._paused.items()):
                if is_done():
                    del self._paused[runner]
                    self._switch_to(runner)
                    has_resumed = True

    def close(self) -> None:
        """End the idle threads."""
        while self._idle:
            runner = self._idle.pop()
            runner.may_run.put(None)
            runner.thread.join()

    def _switch_to(self, runner: _Runner) -> None:
        self._current = runner
        runner.may_run.put(None)
        self._owner_may_run.get()
        self._current = None

    def _serve(self, runner: _Runner) -> None:
        """Be the body of a thread. It ends when it is woken without any work."""
        while True:
            runner.may_run.get()
            if runner.work is None:
                return
            try:
                runner.work()
            except Exception as bug:
                self._bugs.report(bug)
            runner.work = None
            self._idle.append(runner)
            self._owner_may_run.put(None)
