import ctypes
import errno
import gc
import os
import threading
from types import SimpleNamespace

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.ports.pin import realtime


@pytest.mark.parametrize(
    ("result", "policies"),
    [(0, [os.SCHED_FIFO, os.SCHED_OTHER]), (errno.EPERM, [os.SCHED_FIFO])],
)
def test_priority_is_given_back_even_after_an_error(monkeypatch, result, policies):
    asked = []

    def schedule(thread, policy, parameters):
        asked.append(policy)
        return result

    monkeypatch.setattr(realtime, "schedule_keeping_gil", schedule)
    monkeypatch.setattr(realtime, "schedule_releasing_gil", schedule)
    with pytest.raises(TimeoutError), realtime.realtime():
        raise TimeoutError
    assert asked == policies


def test_the_real_call_leaves_the_thread_as_it_was():
    with realtime.realtime():
        pass
    assert os.sched_getscheduler(0) == os.SCHED_OTHER


def test_a_thread_gets_its_own_policy_back():
    def run():
        thread, priority = ctypes.c_ulong(threading.get_ident()), ctypes.c_int(0)
        set_policy = ctypes.CDLL(None).pthread_setschedparam
        set_policy(thread, os.SCHED_BATCH, ctypes.byref(priority))
        with realtime.realtime():
            pass
        policies.append(os.sched_getscheduler(0))

    policies = []
    (thread := threading.Thread(target=run)).start()
    thread.join()
    assert policies == [os.SCHED_BATCH]


def test_a_thread_with_a_real_time_priority_keeps_it(monkeypatch):
    def read(thread, policy, priority):
        policy._obj.value, priority._obj.value = os.SCHED_RR, 50

    asked = []
    monkeypatch.setattr(realtime, "read_schedule", read)
    for name in "schedule_keeping_gil", "schedule_releasing_gil":
        monkeypatch.setattr(realtime, name, lambda *call: asked.append(call))
    with realtime.realtime():
        pass
    assert asked == []


def test_garbage_waits_for_the_end_of_a_train():
    collections = []
    gc.callbacks.append(note := lambda phase, info: collections.append(phase))
    try:
        with realtime.no_collection():
            collections.clear()
            kept = [[] for _ in range(10 * gc.get_threshold()[0])]
            assert collections == []
        kept += [[] for _ in kept]
        assert collections
    finally:
        gc.callbacks.remove(note)


@given(was_enabled=st.booleans(), workers=st.permutations([0, 0, 1, 1, 2, 2]))
def test_collection_is_off_until_the_last_of_overlapping_trains_ends(
    was_enabled, workers
):
    """A worker's first mention begins its train, and its second ends it."""
    sending = {}
    (gc.enable if was_enabled else gc.disable)()
    try:
        for worker in workers:
            if worker in sending:
                sending.pop(worker).__exit__(None, None, None)
            else:
                sending[worker] = realtime.no_collection()
                sending[worker].__enter__()
            assert gc.isenabled() == (was_enabled and not sending)
    finally:
        gc.enable()


def test_collection_is_on_again_after_an_error():
    with pytest.raises(TimeoutError), realtime.no_collection():
        raise TimeoutError
    assert gc.isenabled()


def test_a_train_that_begins_while_another_ends_leaves_collection_on(monkeypatch):
    """The second worker comes just before the first turns collection on again.

    If it could look then, it would take collection to be off for good.
    """
    is_on, lock = True, threading.Lock()
    second_is_waiting, first_has_ended = threading.Event(), threading.Event()

    class WatchedLock:
        def __enter__(self):
            if lock.locked():
                second_is_waiting.set()
            lock.acquire()

        def __exit__(self, *error):
            lock.release()

    def disable():
        nonlocal is_on
        if threading.current_thread() is second:
            second_is_waiting.set()
            assert first_has_ended.wait(60)
        is_on = False

    def enable():
        nonlocal is_on
        if threading.current_thread() is not second:
            second.start()
            assert second_is_waiting.wait(60)
        is_on = True

    def send_train():
        with realtime.no_collection():
            during_trains.append(is_on)

    switch = SimpleNamespace(isenabled=lambda: is_on, disable=disable, enable=enable)
    monkeypatch.setattr(realtime, "gc", switch)
    monkeypatch.setattr(realtime._PAUSE, "_lock", WatchedLock())
    during_trains, second = [], threading.Thread(target=send_train)
    send_train()
    first_has_ended.set()
    second.join()
    assert (during_trains, is_on) == ([False, False], True)
