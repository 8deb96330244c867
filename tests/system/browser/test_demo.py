"""What a newcomer meets in the demo."""

from contextlib import closing
import os
from pathlib import Path
import re
import sys

from playwright.sync_api import expect
import pytest

from scripts.lib.chips import add_simulated_chip, chip_kinds, find_chips
from scripts.lib.dashboard import DASHBOARD
from scripts.lib.demo_home import set_up
from scripts.lib.living_room import CEILING, FIREPLACE, RING, SENSOR, SHELF, WINDOW
from tests.system.currents import currents_ma
from tests.system.log import complaints
from tests.system.wait import wait_for, wait_until

from .ui import log_in

ROOM = (SHELF, WINDOW, FIREPLACE, RING, CEILING)


@pytest.fixture(scope="module")
def chips(hass):
    set_up(hass.api)
    return {chip.title: chip for chip in find_chips(hass.api)}


@pytest.fixture
def room(page, card, chips):
    """The living room, once its cards have grown to their size."""
    card.visit()
    expect(page.locator("led-driver-card .tile")).to_have_count(len(ROOM))
    return page


def lit_leds(hass, chip):
    """Return how many red, green and blue LEDs of a strip are lit."""
    lit = [channel for channel, ma in currents_ma(hass.api, chip).items() if ma]
    return [sum(channel % 3 == color for channel in lit) for color in (1, 2, 0)]


def test_logging_in_leads_to_the_living_room(anonymous_page, hass, chips, look):
    page = anonymous_page
    log_in(page, hass.account.username, hass.account.password)

    expect(page).to_have_url(re.compile(f"^{hass.url}/{DASHBOARD}"))
    expect(page.locator("led-driver-card")).to_have_count(len(ROOM))
    expect(page.locator("led-driver-card .lens").last).to_be_visible()
    expect(page.locator("hui-error-card, hui-warning")).to_have_count(0)
    look("living room", page.locator("hui-view"))


def test_the_doorbell_covers_the_shelf_for_a_while(room, hass, chips):
    # Every change is heard, since a look now and then could miss its six seconds.
    trigger = {
        "trigger": "state",
        "entity_id": chips[SHELF].lights,
        "attribute": "notification",
    }
    with closing(hass.api.messages("subscribe_trigger", trigger=trigger)) as changes:
        next(changes)
        room.locator("hui-tile-card", has_text="Ring the doorbell").click()
        for tag in ("doorbell", None):
            state = next(changes)["event"]["variables"]["trigger"]["to_state"]
            assert state["attributes"]["notification"] == tag


def test_the_sun_rises_again(room, hass, chips):
    def total_ma():
        return sum(currents_ma(hass.api, chips[WINDOW]).values())

    wait_until(lambda: total_ma() > 200)
    room.locator("hui-tile-card", has_text="Start the sunrise").click()
    wait_until(lambda: total_ma() < 200)
    wait_until(lambda: total_ma() > 200)


def test_the_ring_follows_the_slider(room, hass, chips):
    slider = room.locator("hui-tile-card", has_text="Carbon").get_by_role("slider")
    slider.press("End")
    wait_for(lambda: lit_leds(hass, chips[RING]), [12, 0, 0])
    for ppm, yellow_or_green in ((1200, [6, 6, 0]), (800, [0, 3, 0])):
        hass.api.call("input_number.set_value", entity_id=SENSOR, value=ppm)
        wait_for(lambda: lit_leds(hass, chips[RING]), yellow_or_green)


def test_the_tape_mixes_a_white_from_its_two_whites(room, hass, chips):
    ceiling = chips[CEILING]

    def lit():
        currents = currents_ma(hass.api, ceiling)
        return {channel: round(ma) for channel, ma in currents.items() if ma}

    assert lit().keys() == {4, 5}
    tile = room.locator("hui-tile-card", has_text=CEILING)
    slider = tile.locator("hui-light-color-temp-card-feature").get_by_role("slider")
    slider.press("Home")  # This is warmer than the warm white, so it needs red.
    wait_until(lambda: 1 in lit())
    hass.api.call("light.turn_on", entity_id=ceiling.lights, color_temp_kelvin=2700)
    wait_for(lit, {4: 800})


def test_the_second_view_has_every_chip(room, hass, card, look):
    room.get_by_role("tab", name="All chips").click()

    kinds = chip_kinds(hass.api)
    assert {"ktd2026", "sgm3743", "pca9685", "sn3218", "linux_led"} <= set(kinds)
    expect(room.locator("led-driver-card")).to_have_count(len(kinds))
    expect(card.engine).to_have_text("Hardware")
    look("all chips", room.locator("hui-view"))


def test_every_light_is_lit_before_and_after_a_restart(hass, chips):
    def states():
        found = (hass.api.state(light) for c in chips.values() for light in c.lights)
        return [(state["state"], state["attributes"]) for state in found]

    before = states()
    assert {state for state, _ in before} == {"on"}
    hass.restart()
    wait_for(states, before)
    assert complaints(hass.log()) == []


def test_one_more_chip_of_every_type_can_be_added(hass, chips):
    for kind in chip_kinds(hass.api):
        # The demo has the first simulated Linux LED, so the form offers the second.
        chip = add_simulated_chip(hass.api, {"chip": kind, "led": "simulated_2"})
        hass.api.call("light.turn_on", entity_id=chip.lights)
        assert any(currents_ma(hass.api, chip).values()), kind
        hass.api.delete(f"/api/config/config_entries/entry/{chip.entry_id}")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_it_stays_on_loopback(page, hass, chips):
    page.goto("/config/integrations/dashboard")  # Asks for icons from the internet.
    expect(page.locator("ha-integration-card", has_text="LED Driver")).to_be_visible()

    process = Path(f"/proc/{hass.process.pid}")
    descriptors = {
        os.path.realpath(fd).rpartition(":")[2] for fd in process.glob("fd/*")
    }
    local_addresses = {
        columns[1].partition(":")[0]
        for table in process.glob("net/[tu][cd]p*")
        for columns in map(str.split, table.read_text().splitlines()[1:])
        if f"[{columns[9]}]" in descriptors
    }
    assert local_addresses == {"0100007F"}
    assert hass.api.command("http/config")["pending"] is None
