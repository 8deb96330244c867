"""Transfers and bytes on the wire, which are exact."""

from collections import namedtuple

from hypothesis import example, given, strategies as st
import pytest

from custom_components.led_driver.core.chips.sgm31360 import SGM31360
from custom_components.led_driver.core.registers import bursts, joined
from custom_components.led_driver.core.simulator.i2c import SimulatedI2CPort
from custom_components.led_driver.core.simulator.sgm31360 import SimulatedSGM31360
from tests.support.clock import FakeClock
from tests.support.fewest_bytes import fewest_bytes

CURRENT = st.sampled_from([0, 20]) | st.floats(0.01, 20)
PIXEL = st.tuples(CURRENT, CURRENT, CURRENT)
Cost = namedtuple("Cost", "transfers bytes latches least")


def updates(least, most):
    modules = st.dictionaries(st.integers(0, 11), PIXEL, min_size=least, max_size=most)
    return st.lists(modules, min_size=2, max_size=5)


def costs(sequence, transfer_cost=2):
    """Yield what each update costs, and the least time that it could take, in bytes."""
    sim = SimulatedSGM31360(clock := FakeClock())
    port = SimulatedI2CPort(sim, 0x30)
    port.transfer_cost = transfer_cost
    chip = SGM31360(port, clock)
    chip.sync()
    seen = []
    sim.observers.append(lambda: seen.append(sim.currents_ma()))
    for update in sequence:
        old, latches, before = bytes(sim.registers), sim.latches, sim.currents_ma()
        sim.transfers.clear()
        seen.clear()
        chip.stage(
            {3 * m + n: ma for m, rgb in update.items() for n, ma in enumerate(rgb)}
        )
        chip.sync()
        top = list(map(max, zip(before, sim.currents_ma(), strict=True)))
        assert all(
            ma <= top[c] + 1e-9 for moment in seen for c, ma in enumerate(moment)
        )
        count = sum(2 + len(data) for _, data in sim.transfers)
        yield Cost(
            len(sim.transfers),
            count,
            sim.latches - latches,
            fewest_bytes(old, sim.registers, transfer_cost),
        )


@given(updates(1, 1))
@example([{5: (20 / 256, 0, 20)}, {5: (0, 0, 10 - 10 / 256)}])
def test_one_rgb_change(sequence):
    for cost in costs(sequence):
        assert cost.transfers <= 3
        assert cost.bytes + 2 * cost.transfers <= 15 + 2 * 3


@pytest.mark.parametrize("transfer_cost", [0, 2, 44])
@given(updates(1, 12))
def test_an_update_takes_the_least_time(transfer_cost, sequence):
    for cost in costs(sequence, transfer_cost):
        assert cost.bytes + cost.transfers * transfer_cost == cost.least
        assert cost.latches <= 1


@pytest.mark.parametrize(("kind", "transfers"), [("pi", 3), ("mcp2221", 1)])
async def test_a_usb_adapter_gets_fewer_and_longer_transfers(
    rig, host, clock, kind, transfers
):
    sim = host.attach(host.add_adapter(1, kind=kind), 0x30, SimulatedSGM31360(clock))
    board = await rig.add("sgm31360", bus="1")
    sim.transfers.clear()
    await rig.call("turn_on", board.lights[7])
    assert len(sim.transfers) == transfers
    assert sim.currents_ma()[21:24] == [20] * 3


def test_joining_writes_across_the_narrowest_gaps():
    runs = bursts([1, 2, 9, 13, 30], max_burst=32)
    assert runs == [(1, 3), (9, 10), (13, 14), (30, 31)]
    assert joined(runs, 2) == [(1, 14), (30, 31)]


@given(st.lists(st.floats(0.01, 20), min_size=36, max_size=36), st.integers(1, 7))
def test_a_change_to_every_module(start, colors):
    first = {m: start[3 * m : 3 * m + 3] for m in range(12)}
    second = {
        m: [(ma + 9) % 20 if colors >> n & 1 else ma for n, ma in enumerate(rgb)]
        for m, rgb in first.items()
    }
    for cost in costs([first, second]):
        assert cost.bytes <= 101
        assert cost.bytes + 2 * cost.transfers <= 101 + 2 * 2
        assert cost.latches == 1


async def test_nothing_wakes_the_worker_for_a_hardware_effect(rig):
    board, idle = await rig.add("ktd2026"), await rig.add("sgm31360")
    await rig.call("turn_on", board.light, effect="breathe")
    await rig.call("turn_on", idle.light)
    assert [until for _, until in rig.clock.settle()] == [float("inf")]
