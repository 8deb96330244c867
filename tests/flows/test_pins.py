import pytest
import voluptuous as vol

from custom_components.led_driver.core.chips.sgm3743 import SGM3743
from custom_components.led_driver.core.errors import DriverError
from custom_components.led_driver.flows.connection.form import FormContext
from custom_components.led_driver.flows.connection.pins import (
    ONE_WIRE_FORM,
    PULSE_FORM,
    PWM_FORM,
)
from tests.support.fake_pins import pins_fixture  # noqa: F401
from tests.support.helpers import fill, shown_error

CONTEXT = FormContext(SGM3743)
PI = "pinctrl-bcm2711"
PWM = "fe20c000.pwm"
LINE = {"gpio_chip": PI, "line": "17"}
CHANNEL = {"pwm_chip": PWM, "pwm_channel": "1"}


@pytest.fixture
def host(pins):
    pins.add_pwm()
    pins.add_gpio(1, "bank", ["LED", "NC", "NC", None, "PIN_7"])
    return pins.add_gpio()


def options(form, field, site=CONTEXT):
    selector = form.fields(site)[field]
    assert selector.config["custom_value"]
    return {option["value"]: option["label"] for option in selector.config["options"]}


@pytest.mark.parametrize("label", ["pinctrl-bcm2835", PI, "pinctrl-rp1"])
def test_a_pi_offers_only_its_header(pins, label):
    pins.add_gpio(0, "gpio-brcmstb@107d508500", ["WL_ON"])
    pins.add_gpio(1, "raspberrypi-exp-gpio", ["BT_ON"])
    pins.add_gpio(2, "cp2112_gpio", [None])
    names = ["ID_SDA", "ID_SCL", "SDA1", *(f"GPIO{n}" for n in range(3, 54))]
    pins.add_gpio(4, label, names).lines[4].consumer = "onewire"
    assert list(options(PULSE_FORM, "gpio_chip")) == [label, "cp2112_gpio", "simulated"]
    for form, field in (
        (PULSE_FORM, "line"),
        (ONE_WIRE_FORM, "pwm_line"),
        (PWM_FORM, "line"),
    ):
        lines = options(form, field)
        assert list(lines) == [f"GPIO{n}" for n in range(2, 28) if n != 4]
    assert [lines["GPIO2"], lines["GPIO17"]] == ["GPIO2 (pin 3)", "GPIO17 (pin 11)"]
    not_gpio = {1, 2, 4, 6, 9, 14, 17, 20, 25, 27, 28, 30, 34, 39}
    numbers = {int(text.split()[-1][:-1]) for text in lines.values()}
    assert numbers == set(range(1, 41)) - not_gpio - {7}
    data = PULSE_FORM.parse(CONTEXT, {"gpio_chip": label, "line": "GPIO2"})
    assert (data["line"], PULSE_FORM.shown_values(CONTEXT, data)["line"]) == (
        "2",
        "GPIO2",
    )
    assert PULSE_FORM.notes(CONTEXT) == []


def test_another_board_offers_its_free_lines_by_name(pins):
    pins.add_pwm()
    bank = pins.add_gpio(1, "bank", ["LED", "NC", "NC", None, "PIN_7", "FAN"])
    bank.lines[5].consumer = "fan"
    assert options(PULSE_FORM, "gpio_chip") == {
        "bank": "bank (gpiochip1)",
        "simulated": "Simulated (no hardware)",
    }
    lines = options(PULSE_FORM, "line")
    assert list(lines) == ["LED", "PIN_7", "1", "2", "3"]
    assert lines["LED"] == "LED (bank, 0)"
    assert [note.key for note in PULSE_FORM.notes(CONTEXT)] == ["unknown_board"]
    assert list(options(PWM_FORM, "pwm_chip")) == [PWM, "simulated"]
    assert list(options(PWM_FORM, "pwm_channel")) == ["0", "1"]


@pytest.mark.parametrize(
    ("chip", "answers"),
    [
        ("sgm3142", {"line": "42"}),
        ("sgm3142", {"line": "0"}),
        ("sgm3142", {"gpio_chip": "raspberrypi-exp-gpio", "line": "2"}),
        ("sgm3743", {"line": "17", "pwm_line": "42"}),
        ("sgm3743", {"interface": "pwm", "pwm_chip": PWM, "line": "42"}),
    ],
)
async def test_a_line_off_the_header_waits_for_a_confirmation(rig, pins, chip, answers):
    pwm = pins.add_pwm()
    banks = [
        pins.add_gpio(0, "pinctrl-rp1", [f"GPIO{n}" for n in range(54)]),
        pins.add_gpio(1, "raspberrypi-exp-gpio", [None] * 8),
    ]
    result = await rig.flow(chip, **{"gpio_chip": "pinctrl-rp1"} | answers)
    assert result["step_id"] == "confirm"
    assert "not a free pin" in "".join(result["description_placeholders"].values())
    assert not any(line.settings for bank in banks for line in bank.lines)
    assert pwm.writes == []
    manager = rig.hass.config_entries.flow
    result = await manager.async_configure(result["flow_id"], {"confirm": True})
    assert (await fill(manager, result, {}))["type"] == "create_entry"


@pytest.mark.parametrize(
    ("chip", "answers", "field"),
    [
        ("sgm3142", {"line": "GPIO17"}, "line"),
        ("sgm3142", {"line": "18"}, "line"),
        ("sgm3743", {"line": "5", "pwm_line": "17"}, "pwm_line"),
        ("sgm3743", CHANNEL | {"interface": "pwm", "line": ""}, "pwm_channel"),
        ("sgm3743", {"interface": "pwm", "pwm_chip": PWM, "line": "18"}, "line"),
    ],
)
async def test_what_is_taken_is_an_error_on_its_field(rig, host, chip, answers, field):
    await rig.add("sgm3743", **LINE, pwm_line="18")
    await rig.add("sgm3743", **CHANNEL, interface="pwm", line="")
    result = await rig.flow(chip, gpio_chip=PI, **answers)
    assert result["errors"] == {field: "already_configured"}


def test_a_real_line_has_no_default_and_a_taken_one_is_not_offered(host):
    site = FormContext(
        SGM3743, [LINE, {"pwm_chip": PWM, "pwm_channel": "0"}, {"bus": "1"}]
    )
    assert "GPIO17" not in options(PULSE_FORM, "line", site)
    with pytest.raises(vol.Invalid):
        vol.Schema(PULSE_FORM.fields(site))({})
    assert vol.Schema(PWM_FORM.fields(site))({}).items() >= CHANNEL.items()


def test_the_simulator_defaults_to_what_is_free(pins):
    taken = {"gpio_chip": "simulated", "line": "0", "pwm_line": "1"}
    site = FormContext(SGM3743, [taken, {"pwm_chip": "simulated", "pwm_channel": "0"}])
    assert vol.Schema(PULSE_FORM.fields(site))({})["line"] == "2"
    assert vol.Schema(PWM_FORM.fields(site))({})["pwm_channel"] == "1"


def test_a_host_without_pins_offers_the_simulator(pins):
    assert list(options(ONE_WIRE_FORM, "gpio_chip")) == ["simulated"]
    assert list(options(ONE_WIRE_FORM, "line")) == ["0", "1", "2", "3"]
    typed = vol.Schema(PWM_FORM.fields(CONTEXT))({})
    assert PWM_FORM.parse(CONTEXT, typed) == {
        "pwm_chip": "simulated",
        "pwm_channel": "0",
        "pwm_frequency": 20,
        "invert": False,
    }


@pytest.mark.parametrize(
    "chip", [PI, PI.upper(), " gpiochip0 ", "0", 0, "{dev}/gpiochip0", "{dev}/header"]
)
@pytest.mark.parametrize(
    "line",
    ["17", 17, " 17 ", "GPIO17", "gpio17", "GPIO 17", "BCM17", "line 17", "Pin 11"],
)
def test_a_line_as_people_type_it(host, chip, line):
    (host.path.parent / "header").symlink_to(host.path)
    if isinstance(chip, str):
        chip = chip.format(dev=host.path.parent)
    host.lines[17].consumer = "led_driver"
    data = PULSE_FORM.parse(CONTEXT, {"gpio_chip": chip, "line": line})
    assert data == LINE | {"invert": False}


@pytest.mark.parametrize(("line", "offset"), [("pin_7", "4"), ("GPIO3", "3")])
def test_lines_with_other_names(host, line, offset):
    typed = {"gpio_chip": "bank", "line": line}
    assert PULSE_FORM.parse(CONTEXT, typed)["line"] == offset


def test_a_chip_that_has_lost_its_twin_keeps_its_name(host):
    typed = LINE | {"gpio_chip": f"{PI} at fe200000.gpio"}
    assert PULSE_FORM.parse(CONTEXT, typed)["gpio_chip"] == typed["gpio_chip"]


@pytest.mark.parametrize(
    ("form", "typed", "stored"),
    [
        (PULSE_FORM, {"gpio_chip": "Simulated", "line": "GPIO5"}, {"line": "5"}),
        (ONE_WIRE_FORM, LINE | {"invert": True}, {"acknowledge": False}),
        (ONE_WIRE_FORM, LINE | {"pwm_line": "GPIO0"}, {"pwm_line": "0"}),
        (PWM_FORM, {"pwm_chip": "pwmchip0", "pwm_channel": "PWM1"}, CHANNEL),
        (PWM_FORM, CHANNEL | {"gpio_chip": "0", "line": "GPIO17"}, LINE),
        (
            PWM_FORM,
            {"pwm_chip": "simulated", "pwm_channel": "9", "line": "3"},
            {"gpio_chip": "simulated"},
        ),
    ],
)
def test_stored_data_can_be_shown_and_sent_again(host, form, typed, stored):
    data = form.parse(CONTEXT, typed)
    assert data.items() >= stored.items()
    assert form.parse(CONTEXT, vol.Schema(form.fields(CONTEXT))(data)) == data


@pytest.mark.parametrize(
    ("form", "typed", "key", "field"),
    [
        (PULSE_FORM, {"gpio_chip": "gpiochip7"}, "gpio_chip_missing", "gpio_chip"),
        (PULSE_FORM, {"gpio_chip": ""}, "gpio_chip_missing", "gpio_chip"),
        (PULSE_FORM, {"gpio_chip": "a\0b"}, "gpio_chip_missing", "gpio_chip"),
        (PULSE_FORM, {"line": "28"}, "unknown_line", "line"),
        (PULSE_FORM, {"line": "pin 6"}, "unknown_line", "line"),
        (PWM_FORM, {"pwm_chip": "esphome:porch"}, "node_pwm", "pwm_chip"),
        (PULSE_FORM, {"line": "-1"}, "unknown_line", "line"),
        (PULSE_FORM, {"line": ""}, "unknown_line", "line"),
        (PULSE_FORM, {"gpio_chip": "bank", "line": "NC"}, "unknown_line", "line"),
        (PULSE_FORM, {"gpio_chip": "bank", "line": "GPIO4"}, "unknown_line", "line"),
        (PULSE_FORM, {"gpio_chip": "simulated", "line": "x"}, "unknown_line", "line"),
        (ONE_WIRE_FORM, {"pwm_line": "GPIO17"}, "same_line", "pwm_line"),
        (
            ONE_WIRE_FORM,
            {"invert": True, "acknowledge": True},
            "acknowledge_inverted",
            "acknowledge",
        ),
        (PWM_FORM, {"pwm_chip": "3"}, "pwm_chip_missing", "pwm_chip"),
        (PWM_FORM, {"pwm_channel": "2"}, "unknown_pwm_channel", "pwm_channel"),
        (PWM_FORM, {"pwm_channel": "one"}, "unknown_pwm_channel", "pwm_channel"),
        (PWM_FORM, {"pwm_frequency": "nan"}, "pwm_frequency_range", "pwm_frequency"),
        (PWM_FORM, {"gpio_chip": ""}, "gpio_chip_needed", "gpio_chip"),
        (PWM_FORM, {"gpio_chip": "simulated"}, "half_simulated", "gpio_chip"),
    ],
)
def test_refusals(host, form, typed, key, field):
    with pytest.raises(DriverError) as caught:
        form.parse(CONTEXT, LINE | CHANNEL | typed)
    assert (caught.value.key, caught.value.placeholders["field"]) == (key, field)


async def test_a_frequency_out_of_range_is_an_error_on_its_field(rig):
    result = await rig.flow("sgm3743", interface="pwm", pwm_frequency=5)
    assert "10 to 100" in shown_error(result, "pwm_frequency", "pwm_frequency_range")
