"""A scene brings back what showed when it was made, in any order of its entities."""

from contextlib import suppress
from itertools import permutations

from hypothesis import given, settings, strategies as st
import pytest

from custom_components.led_driver.core.lighting.effects import EFFECTS
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from tests.support.helpers import near, refused

RED, BLUE = (255, 0, 0), (0, 0, 255)
REPORTED = "effect", "speed", "palette", "brightness", "rgb_color", "color_temp_kelvin"
QUICK = {"period": 0.1}


class Lamp:
    """A light with its speed and palette."""

    def __init__(self, board, light):
        self.board, self.rig, self.light = board, board.rig, light
        self.speed = board.part(light, "number", "speed")
        self.palette = board.part(light, "select", "palette")
        self.entities = [light, self.speed, *filter(None, [self.palette])]

    async def snapshot(self, order=None):
        entities = list(order or self.entities)
        await self.rig.call(
            "scene.create", scene_id="saved", snapshot_entities=entities
        )

    async def activate(self, **data):
        await self.rig.call("scene.turn_on", "scene.saved", **data)
        await self.rig.hass.async_block_till_done()

    def reported(self):
        attributes = self.rig.attributes(self.light)
        return {key: attributes.get(key) for key in REPORTED}


async def add_lamp(rig, kind="strip", channels=range(1, 13), **options):
    assert await async_setup_component(rig.hass, "scene", {})
    board = await rig.add("sgm31360", layout="none")
    lamp = Lamp(board, await board.store_light(kind, channels, **options))
    for entity_id in lamp.entities:
        er.async_get(rig.hass).async_update_entity(entity_id, disabled_by=None)
    await board.reload()
    return lamp


@pytest.fixture
async def lamp(rig):
    return await add_lamp(rig)


async def test_speed_and_palette_are_controls(hass, lamp):
    registry = er.async_get(hass)
    assert all(registry.async_get(e).entity_category is None for e in lamp.entities)


@pytest.mark.parametrize(
    "meanwhile",
    [
        ("turn_off", {}),
        ("turn_on", {"rgb_color": RED}),
        ("run_program", {"effect": "aurora", "speed": 10, "palette": "ocean"}),
        ("run_program", {"palette": ["red", "blue"]}),
        ("run_program", {"speed": 2, "palette": "ice"}),
        ("run_program", QUICK),
    ],
)
@pytest.mark.parametrize("palette", ["ocean", ["lime", "white"]])
async def test_in_every_order(rig, lamp, meanwhile, palette):
    for order in permutations(lamp.entities):
        await rig.call("turn_on", lamp.light, effect="off", rgb_color=BLUE)
        await rig.call("run_program", lamp.light, speed=1, palette="default")
        await rig.call(
            "run_program", lamp.light, effect="comet", speed=10, palette=palette
        )
        saved = lamp.reported()
        await lamp.snapshot(order)
        await rig.call(meanwhile[0], lamp.light, **meanwhile[1])
        await lamp.activate()
        assert lamp.reported() == saved, order


async def test_the_light_alone_is_enough(rig, lamp):
    await rig.call("run_program", lamp.light, effect="aurora", speed=10, palette="lava")
    saved = lamp.reported()
    await lamp.snapshot([lamp.light])
    await rig.call("run_program", lamp.light, speed=2, palette="ice")
    await lamp.activate()
    assert lamp.reported() == saved


async def test_the_scenes_transition_applies_to_the_palette(rig, lamp):
    await rig.call("run_program", lamp.light, effect="rainbow", palette=["blue"])
    await lamp.snapshot()
    await rig.call("run_program", lamp.light, palette=["red"])
    await rig.advance(1)
    await lamp.activate(transition=10)
    await rig.advance(5)
    assert lamp.board.ma(3) == near([10, 0, 10], 0.1)


@pytest.mark.parametrize("meanwhile", ["painted", "counted"])
async def test_the_same_effect_in_another_form_is_replaced(rig, lamp, meanwhile):
    await rig.call("turn_on", lamp.light, effect="blink", rgb_color=RED)
    await lamp.snapshot()
    if meanwhile == "painted":
        await rig.call("set_pixels", lamp.light, colors=["blue"])
        await rig.call("turn_on", lamp.light, effect="blink")
    else:
        await rig.call("turn_off", lamp.light)
        await rig.call("run_program", lamp.light, effect="blink", count=3)
    await lamp.activate()
    await rig.advance(5 * 1.024 + 0.2)
    assert lamp.board.ma(3) == near([20, 0, 0])


@pytest.mark.parametrize(
    "meanwhile", [{"effect": "wave"}, {"effect": "comet", "speed": 2}]
)
async def test_the_lights_own_speed_stays_unless_the_scene_has_its_entity(
    rig, lamp, meanwhile
):
    await rig.call("run_program", lamp.light, effect="comet", speed=4)
    await lamp.snapshot([lamp.light])
    await rig.call("run_program", lamp.light, **meanwhile)
    await lamp.activate()
    assert lamp.reported()["speed"] == 4
    await rig.call("turn_on", lamp.light, effect="chase")
    assert lamp.reported()["speed"] == 1


async def test_a_scene_that_is_written_by_hand(rig, lamp):
    await rig.call("turn_on", lamp.light, rgb_color=BLUE)
    entities = {
        lamp.palette: "lava",
        lamp.speed: "2",
        lamp.light: {"state": "on", "effect": "comet", "rgb_color": [255, 0, 0]},
    }
    await rig.call("scene.apply", entities=entities)
    reported = lamp.reported()
    assert (reported["palette"], reported["speed"]) == ("lava", 2)


async def test_only_a_colour_that_changes_erases_the_palette(rig, lamp):
    await rig.call("turn_on", lamp.light, effect="comet", rgb_color=BLUE)
    await rig.call("select.select_option", lamp.palette, option="lava")
    await rig.call("turn_on", lamp.light, effect="comet", rgb_color=BLUE)
    assert rig.state(lamp.palette) == "lava"
    await rig.call("turn_on", lamp.light, effect="comet", rgb_color=RED)
    assert rig.state(lamp.palette) == "default"


async def test_a_later_step_of_a_script_is_not_taken_for_its_scene(rig, hass, lamp):
    await rig.call("run_program", lamp.light, effect="comet", palette="lava")
    await lamp.snapshot()
    call, script = hass.services.async_call, Context()
    await call("scene", "turn_on", {"entity_id": "scene.saved"}, True, script)
    data = {"entity_id": lamp.light, "effect": "comet", "rgb_color": RED}
    await call("light", "turn_on", data, True, script)
    assert rig.state(lamp.palette) == "default"


async def test_outside_a_scene_too_high_a_speed_is_refused(rig, lamp):
    await rig.call("run_program", lamp.light, **QUICK)
    with refused("too_fast"):
        await rig.call("number.set_value", lamp.speed, value=10)


async def test_custom_brings_back_the_last_own_palette(rig, lamp):
    await rig.call("run_program", lamp.light, effect="wave", palette=["red", "blue"])
    await rig.call("select.select_option", lamp.palette, option="ice")
    await lamp.board.restart()
    await rig.call("select.select_option", lamp.palette, option="custom")
    assert lamp.reported()["palette"] == [list(RED), list(BLUE)]


async def test_an_unknown_effect_suggests_the_nearest(rig, lamp):
    await rig.call("turn_on", lamp.light)
    names = [f"Saved look number {n} with a long name" for n in range(8)] + ["Police"]
    for name in names:
        await rig.call("save_look", lamp.light, name=name)
    for typed, offered in ("Polise", ["Police"]), ("xyzzy", [*EFFECTS, *names]):
        with pytest.raises(Exception, match=typed) as caught:
            await rig.call("turn_on", lamp.light, effect=typed)
        options = caught.value.translation_placeholders["options"].split(", ")
        assert [name for name in options if name != "off"] == offered


# The property: whatever shows, a snapshot, any other commands, and then the scene.

KINDS = {"strip": 12, "single": 1, "cct": 2, "rgb": 3, "rgbw": 4, "rgbww": 5}
COLORS = st.sampled_from([RED, BLUE, (255, 255, 255), (255, 140, 30)])
SPEEDS = st.sampled_from([0.5, 1, 3, 10])
PALETTES = st.sampled_from(["default", "ocean", "lava"])
PAINT = st.fixed_dictionaries({}, optional={"brightness": st.integers(1, 255)})
COLORED = (
    st.just({})
    | st.fixed_dictionaries({"rgb_color": COLORS})
    | st.fixed_dictionaries({"color_temp_kelvin": st.integers(2000, 6500)})
)
NAMES = st.sampled_from(
    ["off", "Saved", "comet", "candle", "aurora", "breathe", "sunrise"]
)
NAMED_COMMANDS = st.one_of(
    st.tuples(
        st.just("turn_on"),
        PAINT,
        COLORED,
        st.fixed_dictionaries({}, optional={"effect": NAMES}),
    ),
    st.tuples(
        st.just("run_program"),
        COLORED,
        st.fixed_dictionaries(
            {"effect": NAMES}, optional={"speed": SPEEDS, "palette": PALETTES}
        ),
    ),
    st.tuples(st.just("run_program"), st.fixed_dictionaries({"speed": SPEEDS})),
    st.tuples(st.just("run_program"), st.fixed_dictionaries({"palette": PALETTES})),
)
ANY_COMMANDS = NAMED_COMMANDS | st.sampled_from(
    [
        ("turn_off",),
        ("run_program", QUICK),
        ("run_program", {"palette": ["red", "lime"]}),
        ("run_program", {"effect": "blink", "count": 2}),
        ("set_pixels", {"colors": ["lime"]}),
    ]
)


@pytest.mark.parametrize("kind", KINDS)
def test_any_snapshot_comes_back_on_the_leds(rig, kind):
    run = rig.hass.loop.run_until_complete
    lamp = run(add_lamp(rig, kind, range(1, KINDS[kind] + 1), resume_effect=True))
    run(rig.call("run_program", lamp.light, effect="candle", speed=2))
    run(rig.call("save_look", lamp.light, name="Saved"))

    async def perform(commands):
        for action, *parts in commands:
            data = {key: value for part in parts for key, value in part.items()}
            # Not every light has every effect, and a refused command changes nothing.
            with suppress(ServiceValidationError):
                await rig.call(action, lamp.light, **data)

    async def from_the_start():
        """Return the currents a moment after the light's effect has started anew."""
        await rig.call("turn_off", lamp.light)
        await rig.advance(0.1)
        await rig.call("turn_on", lamp.light)
        await rig.advance(0.4)
        return lamp.board.ma()

    async def check(before, meanwhile, order):
        await rig.call("turn_on", lamp.light, effect="off")
        await rig.call("run_program", lamp.light, speed=1, palette="default")
        await perform(before)
        saved, currents = lamp.reported(), await from_the_start()
        await lamp.snapshot(order)
        await perform(meanwhile)
        await lamp.activate()
        reported = lamp.reported()
        if saved["effect"] == "off" and not lamp.palette:
            reported["palette"] = saved["palette"]  # Nothing shows it, or restores it.
        assert reported == saved
        # Frames fall on slightly different moments of the effect in the two runs.
        assert await from_the_start() == near(currents, 0.15)

    @settings(max_examples=40)
    @given(
        st.lists(NAMED_COMMANDS, min_size=1, max_size=3),
        st.lists(ANY_COMMANDS, min_size=1, max_size=3),
        st.permutations(lamp.entities),
    )
    def any_history(before, meanwhile, order):
        run(check(before, meanwhile, order))

    any_history()
