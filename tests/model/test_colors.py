"""Colours come out alike on every kind of light, however they are given."""

from hypothesis import given, strategies as st
import pytest

from custom_components.led_driver.core.lighting.color import Kind
from custom_components.led_driver.core.lighting.mixer import LightConfig, Mixer
from tests.support.helpers import near, refused

BYTES = st.integers(0, 255)


def mixer(kind, ceiling_ma=20, step_ma=0, **options):
    channels = tuple(range(len(kind.leds)))
    config = LightConfig(kind=kind, channels=channels, max_ma=ceiling_ma, **options)
    return Mixer(config, ceiling_ma, step_ma)


@pytest.mark.parametrize(
    "color",
    [
        {"rgb_color": (255, 128, 128)},
        {"rgb_color": (40, 90, 128)},
        {"hs_color": (100, 30)},
        {"color_temp_kelvin": 2700},
        {"rgbw_color": (200, 100, 50, 120)},
    ],
)
async def test_rgbw_mixes_what_rgb_does(rig, color):
    board = await rig.add("sgm31360", layout="none")
    lights = [await board.add_light("rgb", "1-3"), await board.add_light("rgbw", "4-7")]
    await rig.call("turn_on", lights, **color)
    *rgb, red, green, blue, white = board.ma(7)
    mixed = [ma + white for ma in (red, green, blue)]
    assert white
    assert [ma / max(mixed) for ma in mixed] == near([m / max(rgb) for m in rgb], 0.01)


@pytest.mark.parametrize(
    ("color", "currents"),
    [
        ({"rgb_color": (0, 255, 0)}, [0, 20, 0, 0]),
        ({"rgb_color": (255, 255, 255)}, [0, 0, 0, 20]),
        ({"rgbw_color": (255, 255, 255, 255)}, [20, 20, 20, 20]),
        ({"rgbw_color": (255, 0, 128, 0)}, [20, 0, 3.75, 0]),
    ],
)
async def test_pure_colours_and_whites_use_their_own_leds(rig, color, currents):
    board = await rig.add("ktd2027", layout="rgbw")
    await rig.call("turn_on", board.light, **color)
    assert board.ma() == currents


@given(st.sampled_from(Kind), st.tuples(*[BYTES] * 5), st.booleans(), st.booleans())
def test_a_colour_is_found_again_from_its_shares(kind, color, constant, direct):
    color = color[: len(kind.leds)]
    light = mixer(
        kind,
        constant_brightness=constant,
        direct_white=direct,
        balance=(1, 0.6, 0.8, 1, 0.9),
    )
    assert light.color(light.shares(color)) == near(color, 0.01)


@pytest.mark.parametrize("percent", [1, 4, 8, 13])
@pytest.mark.parametrize(
    ("color", "second"),
    [({"rgb_color": (255, 0, 128)}, 2), ({"color_temp_kelvin": 2700}, 1)],
)
async def test_the_hue_survives_dimming(rig, percent, color, second):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, brightness_pct=percent, **color)
    assert 0.625 >= board.ma()[0] > board.ma()[second] > 0


@given(st.tuples(BYTES, BYTES, BYTES), st.integers(1, 255), st.integers(1, 192))
def test_no_led_of_a_hue_rounds_to_dark(color, brightness, top):
    ideal = mixer(Kind.RGB).solid(255, color)
    coarse = mixer(Kind.RGB, top / 8, 0.125).solid(brightness, color)
    for wanted, ma in zip(ideal, coarse, strict=True):
        assert ma <= top / 8 + 1e-9
        assert ma >= 0.125 or wanted < 0.15 * max(ideal) or not wanted
        assert wanted or not ma


async def test_the_hue_survives_a_budget(rig):
    board = await rig.add("ktd2026")
    await board.set("current_budget", 1)
    await rig.call("turn_on", board.light, rgb_color=(255, 130, 130))
    assert all(board.ma())
    assert sum(board.ma()) <= 1


FIELDS = [
    {"color_name": "orange", "brightness_pct": 40},
    {"hs_color": (200, 80), "brightness": 99},
    {"xy_color": (0.5, 0.4), "brightness_step": -100},
    {"color_temp_kelvin": 3000, "brightness_step_pct": -20},
    {"rgbw_color": (255, 0, 90, 40)},
    {"rgbww_color": (255, 0, 90, 40, 90)},
    {"profile": "relax"},
]


@pytest.mark.parametrize("fields", FIELDS, ids=lambda fields: next(iter(fields)))
@pytest.mark.parametrize(
    ("action", "data"),
    [("notify", {}), ("run_program", {"period": 9}), ("show_level", {"level": 100})],
)
async def test_the_actions_take_the_fields_of_turn_on(rig, fields, action, data):
    board = await rig.add("sgm31360", layout="none")
    plain, ours = [await board.add_light("strip", c) for c in ("1-6", "7-12")]
    await rig.call("turn_on", [plain, ours])
    await rig.call("turn_on", plain, **fields)
    await rig.call(action, ours, **fields, **data)
    assert board.ma()[6:12] == near(board.ma(6), 0.15)
    assert board.ma(3) != near([20] * 3, 1)


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ({"hs_color": (400, 10)}, "bad_number"),
        ({"xy_color": 0.3}, "bad_numbers"),
        ({"color_name": "ornage"}, "bad_color"),
        ({"brightness_pct": 0}, "bad_number"),
        ({"color_temp_kelvin": "warm"}, "bad_number"),
        ({"profile": "party"}, "bad_choice"),
        ({"rgb_color": "red", "hs_color": (1, 2)}, "conflict"),
        ({"brightness": 1, "brightness_pct": 1}, "conflict"),
    ],
)
async def test_a_bad_field_is_named(rig, fields, key):
    board = await rig.add("ktd2026")
    with refused(key, list(fields)[-1]):
        await rig.call("notify", board.light, **fields)
    assert not any(board.ma())


async def test_fields_as_people_type_them(rig):
    board = await rig.add("ktd2026")
    await rig.call("notify", board.light, hs_color="120, 100", brightness_pct="50 %")
    assert board.ma() == [0, 3.75, 0]
    await rig.call("notify", board.light, color_temp_kelvin="2000 K")
    assert board.ma()[0] == 20 > board.ma()[1] > board.ma()[2]
    await rig.call("notify", board.light, white=128)
    assert board.ma() == [3.75] * 3


async def test_white_may_be_the_lowest_brightness(rig):
    board = await rig.add("ktd2026")
    await rig.call("notify", board.light, white=1)
    assert board.ma() == [0.125] * 3
