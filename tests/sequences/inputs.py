"""The commands that the state machine gives to lights, and how long they may take.

A command is a pair of an action's name and its fields.
"""

from hypothesis import strategies as st

NOTIFICATIONS = {
    "door": {"rgb_color": (0, 255, 0), "brightness": 128},
    "mail": {"rgb_color": (0, 60, 255), "brightness": 200, "effect": "candle"},
    "alarm": {"rgb_color": (255, 0, 0), "brightness": 255, "effect": "blink_fast"},
}
ONE_SHOT = {"one_shot": True, "on_time": 0.8}
PROGRAMS = (
    {"period": 1, "on_time": 0.5},
    {"period": 1, "on_time": 0.2},
    {"period": 1, "on_time": 0.4, "phase": 0.5},
    {"period": 1.2, "on_time": 0.6, "rise": 0.384, "fall": 0.384},
    {"period": 0.2},
    ONE_SHOT,
    {"steps": [{"hold": 0.3}, {"brightness": 0, "fade": 0.1, "hold": 0.2}]},
)
EFFECTS = ("off", "blink", "blink_fast", "heartbeat", "candle", "fire")
NEED_DIMMING = ("heartbeat", "candle", "fire")
"""The effects that an LED lacks if it can only be on or off."""
HAVE_OWN_COLORS = ("fire",)
LOOK_NAMES = ("Evening", "Party")

LONGEST_PERIOD_S = 1.4
"""No endless program above has a longer period, even on a slow oscillator."""
LONGEST_COUNT_S = 1.7
"""No program above takes longer for each of its counts, with its phase."""
FLASH_S = 0.8
PALETTE_FADE_S = 0.5
"""An effect "changes smoothly" to another palette, which takes a moment."""
HEARTBEAT_FIRST_FADE_S = 0.06
"""A heartbeat begins with a fade from whatever the light showed before."""


def command(action, *parts):
    """Draw an action, with the fields of all these parts."""

    def merged(drawn):
        return {name: value for part in drawn for name, value in part.items()}

    return st.tuples(st.just(action), st.tuples(*parts).map(merged))


def field(name, values):
    """Draw one field, with one of these values."""
    return st.sampled_from([{name: value} for value in values])


RGB = st.permutations([255, 90, 0]).map(tuple) | st.sampled_from(
    [(255, 255, 255), (255, 128, 128)]
)
SOME_BRIGHTNESS = st.fixed_dictionaries(
    {"brightness": st.sampled_from([255, 1]) | st.integers(1, 255)}
)
BRIGHTNESS = st.just({}) | SOME_BRIGHTNESS
BRIGHT = field("brightness", [255, 200, 128])
SOME_COLOR = st.one_of(
    st.fixed_dictionaries({"rgb_color": RGB}),
    field("color_temp_kelvin", [2700, 3815, 6500]),
)
COLOR = st.just({}) | SOME_COLOR
TRANSITION = field("transition", [0, 0, 0.3, 2, 20])
SLOWLY = field("transition", [20, 2])

TURN_ON = command("turn_on", BRIGHTNESS, COLOR, TRANSITION)
TURN_OFF = command("turn_off", TRANSITION)
STEADY = command(
    "turn_on", BRIGHT, SOME_COLOR, st.just({"effect": "off", "transition": 0})
)
"""Makes a light bright and steady at once, whatever it showed."""
FADE = command("turn_on", BRIGHTNESS, COLOR, SLOWLY)
COLOR_FADE = command("turn_on", SOME_COLOR, SLOWLY)
RECOLOR = command("turn_on", COLOR, TRANSITION)
EFFECT = command(
    "turn_on", BRIGHTNESS, COLOR, field("effect", EFFECTS), st.just({}) | TRANSITION
)
RUN_PROGRAM = command("run_program", st.sampled_from(PROGRAMS), field("count", [0, 1]))
WITH_PALETTE = command(
    "run_program", field("effect", ["candle", "fire"]), field("palette", ["ocean"])
)
PROGRAM = st.one_of(EFFECT, RUN_PROGRAM, command("turn_on", field("flash", ["short"])))
SET_PIXELS = command(
    "set_pixels", st.fixed_dictionaries({"colors": st.tuples(RGB, RGB)}), TRANSITION
)
NEW_PICTURE = st.one_of(
    command("turn_on", field("effect", EFFECTS), COLOR),
    command("turn_on", field("effect", LOOK_NAMES)),
    command("set_pixels", st.fixed_dictionaries({"colors": st.tuples(RGB, RGB)})),
    RUN_PROGRAM,
)
"""Another effect, look or pixels, at the same brightness and without a transition."""
NOTIFY = command(
    "notify",
    st.sampled_from([{"tag": tag, **look} for tag, look in NOTIFICATIONS.items()]),
    field("priority", [0, 1]),
    field("duration", [0.5, 2, None]),
)
CLEAR = command("clear_notification")

LOOK_NAME = st.sampled_from(LOOK_NAMES)
SHOW_LOOK = st.one_of(
    command("turn_on", field("effect", LOOK_NAMES), BRIGHTNESS, TRANSITION),
    command("run_program", field("effect", LOOK_NAMES), field("count", [0, 3])),
)

LIGHT = st.integers(0, 7)
"""The number of a light. It wraps around at the number of lights that there are."""
ALL_LIGHTS = range(64)
LIGHTS = st.sets(LIGHT, min_size=1, max_size=3)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "curve": st.sampled_from(["perceptual", "linear"]),
        "min_level": st.sampled_from([0, 10, 50]),
        "constant_brightness": st.booleans(),
        "white_kelvin": st.sampled_from([None, 2700, 3815]),
        "direct_white": st.booleans(),
        "resume_effect": st.booleans(),
        "current_factor": st.sampled_from([1, 0.5, 1.25]),
    },
)
