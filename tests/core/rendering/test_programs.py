"""Programs and effects, on the chips' timers and in software."""

import pytest

from homeassistant.setup import async_setup_component
from tests.support.helpers import I2C_CHIPS, SMALL_CHIPS, near, refused

IN_HARDWARE = ("blink", "blink_fast", "blink_slow", "breathe", "beacon")
HALF = {"period": 1.024, "on_time": 0.512}


async def run(rig, lights, **data):
    response = await rig.call("run_program", lights, response=True, **data)
    return response[lights] if isinstance(lights, str) else response


async def trace(rig, boards, seconds, step):
    """Return the currents of some chips' first three channels, at each step."""
    rows = []
    for _ in range(round(seconds / step)):
        await rig.advance(step)
        rows.append([board.ma(3) for board in boards])
    return rows


@pytest.mark.parametrize("chip", SMALL_CHIPS)
@pytest.mark.parametrize("effect", IN_HARDWARE)
async def test_effects_look_the_same_in_hardware_and_software(rig, chip, effect):
    small, big = await rig.add(chip), await rig.add("sgm31360")
    await rig.call(
        "turn_on", [small.light, big.light], effect=effect, rgb_color=(255, 0, 0)
    )
    assert rig.attributes(small.light)["program"]["engine"] == "hardware"
    assert rig.attributes(big.light)["program"]["reason"] == "no_timers"
    small.traffic()
    await rig.advance(0.016)
    rows = await trace(rig, [small, big], 8.192, 0.032)
    for hardware, software in rows:
        assert hardware == near(software, 0.4)
    assert {0, 20} <= {row[0][0] for row in rows}
    assert small.traffic() == []


@pytest.mark.parametrize("chip", I2C_CHIPS)
@pytest.mark.parametrize("effect", ["heartbeat", "candle", "colorloop"])
async def test_software_effects(rig, chip, effect):
    board = await rig.add(chip)
    await rig.call(
        "turn_on", board.light, effect=effect, brightness=200, rgb_color=(0, 255, 0)
    )
    rows = [row[0] for row in await trace(rig, [board], 3, 0.05)]
    assert len({tuple(row) for row in rows}) > 5
    assert 7 < max(map(max, rows)) < 10.9  # Brightness 200 is 54 %.
    assert any(row[2] for row in rows) == (effect == "colorloop")
    await rig.call("turn_on", board.light, effect="off")
    assert board.ma(3) == near([0, 10.79, 0], 0.07)


async def test_a_colour_ends_the_colour_loop_only(rig):
    board = await rig.add("ktd2026")
    for effect, after in (("colorloop", "off"), ("blink", "blink")):
        await rig.call("turn_on", board.light, effect=effect)
        await rig.call("turn_on", board.light, brightness=99)
        assert rig.attributes(board.light)["effect"] == effect
        await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
        assert rig.attributes(board.light)["effect"] == after
    await rig.call("turn_off", board.light)
    await rig.call("turn_on", board.light)
    assert rig.attributes(board.light)["effect"] == "off"


async def test_response_has_the_real_timings(rig):
    board = await rig.add("ktd2026")
    response = await run(
        rig, board.light, period="2 s", on_time=1, rise="250ms", fall=0.5
    )
    assert response == rig.attributes(board.light)["program"]
    assert response == {
        **{
            "engine": "hardware",
            "reason": "fits",
            "curve": "s_curve",
            "one_shot": False,
        },
        **{"period": 2.048, "on_time": 1, "rise": 0.256, "fall": 0.512, "phase": 0},
    }
    assert rig.state(board.light) == "on"
    assert (await run(rig, board.light, period=0.2))["reason"] == "out_of_range"


@pytest.mark.parametrize("chip", ["ktd2026", "sgm31360"])
async def test_two_lights_alternate(rig, chip):
    board = await rig.add(chip, layout="single")
    await run(rig, board.lights[0], **HALF)
    await rig.advance(0.3)
    second = await run(rig, board.lights[1], phase=0.512, **HALF)
    assert second["engine"] == ("hardware" if chip == "ktd2026" else "software")
    rows = await trace(rig, [board], 4, 0.128)
    assert {tuple(map(round, row[0][:2])) for row in rows} == {(20, 0), (0, 20)}


async def test_a_program_waits_for_the_timers(rig):
    board = await rig.add("ktd2026", layout="single")
    first, second, third = board.lights
    await run(rig, first, **HALF)
    assert (await run(rig, second, period=1.024, on_time=0.128))["engine"] == "hardware"
    assert (await run(rig, third, period=2.048))["reason"] == "timers_busy"
    await rig.advance(0.7)
    assert board.ma() == [0, 0, 20]
    await rig.call("turn_off", [first, second])
    await rig.advance(1.4)
    assert rig.attributes(third)["program"]["engine"] == "hardware"
    board.traffic()
    rows = await trace(rig, [board], 4.096, 0.512)
    assert [row[0][2] for row in rows] == [20, 0, 0, 20] * 2
    assert board.traffic() == []


@pytest.mark.parametrize("chip", SMALL_CHIPS)
async def test_a_third_phase_keeps_the_beat_of_the_timers(rig, chip):
    board = await rig.add(chip, layout="single")
    for light, phase in zip(board.lights, (0, 0.33, 0.66), strict=False):
        response = await run(rig, light, period=1, on_time=0.3, phase=phase)
    assert (response["engine"], response["period"]) == ("software", 1.024)
    await rig.advance(20 * 1.024 + 0.17)
    for expected in ([20, 0, 0], [0, 20, 0], [0, 0, 20]):
        assert board.ma(3) == expected
        await rig.advance(0.33)


async def test_blinks_that_waited_together_stay_in_step(rig):
    board = await rig.add("ktd2027", layout="single")
    await run(rig, board.lights[3], period=4)
    for light, phase in zip(board.lights, (0, 0.33, 0.66), strict=False):
        await run(rig, light, period=1, on_time=0.3, phase=phase)
    await rig.advance(2.5)
    await rig.call("turn_off", board.lights[3])
    await rig.advance(0.5 + 20 * 1.024 + 0.17)
    for expected in ([20, 0, 0], [0, 20, 0], [0, 0, 20]):
        assert board.ma(3) == expected
        await rig.advance(0.33)


async def test_a_blink_in_step_takes_a_timer_that_comes_free(rig):
    board = await rig.add("ktd2026", layout="single")
    for light, on_time in zip(board.lights, (0.2, 0.3, 0.5), strict=True):
        await run(rig, light, period=1, on_time=on_time)
    await rig.advance(20 * 1.024 + 0.4)
    with board.watch() as seen:
        await rig.call("turn_off", board.lights[1])
    assert rig.attributes(board.lights[2])["program"]["engine"] == "hardware"
    assert {ma[2] for ma in seen} == {20}


async def test_a_blink_does_not_jump_into_the_cycle_of_another(rig):
    board = await rig.add("ktd2026", layout="single")
    first, second, _ = board.lights
    await run(rig, first, period=4)
    await run(rig, second, period=1, on_time=0.5)
    await rig.advance(0.6)
    assert (await run(rig, first, period=1.05))["engine"] == "hardware"
    rows = await trace(rig, [board], 2, 0.25)
    assert [row[0][1] for row in rows] == [0, 20, 20, 0] * 2
    # The two periods differ a little, so the cycles meet in the end.
    await rig.advance(30)
    assert rig.attributes(second)["program"]["engine"] == "hardware"


async def test_one_action_keeps_chips_in_step(rig):
    boards = [await rig.add(chip) for chip in ("sgm31360", "ktd2026", "sgm31323")]
    await run(rig, [board.light for board in boards], period=1, on_time=0.5)
    await rig.advance(600.064)
    rows = await trace(rig, boards, 2, 0.128)
    assert {tuple(round(ma[0]) for ma in row) for row in rows} == {
        (0, 0, 0),
        (20, 20, 20),
    }


@pytest.mark.parametrize("chip", I2C_CHIPS)
@pytest.mark.parametrize("was_on", [False, True])
async def test_a_counted_program_returns_to_what_was(rig, chip, was_on):
    board = await rig.add(chip)
    if was_on:
        await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
    await run(rig, board.light, count=3, rgb_color=(255, 0, 0), **HALF)
    await rig.advance(0.256)
    rows = await trace(rig, [board], 4.096, 0.512)
    assert [round(row[0][0]) for row in rows] == [0, 20, 0, 20, 0, 0, 0, 0]
    assert board.ma(3) == near([0, 0, 20 * was_on])
    assert rig.state(board.light) == ("on" if was_on else "off")
    assert rig.attributes(board.light)["program"] is None


@pytest.mark.parametrize(
    ("chip", "engine"), [("ktd2026", "hardware"), ("sgm31323", "software")]
)
async def test_one_shot(rig, chip, engine):
    board = await rig.add(chip)
    assert (await run(rig, board.light, one_shot=True, on_time=2))["engine"] == engine
    assert (board.sim.registers[1] == 127) == (engine == "hardware")
    await rig.advance(1.9)
    await rig.health_check()
    assert board.ma() == [20] * 3
    await rig.advance(0.2)
    assert board.ma() == [0] * 3
    assert rig.state(board.light) == "off"


async def test_steps(rig):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light, brightness=3, rgb_color=(0, 255, 0))
    steps = [
        {"rgb_color": "#f00", "brightness": 255, "hold": 1},
        {"rgb_color": [0, 0, 255], "fade": 2, "hold": 1},
        {"brightness": 128, "hold": 1},
    ]
    response = await run(rig, board.light, steps=steps)
    assert response == {
        "engine": "software",
        "reason": "not_a_blink",
        "steps": 3,
        "period": 5,
    }
    for wait, expected in [
        (0.5, [20, 0, 0]),
        (1.5, [10, 0, 10]),
        (1.5, [0, 0, 20]),
        (1, [0, 3.7, 0]),
        (1, [20, 0, 0]),
    ]:
        await rig.advance(wait)
        assert board.ma(3) == near(expected, 0.2)


async def test_scenes_tell_a_program_from_a_steady_light(rig, hass):
    await async_setup_component(hass, "homeassistant", {})
    await async_setup_component(hass, "scene", {})
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    await rig.call("scene.create", scene_id="steady", snapshot_entities=[board.light])
    await run(rig, board.light, **HALF)
    await rig.call("scene.create", scene_id="moving", snapshot_entities=[board.light])
    for scene, modes in (("steady", 0b010101), ("moving", 0b101010)):
        await rig.call("scene.turn_on", f"scene.{scene}")
        assert board.sim.registers[4] == modes


@pytest.mark.parametrize(
    ("data", "key", "field"),
    [
        ({"period": 1, "on_time": 2}, "does_not_fit", "on_time"),
        ({"on_time": 0.2, "rise": 0.3}, "does_not_fit", "rise"),
        ({"period": 1, "on_time": 0.8, "fall": 0.3}, "does_not_fit", "fall"),
        ({"period": 1, "phase": 1.5}, "does_not_fit", "phase"),
        ({"period": float("nan")}, "bad_time", "period"),
        ({"period": 0}, "bad_time", "period"),
        ({"fall": -1}, "bad_time", "fall"),
        ({"count": 1.5}, "bad_integer", "count"),
        ({"count": 2, "one_shot": True}, "conflict", "count"),
        ({"curve": "wavy"}, "bad_choice", "curve"),
        ({"brightness": 256}, "bad_number", "brightness"),
        ({"rgb_color": [1, 2]}, "bad_color", "rgb_color"),
        ({"steps": [{"hold": 1}] * 257}, "bad_list", "steps"),
        ({"steps": [{"hold": 1}], "period": 1}, "conflict", "period"),
        ({"steps": [{"hold": 1}, {"colour": 1}]}, "bad_step", "steps[2]"),
        ({"steps": [{"hold": "inf"}]}, "bad_time", "steps[1].hold"),
        ({"steps": [{"brightness": 1}]}, "steps_too_short", "steps"),
    ],
)
async def test_bad_programs(rig, data, key, field):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="blink")
    board.traffic()
    with refused(key, field):
        await run(rig, board.light, **data)
    assert board.traffic() == []
    assert rig.attributes(board.light)["effect"] == "blink"


@pytest.mark.parametrize("oscillator", [0.9, 1.1])
@pytest.mark.parametrize(
    ("count", "on_time", "engine"),
    [
        (1, 0.512, "hardware"),
        (2, 0.512, "hardware"),
        (4, 0.128, "hardware"),
        (3, 0.512, "software"),
        (10, 0.128, "software"),
    ],
)
async def test_a_count_is_exact_on_a_drifting_chip(
    rig, oscillator, count, on_time, engine
):
    board = await rig.add("ktd2026")
    board.sim.oscillator = oscillator
    program = await run(rig, board.light, period=1.024, on_time=on_time, count=count)
    assert program["engine"] == engine
    lit = ""
    for _ in range(60 * (count + 2)):
        lit += "x" if board.ma()[0] else " "
        rig.clock.advance(0.02)
    flashes = [len(flash) * 0.02 for flash in lit.split()]
    assert flashes == near([on_time] * count, on_time * 0.12 + 0.03)
