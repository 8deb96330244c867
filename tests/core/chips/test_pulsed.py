"""Checks, reloads and repairs of the pulse chips never harm a light that is right."""

from gpiod.line import Direction
from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.connections.catalogue import connect
from custom_components.led_driver.core.connections.connection import ConnectionContext
from custom_components.led_driver.core.errors import PortError
from custom_components.led_driver.core.simulator.sgm3142 import SimulatedSGM3142
from custom_components.led_driver.core.simulator.sgm3743 import SimulatedSGM3743
from tests.support.clock import FakeClock
from tests.support.fake_pins import pins_fixture  # noqa: F401

ONE_WIRE = {"chip": "sgm3743", "interface": "one_wire", "resistor": 63_400}
WIRINGS = {
    "pulse": {"chip": "sgm3142", "interface": "pulse"},
    "one_wire": ONE_WIRE,
    "acknowledged": ONE_WIRE | {"acknowledge": True},
    "two_lines": ONE_WIRE | {"pwm_line": "18"},
}
every_wiring = pytest.mark.parametrize("desk", WIRINGS, indirect=True)
one_wire = pytest.mark.parametrize("desk", ["one_wire", "acknowledged"], indirect=True)


class Desk:
    """A chip on the real GPIO port, lit at 2.5 mA."""

    def __init__(self, pins, wiring):
        self.pins, self.host, self.context = (
            pins,
            pins.add_gpio(),
            ConnectionContext(pins.clock),
        )
        self.data = WIRINGS[wiring] | {"gpio_chip": "pinctrl-bcm2711", "line": "17"}
        if wiring == "pulse":
            self.led = SimulatedSGM3142(pins.clock)
        else:
            tied_high = None if wiring == "two_lines" else "PWM"
            self.led = SimulatedSGM3743(pins.clock, 63_400, tied_high=tied_high)
            self.host.lines[18].drive = self.led.set_pwm_level
        self.host.lines[17].wire(self.led)
        self.chip = connect(self.data, self.context).chip
        self.show(2.5)
        self.mark()

    def show(self, current_ma):
        self.chip.stage({0: current_ma})
        self.chip.sync()

    def reload(self):
        self.chip.close()
        self.pins.clock.time += 0.1
        self.chip = connect(self.data, self.context).chip

    def stall(self, seconds, every=1):
        """Make the host late at some of the coming edges."""
        first = self.pins.writes
        edges = range(first, first + 100_000, every)
        self.pins.stalls = dict.fromkeys(edges if seconds else (), (seconds, 0))

    def mark(self):
        self._since = self.led.history[-1][0]

    @property
    def changes(self):
        """Return the changes of current since the mark, as (time, mA)."""
        self.led.advance(self.pins.clock.time)
        return [change for change in self.led.history if change[0] > self._since]

    def is_at(self, current_ma):
        return self.led.currents_ma() == pytest.approx([current_ma], abs=0.03)


@pytest.fixture
def desk(pins, request):
    return Desk(pins, request.param)


@pytest.mark.parametrize("desk", ["pulse", "one_wire", "two_lines"], indirect=True)
def test_a_check_that_could_repair_nothing_sends_nothing(desk):
    writes = desk.pins.writes
    desk.chip.check()
    assert desk.pins.writes == writes


@every_wiring
@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("every", [1, 5])
@pytest.mark.parametrize("stall_s", [200e-6, 2e-3, 20e-3])
def test_a_check_on_a_busy_host_changes_nothing(desk, restart, stall_s, every):
    desk.chip.configure("restart_on_check", restart)
    desk.stall(stall_s, every)
    for _ in range(3):
        desk.chip.check()
    assert (desk.changes, desk.is_at(2.5)) == ([], True)


@pytest.mark.parametrize("desk", ["acknowledged"], indirect=True)
def test_a_check_that_is_held_up_at_any_edge_keeps_the_level(desk):
    for edge in range(110):
        desk.pins.stalls = {desk.pins.writes + edge: (0, 600e-6)}
        desk.chip.check()
    assert (desk.changes, desk.is_at(2.5)) == ([], True)


@pytest.mark.parametrize("desk", ["acknowledged"], indirect=True)
def test_a_late_look_at_the_wire_is_no_missing_acknowledge(desk):
    desk.host.read_s = 600e-6
    desk.chip.check()
    assert desk.changes == []
    assert desk.chip.diagnostics()["last_transfers"][-1]["result"] == "mistimed"


@one_wire
def test_abandoned_frames_keep_the_level(desk):
    desk.stall(100e-6)
    with pytest.raises(PortError, match="timing_missed"):
        desk.show(5)
    desk.show(2.5)
    desk.chip.check()
    assert desk.changes == []
    desk.stall(0)
    desk.show(5)
    assert [round(ma) for _, ma in desk.changes] == [5]


@pytest.mark.parametrize("desk", ["one_wire"], indirect=True)
def test_a_frame_that_may_have_counted_is_not_taken_for_abandoned(desk):
    ends = (desk.pins.writes + 49 + 50 * attempt for attempt in range(8))
    desk.pins.stalls = dict.fromkeys(ends, (400e-6, 0))
    with pytest.raises(PortError, match="timing_missed"):
        desk.show(5)
    desk.show(2.5)
    assert [round(ma, 1) for _, ma in desk.changes] == [5, 2.5]


@one_wire
@pytest.mark.parametrize("reconfigured", [False, True])
def test_a_chip_at_one_of_two_codes_is_not_restarted_by_a_reload(desk, reconfigured):
    ends = (desk.pins.writes + 49 + 50 * attempt for attempt in range(8))
    desk.pins.stalls = dict.fromkeys(ends, (400e-6, 0))
    with pytest.raises(PortError, match="timing_missed"):
        desk.show(5)
    desk.led.violations.clear()
    desk.reload()
    if reconfigured:
        desk.chip.qualify()
    desk.show(2.5)
    assert [round(ma, 1) for _, ma in desk.changes] == [5, 2.5]
    assert desk.led.violations == []


@one_wire
def test_a_level_above_a_new_limit_is_never_kept(desk):
    desk.chip.set_limits({0: 1.5})
    desk.stall(100e-6)
    with pytest.raises(PortError, match="timing_missed"):
        desk.chip.sync()
    assert desk.is_at(0)


@every_wiring
def test_repairs_wait_in_the_dark_until_the_host_keeps_time(desk):
    desk.show(0)
    desk.stall(100e-6)
    with pytest.raises(PortError, match="timing_missed"):
        desk.show(2.5)
    desk.mark()
    for _ in range(5):
        with pytest.raises(PortError, match="timing_missed"):
            desk.chip.check()
    assert desk.changes == []
    desk.stall(0)
    desk.chip.check()
    assert desk.is_at(2.5)


@pytest.mark.parametrize("desk", ["acknowledged"], indirect=True)
@pytest.mark.parametrize("retry", ["check", "sync"])
def test_a_chip_that_has_failed_is_woken_once_a_try(desk, retry):
    desk.led.frames_to_miss = 10_000
    with pytest.raises(PortError, match="no_acknowledge"):
        desk.chip.check()
    for _ in range(3):
        desk.mark()
        with pytest.raises(PortError, match="no_acknowledge"):
            getattr(desk.chip, retry)()
        assert [ma for _, ma in desk.changes].count(0) == 1
        assert desk.is_at(0)
    desk.led.frames_to_miss = 0
    getattr(desk.chip, retry)()
    assert desk.is_at(2.5)


@every_wiring
def test_a_check_that_cannot_read_the_line_restarts_nothing(desk):
    gone = dict(desk.pins.gpio)
    desk.pins.gpio.clear()
    with pytest.raises(PortError, match="pin_failed"):
        desk.chip.check()
    desk.pins.gpio.update(gone)
    desk.chip.check()
    assert (desk.changes, desk.is_at(2.5)) == ([], True)


@every_wiring
@pytest.mark.parametrize("restarted", [False, True])
def test_a_chip_that_was_left_dark_is_woken_once(desk, restarted):
    desk.show(0)
    if restarted:
        desk.context = ConnectionContext(desk.pins.clock)
    desk.reload()
    desk.mark()
    desk.show(2.5)
    (woke, _), *changes = desk.changes
    assert all(0 < ma < 20.1 and at < woke + 4e-3 for at, ma in changes)
    assert desk.is_at(2.5)


@every_wiring
@pytest.mark.parametrize("reconfigured", [False, True])
def test_a_reload_makes_no_edge(desk, reconfigured):
    edges = desk.led.edges
    for _ in range(2):
        desk.reload()
        if reconfigured:
            desk.chip.qualify()
            edges += 50 * ("acknowledge" in desk.data)  # One frame asks for it.
            desk.reload()
        desk.show(2.5)
    assert (desk.led.edges, desk.changes) == (edges, [])
    desk.show(1.25)
    assert (len(desk.changes), desk.is_at(1.25)) == (1, True)
    assert desk.led.violations == []


@every_wiring
@pytest.mark.parametrize("direction", [Direction.INPUT, Direction.OUTPUT])
def test_a_line_that_dropped_in_a_reload_is_recounted(desk, direction):
    desk.host.released_as = direction
    desk.reload()
    assert desk.is_at(0)
    desk.show(2.5)
    assert desk.is_at(2.5)


@pytest.mark.parametrize("desk", ["two_lines"], indirect=True)
def test_a_second_line_that_dropped_in_a_reload_is_noticed(desk):
    desk.chip.close()
    desk.host.lines[18].level = False
    desk.led.set_pwm_level(False, desk.pins.clock.time)
    desk.reload()
    desk.show(2.5)
    assert desk.is_at(2.5)


@pytest.mark.parametrize(
    ("wiring", "current_ma", "step"),
    [("pulse", 0.6, 0), ("pulse", 0.7, 1), ("pulse", 10, 8), ("one_wire", 10, 254)],
)
def test_steps_and_peaks(wiring, current_ma, step):
    data = WIRINGS[wiring] | {"gpio_chip": "simulated", "line": "0"}
    connection = connect(data, ConnectionContext(FakeClock()))
    chip = connection.chip
    chip.stage({0: current_ma})
    chip.sync()
    assert chip.step_of(current_ma) == step
    assert chip.peak_ma() == pytest.approx(connection.simulator.currents_ma())


@given(
    wiring=st.sampled_from(list(WIRINGS)),
    steps=st.lists(
        st.tuples(
            st.sampled_from(["check", "reload", 0, 1.25, 2.5, 5]),
            st.lists(st.sampled_from([0, 0, 0, 1e-4, 4e-4, 2e-3]), max_size=9),
        )
    ),
)
def test_a_chip_is_right_or_says_so_and_never_rests_above_its_limit(wiring, steps):
    data = WIRINGS[wiring] | {"gpio_chip": "simulated", "line": "0"}
    context, wanted_ma = ConnectionContext(FakeClock()), 0
    connection = connect(data, context)
    chip, led = connection.chip, connection.simulator
    for step, stalls in steps:
        led.stalls.clear()
        led.stalls.extend(stalls * 100)
        if step == "reload":
            chip.close()
            chip = connect(data, context).chip
        elif step != "check":
            wanted_ma = step
        chip.stage({0: wanted_ma})
        try:
            chip.check() if step == "check" else chip.sync()
        except PortError:
            assert led.currents_ma()[0] < 5.03
        else:
            assert led.currents_ma() == pytest.approx([wanted_ma], abs=0.03)
