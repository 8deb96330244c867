"""Keeps a thread from being held up, for the few milliseconds of a pulse train."""

from collections.abc import Iterator
from contextlib import contextmanager
import ctypes
import gc
import os
import threading

# Not `os.sched_setscheduler`: musl, as in Home Assistant's container, lacks it.
schedule_keeping_gil = ctypes.PyDLL(None).pthread_setschedparam
schedule_releasing_gil = ctypes.CDLL(None).pthread_setschedparam


@contextmanager
def realtime() -> Iterator[None]:
    """Keep other processes off this thread's core. It takes CAP_SYS_NICE."""
    thread = ctypes.c_ulong(threading.get_ident())
    refused = schedule_keeping_gil(thread, os.SCHED_FIFO, _priority(1))
    try:
        yield
    finally:
        if not refused:
            # Whoever was kept waiting runs now, and must not find us holding the GIL.
            schedule_releasing_gil(thread, os.SCHED_OTHER, _priority(0))


@contextmanager
def no_collection() -> Iterator[None]:
    """Put off garbage collection, which can take 100 ms on whichever thread it hits."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _priority(priority: int) -> object:
    """Return a pointer to a struct sched_param."""
    return ctypes.byref(ctypes.c_int(priority))
