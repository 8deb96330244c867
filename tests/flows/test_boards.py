"""The forms of chips that ask about their board, and of an LED that has none."""

import re
from urllib.parse import unquote

import pytest

from custom_components.led_driver.core.simulator.pca9685_board import SimulatedPCA9685
from tests.support.fake_leds import FakeLedHost
from tests.support.helpers import SOURCE, STRINGS, near, shown_error

from .forms import (
    begin,
    connection_form,
    defaults,
    fields,
    options,
    reconfigure,
    titles,
)


@pytest.fixture
def leds(tmp_path, clock, monkeypatch):
    return FakeLedHost(tmp_path, clock, monkeypatch)


async def test_the_wiring_is_asked_before_the_first_write(rig, hass, host, clock):
    host.attach(host.add_adapter(1), 0x40, chip := SimulatedPCA9685(clock))
    chip.wiring, chip.channel_current = "p_transistor", 350
    form = await connection_form(hass, "pca9685")
    assert fields(form)[0] == ["bus", "address", "wiring", "channel_current"]
    assert not chip.transfers
    board = await rig.add(
        "pca9685", bus="1", wiring="p_transistor", channel_current=350
    )
    assert chip.currents_ma() == [0] * 16
    await rig.call("turn_on", board.light, rgb_color=(255, 0, 0))
    assert chip.currents_ma()[:3] == near([350, 0, 0])


async def test_a_channels_current_bounds_the_limit(rig):
    result = await rig.flow("pca9685", channel_current=0)
    shown_error(result, "channel_current", "bad_number")
    result = await rig.flow("pca9685", channel_current=12, max_current=13)
    assert "to 12" in shown_error(result, "max_current", "bad_number")


async def test_a_new_wiring_overrules_the_settings_that_it_decides(rig):
    board = await rig.add("pca9685", channel_current=20, max_current=5)
    await board.set("invert", False)
    await reconfigure(board, bus="simulated", channel_current=10)
    assert board.entry.options == {"max_current": 2.5, "invert": False}
    assert defaults(await reconfigure(board))["channel_current"] == 10
    await reconfigure(board, bus="simulated", wiring="to_supply")
    assert board.entry.options == {"max_current": 2.5}
    assert board.ma() == [0] * 16


async def test_a_piglow(rig):
    board = await rig.add("sn3218", name="Glow", layout="piglow_arms")
    # Pimoroni's library counts from 0: 6 7 8 5 4 9 is the first arm, from red on.
    assert {*rig.attributes(board.light)["channels"]} == {7, 8, 9, 6, 5, 10}
    assert all(title.startswith("Glow ") for title in titles(board))
    await board.rearrange(layout="piglow")
    channels = [c for light in board.lights for c in rig.attributes(light)["channels"]]
    assert sorted(channels) == list(range(1, 19))


async def test_a_board_is_a_layout_only_of_its_chip(rig):
    result = await rig.flow("pca9685", max_current=0)
    assert options(result, "layout") == [
        "rgb",
        "rgbw",
        "rgbww",
        "cct",
        "single",
        "strip",
        "none",
    ]


@pytest.mark.parametrize(
    ("led", "kind", "option", "lacking"),
    [
        ("simulated", "rgb", "balance_red", "pixel"),
        ("simulated_dimmable", "single", "curve", "balance_red"),
        ("simulated_on_off", "single", "start", "transition"),
    ],
)
async def test_a_linux_led_is_asked_only_what_it_can_have(
    rig, led, kind, option, lacking
):
    result = await rig.flow("linux_led", led=led, name="x" * 99)
    assert fields(result)[0] == ["name"]
    board = await rig.add("linux_led", led=led)
    ((key, light),) = board.entry.subentries.items()
    assert light.title == f"Linux LED {led} light"
    shown, folded = fields(await begin(board, "light", key))
    assert (shown, option in folded, lacking in folded) == (["name"], True, False)
    await board.edit_light(name="Status")
    assert (light.data["kind"], light.data["max_current"]) == (kind, 100)
    assert not board.entry.supports_options
    shown_error(await rig.flow("linux_led", led=led), "led", "already_configured")


async def test_simulated_leds_never_run_out(rig, hass):
    await rig.add("linux_led", led="simulated")
    assert "simulated_2" in options(await connection_form(hass, "linux_led"), "led")
    assert (await rig.add("linux_led", led="simulated_2")).lights


async def test_the_page_after_set_up_links_every_blueprint(rig):
    links = (await rig.flow("ktd2026"))["description_placeholders"]
    page = STRINGS["config"]["create_entry"]["default"].format_map(links)
    root = SOURCE.parents[1]
    imported = re.findall(r"blueprint_import/\?blueprint_url=(.*?)\)", page)
    paths = {root / unquote(url).partition("/blob/main/")[2] for url in imported}
    assert paths == set(root.glob("blueprints/**/*.yaml"))
    assert "Add card" in page


@pytest.mark.parametrize(
    ("answers", "brightness"),
    [({"led": "ACT"}, 0), ({"led": "ACT", "invert": False}, 1), ({"led": "PWR"}, 1)],
)
async def test_the_act_led_of_a_pi_5_is_inverted_by_default(
    rig, hass, leds, answers, brightness
):
    leds.be_board("raspberrypi,5-model-b", "brcm,bcm2712")
    sims = {name: leds.plug_in(name) for name in ("ACT", "PWR")}
    form = await connection_form(hass, "linux_led")
    assert "inverts it for you" in form["description_placeholders"]["notes"]
    board = await rig.add("linux_led", **answers)
    await reconfigure(board, led=answers["led"])
    await rig.call("turn_on", board.light)
    assert int(sims[answers["led"]].read("brightness")) == brightness


async def test_a_greens_owner_is_told_of_home_assistants_own_switches(rig, hass, leds):
    for name in "power", "activity", "user":
        leds.plug_in(name)
    form = await connection_form(hass, "linux_led")
    assert "System → Hardware" in form["description_placeholders"]["notes"]
