"""Reloads and restarts."""

import json
from pathlib import Path

from hypothesis import given, strategies as st
import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    mock_restore_cache,
    mock_restore_cache_with_extra_data,
)

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.storage.restore import load_state
from custom_components.led_driver.storage.subentries import load_lights
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import State
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from tests.stored.hardware import plug_in
from tests.support.fake_pins import pins_fixture  # noqa: F401
from tests.support.helpers import I2C_CHIPS, Board, near

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize("chip", I2C_CHIPS)
@pytest.mark.parametrize("how", [Board.reload, Board.restart])
@pytest.mark.parametrize(
    "color", [{"rgb_color": (255, 99, 0)}, {"color_temp_kelvin": 3000}]
)
async def test_a_lit_light_never_changes(rig, chip, how, color):
    board = await rig.add(chip)
    await rig.call("turn_on", board.light, brightness=150, **color)
    currents, attributes = board.ma(), rig.attributes(board.light)
    with board.watch() as seen:
        await how(board)
    assert seen
    assert all(ma == currents for ma in seen)
    assert rig.attributes(board.light) == attributes


async def test_a_small_chip_is_reset_only_when_dark(rig):
    board = await rig.add("ktd2026")
    assert (0, b"\x07") in board.traffic()
    await rig.call("turn_on", board.light)
    await board.restart()
    assert (0, b"\x07") not in board.traffic()


async def test_a_hardware_blink_keeps_its_stride(rig):
    board = await rig.add("ktd2026", layout="single")
    half = {"period": 1.024, "on_time": 0.512}
    await rig.call("run_program", board.lights[1], **half)
    await rig.call("run_program", board.lights[0], phase=0.512, **half)
    await rig.advance(0.7)
    with board.watch() as seen:
        await board.restart(downtime=10.24)
    assert all(ma == [20, 0, 0] for ma in seen)
    board.traffic()
    await rig.advance(0.5)
    assert board.ma() == [0, 20, 0]
    assert board.traffic() == []


async def test_effects_pixels_and_notifications_come_back(rig):
    board = await rig.add("sgm31360", layout="none")
    candle, status = [await board.add_light("rgb", c) for c in ("1-3", "4-6")]
    bar = await board.add_light("strip", "7-10", pixel="single")
    await rig.call("turn_on", candle, effect="candle")
    await rig.call("notify", status, rgb_color=(255, 0, 0), tag="door")
    await rig.call("notify", status, rgb_color=(0, 255, 0), tag="bell", duration=100)
    await rig.call("show_level", bar, level=50)
    board.sim.power_cycle()
    await board.restart()
    assert rig.attributes(candle)["effect"] == "candle"
    assert board.ma()[3:10] == near([0, 20, 0, 20, 20, 0, 0])
    await rig.advance(101)
    assert board.ma()[3:6] == near([20, 0, 0])


async def test_nothing_passing_is_left_on_the_chip(rig, hass):
    board = await rig.add("ktd2026", layout="single")
    await rig.call("run_program", board.lights[0], count=5)
    await rig.call("notify", board.lights[1], duration=5)
    await rig.call("turn_on", board.lights[2], effect="heartbeat")
    await hass.config_entries.async_unload(board.entry.entry_id)
    assert board.sim.peaks_ma() == board.ma() == [0, 0, 20]


@pytest.mark.parametrize(
    ("start", "action", "ma"), [("on", "turn_off", 20), ("off", "turn_on", 0)]
)
async def test_at_start(rig, start, action, ma):
    board = await rig.add("ktd2026")
    await board.edit_light(start=start)
    await rig.call(action, board.light)
    await board.restart()
    assert board.ma() == [ma] * 3
    assert rig.state(board.light) == start


async def test_a_disabled_light_is_off(rig, hass):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light)
    er.async_get(hass).async_update_entity(
        board.light, disabled_by=er.RegistryEntryDisabler.USER
    )
    await hass.async_block_till_done()
    assert board.ma() == [0] * 3
    await board.reload()
    assert board.ma() == [0] * 3


async def test_a_disabled_chip_is_dark_until_it_is_enabled(rig, hass):
    board = await rig.add("sgm31360")
    await rig.call("turn_on", board.light)
    for disabler, current in ((ConfigEntryDisabler.USER, 0), (None, 20)):
        await hass.config_entries.async_set_disabled_by(board.entry.entry_id, disabler)
        await hass.async_block_till_done()
        assert board.ma(3) == near([current] * 3)


async def test_a_scene_finds_its_pixels_after_a_restart(rig, hass):
    assert await async_setup_component(hass, "scene", {})
    board = await rig.add("sgm31360", layout="strip")
    await rig.call("set_pixels", board.light, colors=["red"])
    await rig.call("scene.create", scene_id="dot", snapshot_entities=[board.light])
    await rig.call("turn_on", board.light, rgb_color=(0, 0, 255))
    await board.restart()
    await rig.call("scene.turn_on", "scene.dot")
    assert board.ma() == near([20] + [0] * 35)


async def test_a_program_runs_on_under_its_new_name(rig):
    board = await rig.add("ktd2026")
    await board.subentry("program", kind="blink", name="Old")
    await rig.call("turn_on", board.light, effect="Old")
    await board.subentry("program", list(board.entry.subentries)[-1], name="New")
    assert rig.attributes(board.light)["effect"] == "New"


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        (lambda d: d | {"look": d["look"] | {"color": [1, "x"]}}, [3.75] * 3),
        (lambda d: d | {"look": d["look"] | {"brightness": 1e99}}, [20, 0, 0]),
        (lambda d: d | {"look": d["look"] | {"effect": "gone"}}, [3.75, 0, 0]),
        (lambda d: d | {"notifications": [None, {"tag": 1}]}, [3.75, 0, 0]),
        (lambda d: d | {"look": 5}, [0, 0, 0]),
        (lambda d: "garbage", [0, 0, 0]),
    ],
)
async def test_damage_falls_back_to_defaults(rig, damage, expected):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0), brightness=128)
    await board.restart(damage=damage)
    assert board.ma() == expected


KEYS = st.sampled_from(
    [
        "on",
        "brightness",
        "color",
        "kelvin",
        "pixels",
        "effect",
        "program",
        "started",
        "steps",
        "period",
        "count",
        "look",
        "tag",
        "until",
        "priority",
        "hold",
        "rgb_color",
    ]
)
JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from(["blink", ""]),
    lambda junk: st.lists(junk, max_size=4) | st.dictionaries(KEYS, junk),
)


@given(st.dictionaries(KEYS, JUNK), st.lists(JUNK))
def test_any_damage_gives_a_usable_state(look, notifications):
    data = {"kind": "strip", "channels": [1, 2, 3], "max_current": 20}
    subentry = {"data": data, "subentry_type": "light", "title": "", "unique_id": None}
    (light,) = load_lights(MockConfigEntry(subentries_data=[subentry])).values()
    state = load_state(
        light, {"look": look | {"on": True}, "notifications": notifications}, 0
    )
    assert 1 <= state.look.brightness <= 255
    assert len(state.look.color) == 3
    assert all(0 <= part <= 255 for part in state.look.color)


async def test_an_old_state_without_extra_data_still_opens(rig, hass):
    data = {"kind": "rgb", "channels": [1, 2, 3], "max_current": 20}
    subentry = {"data": data, "subentry_type": "light", "subentry_id": "desk"}
    entry = MockConfigEntry(
        domain=DOMAIN,
        data={
            "chip": "ktd2026",
            "interface": "i2c",
            "bus": "simulated",
            "address": 0x30,
        },
        subentries_data=[subentry | {"title": "Desk", "unique_id": None}],
    )
    entry.add_to_hass(hass)
    light = er.async_get(hass).async_get_or_create("light", DOMAIN, "desk").entity_id
    green = State(light, "on", {"brightness": 255, "rgb_color": (0, 255, 0)})
    mock_restore_cache(hass, [green])
    assert await hass.config_entries.async_setup(entry.entry_id)
    assert Board(rig, entry).ma() == [0, 20, 0]


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda p: p.stem)
async def test_what_each_release_stored_still_opens(
    rig, hass, hass_storage, host, pins, nodes, path
):
    plug_in(host, pins, nodes, rig.clock)
    stored = json.loads(await hass.async_add_executor_job(path.read_text))
    states = stored["restore_state"]
    if states[0]["extra_data"]["version"] < 3:
        mock_restore_cache_with_extra_data(
            hass, [(State(s["entity_id"], s["state"]), s["extra_data"]) for s in states]
        )
    else:
        data = {state["unique_id"]: state["extra_data"] for state in states}
        hass_storage["led_driver.lights"] = {"version": 1, "data": data}
    for state in states:
        er.async_get(hass).async_get_or_create(
            "light",
            DOMAIN,
            state["unique_id"],
            suggested_object_id=state["entity_id"][6:],
        )
    for item in stored["entries"]:
        entry = MockConfigEntry(domain=DOMAIN, **item["entry"])
        entry.add_to_hass(hass)
        assert await hass.config_entries.async_setup(entry.entry_id)
        if item["currents_ma"]:
            sim = Board(rig, entry).sim
            assert sim.currents_ma()[: len(item["currents_ma"])] == near(
                item["currents_ma"], 0.1
            )
    for state in states:
        assert rig.state(state["entity_id"]) == state["state"]
        attributes = json.loads(json.dumps(dict(rig.attributes(state["entity_id"]))))
        assert {k: attributes.get(k) for k in state["attributes"]} == state[
            "attributes"
        ]


async def test_the_budget_has_its_released_entity_id(rig):
    board = await rig.add("ktd2026")
    assert board.entity("number", "current_budget").endswith("_0x30_current_budget")
