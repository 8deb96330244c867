"""What the state machine asks of a light."""

from hypothesis import strategies as st

NOTIFICATIONS = {
    "door": {"rgb_color": (0, 255, 0), "brightness": 128},
    "mail": {"rgb_color": (0, 60, 255), "brightness": 200, "effect": "candle"},
    "alarm": {"rgb_color": (255, 0, 0), "brightness": 255, "effect": "blink_fast"},
}
PROGRAMS = (
    {"period": 1, "on_time": 0.5},
    {"period": 1, "on_time": 0.2},
    {"period": 1, "on_time": 0.4, "phase": 0.5},
    {"period": 1.2, "on_time": 0.6, "rise": 0.384, "fall": 0.384},
    {"period": 0.2},
    {"one_shot": True, "on_time": 0.8},
    {"steps": [{"hold": 0.3}, {"brightness": 0, "fade": 0.1, "hold": 0.2}]},
)
EFFECTS = ("off", "blink", "blink_fast", "heartbeat", "candle")
NEED_DIMMING = ("heartbeat", "candle")
LONGEST_PERIOD_S = 1.4
LONGEST_COUNT_S = 1.7
FLASH_S = 0.8
FIRST_FADE_S = 0.06  # A heartbeat begins with a fade from what was there.
LONG_FADE_S = 10

BRIGHTNESS = st.fixed_dictionaries(
    {}, optional={"brightness": st.sampled_from([255, 1]) | st.integers(1, 255)}
)
COLOR = st.one_of(
    st.just({}),
    st.fixed_dictionaries(
        {
            "rgb_color": st.permutations([255, 90, 0]).map(tuple)
            | st.sampled_from([(255, 255, 255), (255, 128, 128)])
        }
    ),
    st.fixed_dictionaries({"color_temp_kelvin": st.sampled_from([2700, 3815, 6500])}),
)
TRANSITION = st.sampled_from([0, 0, 0.3, 2, 20]).map(lambda s: {"transition": s})


def command(action, *parts):
    """Draw an action, with the fields of all these parts."""
    fields = st.tuples(*parts).map(lambda ds: {k: d[k] for d in ds for k in d})
    return st.tuples(st.just(action), fields)


def field(name, values):
    return st.sampled_from([{name: value} for value in values])


TURN_ON = command("turn_on", BRIGHTNESS, COLOR, TRANSITION)
TURN_OFF = command("turn_off", TRANSITION)
FADE = command("turn_on", BRIGHTNESS, field("transition", [20, 2]))
RECOLOR = command("turn_on", COLOR, TRANSITION)
EFFECT = command("turn_on", BRIGHTNESS, COLOR, field("effect", EFFECTS))
PROGRAM = st.one_of(
    EFFECT,
    command("run_program", st.sampled_from(PROGRAMS), field("count", [0, 1])),
    command("turn_on", field("flash", ["short"])),
)
NOTIFY = command(
    "notify",
    st.sampled_from([{"tag": tag, **look} for tag, look in NOTIFICATIONS.items()]),
    field("priority", [0, 1]),
    field("duration", [0.5, 2, None]),
)
CLEAR = command("clear_notification")

LIGHT = st.integers(0, 7)
LIGHTS = st.sets(LIGHT, min_size=1, max_size=3)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "curve": st.sampled_from(["perceptual", "linear"]),
        "min_level": st.sampled_from([0, 10, 50]),
        "constant_brightness": st.booleans(),
    },
)
