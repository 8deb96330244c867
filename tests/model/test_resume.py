"""With `resume_effect`, turning a light on brings back the effect that it had."""

import pytest

from tests.support.helpers import near

STEPS = [{"rgb_color": "red", "hold": 1}, {"rgb_color": "blue", "hold": 1}]


@pytest.fixture
async def board(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.store_light("strip", range(1, 13), resume_effect=True)
    return board


def shown(rig, light):
    return tuple(rig.attributes(light)[key] for key in ("effect", "speed", "palette"))


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    "asked",
    [
        {"effect": "aurora"},
        {"effect": "comet", "speed": 3, "palette": "ocean"},
        {"steps": STEPS},
        {"period": 3},
    ],
)
@pytest.mark.parametrize("saved", [False, True])
async def test_it_comes_back_as_it_was(rig, board, asked, restart, saved):
    await rig.call("run_program", board.light, **asked)
    if saved:
        await rig.call("save_look", board.light, name="Evening")
    reported = shown(rig, board.light)
    await rig.advance(1.2)
    currents = board.ma()
    for _ in range(2):
        await rig.call("turn_off", board.light)
    assert not any(board.ma())
    if restart:
        await board.restart()
    await rig.call("light.toggle", board.light)
    await rig.advance(1.2)
    assert shown(rig, board.light) == reported
    assert board.ma() == near(currents, 0.5)


@pytest.mark.parametrize(
    ("asked", "effect"),
    [
        ({"brightness": 9}, "aurora"),
        ({"rgb_color": (255, 0, 0)}, "off"),
        ({"effect": "off"}, "off"),
        ({"effect": "fire"}, "fire"),
    ],
)
async def test_a_colour_or_an_effect_replaces_it(rig, board, asked, effect):
    await rig.call("turn_on", board.light, effect="aurora")
    for data in asked, {}:
        await rig.call("turn_off", board.light)
        await rig.call("turn_on", board.light, **data)
        assert rig.attributes(board.light)["effect"] == effect


async def test_it_is_off_by_default(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="candle")
    await rig.call("turn_off", board.light)
    await rig.call("turn_on", board.light)
    assert rig.attributes(board.light)["effect"] == "off"


async def test_a_counted_run_or_a_notification_does_not_replace_it(rig, board):
    await rig.call("turn_on", board.light, effect="aurora")
    await rig.call("turn_off", board.light)
    await rig.call("run_program", board.light, effect="blink", count=1)
    await rig.call("notify", board.light, effect="fire", duration=1)
    await rig.advance(2)
    await rig.call("turn_on", board.light)
    assert rig.attributes(board.light)["effect"] == "aurora"


@pytest.mark.parametrize(("edit", "effect"), [("rename", "New"), ("delete", "off")])
async def test_it_follows_an_edit_while_the_light_is_off(
    rig, hass, board, edit, effect
):
    program = await board.store("program", "Old", period=2)
    await rig.call("turn_on", board.light, effect="Old")
    await rig.call("turn_off", board.light)
    if edit == "rename":
        hass.config_entries.async_update_subentry(board.entry, program, title="New")
    else:
        hass.config_entries.async_remove_subentry(board.entry, program.subentry_id)
    await hass.async_block_till_done()
    await rig.call("turn_on", board.light)
    assert rig.attributes(board.light)["effect"] == effect


@pytest.mark.parametrize("start", ["on", "off"])
async def test_it_works_with_the_state_at_start(rig, start):
    board = await rig.add("ktd2026", layout="none")
    light = await board.store_light("rgb", [1, 2, 3], resume_effect=True, start=start)
    await rig.call("turn_on", light, effect="candle")
    if start == "on":
        await rig.call("turn_off", light)
    await board.restart()
    assert rig.state(light) == start
    await rig.call("turn_on", light)
    assert rig.attributes(light)["effect"] == "candle"


@pytest.mark.parametrize("meanwhile", ["off", "unloaded"])
async def test_a_look_that_was_replaced_meanwhile_comes_back_whole(
    rig, hass, board, meanwhile
):
    other = await rig.add("ktd2026")
    await rig.call("run_program", board.light, effect="fire", palette="ocean", speed=2)
    await rig.call("save_look", board.light, name="Evening")
    if meanwhile == "off":
        await rig.call("turn_off", board.light)
    else:
        await hass.config_entries.async_unload(board.entry.entry_id)
    await rig.call("run_program", other.light, effect="aurora", palette="lava", speed=5)
    await rig.call("save_look", other.light, name="Evening")
    await board.reload()
    await rig.call("turn_on", board.light)
    assert shown(rig, board.light) == ("Evening", 5, "lava")


@pytest.mark.parametrize("how", ["resumed", "edited"])
async def test_a_program_that_became_too_fast_is_slowed(rig, hass, board, how):
    program = await board.store("program", "Own", period=0.1 if how == "resumed" else 2)
    await rig.call("turn_on", board.light, effect="Own")
    if how == "resumed":
        await rig.call("turn_off", board.light)
    await rig.call("run_program", board.light, speed=10)
    hass.config_entries.async_update_subentry(
        board.entry, program, data={"period": 0.1}
    )
    await hass.async_block_till_done()
    for brightness in 255, 50:
        await rig.call("turn_on", board.light, brightness=brightness)
        assert shown(rig, board.light) == ("Own", 2.8, "default")  # 0.1 s / 0.035 s
