"""Waits for a real process."""

from collections.abc import Callable
import time

TIMEOUT_S = 120


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.25)
