"""The built-in effects and palettes."""

import math
import re

from hypothesis import given, strategies as st
import pytest
import yaml

from custom_components.led_driver.core.lighting.color import Kind
from custom_components.led_driver.core.lighting.effects import EFFECTS, effects_for
from custom_components.led_driver.core.lighting.mixer import LightConfig, Mixer
from custom_components.led_driver.core.lighting.palettes import (
    PALETTES,
    color_along,
    color_among,
    color_around,
)
from custom_components.led_driver.core.lighting.programs import Canvas, Pattern
from tests.support.helpers import SOURCE, STRINGS, near

PAGE = (SOURCE.parent.parent / "docs" / "effects.md").read_text()
PATTERNS = [name for name, effect in EFFECTS.items() if isinstance(effect, Pattern)]
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
COLORS = st.tuples(*[st.integers(0, 255)] * 3)
ANY_PALETTE = st.lists(COLORS, min_size=1, max_size=16).map(tuple)
MOMENTS = st.floats(0, 200) | st.floats(-1, 1e8)


def canvas_of(kind=Kind.RGB, pixels=12, color=RED, palette=None, brightness=255):
    channels = tuple(range(pixels * len(kind.leds)))
    mixer = Mixer(LightConfig(kind=kind, channels=channels, max_ma=20), 20, 1e-9)
    color = kind.from_rgb(color)
    steady_ma = mixer.solid(brightness, color)
    return Canvas(mixer, brightness, color, steady_ma, mixer.dark, palette)


def draw(name, canvas, moment):
    return list(EFFECTS[name].render(canvas, moment)[0])


def film(name, canvas, frames=400):
    """Return frames from all of a sunrise, or from half a minute of the others."""
    seconds = 180 if EFFECTS[name].rests_after < math.inf else 31
    return [draw(name, canvas, seconds * i / frames) for i in range(frames + 1)]


@pytest.mark.parametrize(
    ("pick", "place", "expected"),
    [
        (color_along, -1, RED),
        (color_along, 0.25, (255, 255, 0)),
        (color_along, 0.5, GREEN),
        (color_along, 2, BLUE),
        (color_around, 1 / 3, GREEN),
        (color_around, -1 / 6, (255, 0, 255)),
        (color_around, 7, RED),
        (color_among, 0.3, RED),
        (color_among, 0.4, GREEN),
        (color_among, 0.99, BLUE),
    ],
)
def test_picking_a_colour(pick, place, expected):
    assert pick((RED, GREEN, BLUE), place) == near(expected)


@pytest.mark.parametrize("pick", [color_along, color_around, color_among])
@given(palette=ANY_PALETTE, place=st.floats(-1e6, 1e6))
def test_a_picked_colour_is_as_bright_as_its_palette(pick, palette, place):
    color, peaks = pick(palette, place), [max(each) for each in palette]
    assert min(color) >= 0
    assert min(peaks) - 1e-9 <= max(color) <= max(peaks) + 1e-9
    assert pick(palette[:1], place) == near(palette[0])


RELEASED_MA = {
    "candle": [6.615, 1.229, 0] * 3,
    "colorloop": [7.08, 10.79, 0] * 3,
    "rainbow": [1.493, 0, 10.79, 10.79, 1.493, 0, 0, 10.79, 1.493],
    "chase": [3.034, 0.564, 0, 0, 0, 0, 1.214, 0.226, 0],
    "scanner": [0.08, 0.015, 0, 4.928, 0.916, 0, 3.034, 0.564, 0],
    "twinkle": [5.797, 1.077, 0, 0.206, 0.038, 0, 0.216, 0.04, 0],
}
"""What release 0.1.0 drew."""


@pytest.mark.parametrize("name", RELEASED_MA)
def test_without_a_palette_an_effect_draws_as_released(name):
    canvas = canvas_of(pixels=3, color=(255, 128, 0), brightness=200)
    assert draw(name, canvas, 1.3) == near(RELEASED_MA[name])


@pytest.mark.parametrize("name", PATTERNS)
@given(
    kind=st.sampled_from(Kind),
    pixels=st.integers(1, 36),
    color=COLORS,
    palette=st.none() | ANY_PALETTE,
    brightness=st.integers(0, 255),
    moment=MOMENTS,
)
def test_an_effect_is_pure_and_within_the_brightness(
    name, kind, pixels, color, palette, brightness, moment
):
    if name not in effects_for(kind, strip=True):
        kind = Kind.RGB
    canvas = canvas_of(kind, pixels, color, palette, brightness)
    currents = draw(name, canvas, moment)
    assert len(currents) == pixels * len(kind.leds)
    white_ma = canvas_of(color=(255, 255, 255), brightness=brightness).steady_ma[0]
    assert all(0 <= current <= white_ma + 1e-6 for current in currents)
    draw(name, canvas, moment + 1)
    assert draw(name, canvas, moment) == currents


@pytest.mark.parametrize("name", [name for name in PATTERNS if EFFECTS[name].period])
@given(pixels=st.integers(1, 16), palette=st.none() | ANY_PALETTE, moment=MOMENTS)
def test_an_effect_repeats_after_its_period(name, pixels, palette, moment):
    canvas = canvas_of(pixels=pixels, palette=palette)
    later = draw(name, canvas, moment + EFFECTS[name].period)
    assert later == near(draw(name, canvas, moment))


@pytest.mark.parametrize("pixels", [1, 3, 8])
@pytest.mark.parametrize("name", PATTERNS)
def test_an_effect_never_jumps(name, pixels):
    canvas = canvas_of(pixels=pixels, palette=PALETTES["party"])

    def check(start, end):
        """Halve the time for as long as it holds a large change."""
        if math.dist(draw(name, canvas, start), draw(name, canvas, end)) > 3:
            assert end - start > 1e-4, start
            check(start, (start + end) / 2)
            check((start + end) / 2, end)

    if pixels > 1 or name in effects_for(Kind.RGB, strip=False):
        for frame in range(110):
            check(frame / 10, (frame + 1) / 10)


@pytest.mark.parametrize("pixels", [3, 16])
@pytest.mark.parametrize("name", PATTERNS)
def test_an_effect_moves_every_pixel(name, pixels):
    frames = film(name, canvas_of(pixels=pixels))
    for first in range(0, 3 * pixels, 3):
        course = [frame[first : first + 3] for frame in frames]
        assert max(max(led) - min(led) for led in zip(*course, strict=True)) > 2


@pytest.mark.parametrize("name", PATTERNS)
def test_an_effect_shows_each_colour_of_a_palette(name):
    frames = film(name, canvas_of(palette=(GREEN, BLUE)))
    pixels = [frame[i : i + 3] for frame in frames for i in range(0, 36, 3)]
    assert any(green > 10 * blue for _, green, blue in pixels)
    assert any(blue > 10 * green for _, green, blue in pixels)
    # The light's own red is gone, but for the white of a glint.
    assert all(red <= min(green, blue) + 1e-9 for red, green, blue in pixels)


@pytest.mark.parametrize("name", PATTERNS)
def test_an_effect_says_whether_it_has_the_lights_colour(name):
    frames = film(name, canvas_of(color=BLUE))
    follows = all(sum(frame[2::3]) >= sum(frame[::3]) for frame in frames)
    follows &= frames != film(name, canvas_of(color=GREEN))
    assert follows != EFFECTS[name].has_colors


@pytest.mark.parametrize("kind", Kind)
def test_the_manual_lists_what_each_light_offers(kind):
    rows = re.findall(r"^\| `(\w+)` .*\| ([a-z ]+) \|[^|]*\|$", PAGE, re.M)
    for strip in (False, True):
        assert effects_for(kind, strip=strip).keys() == {
            name
            for name, lights in rows
            if (strip or "strips" not in lights)
            and (kind.has_color or "colour" not in lights)
        }


def test_palettes_have_names_and_pictures():
    assert STRINGS["selector"]["palette"]["options"].keys() == {"default", *PALETTES}
    assert set(re.findall(r"palette-(\w+)\.png", PAGE)) == PALETTES.keys()


async def strip(rig, channels="1-36", **answers):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("strip", channels, **answers)
    return board


async def test_a_fire_flickers_in_warm_colours_on_one_led(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="fire", rgb_color=BLUE)
    reds = set()
    for _ in range(40):
        await rig.advance(0.1)
        red, green, blue = board.ma()
        assert red > 2 * green >= blue
        reds.add(red)
    assert len(reds) > 15


async def test_a_fire_is_hottest_at_the_first_pixel_whatever_was_painted(rig):
    board = await strip(rig, "1-8", pixel="single")
    await rig.call("set_pixels", board.light, colors=[0] * 7 + [255])
    await rig.call("turn_on", board.light, effect="fire")
    for _ in range(10):
        await rig.advance(0.3)
        assert board.ma()[0] > board.ma()[7]


async def test_channels_in_parallel_stay_equal(rig):
    board = await rig.add("sgm31360", layout="none")
    await board.add_light("single", "1-3")
    for effect in ("fire", "sparkle", "lightning", "sunrise", "sunset"):
        await rig.call("turn_on", board.light, effect=effect)
        for _ in range(8):
            await rig.advance(0.2)
            assert board.ma(3) == [board.ma()[0]] * 3
        assert board.ma()[0] > 0


async def test_a_wipe_fills_and_empties_from_the_first_pixel(rig):
    board = await strip(rig, "1-6", pixel="single")
    await rig.call("turn_on", board.light, effect="wipe")
    for seconds, first, last in ((0.8, 20, 0), (1, 20, 20), (1, 0, 20), (1, 0, 0)):
        await rig.advance(seconds)
        assert [board.ma()[0], board.ma()[5]] == near([first, last])


@pytest.mark.parametrize(("speed", "seconds"), [(10, 18), (0.1, 1800)])
async def test_the_sun_rises_through_red_to_warm_white_and_stays(rig, speed, seconds):
    board = await rig.add("ktd2026")
    await rig.call("run_program", board.light, effect="sunrise", speed=speed)
    course = [board.ma()]
    for _ in range(10):
        await rig.advance(seconds / 10 + 0.01)
        course.append(board.ma())
    assert course[0] == [0, 0, 0]
    assert course[2][0] > 1 > 4 * sum(course[2][1:])
    assert all(list(led) == sorted(led) for led in zip(*course, strict=True))
    # 255, 180, 110 by CIE 1976 L*
    assert course[-1] == near([20, 8.3, 2.65], 0.13)
    assert course[-2] != course[-1]
    board.traffic()
    await rig.advance(3600)
    assert (board.ma(), board.traffic()) == (course[-1], [])
    await rig.call("turn_on", board.light, effect="sunrise")
    assert board.ma() == [0, 0, 0]


@pytest.mark.parametrize(("kind", "channels"), [("single", "1"), ("cct", "1, 2")])
async def test_the_sun_rises_and_sets_on_white_leds(rig, kind, channels):
    board = await rig.add("ktd2026", layout="none")
    await board.add_light(kind, channels)
    await rig.call("run_program", board.light, effect="sunrise", speed=10)
    await rig.advance(3)
    assert 0 < board.ma()[0] < 2
    await rig.advance(16)
    assert board.ma()[0] == 20 > board.ma()[1]
    await rig.call("run_program", board.light, effect="sunset", speed=10)
    assert board.ma()[0] == 20
    await rig.advance(19)
    assert board.ma() == near([0.25, 0, 0], 0.13)


@pytest.mark.parametrize("action", ["run_program", "notify"])
@pytest.mark.parametrize("effect", ["fire", "spinner", "rainbow"])
async def test_a_named_palette_reaches_the_leds(rig, action, effect):
    board = await strip(rig)
    await rig.call(action, board.light, effect=effect, palette="ocean")
    for _ in range(10):
        await rig.advance(0.2)
        assert any(board.ma()[2::3])
        assert not any(board.ma()[::3])


async def test_every_effect_lights_a_strip_at_the_lowest_brightness(rig):
    board = await strip(rig, "1-9")
    for effect in PATTERNS:
        await rig.call("run_program", board.light, effect=effect, brightness=1)
        lit = False
        for _ in range(4):
            await rig.advance(0.3)
            lit |= any(board.ma())
            assert max(board.ma()) < 0.02
        assert lit, effect


async def test_the_examples_of_the_manual(rig):
    status, ring = await rig.add("ktd2026"), await strip(rig)
    text = PAGE.replace("light.status", status.light).replace("light.ring", ring.light)
    examples = re.findall(r"```yaml\n(.*?)```", text, re.S)
    breathe, sunrise, confetti = map(yaml.safe_load, examples)
    await rig.perform(breathe)
    await rig.advance(1.7)
    assert status.ma() == near([0, 20, 0], 0.2)
    await rig.perform(sunrise)
    await rig.advance(900)
    assert 5 < status.ma()[0] < 10
    await rig.perform(confetti)
    await rig.advance(0.5)
    lit = [tuple(map(bool, ring.ma()[i : i + 3])) for i in range(0, 36, 3)]
    assert set(filter(any, lit)) == {(True, False, False), (False, True, False)}


async def test_a_transition_fades_the_colour_under_an_effect(rig):
    board = await rig.add("ktd2026")
    await rig.call("turn_on", board.light, effect="candle", rgb_color=RED)
    await rig.call("turn_on", board.light, rgb_color=BLUE, transition=2)
    await rig.advance(1)
    red, _, blue = board.ma()
    assert red == near(blue, 0.5) != 0


async def test_another_speed_or_palette_does_not_make_the_picture_jump(rig):
    board = await strip(rig)
    await rig.call("run_program", board.light, effect="wave", palette="lava")
    for change in ({"speed": 0.5}, {"palette": "ocean"}):
        await rig.advance(1.3)
        before = board.ma()
        await rig.call("run_program", board.light, **change)
        assert board.ma() == near(before, 0.6)
    await rig.advance(2)
    assert not any(board.ma()[::3])
