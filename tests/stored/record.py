"""Records what this version stores, for later ones to open.

Run it once before a release: `scripts/test tests/stored/record.py`.
"""

import json
from pathlib import Path

from custom_components.led_driver.const import DOMAIN
from custom_components.led_driver.runtime.hub import HUB
from custom_components.led_driver.storage.state_store import STORAGE_KEY
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.json import json_dumps
from tests.support.fake_pins import pins_fixture  # noqa: F401
from tests.support.helpers import SOURCE, Board

from .hardware import plug_in

ENTRY_KEYS = "entry_id title data options unique_id version minor_version"
ATTRIBUTES = (
    "brightness rgb_color rgbw_color rgbww_color color_temp_kelvin effect notification"
    " speed palette"
)


async def steady_boards(rig):
    """Return chips with every kind of light and connection, and nothing moving."""
    big = await rig.add("sgm31360", layout="none", resistor="3k3")
    odd = {"max_current": 12, "min_level": 5, "transition": 0.5}
    single = await big.add_light("single", "1, 2", curve="linear", **odd)
    cct = await big.add_light("cct", "5, 4", warm_kelvin=2200, curve="gamma")
    rgb = await big.add_light("rgb", "9, 8, 7", balance_green=60)
    rgbw = await big.add_light("rgbw", "10-13", start="on")
    ring = await big.add_light("strip", "16-27", pixel="grb", reverse=True)
    bar = await big.add_light("strip", "28-33", pixel="single")
    await big.add_light("single", "36", start="off")
    for key, value in {"pwm_mode": "12_bit_3900_hz", "scatter": True}.items():
        await big.set(key, value)
    await big.set("global_current", 200)
    await rig.call("turn_on", single, brightness=90)
    await rig.call("turn_on", cct, color_temp_kelvin=3000)
    await rig.call("turn_on", rgb, rgb_color=(255, 128, 10), brightness=200)
    await rig.call("turn_on", rgbw, rgbw_color=(10, 20, 30, 255))
    await rig.call("set_pixels", ring, colors=["#ff0000", "#00ff80"], start=2)
    await rig.call("save_look", ring, name="Dots")
    await rig.call("show_level", bar, level=45)

    small = await rig.add("ktd2027", layout="rgbw", address="0x31", max_current=8)
    await small.set("current_budget", 6)
    await rig.call("turn_on", small.light, color_temp_kelvin=4000)
    await rig.call("notify", small.light, rgb_color=(0, 0, 255), tag="door")
    await rig.call("notify", small.light, effect="beacon", tag="low", priority=-1)

    pins = [
        await rig.add("sgm3142"),
        await rig.add("sgm3743", interface="one_wire", line="2", pwm_line="3"),
        await rig.add("sgm3743", interface="pwm", line="0", resistor="100k"),
    ]
    await rig.call("turn_on", [board.light for board in pins], brightness=150)

    servo = await rig.add(
        "pca9685", layout="none", wiring="to_supply", channel_current=15
    )
    even = {"constant_brightness": True, "report_progress": True, "max_current": 10}
    await servo.add_light("cct", "1, 2", **even)
    glow = await rig.add("sn3218", layout="piglow_arms", name="PiGlow")
    status = await rig.add("linux_led", led="simulated", invert=True)
    await rig.call("turn_on", [servo.light, glow.light, status.light], brightness=150)

    tape = await rig.add(
        "pca9685", layout="rgbww", count=1, wiring="n_transistor", channel_current=1000
    )
    own = {"channel_current": 500, "limit_percent": 80, "white_kelvin": 3000}
    await tape.add_light("rgbw", "6-9", **own)
    await tape.add_light("rgbww", "10-14", direct_white=True, resume_effect=True)
    await rig.call("turn_on", tape.lights[:2], color_temp_kelvin=3500, brightness=200)
    await rig.call("turn_on", tape.lights[2], rgbww_color=(200, 0, 0, 40, 255))
    return [big, small, *pins, servo, glow, status, tape]


async def other_boards(rig):
    """Return chips that run programs, and chips on the host's own devices."""
    timers = await rig.add("ktd2026", layout="single")
    await timers.subentry(
        "program", kind="blink", name="Slow pulse", period=3, rise=0.4
    )
    await timers.subentry("program", kind="steps", name="Police")
    await rig.call("turn_on", timers.lights[0], effect="Slow pulse")
    await rig.call("run_program", timers.lights[1], period=0.5, on_time=0.1)
    await rig.call("run_program", timers.lights[2], steps=[{"hold": 1}, {"fade": 1}])
    moving = await rig.add("sgm31360", layout="none")
    ring, fading = [await moving.add_light("strip", c) for c in ("1-18", "19-36")]
    await rig.call("run_program", ring, speed=2, palette="ice")
    await rig.call("run_program", ring, effect="comet", palette=["red", "blue"])
    await rig.call("save_look", ring, name="Evening")
    await rig.call("turn_on", fading, rgb_color=(255, 0, 0), brightness=1)
    await rig.call(
        "turn_on", fading, color_temp_kelvin=3000, brightness=255, transition=1800
    )
    blending = await rig.add("sgm31360", layout="rgb", count=2)
    await blending.edit_light(1, resume_effect=True)
    await rig.call("turn_on", blending.lights, effect="fire")
    await rig.call("turn_on", blending.light, effect="aurora", transition=600)
    await rig.call("turn_off", blending.lights[1])
    wired = [
        await rig.add("sgm31323", bus="1"),
        await rig.add("sgm3142", gpio_chip="0", line="GPIO17", invert=True),
        await rig.add(
            "sgm3743", interface="pwm", pwm_chip="0", gpio_chip="0", line="5"
        ),
        await rig.add("sgm31323", bus="esphome:porch"),
    ]
    await rig.call("turn_on", wired[0].light, effect="breathe")
    return [timers, moving, blending, *wired]


def dump_entry(board: Board, currents_ma):
    stored = board.entry.as_dict()
    entry = {key: stored[key] for key in ENTRY_KEYS.split()}
    entry["subentries_data"] = stored["subentries"]
    return {"entry": entry, "currents_ma": currents_ma}


async def test_record(rig, hass, hass_storage, host, pins, nodes):
    plug_in(host, pins, nodes, rig.clock)
    steady, others = await steady_boards(rig), await other_boards(rig)
    await rig.advance(1)
    entries = [dump_entry(b, [round(ma, 3) for ma in b.ma()]) for b in steady]
    entries += [dump_entry(board, None) for board in others]
    states = [
        {
            "entity_id": light,
            "unique_id": er.async_get(hass).async_get(light).unique_id,
            "state": rig.state(light),
            "attributes": {k: rig.attributes(light).get(k) for k in ATTRIBUTES.split()},
        }
        for board in (*steady, *others)
        for light in board.lights
    ]
    for entry in hass.config_entries.async_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)
    await hass.data[HUB].state_store.async_write()
    for state in states:
        # This is the light's part of the state file.
        state["extra_data"] = hass_storage[STORAGE_KEY]["data"][state["unique_id"]]
    await hass.async_add_executor_job(save, entries, states)


def save(entries, states):
    """Write one line for each entry and state, and never over a recorded release."""
    version = json.loads((SOURCE / "manifest.json").read_text())["version"]
    lines = [",\n".join(map(json_dumps, items)) for items in (entries, states)]
    with Path(__file__).with_name(f"{version}.json").open("x") as file:
        file.write(
            '{{"entries": [\n{}\n], "restore_state": [\n{}\n]}}\n'.format(*lines)
        )
