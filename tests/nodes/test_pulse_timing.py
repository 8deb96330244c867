"""What an SGM3743's frames ask of a real ESP: its cache, and its interrupts."""

import pytest

from custom_components.led_driver.core.simulator.sgm3743 import SimulatedSGM3743
from homeassistant.exceptions import HomeAssistantError
from tests.support.fake_pulses import FakePulses
from tests.support.helpers import near

FULL_MA = 1.213 / 63.4 * 1050
FRAME_S = 1 / 60


@pytest.fixture
def pulses(clock, node):
    return FakePulses(node, SimulatedSGM3743(clock, 63_400, tied_high="PWM"))


@pytest.fixture(params=[False, True], ids=["plain", "acknowledged"])
async def board(rig, pulses, request):
    """A light at its full current."""
    board = await rig.add(
        "sgm3743", gpio_chip="esphome:porch", line="4", acknowledge=request.param
    )
    board.sim = pulses.sim
    await rig.call("turn_on", board.light, brightness=255)
    pulses.interrupts_off_s.clear()
    return board


@pytest.mark.parametrize("code", [1, 2, 511])
@pytest.mark.parametrize("late_us", [30, 48])
async def test_a_slow_first_pulse_needs_no_second_train(
    rig, pulses, board, code, late_us
):
    board.sim.stalls.extend([0, late_us * 1e-6])
    await board.write("CODE", code, force=True)
    assert board.ma() == near([FULL_MA * code / 511], 0.001)
    assert (len(pulses.interrupts_off_s), board.sim.violations) == (1, [])


async def test_the_longest_train_fits_into_the_4_ms_that_a_node_allows(
    rig, pulses, board
):
    await rig.call("turn_off", board.light)
    await board.write("CODE", 511, force=True)
    assert 0.0035 < pulses.interrupts_off_s[-1] < 0.004
    assert (board.sim.code, board.sim.violations) == (511, [])


async def test_a_node_that_misses_its_windows_is_named_as_the_cause(rig, board):
    board.sim.stalls.extend([100e-6] * 1000)
    with pytest.raises(HomeAssistantError) as caught:
        await rig.call("turn_on", board.light, brightness=100)
    message = str(caught.value)
    assert caught.value.translation_key == "node_timing_missed"
    assert "porch pin 4" in message
    assert "host" not in message


@pytest.mark.parametrize(
    "move",
    [{"brightness": 30, "transition": 3}, {"effect": "breathe"}, {"effect": "candle"}],
)
async def test_a_single_core_has_its_interrupts_off_for_a_twentieth_of_the_time(
    rig, node, pulses, board, move
):
    await rig.call("turn_on", board.light, **move)
    pulses.interrupts_off_s.clear()
    await node.advance(3, 0.01)
    assert sum(pulses.interrupts_off_s) / 3 <= 0.05
    assert len(pulses.interrupts_off_s) / 3 >= 10
    assert board.sim.violations == []


async def test_a_dual_core_gets_every_frame(rig, node, pulses, board):
    pulses.dual_core = True
    await rig.call("turn_on", board.light, brightness=100, transition=1)
    await node.advance(1, 0.005)
    assert len(pulses.interrupts_off_s) >= 50


@pytest.mark.parametrize("seconds", [0.1, 0.5, 0.52, 0.54])
async def test_the_last_level_of_a_fade_is_on_time(rig, node, board, seconds):
    await rig.call("turn_on", board.light, brightness=100)
    target_ma = board.ma()
    await rig.call("turn_on", board.light, brightness=255)
    await rig.call("turn_on", board.light, brightness=100, transition=seconds)
    await node.advance(seconds - 0.01, 0.002)
    assert board.ma() > target_ma
    await node.advance(0.01 + FRAME_S, 0.002)
    assert board.ma() == target_ma


async def test_a_command_does_not_wait_for_the_next_frame(rig, node, board):
    await rig.call("turn_on", board.light, brightness=1, transition=2)
    await node.advance(0.5, 0.01)
    now = rig.clock.now()
    await rig.call("turn_on", board.light, brightness=255)
    assert (board.ma(), rig.clock.now()) == (near([20], 0.04), now)
