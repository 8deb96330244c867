"""Keeps a thread from being interrupted during the few milliseconds of a pulse train.

Each GPIO chip has its own worker thread, so several threads can be in here at once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
import ctypes
import gc
import os
import threading

# `os.sched_setscheduler` fails with musl, which Home Assistant's container uses.
# A call through PyDLL keeps the GIL, and one through CDLL releases it.
read_schedule = ctypes.PyDLL(None).pthread_getschedparam
schedule_keeping_gil = ctypes.PyDLL(None).pthread_setschedparam
schedule_releasing_gil = ctypes.CDLL(None).pthread_setschedparam

REALTIME_PRIORITY = 1
"""The lowest real-time priority. It is still above every ordinary process."""


@contextmanager
def realtime() -> Iterator[None]:
    """Run this thread at real-time priority, and then restore its own priority.

    Nothing changes if the process lacks CAP_SYS_NICE, or if the thread already has a
    real-time priority.
    """
    thread = ctypes.c_ulong(threading.get_ident())
    # The kernel's struct sched_param is a single int: the priority.
    old_policy, old_priority = ctypes.c_int(os.SCHED_OTHER), ctypes.c_int(0)
    read_schedule(thread, ctypes.byref(old_policy), ctypes.byref(old_priority))
    was_raised = False
    if old_priority.value < REALTIME_PRIORITY:
        priority = ctypes.c_int(REALTIME_PRIORITY)
        error = schedule_keeping_gil(thread, os.SCHED_FIFO, ctypes.byref(priority))
        was_raised = not error
    try:
        yield
    finally:
        if was_raised:
            # The kernel may switch to a waiting process at once. If this thread held
            # the GIL then, all of Home Assistant would wait with it.
            schedule_releasing_gil(thread, old_policy.value, ctypes.byref(old_priority))


class _CollectionPause:
    """Counts the threads that need garbage collection to be off.

    Collection is one switch for the whole process. So the first thread turns it off,
    and the last one puts it back as the first one found it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads = 0
        self._was_enabled = False

    def begin(self) -> None:
        """Turn collection off, unless another thread already has."""
        with self._lock:
            if self._threads == 0:
                self._was_enabled = gc.isenabled()
                gc.disable()
            self._threads += 1

    def end(self) -> None:
        """Restore collection, unless another thread still needs it off."""
        with self._lock:
            self._threads -= 1
            if self._threads == 0 and self._was_enabled:
                gc.enable()


_PAUSE = _CollectionPause()


@contextmanager
def no_collection() -> Iterator[None]:
    """Pause garbage collection, which can stop any thread for 100 ms."""
    _PAUSE.begin()
    try:
        yield
    finally:
        _PAUSE.end()
