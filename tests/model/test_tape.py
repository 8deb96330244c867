"""RGB+CCT and RGBW tape, and lights that draw their own current on a PCA9685."""

import pytest

from tests.support.helpers import near, refused


@pytest.fixture
async def board(rig):
    return await rig.add(
        "pca9685", layout="none", wiring="n_transistor", channel_current=100
    )


def percent(board, count):
    """Return the first outputs' duty in per cent. The chip's figure is 100 mA."""
    return board.ma(count)


async def tape(board, kind, first=1, **options):
    width = {"single": 1, "rgbw": 4, "rgbww": 5}[kind]
    options.setdefault("max_current", options.get("channel_current", 100))
    return await board.store_light(kind, range(first, first + width), **options)


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize(
    ("kelvin", "constant", "whites"),
    [
        (2700, False, [100, 0]),
        (6500, True, [0, 100]),
        (3815, False, [100, 100]),  # Halfway in mireds.
        (3815, True, [50, 50]),
        (3162, True, [75, 25]),
    ],
)
async def test_between_its_whites_it_uses_only_them(
    rig, board, direct, kelvin, constant, whites
):
    light = await tape(
        board, "rgbww", constant_brightness=constant, direct_white=direct
    )
    await rig.call("turn_on", light, color_temp_kelvin=kelvin)
    assert percent(board, 3) == [0, 0, 0]
    assert percent(board, 5)[3:] == near(whites, 0.1)
    assert set(rig.attributes(light)["supported_color_modes"]) == {
        "rgbww",
        "color_temp",
    }


async def test_below_its_warm_white_red_is_added(rig, board):
    light = await tape(board, "rgbww")
    await rig.call("turn_on", light, color_temp_kelvin=2200)
    red, green, blue, warm, cold = percent(board, 5)
    assert red > green >= blue == cold == 0
    assert warm > 20


@pytest.mark.parametrize("action", ["turn_on", "notify"])
async def test_home_assistant_has_cold_before_warm(rig, board, action):
    light = await tape(board, "rgbww")
    await rig.call(action, light, rgbww_color=(0, 0, 0, 255, 0))
    assert percent(board, 5) == [0, 0, 0, 0, 100]
    if action == "turn_on":
        assert rig.attributes(light)["rgbww_color"] == (0, 0, 0, 255, 0)


async def test_a_fade_between_whites_keeps_its_brightness_and_needs_no_colour(
    rig, board
):
    light = await tape(board, "rgbww", constant_brightness=True)
    await rig.call("turn_on", light, color_temp_kelvin=2700)
    await rig.call("turn_on", light, color_temp_kelvin=6500, transition=2)
    for _ in range(4):
        await rig.advance(0.5)
        assert percent(board, 3) == [0, 0, 0]
        assert sum(percent(board, 5)) == near(100, 0.1)


@pytest.mark.parametrize("direct", [False, True])
async def test_with_white_kelvin_the_colours_only_correct_the_white(rig, board, direct):
    light = await tape(board, "rgbw", white_kelvin=3000, direct_white=direct)
    shown = {}
    for kelvin in 2400, 3000, 4500:
        await rig.call("turn_on", light, color_temp_kelvin=kelvin)
        shown[kelvin] = percent(board, 4)
    assert shown[3000] == [0, 0, 0, 100]
    red, green, blue, white = shown[2400]
    assert red > green >= blue == 0 < white
    red, green, blue, white = shown[4500]
    assert white == 100 > blue > green > red == 0


@pytest.mark.parametrize(
    ("kind", "color", "duties"),
    [
        ("rgbw", {"rgbw_color": (0, 127, 255, 255)}, [0, 18.3, 100, 100]),
        ("rgbww", {"rgbww_color": (255, 0, 0, 127, 255)}, [100, 0, 0, 100, 18.3]),
    ],
)
async def test_with_direct_white_each_value_drives_its_own_led(
    rig, board, kind, color, duties
):
    light = await tape(board, kind, direct_white=True)
    await rig.call("turn_on", light, **color)
    assert percent(board, len(duties)) == near(duties, 0.1)


@pytest.mark.parametrize(
    ("kind", "options"), [("rgbw", {}), ("rgbw", {"white_kelvin": 2700}), ("rgbww", {})]
)
async def test_the_first_colour_is_not_washed_out(rig, board, kind, options):
    light = await tape(board, kind, **options)
    await rig.call("turn_on", light)
    assert percent(board, 3) == [0, 0, 0]
    assert max(percent(board, 5)) == 100
    await board.restart()
    assert percent(board, 3) == [0, 0, 0]
    # The colour wheel sends its colour with the white values that the light reports.
    field = f"{kind}_color"
    whites = (rig.attributes(light)[field] or (0,) * len(kind))[3:]
    await rig.call("turn_on", light, **{field: (255, 0, 0, *whites)})
    assert percent(board, 5) == [100, 0, 0, 0, 0]


async def test_rgbww_has_effects_looks_notifications_and_identify(rig, board):
    light, other = await tape(board, "rgbww"), await tape(board, "rgbw", first=6)
    for effect in rig.attributes(light)["effect_list"]:
        await rig.call("turn_on", light, effect=effect)
        await rig.advance(0.05)
        assert any(percent(board, 5)), effect
    await rig.call("turn_on", light, rgbww_color=(0, 0, 0, 0, 255), effect="off")
    await rig.call("save_look", light, name="Warm")
    await rig.call("turn_on", other, effect="Warm")
    await rig.call("notify", light, color_name="blue", duration=1)
    assert percent(board, 9) == [0, 0, 100, 0, 0, 0, 0, 0, 100]
    await rig.call("button.press", board.part(light, "button", "identify"))
    for led in range(5):
        assert percent(board, 5) == [100 * (led == n) for n in range(5)]
        await rig.advance(0.76)
    assert percent(board, 5) == [0, 0, 0, 100, 0]


def sensors(board):
    keys = "total_current", "peak_current"
    return [float(board.rig.state(board.entity("sensor", key))) for key in keys]


async def test_the_sensors_add_up_each_lights_own_current(rig, board):
    await tape(board, "single", 1, channel_current=500)
    await tape(board, "single", 2, channel_current=2000, max_current=500)
    await tape(board, "single", 3)
    await rig.call("turn_on", board.lights)
    assert percent(board, 3) == [100, 25, 100]
    assert sensors(board) == [500 + 500 + 100, 500 + 2000 + 100]
    await rig.call("turn_on", board.light, effect="blink")
    assert sensors(board) == [250 + 500 + 100, 500 + 2000 + 100]


async def test_the_budget_counts_each_lights_own_current(rig, board):
    await tape(board, "single", 1, channel_current=3000)
    await tape(board, "single", 2, channel_current=1000)
    await board.set(
        "current_budget", 2000
    )  # More than all outputs at the chip's figure.
    await rig.call("turn_on", board.lights)
    await board.restart()
    assert percent(board, 2) == [50, 50]
    assert sensors(board)[0] == 2000


async def test_a_refused_raw_write_names_the_lights_own_limit(rig, board):
    await tape(board, "single", channel_current=2000, max_current=500)
    with refused("over_limit", "500"):
        await board.write("LED0_ON_L", [0, 0x10, 0, 0])


async def test_invert_and_open_drain_are_disabled_on_a_new_chip(hass, board):
    for key in "invert", "open_drain":
        assert hass.states.get(board.entity("switch", key)) is None


async def test_the_budget_outlasts_the_lights_that_needed_it(rig, hass, board):
    await tape(board, "single", channel_current=4000)
    await board.set("current_budget", 3000)
    hass.config_entries.async_remove_subentry(
        board.entry, next(iter(board.entry.subentries))
    )
    await board.reload()
    await rig.call("turn_on", await tape(board, "single", channel_current=4000))
    assert percent(board, 1) == [75]


async def test_a_new_light_stays_on_its_white_when_it_gets_white_kelvin(
    rig, hass, board
):
    await rig.call("turn_on", await tape(board, "rgbw"))
    (light,) = board.entry.subentries.values()
    data = {**light.data, "white_kelvin": 3000}
    hass.config_entries.async_update_subentry(board.entry, light, data=data)
    await hass.async_block_till_done()
    await rig.advance(0)
    assert percent(board, 4) == [0, 0, 0, 100]
