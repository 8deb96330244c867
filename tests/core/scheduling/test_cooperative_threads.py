"""Functions that pause side by side, while only one of them runs."""

import threading

import pytest

from custom_components.led_driver.core.scheduling.cooperative_threads import (
    CooperativeThreads,
)


@pytest.fixture
def threads():
    threads = CooperativeThreads("test")
    yield threads
    threads.close()
    assert "test" not in [thread.name for thread in threading.enumerate()]


def test_functions_go_on_in_the_order_in_which_their_waits_end(threads):
    steps = []

    def wait_for(step, then):
        return lambda: (threads.pause(lambda: step in steps), steps.append(then))

    assert threads.start(wait_for("second", then="third"))
    assert threads.start(wait_for("first", then="second"))
    threads.resume()
    assert not threads.start(lambda: steps.append("first"))
    assert steps == ["first"]
    threads.resume()
    assert steps == ["first", "second", "third"]


def test_a_thread_is_reused_even_after_a_bug(threads, caplog):
    used = set()

    def work():
        used.add(threading.current_thread())
        raise ZeroDivisionError

    for _ in range(3):
        assert not threads.start(work)
    assert len(used) == 1
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]
