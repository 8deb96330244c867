"""The manual's five-minute checks do on the simulators what it says they do."""

from pathlib import Path
import re

import pytest
import yaml

from tests.core.chips.readings import each_reading, read_otherwise
from tests.support.helpers import SMALL_CHIPS, near, refused

DOCS = Path(__file__).parents[2] / "docs"


class Check:
    """One chip's section of the page. Its steps are taken in order."""

    def __init__(self, board, page="hardware", name=None):
        self.board, self.rig = board, board.rig
        name = name or board.entry.data["chip"].upper()
        page = (DOCS / f"{page}.md").read_text()
        section = re.search(
            rf"^### Check [^\n]*{name}\b(.*?)(?=^## |\Z)", page, re.M | re.S
        )
        self.steps = re.split(r"^\d+\. ", section[1], flags=re.M)[1:]
        self.taken = 0

    @property
    def finished(self):
        return self.taken == len(self.steps)

    def read(self, says):
        """Move to the next step, which must promise what the test goes on to assert."""
        self.taken += 1
        assert says in " ".join(self.steps[self.taken - 1].split())

    async def step(self, says):
        self.read(says)
        return await self.run(self.taken)

    async def run(self, number):
        """Call a step's action, as the developer tools do."""
        board = self.board
        (text,) = re.findall(r"```yaml\n(.*?) *```", self.steps[number - 1], re.S)
        text = re.sub(
            r"light\.your_light(?:_(\d+))?",
            lambda match: board.lights[int(match[1] or 1) - 1],
            text,
        )
        text = re.sub(
            r"select\.your_chip_(\w+)", lambda m: board.entity("select", m[1]), text
        )
        call = yaml.safe_load(text.replace("YOUR_CHIP", f'"{board.device_id}"'))
        return await self.rig.perform(call)

    async def lit(self, channel, seconds):
        """Return the times at which a channel comes on or goes off, to 0.05 s."""
        changes, was_lit = [], False
        for tick in range(round(seconds / 0.05)):
            if (self.board.ma()[channel - 1] > 0) != was_lit:
                changes.append(tick * 0.05)
                was_lit = not was_lit
            await self.rig.advance(0.05)
            if tick % 200 == 199:
                await self.rig.health_check()
        return changes

    async def fade(self, seconds):
        """Return the first channel's current, twice a second."""
        currents = []
        for _ in range(2 * seconds + 1):
            await self.rig.advance(0.5)
            currents.append(self.board.ma()[0])
        return currents


@pytest.mark.parametrize("chip", SMALL_CHIPS)
async def test_the_small_chips(rig, chip):
    board = await rig.add(chip)
    check = Check(board)

    await check.step("Only D1 lights, at 20 mA")
    assert board.ma(3) == [20, 0, 0]

    response = await check.step("Each flash has faded out after 5.6 s")
    assert response[board.light]["engine"] == "hardware"
    assert await check.lit(1, 16.3) == near([0, 5.63, 8.19, 13.82], 0.06)

    await check.step("D1 is lit for 1 s, all is dark for 2 s, D2 is lit for 1 s")
    await rig.advance(0.084)  # The rest of the second period.
    assert await check.lit(1, 8) == near([0, 1.02], 0.06)
    await rig.advance(0.192)
    assert await check.lit(2, 8) == near([3.07, 4.1], 0.06)

    response = await check.step("D3 flashes once, for 4.1 s")
    engine = "software" if chip == "sgm31323" else "hardware"
    assert response[board.light]["engine"] == engine
    assert await check.lit(3, 22) == near([0, 4.13], 0.06)

    with refused("write_only", "cannot be read"):
        await check.step('fails with "cannot be read"')

    await check.step("all LEDs are dark")
    assert not any(board.ma())

    check.read("Repeat step 1, and unplug the chip's board")
    await check.run(1)
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma(3) == [20, 0, 0]
    assert check.finished


@pytest.mark.parametrize("chip", SMALL_CHIPS)
@each_reading
async def test_the_timers(rig, chip, other_reading):
    board = await rig.add(chip)
    read_otherwise(board.sim, chip, other_reading)
    check, pace = Check(board, name="the timers"), board.sim.oscillator

    await check.step("If a flash comes early about every 10 s")
    starts = (await check.lit(1, 11))[::2]
    assert starts == near([0, 8.19 / pace, *[10] * other_reading], 0.06)
    if other_reading:
        await board.set("rewrite_blinks", False)

    check.read("takes 41 s. Please report a time outside 37 to 46 s")
    await rig.call("turn_off", board.light)
    await check.run(1)
    assert (await check.lit(1, 42))[10] == near(40.96 / pace, 0.06)

    await rig.call("turn_off", board.light)
    await rig.call("reset", device_id=board.device_id)
    await check.step("D1 stays lit for 1 s, and D2 for 3 s. If D2 goes off with D1")
    on_s = 1.02 / pace if other_reading else 3.07
    assert await check.lit(2, 4) == near([0, on_s], 0.06)

    await check.step("39 times in 5 s")
    flashes = len(await check.lit(1, 5)) / 2 / pace
    assert flashes == near(20 if other_reading else 39, 1)
    assert check.finished


@pytest.mark.parametrize("wiring", ["to_ground", "to_supply"])
@each_reading
async def test_the_pca9685(rig, wiring, other_reading):
    board = await rig.add("pca9685", wiring=wiring, channel_current=20)
    read_otherwise(board.sim, "pca9685", other_reading)
    check = Check(board, "pca9685")

    response = await check.step(
        "All LEDs are dark. The response has `source: chip` and the value 3"
    )
    assert (response["source"], response["values"]) == ("chip", [3])
    assert not any(board.ma())

    await check.step("Only LED0 lights, fully")
    assert board.ma() == [20, *[0] * 15]

    await check.step("fades out evenly for 20 s, without a flicker")
    currents = await check.fade(20)
    assert currents == sorted(currents, reverse=True)
    assert len(set(currents)) >= 40
    assert (currents[-1], board.sim.dropped_cycles) == (0, 0)

    with board.watch() as seen:
        await check.step("A short flash means that the chip ignores the inversion")
    assert any(map(any, seen)) == (wiring == "to_supply" and other_reading)
    assert not any(board.ma())

    check.read("Repeat step 2, and cut the chip's power")
    await check.run(2)
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma() == [20, *[0] * 15]
    assert check.finished


@each_reading
async def test_the_sn3218(rig, other_reading):
    board = await rig.add("sn3218")
    read_otherwise(board.sim, "sn3218", other_reading)
    check = Check(board, "sn3218")

    await check.step("Only OUT1 lights, at 20 mA")
    assert board.ma() == near([20, *[0] * 17], 0.05)

    await check.step("OUT1 fades out for 20 s")
    currents = await check.fade(20)
    assert currents == sorted(currents, reverse=True)
    assert (currents[0], currents[-1]) == near((19, 0), 0.5)

    await check.step("OUT18 lights at half of the full current, 11.5 mA")
    await rig.health_check()
    assert board.ma() == near([*[0] * 17, 11.5], 0.05)

    await check.step("all LEDs are dark")
    assert not any(board.ma())

    check.read("Repeat step 1, and cut the chip's power")
    await check.run(1)
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma(2) == near([20, 0], 0.05)
    assert check.finished


@pytest.mark.parametrize("low_bits", [False, True])
async def test_the_sgm31360(rig, low_bits):
    board = await rig.add("sgm31360")
    board.sim.right_aligned = board.sim.update_needs_enable = low_bits
    check = Check(board)

    response = await check.step("`source: chip` and the value 48")
    assert (response["source"], response["values"]) == ("chip", [48])

    await check.step("OUT16 to OUT18 and OUT28 to OUT30 all light, at 20 mA")
    lit = {output: ma for output, ma in enumerate(board.ma(), 1) if ma}
    assert lit == near(dict.fromkeys([16, 17, 18, 28, 29, 30], 20))

    await check.step("OUT1 glows at 0.9 mA")
    assert board.ma(3) == near([0.9, 0, 0], 0.05)
    assert board.sim.peaks_ma()[0] == near(20 * 16 / 255)

    await check.step("OUT1 stays as bright as it was")
    assert board.ma(3) == near([0.9, 0, 0], 0.05)
    assert board.sim.peaks_ma()[0] == near(20)

    await check.step("changes only if the chip uses the low bits")
    await rig.health_check()
    assert (board.ma()[0] != near(0.9, 0.05)) == low_bits

    await check.step("OUT1 is dim, at 1.2 mA")
    assert board.ma(1) == near([20 if low_bits else 1.2], 0.05)

    await check.step("all LEDs are dark")
    assert not any(board.ma())

    check.read("Repeat step 3, and unplug the chip's board")
    await check.run(3)
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma(3) == near([0.9, 0, 0], 0.05)
    assert check.finished


async def test_the_sgm3142(rig):
    board = await rig.add("sgm3142")
    check = Check(board)

    await check.step("the full 20 mA")
    assert board.ma() == [20]

    await check.step("at their dimmest, 1.25 mA")
    assert board.ma() == [1.25]
    await rig.health_check()
    assert board.ma() == [1.25]

    await check.step("straight to half, 10 mA")
    assert board.ma() == [10]

    await check.step("step down for 20 s")
    currents = await check.fade(20)
    assert currents == sorted(currents, reverse=True)
    assert (len(set(currents)), currents[-1]) == (9, 0)

    check.read("Repeat step 2")
    await check.run(2)
    assert board.ma() == [1.25]

    check.read("stays there until you repeat steps 4 and 2")
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma() == [20]
    await check.run(4)
    await check.fade(20)
    await check.run(2)
    assert board.ma() == [1.25]
    assert check.finished


@pytest.mark.parametrize(
    ("wiring", "recovers"),
    [
        ({"interface": "one_wire"}, False),
        ({"interface": "one_wire", "acknowledge": True}, True),
        ({"interface": "pwm"}, True),
    ],
)
async def test_the_sgm3743(rig, wiring, recovers):
    board = await rig.add("sgm3743", **wiring)
    check = Check(board)

    await check.step("half the full scale, 10.1 mA")
    assert board.ma() == near([10.1], 0.05)

    await check.step("below 0.1 mA")
    faint = board.ma()
    assert 0 < faint[0] < 0.1

    await check.step("brighten evenly for 20 s, with no flash, to 20 mA")
    currents = await check.fade(20)
    assert currents == sorted(currents)
    assert (currents[0], currents[-1]) == near((0.1, 20), 0.1)

    await check.step("go dark")
    assert board.ma() == [0]

    check.read("Repeat step 2")
    await check.run(2)
    assert board.ma() == faint

    check.read("stays at full scale, until you repeat steps 4 and 2")
    board.sim.power_cycle()
    await rig.health_check()
    assert board.ma() == (faint if recovers else near([20.1], 0.05))
    await check.run(4)
    await check.run(2)
    assert board.ma() == faint
    assert check.finished
