"""Waits for a real process."""

from collections.abc import Callable
import time

TIMEOUT_S = 120


def wait_for(read: Callable[[], object], expected: object) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while (found := read()) != expected:
        assert time.monotonic() < deadline, f"It stayed {found}, not {expected}."
        time.sleep(0.25)


def wait_until(condition: Callable[[], object]) -> None:
    wait_for(lambda: bool(condition()), True)
