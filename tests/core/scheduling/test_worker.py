"""The bus worker's queue, and how it paces frames."""

import math
import threading

import pytest

from custom_components.led_driver.core.errors import PortError
from custom_components.led_driver.core.scheduling.worker import Workers
from tests.support.clock import FakeClock


class CostlyClock(FakeClock):
    used = 0.0

    def cpu(self):
        return self.used


class Recorder:
    """A driver whose frames take a set time on the wire and on the processor."""

    def __init__(self, clock, wire_s=0, cpu_s=0):
        self.clock, self.wire_s, self.cpu_s = clock, wire_s, cpu_s
        self.due = math.inf
        self.frames = 0
        self.shown = []

    def start(self):
        self.due = self.clock.now()

    def frame(self):
        self.frames += 1
        self.clock.time += self.wire_s + self.cpu_s
        self.clock.used += self.cpu_s

    def show(self, states):
        self.shown.append(states)

    def close(self):
        self.due = math.inf


@pytest.fixture
def bus():
    """Return a function that puts a driver on one bus, and gives its worker too."""
    pool, attached = Workers(CostlyClock()), []

    def attach(**costs):
        driver = Recorder(pool.clock, **costs)
        attached.append((pool.attach("bus", driver), driver))
        return attached[-1]

    yield attach
    for worker, driver in attached:
        if worker.detach(driver).result(10):
            worker.join()


def stall(worker, driver):
    """Hold the worker in a job until the returned event is set."""
    entered, release = threading.Event(), threading.Event()
    worker.call(driver, lambda: (entered.set(), release.wait(10)))
    assert entered.wait(10)
    return release


def test_waiting_states_merge_but_never_across_another_job(bus):
    worker, driver = bus()
    release, results = stall(worker, driver), []
    for states in ({"a": 1}, {"b": 2}, {"a": 3}):
        worker.show(driver, states, results.append)
    worker.call(driver, lambda: driver.shown.append("raw"))
    worker.show(driver, {"a": 4}, results.append)
    release.set()
    worker.call(driver, lambda: None).result(10)
    assert driver.shown == [{"a": 3, "b": 2}, "raw", {"a": 4}]
    assert results == [None] * 4


def test_a_full_queue_refuses_until_a_job_is_taken_back(bus):
    worker, driver = bus()
    release, ran = stall(worker, driver), []
    futures = [worker.call(driver, lambda n=n: ran.append(n)) for n in range(256)]
    with pytest.raises(PortError) as caught:
        worker.call(driver, lambda: None)
    assert caught.value.key == "queue_full"
    futures[0].cancel()
    last = worker.call(driver, lambda: ran.append(256))
    release.set()
    last.result(10)
    assert ran == list(range(1, 257))


@pytest.mark.parametrize(
    ("costs", "rate"),
    [
        ({"wire_s": 0.002}, 60),
        ({"wire_s": 0.00875}, 20),  # Four of these 20 times are 70 % of a second.
        ({"cpu_s": 0.00625}, 10),  # And of these 10 times, a quarter.
    ],
)
def test_the_frame_rate_gives_way_evenly(bus, costs, rate):
    chips = [bus(**costs) for _ in range(4)]
    worker, first = chips[0]
    worker.call(first, lambda: [driver.start() for _, driver in chips]).result(10)
    worker.call(first, lambda: None).result(10)
    first.clock.advance(2)
    (frames,) = {driver.frames for _, driver in chips}
    assert frames == pytest.approx(2 * rate, abs=2)
    assert (worker.dropped_frames > 1) == (rate < 60)


def bug(*_):
    raise ZeroDivisionError


def test_a_listener_that_raises_stops_no_other(bus, caplog):
    worker, driver = bus()
    release, results = stall(worker, driver), []
    for listener in bug, results.append, bug:
        worker.show(driver, {"a": 1}, listener)
    release.set()
    assert worker.call(driver, lambda: "alive").result(10) == "alive"
    assert results == [None]
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]


@pytest.mark.parametrize("broken_part", ["frame", "turn"])
def test_a_lasting_bug_is_logged_once_and_the_other_chips_go_on(
    bus, caplog, broken_part
):
    (worker, broken), (_, other) = bus(), bus()
    if broken_part == "frame":
        broken.frame = bug
    else:
        worker._pace_frames = bug
    worker.call(other, lambda: (broken.start(), other.start())).result(10)
    worker.call(other, lambda: None).result(10)
    other.clock.advance(1)
    assert other.frames == pytest.approx(60 if broken_part == "frame" else 10, abs=3)
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]
