"""How soon the lights are right once a node is back from a power cut."""

import pytest

from tests.support.helpers import refused

from .conftest import RED, TWINS

ROUND_TRIP_S = 0.04
STEP_S = 0.02


@pytest.mark.parametrize("away_s", [0, 2])
@pytest.mark.parametrize("fading", [False, True])
@pytest.mark.parametrize(
    ("chip", "count"),
    [("ktd2026", 1), ("sn3218", 1), ("sgm31360", 4), ("pca9685", 1), ("pca9685", 4)],
)
async def test_lights_are_right_within_a_second(
    rig, node, add, show, chip, count, fading, away_s
):
    boards = [await add(chip, TWINS[chip][0] + n) for n in range(count)]
    lights = [board.light for board in boards]
    node.round_trip_s = ROUND_TRIP_S
    if fading:
        await show(lights, (0, 255, 0))
    await show(lights, transition=0.1 * fading)
    node.reboot(power_cycle=True)
    if away_s:
        await node.advance(away_s, 0.25)
    seen = []
    for board in boards:
        board.sim.observers.append(lambda b=board: seen.append(max(b.ma())))
    node.connect()
    began = rig.clock.now()
    while any((b.ma(3), rig.state(b.light)) != (RED, "on") for b in boards):
        assert rig.clock.now() - began < 5
        await node.advance(STEP_S)
    took_s = rig.clock.now() - began
    print(f"{count} {chip}, {fading=}, {away_s=}: {took_s:.2f} s")
    assert took_s < 1
    assert max(seen) <= 4


@pytest.mark.parametrize(("count", "away_s"), [(8, 0), (16, 2), (62, 0)])
async def test_a_full_bus_is_right_within_a_second(rig, node, add, show, count, away_s):
    boards = [await add("ktd2026"), await add(address=0x31), await add("sn3218")]
    free = [address for address in range(0x40, 0x80) if address not in (0x54, 0x70)]
    node.firmware.listed.update(free)
    boards += [await add("pca9685", address) for address in free[:count]]
    await show([board.light for board in boards])
    node.round_trip_s, node.bus_takes_time = ROUND_TRIP_S, True
    node.reboot(power_cycle=True)
    await node.advance(away_s, 0.25)
    node.connect()
    began = rig.clock.now()
    while any((b.ma(3), rig.state(b.light)) != (RED, "on") for b in boards):
        assert rig.clock.now() - began < 12
        await node.advance(0.02, 0.005)
    took_s = rig.clock.now() - began
    print(f"{count} PCA9685 and three others: {took_s:.2f} s")
    assert took_s < 1
    assert node.most_under_way <= 12  # A node drops the answers that it cannot queue.


@pytest.mark.parametrize("skip", range(16))
async def test_a_transfer_that_fails_on_the_way_back_is_made_up_for(
    rig, node, add, show, skip
):
    board = await add("pca9685")
    await show(board.light)
    node.round_trip_s = ROUND_TRIP_S
    node.reboot(power_cycle=True)
    board.sim.nack(1, skip=skip)
    with board.watch() as seen:
        node.connect()
        await node.advance(1)
    assert max(map(max, seen)) <= 4
    assert (board.ma(3), rig.state(board.light)) == (RED, "on")


async def test_a_chip_that_is_not_recognised_again_is_not_written(rig, node, add, show):
    board = await add("pca9685")
    await show(board.light)
    node.reboot(power_cycle=True)
    board.sim.registers[0x05] = 0  # ALLCALLADR
    written = []
    board.sim.write = lambda *transfer: written.append(transfer)
    node.connect()
    await node.advance(1)
    assert (written, rig.state(board.light)) == ([], "unavailable")


async def test_reads_that_go_together_tell_their_first_failure(node, add):
    board = await add("pca9685")
    board.sim.power_cycle()
    read = board.sim.read
    board.sim.read = lambda at, count: None if at == 0x02 else read(at, count)
    with refused("no_answer"):
        await board.read(register="0x01", count=3)
