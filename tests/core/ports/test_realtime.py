import errno
import gc
import os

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
