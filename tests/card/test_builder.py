"""The program builder's commands: what is previewed is what is saved, and plays."""

import pytest

from custom_components.led_driver.const import DOMAIN

STEP_MA = 0.125
STEPS = [
    {"rgb_color": "#ff8000", "brightness": "100 %", "fade": "0,5", "hold": "250 ms"},
    {"rgb_color": "#000000", "brightness": "100 %", "fade": 0, "hold": 0.5},
    {"brightness": "60 %", "fade": 0.25, "hold": 0.5},
]


async def ask(card, command, light, steps=STEPS, **fields):
    kind = f"{DOMAIN}/{command}_program"
    return await card.command(type=kind, entity_id=light, steps=steps, **fields)


@pytest.mark.parametrize(
    ("style", "speed"),
    [({"speed": 2}, 2), ({"effect": "candle", "speed": 2}, 1)],
    ids=["the light's speed", "another effect's speed"],
)
async def test_saved_program_plays_as_previewed(rig, open_card, style, speed):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=(0, 255, 255), brightness=200)
    await rig.call("run_program", board.light, **style)
    card = await open_card(board.light)
    preview = (await ask(card, "preview", board.light))["result"]
    plot = preview["plot"]
    assert plot["seconds"] == 2 / speed

    assert (await ask(card, "save", board.light, name=" <b>Tide "))["success"]
    await card.close()
    await rig.call("turn_on", board.light, effect="<b>Tide")
    start = rig.clock.now() + plot["seconds"]
    for time in plot["times"]:
        await rig.advance(max(start + time - rig.clock.now(), 0))
        # The chip has the last frame, which on a ramp is a little behind.
        recent = [
            index
            for index, other in enumerate(plot["times"])
            if (time - other + 0.001) % plot["seconds"] < 0.05
        ]
        for ma, line in zip(board.ma(), plot["lines"], strict=True):
            drawn = [20 * preview["peak"] * line[index] for index in recent]
            assert min(drawn) - STEP_MA <= ma <= max(drawn) + STEP_MA, time
    await rig.advance(start + 3 / speed - rig.clock.now())
    assert board.ma() == [0, 0, 0]


async def test_preview_leaves_the_light_alone(rig, open_card):
    board = await rig.add("ktd2026")
    card = await open_card(board.light)
    board.traffic()
    answer = await ask(card, "preview", board.light, count="3")
    assert (answer["result"]["count"], board.traffic()) == (3, [])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"name": "Rainbow"}, "Rainbow"),
        ({"name": " "}, "name must have 1 to 64"),
        ({"steps": [{"hold": "soon"}]}, "steps[1].hold must be a time"),
        ({"steps": [{"hold": 0}]}, "0.04"),
        ({"steps": [{"hold": 1}, {"hold": 0}]}, "Step 2 takes no time"),
        ({"steps": [{"fade": 1}, {}]}, "Step 2 takes no time"),
        ({"steps": []}, "1 to 256"),
        ({"count": -1}, "count must be"),
    ],
)
async def test_bad_program_is_refused_in_words(rig, open_card, fields, words):
    board = await rig.add("ktd2026")
    card = await open_card(board.light)
    answer = await ask(card, "save", board.light, **{"name": "Tide", **fields})
    assert words in answer["error"]["message"]
    assert len(board.entry.subentries) == 1


async def test_a_time_that_is_half_typed_is_not_logged(rig, open_card, caplog):
    board = await rig.add("ktd2026")
    card = await open_card(board.light)
    answer = await ask(card, "preview", board.light, steps=[{"hold": "2 mi"}])
    assert "hold must be a time" in answer["error"]["message"]
    assert [r for r in caplog.records if r.levelname == "ERROR"] == []


@pytest.mark.parametrize(
    ("command", "fields"), [("preview", {}), ("save", {"name": "A"})]
)
async def test_builder_needs_an_administrator_and_a_light(
    rig, open_card, hass_read_only_access_token, command, fields
):
    board = await rig.add("ktd2026")
    guest = await open_card(board.light, hass_read_only_access_token)
    answer = await ask(guest, command, board.light, **fields)
    assert answer["error"]["code"] == "unauthorized"

    card = await open_card(board.light)
    await rig.hass.config_entries.async_unload(board.entry.entry_id)
    for light in (board.light, "light.nothing"):
        answer = await ask(card, command, light, **fields)
        assert light in answer["error"]["message"]
    assert len(board.entry.subentries) == 1
